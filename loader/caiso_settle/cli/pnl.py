"""`pnl`: what each CRR earned, against what it cost."""

import click

from caiso_settle.actions.profit import profit_by
from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period
from caiso_settle.reports import profit
from caiso_settle.reports.figures import Row


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--by", type=click.Choice(list(profit.KEYS)), default="crr", show_default=True, help="What a row is.")
@ba_option
@format_option
def pnl(period: Period, by: str, bas: tuple[str, ...], output_format: str) -> None:
    """Print profit by CRR, path, book or constraint. A positive margin is a gain.

    Each CRR counts as it is held, before netting, and bears its auction price over its term's hours.
    The total ties to the statement lines of CC 6700, 6701 and 6798, and of any code added with `in_profit`.
    """
    with connect() as connection, progress("Sharing out"):
        shown, shortfalls = profit_by(connection, period, by, bas, note)
    if output_format != "table":
        names = profit.columns(by)
        print_rows(names, ([getattr(row, name) for name in names] for row in shown.rows), output_format)
    elif shown.total:
        _print_profit(by, [*shown.rows, shown.total])
    for sentence in shortfalls:
        note(sentence)
    if shown.total is None:
        note(f"There are no CRRs in {period}{' for BA ' + ', '.join(bas) if bas else ''}. Load holdings, and settle.")
    elif output_format == "table":
        note("A positive margin is a gain. For each day's figures, query settlement.crr_pnl.")


def _print_profit(by: str, rows: list[Row]) -> None:
    """A row that belongs to no CRR is named in the first column."""
    first, *others = profit.KEYS[by]
    keys = [Column(key, "cut_end", is_optional=True) for key in profit.KEYS[by]]
    expected = Column("expected_deduction", is_optional=True)
    has_several_bas = len({row.ba_id for row in rows[:-1]}) > 1
    cells = [
        [row.ba_id if has_several_bas else None, profit.item_name(row.item) or getattr(row, first) or "(none)"]
        + [getattr(row, name) for name in (*others, *profit.AMOUNTS, "expected_deduction")]
        for row in rows
    ]
    print_table([Column("ba_id", is_optional=True), *keys, *profit.AMOUNTS, expected], cells)
