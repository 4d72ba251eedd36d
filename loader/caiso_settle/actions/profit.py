"""Profit on settled days, with what must be known to read it rightly."""

from collections.abc import Callable, Sequence

from caiso_settle.actions.runs import choose_runs
from caiso_settle.common.period import Period
from caiso_settle.reports import profit
from caiso_settle.reports.figures import snapshot
from caiso_settle.server import Connection


def profit_by(
    connection: Connection, period: Period, by: str, bas: Sequence[str], tell: Callable[[str], None]
) -> tuple[profit.Profit, list[str]]:
    """`tell` hears of unsettled and stale days. The sentences that are returned say how the margins fall short."""
    with snapshot(connection, period, bas) as figures:
        choose_runs(connection, period, None, "pooled", tell)
        profits = profit.profits(figures, sorted({by, "crr"}))
        return profits[by], [*profit.unsure_lines(figures), *profit.shortfalls(profits["crr"])]
