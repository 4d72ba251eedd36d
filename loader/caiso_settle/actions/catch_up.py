"""A statement is checked when its day is settled, so whatever shows a check first settles what is due."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from datetime import date

import psycopg

from caiso_settle.actions.settle_days import Options, Outcome, close_month, settle_days
from caiso_settle.common.period import Period, spans
from caiso_settle.server import Connection
from caiso_settle.server.messages import lacks_temp
from caiso_settle.server.parallel import default_jobs

Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]
Due = Sequence[tuple[date, bool]]  # each day, or a month's last, and whether it may go on without what is missing

_CURRENT = "SELECT trade_date, is_stale FROM settlement.run WHERE is_current AND trade_date BETWEEN %s AND %s"
_STILL_STALE = "SELECT trade_date FROM settlement.run WHERE is_current AND trade_date = ANY(%s) AND is_stale"


@dataclass
class CatchUp:
    """What was done, and what could not be, as sentences. It `is_whole` unless something due is still unsettled."""

    done: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    is_whole: bool = True


def catch_up(
    connection: Connection,
    period: Period,
    tables: Sequence[str] | None = (),
    *,
    with_closes: bool = True,
    connect: Callable[[], Connection] | None = None,
    progress: Progress = lambda _description, _total: nullcontext(lambda _amount: None),
) -> CatchUp:
    """Settle the stale days, and the unsettled ones that have a statement or rows in `tables`; None means any input.

    With `connect`, several days are settled at once.
    """
    result = CatchUp()
    try:
        with suppress(psycopg.errors.ReadOnlySqlTransaction):  # it only saves the next command time
            connection.execute("SELECT books.clear_touched(%s, %s)", [period.first, period.last])
        wanted = [period.first, period.last, None if tables is None else list(tables), with_closes]
        due = connection.execute("SELECT * FROM books.due_days(%s, %s, %s, %s)", wanted).fetchall()
        with progress("Settling", len(due)) as advance:
            outcomes = settle_due(connection, connect, due, advance)
        if settled := [outcome.day for outcome in outcomes if outcome.run_id]:
            result.done.append(f"Settled {spans(settled)} first, to take in what has changed.")
        if with_closes:
            due = connection.execute("SELECT day, allow_missing FROM books.due_closes(%s, %s)", wanted[:2]).fetchall()
            closes = close_due(connection, due, outcomes)
            result.done += [
                f"Closed {each.day:%Y-%m} first, to take in what has changed." for each in closes if each.run_id
            ]
            outcomes += closes
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction) as error:
        if lacks_temp(error):
            raise
        return _as_reader(connection, period)
    result.left = [f"Not compared: {outcome.reason}" for outcome in outcomes if not outcome.run_id]
    result.is_whole = not result.left
    failed = [outcome.day for outcome in outcomes if not outcome.run_id]
    if failed and (kept := [day for (day,) in connection.execute(_STILL_STALE, [failed])]):
        result.left.append(f"What is shown for {spans(kept)} is stale: it rests on earlier inputs or rules.")
    return result


def settle_due(
    connection: Connection,
    connect: Callable[[], Connection] | None,
    due: Due,
    advance: Callable[[int], None] = lambda _days: None,
    jobs: int | None = None,
) -> list[Outcome]:
    jobs = (jobs or default_jobs()) if connect else 1
    outcomes = []
    for allow_missing in {allowed for _, allowed in due}:
        days = [day for day, allowed in due if allowed == allow_missing]
        for outcome in settle_days(connection, connect or (lambda: connection), days, Options(allow_missing), jobs):
            outcomes.append(outcome)
            advance(1)
    return outcomes


def close_due(connection: Connection, due: Due, days: Sequence[Outcome]) -> list[Outcome]:
    """Close each month, unless one of its `days` has failed."""
    failed = {outcome.day.replace(day=1) for outcome in days if not (outcome.run_id or outcome.is_empty)}
    return [
        Outcome(last, reason=f"Cannot close {last:%Y-%m}, as a day of it failed.")
        if last.replace(day=1) in failed
        else close_month(connection, last, Options(allow_missing))
        for last, allow_missing in due
    ]


def _as_reader(connection: Connection, period: Period) -> CatchUp:
    """A read-only login cannot settle, nor see which days have inputs."""
    result = CatchUp()
    current = connection.execute(_CURRENT, [period.first, period.last]).fetchall()
    if unsettled := set(period.days) - {day for day, _ in current}:
        result.left.append(f"Not compared, as not settled: {spans(unsettled)}.")
    query = "SELECT trade_date, TRUE FROM settlement.ledger_history WHERE trade_date BETWEEN %s AND %s AND is_stale"
    current += connection.execute(query, [period.first, period.last]).fetchall()
    if stale := {day for day, is_stale in current if is_stale}:
        result.left.append(f"Not compared, as stale and this login cannot settle: {spans(stale)}.")
    result.is_whole = not stale
    return result
