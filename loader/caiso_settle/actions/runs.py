"""Choosing the runs of a period, and reading their lines."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from psycopg import Cursor
from psycopg.rows import namedtuple_row

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period, spans
from caiso_settle.server import Connection

_STATE = "run_id, trade_date, period, is_current, is_stale, changed_rules FROM settlement.run"
# A what-if has no pointer: the one to show is up to date if any is, and then the latest.
_RUNS = f"""
    SELECT DISTINCT ON (trade_date, period) {_STATE}
    WHERE trade_date BETWEEN %(first)s AND %(last)s AND CASE
        WHEN %(run)s::integer IS NOT NULL THEN run_id = %(run)s
        WHEN %(method)s = 'pooled' THEN is_current
        ELSE method = %(method)s AND as_of_statement IS NULL
    END
    ORDER BY trade_date, period, is_stale, run_id DESC
"""
_OLD_CHECKS = """
    SELECT trade_date, period
    FROM state.current_run INNER JOIN result.run AS r USING (run_id, trade_date, period)
    LEFT JOIN state.current_comparison USING (trade_date, period)
    LEFT JOIN result.comparison AS c USING (comparison_id, trade_date, period)
    WHERE CASE WHEN coalesce(c.code_version, r.code_version) <> meta.current_code_version()
        THEN books.is_behind(trade_date, period) END
    ORDER BY trade_date
"""
_MOST_RULES = 3
_CHOSEN = "FROM settlement.run_line WHERE run_id = ANY(%s) AND (%s::text[] = '{}' OR ba_id = ANY(%s))"
_LINES = f"""
    SELECT
        trade_date, ba_id, charge_code, amount, basis, statement_label, is_complete, is_stale, run_id, held_amount
    {_CHOSEN}
    ORDER BY trade_date, ba_id ~ '\\D', CASE WHEN ba_id !~ '\\D' THEN length(ba_id) END, ba_id, charge_code
"""
_TOTAL_OF_ONE_BA = f"SELECT sum(amount) {_CHOSEN} HAVING count(DISTINCT ba_id) = 1 AND count(*) > 1"


def choose_runs(
    connection: Connection,
    period: Period,
    run: int | None,
    method: str,
    tell: Callable[[str], None],
    *,
    lines_only: bool = False,
) -> list[int]:
    """Say which days are unsettled or stale, so that a part is never taken for the whole."""
    rows = _runs(connection, _RUNS, {"first": period.first, "last": period.last, "run": run, "method": method})
    remedy = f"`caiso-settle settle {period}{'' if method == 'pooled' else f' --method {method}'}`"
    if not rows:
        raise UserError(f"{period} has no run {run}." if run else f"{period} is not settled. Run {remedy}.")
    if run and connection.execute("SELECT 1 FROM settlement.run WHERE run_id = %s AND is_pruned", [run]).fetchone():
        pruned = f"Run {run} was pruned, so its workings are gone."
        if not lines_only:
            raise UserError(f"{pruned} `statement --run {run}` still shows its lines.")
        tell(pruned)
        return [run]
    if not run:
        if unsettled := set(period.days) - {row.trade_date for row in rows if row.period == "day"}:
            tell(f"Not settled: {spans(unsettled)}.")
        if period.is_month and all(row.period == "day" for row in rows):
            tell(f"{period} is not closed.")
    for sentence in _staleness(rows):
        tell(sentence)
    return [row.run_id for row in rows]


def out_of_date(connection: Connection) -> Iterator[str]:
    """Say which of the current runs and checks are stale, and which rules have changed under them."""
    yield from _staleness(_runs(connection, f"SELECT {_STATE} WHERE is_current ORDER BY trade_date", {}))
    if checks := _runs(connection, _OLD_CHECKS, {}):
        yield (
            f"Earlier rules checked the statements of {_days_and_closes(checks)}. Their verdicts and disputes will be "
            "judged again, and every ID, decision, case number and note is kept. Run `caiso-settle settle --stale`."
        )


def _days_and_closes(runs: Sequence[Any]) -> str:
    days = spans(run.trade_date for run in runs if run.period == "day")
    closes = [f"the close of {run.trade_date:%Y-%m}" for run in runs if run.period == "month"]
    return ", ".join(filter(None, [days, *closes]))


def _runs(connection: Connection, query: str, given: dict[str, object]) -> list[Any]:
    return list(connection.cursor(row_factory=namedtuple_row).execute(query, given))


def _staleness(runs: Sequence[Any]) -> Iterator[str]:
    if stale := _days_and_closes([run for run in runs if run.is_stale]):
        yield f"Stale, as inputs, rules or the scope have changed since: {stale}."
    if changed := [run for run in runs if run.changed_rules]:
        names = sorted({name for run in changed for name in run.changed_rules.split(", ")})
        more = " and others" if len(names) > _MOST_RULES else ""
        yield (
            f"Rules have changed ({', '.join(names[:_MOST_RULES])}{more}) since these days were settled: "
            f"{spans(run.trade_date for run in changed)}."
        )
    if any(run.is_current and (run.is_stale or run.changed_rules) for run in runs):
        yield "`caiso-settle settle --stale` brings them up to date."


def select_lines(connection: Connection, run_ids: Sequence[int], bas: Sequence[str] = ()) -> Cursor[Any]:
    return connection.execute(_LINES, [list(run_ids), list(bas), list(bas)])


def total_of_one_ba(connection: Connection, run_ids: Sequence[int], bas: Sequence[str] = ()) -> Decimal | None:
    """None unless the lines are several, and all one BA's."""
    row = connection.execute(_TOTAL_OF_ONE_BA, [list(run_ids), list(bas), list(bas)]).fetchone()
    return row[0] if row else None
