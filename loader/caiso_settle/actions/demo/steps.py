"""Loading and settling the sample, by the code that `load` and `settle` use."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path

from caiso_settle.actions import settle_days
from caiso_settle.common.errors import UserError
from caiso_settle.demo.market import MONTH
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.model import LoadOptions
from caiso_settle.readers.sources import find_sources
from caiso_settle.schema import connect
from caiso_settle.server import Connection
from caiso_settle.server.parallel import default_jobs


def load(connection: Connection, files: Iterable[Path], options: LoadOptions) -> int:
    """Return the number of values added."""
    outcomes = load_sources(connection, find_sources([str(file) for file in files]), options)
    for outcome in outcomes:
        if outcome.error:
            raise outcome.error
    return sum(outcome.changes.added for outcome in outcomes)


def settle(connection: Connection, dsn: str, days: Sequence[date], advance: Callable[[int], None]) -> None:
    """Settle the days, and close the month."""
    options = settle_days.Options()
    for outcome in settle_days.settle_days(connection, lambda: connect(dsn), days, options, default_jobs()):
        _check(outcome)
        advance(1)
    _check(settle_days.close_month(connection, MONTH.last, options))


def _check(outcome: settle_days.Outcome) -> None:
    if outcome.run_id is None:
        raise UserError(outcome.reason)
