"""Choosing the runs that `statement` and `export` read."""

from collections.abc import Callable

import click

from caiso_settle.cli.progress import note
from caiso_settle.errors import UserError
from caiso_settle.period import Period, spans
from caiso_settle.server import Connection

run_option = click.option("--run", type=click.IntRange(1, 2**31 - 1), help="This run, in place of the current ones.")
method_option = click.option(
    "--method",
    type=click.Choice(["pooled", "per-crr"]),
    default="pooled",
    show_default=True,
    help="How obligations are funded. per-crr is a what-if, and never the current run.",
)

# A what-if has no pointer: the one to show is up to date if any is, and then the latest.
_RUNS = """
    SELECT DISTINCT ON (trade_date, period) run_id, trade_date, period, is_stale
    FROM settlement.run
    WHERE trade_date BETWEEN %(first)s AND %(last)s AND CASE
        WHEN %(run)s::integer IS NOT NULL THEN run_id = %(run)s
        WHEN %(method)s = 'pooled' THEN is_current
        ELSE method = %(method)s AND as_of_statement IS NULL
    END
    ORDER BY trade_date, period, is_stale, run_id DESC
"""


def choose_runs(
    connection: Connection,
    period: Period,
    run: int | None,
    method: str,
    tell: Callable[[str], None] = note,
    *,
    lines_only: bool = False,
) -> list[int]:
    """Say which days are unsettled or stale, so that a part is never taken for the whole."""
    if run and method != "pooled":
        raise click.UsageError("Give --run or --method, not both.")
    runs = connection.execute(_RUNS, {"first": period.first, "last": period.last, "run": run, "method": method})
    rows = runs.fetchall()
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
        if unsettled := set(period.days) - {day for _, day, kind, _ in rows if kind == "day"}:
            tell(f"Not settled: {spans(unsettled)}.")
        if period.is_month and all(kind == "day" for _, _, kind, _ in rows):
            tell(f"{period} is not closed.")
    stale = [spans(day for _, day, kind, is_stale in rows if is_stale and kind == "day")]
    stale += [f"the close of {day:%Y-%m}" for _, day, kind, is_stale in rows if is_stale and kind == "month"]
    if any(stale):
        tell(f"Stale, as inputs or the scope have changed since: {', '.join(filter(None, stale))}.")
    return [run_id for run_id, *_ in rows]
