"""`accrual`: what to book for a month."""

from collections.abc import Iterator, Sequence

import click

from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import Record, in_question, print_brief, print_query, summed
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
        rows = print_query(connection, _ROWS, chosen, output_format, _print_table)
    if not rows:
        note(f"Nothing is settled or invoiced for {month}. Start with `caiso-settle load PATH`.")
    else:
        for sentence in _caveats(rows, month):
            say(sentence)
        unsettled = rows[0]["unsettled_days"]
        advice = f"It leaves out {counted(unsettled, 'unsettled day')}: see `caiso-settle status {month}`."
        sums = f"Total {dollars(summed(rows, 'total'))}, with {dollars(summed(rows, 'to_come'))} still to be invoiced."
        book = "Book the total" if all(row["is_complete"] for row in rows) else "Fill the gaps before you book it"
        note(f"{sums} {advice if unsettled else f'{book}; a payment by CAISO is negative.'}")
    if not is_whole:
        raise SystemExit(1)


def _print_table(rows: Sequence[Record]) -> None:
    names = [*_BRIEF, *(["in_question"] if any(row["questions"] for row in rows) else [])]
    marks = ["" if row["is_complete"] else "The estimate is incomplete." for row in rows]
    print_brief(rows, {name: name for name in names}, marks)


def _caveats(rows: Sequence[Record], month: Period) -> Iterator[str]:
    if short := [f"CC {row['charge_code']} of BA {row['ba_id']}" for row in rows if not row["is_complete"]]:
        yield f"The estimate is incomplete for {', '.join(short)}: `caiso-settle status {month}` says what is missing."
    if asked := [row for row in rows if row["questions"]]:
        yield (
            f"{counted(sum(row['questions'] for row in asked), 'question')}, not in dispute: "
            f"{in_question(asked, 'in_question')}. See `caiso-settle dispute list {month}`."
        )
    if in_favour := summed(rows, "in_favour"):
        yield f"Open and filed errors in your favour come to {dollars(in_favour)}, which CAISO may take back."
    if any((row["in_dispute"], row["in_favour"]) != (row["ledger_claim"], row["ledger_in_favour"]) for row in rows):
        claim, favour, disputed = (dollars(summed(rows, n)) for n in ("ledger_claim", "ledger_in_favour", "in_dispute"))
        yield (
            f"The ledger has {claim} to claim and {favour} in your favour, against {disputed} and {dollars(in_favour)} "
            "here. It counts every error on the latest statements, even if expired, denied or dismissed; the accrual "
            "counts open and filed disputes."
        )
