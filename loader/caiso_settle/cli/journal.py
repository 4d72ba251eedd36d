"""`journal`: what was booked, by the day on which it was posted."""

from collections.abc import Sequence

import click

from caiso_settle.cli.options import MONTH, ba_option, format_option
from caiso_settle.cli.progress import note
from caiso_settle.cli.records import print_records, summed
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period
from caiso_settle.common.wording import dollars

_ROWS = """
    SELECT * FROM settlement.journal
    WHERE coalesce(trade_month = %(month)s, TRUE) AND coalesce(ba_id = ANY(%(bas)s::text[]), TRUE)
    ORDER BY entry_id
"""
_BRIEF = ("posted_on", "posted_by", "ba_id", "amount", "memo")


@click.command()
@click.argument("month", type=MONTH, required=False)
@ba_option
@format_option
def journal(month: Period | None, bas: Sequence[str], output_format: str) -> None:
    """Show what `accrual --post` has booked for a trade month, or for all, and each later true-up."""
    with connect() as connection:
        chosen = {"month": month and month.first, "bas": list(bas) or None}
        rows = print_records(connection, _ROWS, chosen, output_format, {name: name for name in _BRIEF})
    if not rows:
        note(f"Nothing has been posted. To post: caiso-settle accrual {month or 'MONTH'} --post")
    elif output_format == "table":
        note(f"Booked in all: {dollars(summed(rows, 'amount'))}. A payment by CAISO is negative.")
