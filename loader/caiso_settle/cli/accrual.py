"""`accrual`: what to book for a month."""

from collections.abc import Iterator, Sequence

import click
import psycopg
from psycopg.rows import dict_row

from caiso_settle.cli.options import MONTH, ba_option, format_option
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import Record, in_question, print_brief, print_query, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import bring_history_up_to_date, bring_up_to_date
from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, dollars
from caiso_settle.server import Connection

_ROWS = """
    SELECT * FROM settlement.accrual
    WHERE trade_month = %(month)s AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))
    ORDER BY dim.id_order(ba_id), charge_code
"""
_BRIEF = ("ba_id", "charge_code", "estimated", "stated", "invoiced", "total", "to_come", "in_dispute")


@click.command()
@click.argument("month", type=MONTH)
@click.option("--post", is_flag=True, help="Add to the journal what `likely` has changed by since it was last posted.")
@ba_option
@format_option
def accrual(month: Period, post: bool, bas: Sequence[str], output_format: str) -> None:
    """Show a month's money by stage: estimated, stated and invoiced. Stale and unsettled days are settled first."""
    with connect() as connection:
        is_whole = bring_up_to_date(connection, month, tables=None)
        bring_history_up_to_date(connection, month)
        chosen = {"month": month.first, "bas": list(bas) or None}
        rows = print_query(connection, _ROWS, chosen, output_format, _print_table)
        if not rows:
            note(f"Nothing is settled or invoiced for {month}. Start with `caiso-settle load PATH`.")
        else:
            for sentence in (*_caveats(rows, month), _advice(rows, month)):
                say(sentence)
        if post:
            say(_post(connection, chosen, month))
    if not is_whole:
        raise SystemExit(1)


def _advice(rows: Sequence[Record], month: Period) -> str:
    total, to_come, deduction, likely = (
        dollars(summed(rows, name)) for name in ("total", "to_come", "expected_deduction", "likely")
    )
    sums = f"Total {total}, with {to_come} still to be invoiced."
    if has_deduction := any(row["expected_deduction"] for row in rows):
        sums += f" After an expected deduction of {deduction}, it is likely {likely}."
    if bare := [row["ba_id"] for row in rows if row["is_before_deficits"]]:
        sums += f" For BA {', '.join(bare)}, that is before deficits."
    if unsettled := rows[0]["unsettled_days"]:
        return f"{sums} It leaves out {counted(unsettled, 'unsettled day')}: see `caiso-settle status {month}`."
    if not all(row["is_complete"] or row["charge_code"] == 6701 for row in rows):  # an estimate has no make-whole
        return f"{sums} Fill the gaps first; a payment by CAISO is negative."
    if any(row["is_before_deficits"] for row in rows):
        return f"{sums} Load a statement or CMRI for some days; a payment by CAISO is negative."
    return f"{sums} Book the {'likely figure' if has_deduction else 'total'}; a payment by CAISO is negative."


def _post(connection: Connection, chosen: Record, month: Period) -> str:
    try:
        cursor = connection.cursor(row_factory=dict_row)
        entries = cursor.execute("SELECT * FROM settlement.post(%(month)s, %(bas)s)", chosen).fetchall()
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction) as error:
        raise UserError(
            "This login can read the journal, but not post. That takes `db grant NAME --analyst`."
        ) from error
    if not entries:
        return f"Nothing was posted: the journal already has this for {month}."
    count = "1 entry" if len(entries) == 1 else f"{len(entries):,} entries"
    return f"Posted {dollars(summed(entries, 'amount'))}, in {count}. See `caiso-settle journal {month}`."


def _print_table(rows: Sequence[Record]) -> None:
    names = [*_BRIEF, *(["in_question"] if any(row["questions"] for row in rows) else [])]
    if any(row["expected_deduction"] for row in rows):
        after = names.index("total") + 1
        names = [*names[:after], "expected_deduction", "likely", *names[after:]]
    marks = [
        "Before deficits. " * row["is_before_deficits"] + "The estimate is incomplete." * (not row["is_complete"])
        for row in rows
    ]
    print_brief(rows, {name: name for name in names}, marks)


def _caveats(rows: Sequence[Record], month: Period) -> Iterator[str]:
    yield from (row["note"] for row in rows if row["note"])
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
            "counts open and filed disputes, those about invoices too."
        )
