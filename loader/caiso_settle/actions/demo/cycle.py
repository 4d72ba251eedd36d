"""A scheduler's two errors, from the first statement to the true-up that pays one back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from caiso_settle.actions import check
from caiso_settle.actions.demo import steps
from caiso_settle.common.period import Period
from caiso_settle.demo import statement
from caiso_settle.demo.folder import Folder
from caiso_settle.demo.scheduling_files import DAY
from caiso_settle.demo.tables import Row
from caiso_settle.loading.model import LoadOptions
from caiso_settle.server import Connection

FILES = [f"scheduler/{name}.csv" for name in ("T+9B", "invoice-1", "T+70B", "invoice-2")]
PERIOD = Period(DAY, DAY)


@dataclass(frozen=True)
class Cycle:
    found: check.Rows  # on the first statement
    steps: Sequence[Row]


def go_round(connection: Connection, folder: Folder) -> Cycle:
    standings = [{"after": step} | statement.standing(connection) for step in _steps(connection, folder)]
    return Cycle(check.differences(connection, PERIOD, statement="T+9B"), standings)


def _steps(connection: Connection, folder: Folder) -> Iterator[str]:
    names = iter(FILES)

    def receive(text: str) -> None:
        steps.load(connection, [folder.write(next(names), text)], LoadOptions())
        connection.execute("SELECT settlement.settle(%s)", [DAY])

    wrong = statement.regulation(connection, "T+9B", date(2026, 5, 14), extra_mw=10)
    mended = statement.regulation(connection, "T+70B", date(2026, 8, 11), extra_mw=0)
    receive(wrong)
    largest_first = "SELECT dispute_id FROM settlement.dispute WHERE trade_date = %s ORDER BY amount DESC"
    (large,), (small,) = connection.execute(largest_first, [DAY])
    connection.execute("CALL dispute.decide(%s, 'filed', 'DEMO-1', NULL)", [[large]])
    connection.execute("CALL dispute.decide(%s, 'dismissed', NULL, 'Too small to file')", [[small]])
    yield "statement T+9B"
    receive(statement.invoice(connection, "DEMO-INV-1", date(2026, 5, 20)))
    yield "its invoice"
    receive(mended)
    yield "statement T+70B"
    receive(statement.invoice(connection, "DEMO-INV-2", date(2026, 8, 12)))
    yield "its true-up"
