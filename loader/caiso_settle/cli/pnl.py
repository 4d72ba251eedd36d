"""`pnl`: what each CRR earned, against what it cost."""

import click

from caiso_settle.actions.profit import profit_by
from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.output import as_text, print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period
from caiso_settle.reports import profit
from caiso_settle.reports.figures import Row

_WIDTH, _GAP = 120, 2


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--by", type=click.Choice(list(profit.KEYS)), default="crr", show_default=True, help="What a row is.")
@ba_option
@format_option
def pnl(period: Period, by: str, bas: tuple[str, ...], output_format: str) -> None:
    """Print profit by CRR, path, book or constraint. A positive margin is a gain.

    Each CRR counts as it is held, before netting, and bears its auction price over its term's hours.
    The total ties to the statement lines of CC 6700, 6701 and 6798.
    """
    with connect() as connection, progress("Sharing out"):
        shown, shortfalls = profit_by(connection, period, by, bas, note)
    if output_format != "table":
        names = profit.columns(by)
        print_rows(names, ([getattr(row, name) for name in names] for row in shown.rows), output_format)
    elif shown.total:
        _print_table(by, [*shown.rows, shown.total])
    for sentence in shortfalls:
        note(sentence)
    if shown.total is None:
        note(f"There are no CRRs in {period}{' for BA ' + ', '.join(bas) if bas else ''}. Load holdings, and settle.")
    elif output_format == "table":
        note("A positive margin is a gain. For each day's figures, query settlement.crr_pnl.")


def _print_table(by: str, rows: list[Row]) -> None:
    """A row that belongs to no CRR is named in the first column."""
    first, *others = profit.KEYS[by]
    keys = [first, *(key for key in others if any(getattr(row, key) for row in rows))]
    if len({row.ba_id for row in rows[:-1]}) > 1:
        keys.insert(0, "ba_id")
    named = {**profit.ITEMS, "total": "Total"}
    texts = [
        [
            named.get(row.item, getattr(row, key) or "(none)") if key == first else getattr(row, key) or ""
            for key in keys
        ]
        for row in rows
    ]
    amounts = [[getattr(row, name) for name in profit.AMOUNTS] for row in rows]
    taken = sum(max(len(as_text(cell)) for cell in column) for column in zip(profit.AMOUNTS, *amounts, strict=True))
    _shorten(texts, keys, _WIDTH - taken - _GAP * (len(keys) + len(profit.AMOUNTS)))
    print_rows([*keys, *profit.AMOUNTS], [[*a, *b] for a, b in zip(texts, amounts, strict=True)], "table")


def _shorten(texts: list[list[str]], keys: list[str], room: int) -> None:
    """Cut the longest names until the columns fit. CSV and JSON keep them whole."""
    widths = [max(map(len, column)) for column in zip(keys, *texts, strict=True)]
    while sum(widths) > max(room, 8 * len(widths)):
        widths[widths.index(max(widths))] -= 1
    for row in texts:
        row[:] = [text if len(text) <= most else f"{text[: most - 1]}~" for text, most in zip(row, widths, strict=True)]
