"""Bringing settled days and closes up to date, after their inputs or the rules have changed."""

from collections.abc import Callable
from datetime import date
from typing import Any

from psycopg import Cursor

from caiso_settle.actions.catch_up import Progress, close_due, settle_due
from caiso_settle.actions.settle import Settled, merged
from caiso_settle.common.period import Period
from caiso_settle.server import Connection

_DUE = "SELECT * FROM books.out_of_date(%s, %s, %s)"
_CURRENT = "SELECT array_agg(run_id) FROM state.current_run"
_MOVED = """
    SELECT trade_date, ba_id, charge_code, earlier, amount, amount - earlier AS change
    FROM (
        SELECT
            trade_date, ba_id, charge_code, coalesce(sum(amount) FILTER (WHERE run_id = ANY(%(was)s)), 0.00) AS earlier,
            coalesce(sum(amount) FILTER (WHERE run_id = ANY(%(now)s)), 0.00) AS amount
        FROM engine.run_line WHERE run_id = ANY(%(was)s::integer[] || %(now)s::integer[])
        GROUP BY trade_date, ba_id, charge_code
    ) AS line
    WHERE amount <> earlier
    ORDER BY trade_date, dim.id_order(ba_id), charge_code
"""


def settle_stale(
    connection: Connection, connect: Callable[[], Connection], period: Period | None, jobs: int, progress: Progress
) -> tuple[Settled, Cursor[Any]]:
    """Also gives the lines whose amounts moved. A day that was allowed to go on without something is allowed again."""
    dates = [period.first, period.last] if period else [date.min, date.max]
    [(was,)] = connection.execute(_CURRENT)
    due = connection.execute(_DUE, [*dates, "day"]).fetchall()
    with progress("Settling", len(due)) as advance:
        outcomes = settle_due(connection, connect, due, advance, jobs)
    outcomes += close_due(connection, connection.execute(_DUE, [*dates, "month"]).fetchall(), outcomes)
    [(now,)] = connection.execute(_CURRENT)
    settled = Settled(
        [each.run_id for each in outcomes if each.run_id],
        list(merged((each.day, each.reason) for each in outcomes if each.reason)),
        all(each.run_id or each.is_empty for each in outcomes),
    )
    return settled, connection.execute(_MOVED, {"was": was, "now": now})
