"""`accrual`: what to book for a month."""

from collections.abc import Sequence

import click

from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.progress import note
from caiso_settle.cli.records import print_records, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import bring_up_to_date
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, dollars

_ROWS = """
    SELECT * FROM settlement.accrual
    WHERE trade_month = %(month)s AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))
    ORDER BY dim.id_order(ba_id), charge_code
"""
_BRIEF = ("ba_id", "charge_code", "estimated", "stated", "invoiced", "total", "to_come", "in_dispute")


@click.command()
@click.argument("month", type=PERIOD)
@ba_option
@format_option
def accrual(month: Period, bas: Sequence[str], output_format: str) -> None:
    """Show a month's money by stage: estimated, stated and invoiced. Stale and unsettled days are settled first."""
    if not month.is_month:
        raise click.BadParameter("write a month, such as 2024-03 or last-month.", param_hint="MONTH")
    with connect() as connection:
        is_whole = bring_up_to_date(connection, month, tables=None)
        chosen = {"month": month.first, "bas": list(bas) or None}
        rows = print_records(connection, _ROWS, chosen, output_format, {name: name for name in _BRIEF})
    if not rows:
        note(f"Nothing is settled or invoiced for {month}. Start with `caiso-settle load PATH`.")
    else:
        unsettled = rows[0]["unsettled_days"]
        advice = f"It leaves out {counted(unsettled, 'unsettled day')}: see `caiso-settle status {month}`."
        sums = f"Total {dollars(summed(rows, 'total'))}, with {dollars(summed(rows, 'to_come'))} still to be invoiced."
        note(f"{sums} {advice if unsettled else 'Book the total; a payment by CAISO is negative.'}")
    if not is_whole:
        raise SystemExit(1)
