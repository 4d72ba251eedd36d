"""`invoice`: each invoice line against its statement."""

from collections.abc import Sequence

import click

from caiso_settle.cli.options import ba_option, format_option
from caiso_settle.cli.progress import note
from caiso_settle.cli.records import Record, print_records, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, settle_what_is_known
from caiso_settle.common.errors import UserError
from caiso_settle.common.wording import counted, dollars

_CHOSEN = """
    FROM settlement.invoice_line
    WHERE (%(number)s::text IS NULL OR dim.invoice_key(invoice_number) = dim.invoice_key(%(number)s))
        AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))
"""
_ORDER = "ORDER BY invoice_number, ba_id, trade_date, statement_label, charge_code, load_id, line"
_BRIEF = {
    "invoice_number": "invoice",
    "ba_id": "ba_id",
    "trade_date": "trade_date",
    "statement_label": "statement",
    "charge_code": "code",
    **{name: name for name in ("amount", "expected", "difference", "verdict")},
}
_MOST_REASONS = 20


@click.command()
@click.argument("number", required=False)
@ba_option
@format_option
def invoice(number: str | None, bas: Sequence[str], output_format: str) -> None:
    """Hold each line of invoice NUMBER, or of every invoice, against its statement.

    Stale and unsettled days are settled first. The exit status is 3 if a line differs, or a statement was passed over.
    """
    chosen = {"number": number, "bas": list(bas) or None}
    with connect() as connection:
        [(first_month,)] = connection.execute(f"SELECT min(trade_month) {_CHOSEN} AND load_id IS NOT NULL", chosen)
        if not first_month and number:
            raise UserError(f"There is no invoice {number}. To list them all: caiso-settle invoice")
        is_whole = not first_month or settle_what_is_known(connection, None, since=first_month)
        rows = print_records(connection, f"SELECT * {_CHOSEN} {_ORDER}", chosen, output_format, _BRIEF)
        passed_over = f"SELECT count(*) {_CHOSEN} AND invoice_number IS NULL"
        if number and (count := next(connection.execute(passed_over, chosen | {"number": None}))[0]):
            note(f"On no invoice at all: {counted(count, 'statement line')}. `caiso-settle invoice` lists them.")
    wrong = [row for row in rows if row["verdict"] in ("differs", "not_invoiced")]
    _summarise(rows, wrong)
    if wrong or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if wrong else 1)


def _summarise(rows: Sequence[Record], wrong: Sequence[Record]) -> None:
    if not rows:
        note("No invoice is loaded. Load one with `caiso-settle load PATH`.")
        return
    for row in wrong[:_MOST_REASONS]:
        note(
            f"{row['trade_date']} {row['statement_label']}, BA {row['ba_id']}, CC {row['charge_code']}: {row['reason']}"
        )
    unchecked = [row for row in rows if row["expected"] is None]
    for reason in sorted({row["reason"] for row in unchecked}):
        lines = [row for row in unchecked if row["reason"] == reason]
        note(f"Not verified: {counted(len(lines), 'line')}, for {dollars(summed(lines, 'amount'))}. {reason}")
    amount, expected, difference = (dollars(summed(rows, name)) for name in ("amount", "expected", "difference"))
    unverified = dollars(summed(unchecked, "amount"))
    sums = f"Invoiced {amount}: expected {expected}, difference {difference}, not verified {unverified}."
    raise_them = "Raise the differences with CAISO: see `caiso-settle dispute list`."
    note(f"{sums} {raise_them if wrong else 'Nothing that was checked differs.'}")
