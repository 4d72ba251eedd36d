"""`dispute`: each error that was found, from filing it to being paid back."""

from collections.abc import Sequence
from datetime import date

import click
import psycopg
from psycopg.rows import dict_row

from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.output import print_cursor, print_rows
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import Record, print_records, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import settle_what_is_known
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, dollars

_CHOSEN = "trade_date BETWEEN %(first)s AND %(last)s AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))"
_BRIEF: dict[str, str | Column] = {
    "dispute_id": "id",
    "trade_date": "trade_date",
    "ba_id": "ba_id",
    "charge_code": "code",
    "statement_label": "statement",
    **{name: name for name in ("amount", "recovered", "status", "deadline")},
    "bill_determinant_name": Column("determinant", "cut_start"),  # the guides' names differ most at their ends
}
_FORM = {
    "status": "Status",
    "case_number": "Case",
    "deadline": "Deadline",
    "trade_date": "Trade date",
    "trade_hours": "Trade hours",
    "statement_label": "Statement",
    "published_date": "Published",
    "ba_id": "BA",
    "keys": "Concerns",
    "charge_code": "Charge code",
    "bill_determinant_name": "Bill determinant",
    "section": "Section",
    "case_reason": "Case reason",
    "amount": "Amount",
    "recovered": "Recovered",
    "claimable": "Amount to claim",
}
_MOST_NAMED = 10
_ID = click.IntRange(1, 2**31 - 1)

_ids_argument = click.argument("ids", nargs=-1, required=True, type=_ID, metavar="ID...")
_note_option = click.option("--note", "remark", metavar="TEXT", help="Kept in the dispute's history.")


def _chosen(period: Period | None, bas: Sequence[str]) -> dict[str, object]:
    first, last = (period.first, period.last) if period else (date.min, date.max)
    return {"first": first, "last": last, "bas": list(bas) or None}


@click.group()
def dispute() -> None:
    """Follow each error from the statement that has it to the one that pays it back."""


@dispute.command("list")
@click.argument("period", type=PERIOD, required=False)
@ba_option
@format_option
def list_disputes(period: Period | None, bas: Sequence[str], output_format: str) -> None:
    """List the disputes, one for each error. Stale and unsettled days are settled first."""
    with connect() as connection:
        is_whole = settle_what_is_known(connection, period)
        query = f"SELECT * FROM settlement.dispute WHERE {_CHOSEN} ORDER BY trade_date, dispute_id"
        rows = print_records(connection, query, _chosen(period, bas), output_format, _BRIEF)
    say(_summary(rows))
    if not is_whole:
        raise SystemExit(1)


def _summary(rows: Sequence[Record]) -> str:
    if not rows:
        return "No disputes. To see how much of each statement was checked, run `caiso-settle ledger PERIOD`."
    claims, in_favour = [row for row in rows if row["amount"] >= 0], [row for row in rows if row["amount"] < 0]
    claimed, recovered = (dollars(summed(claims, name)) for name in ("amount", "recovered"))
    money = f"{counted(len(rows), 'dispute')}: {claimed} in all, {recovered} recovered."
    if in_favour:
        money += f" Apart from that, {dollars(abs(summed(in_favour, 'outstanding')))} stands in your favour."
    waiting = [row for row in rows if row["needs_attention"]]
    if not waiting:
        return f"{money} None needs attention."
    first = min(waiting, key=lambda row: (row["status"] == "expired", row["deadline"] or date.max))
    named = ", ".join(map(str, sorted(row["dispute_id"] for row in waiting)[:_MOST_NAMED]))
    more = f" and {len(waiting) - _MOST_NAMED:,} more" if len(waiting) > _MOST_NAMED else ""
    start = f"Start with `caiso-settle dispute show {first['dispute_id']}`."
    return f"{money} Waiting for you: No. {named}{more}. {start}"


@dispute.command()
@click.argument("dispute_id", type=_ID, metavar="ID")
@format_option
def show(dispute_id: int, output_format: str) -> None:
    """Show what CAISO's form asks for, with a description to paste."""
    with connect() as connection:
        query = "SELECT * FROM settlement.dispute WHERE dispute_id = %s"
        row = connection.cursor(row_factory=dict_row).execute(query, [dispute_id]).fetchone()
    if not row:
        raise UserError(f"There is no dispute {dispute_id}. To list them: caiso-settle dispute list")
    if output_format == "table":
        for column, title in _FORM.items():
            if row[column] not in (None, ""):
                click.echo(f"{title + ':':<18}{row[column]}")
        click.echo(f"\n{row['description'] or 'Your records no longer show this error.'}")
    else:
        print_rows(list(row), [list(row.values())], output_format)
    if row["is_stale"]:
        note(f"It is stale. Run `caiso-settle dispute list {row['trade_date']}` before you file it.")
    else:
        note(row["next_step"] or "It needs nothing from you.")


@dispute.command()
@click.argument("ids", nargs=-1, type=_ID, metavar="[ID]...")
@format_option
def history(ids: Sequence[int], output_format: str) -> None:
    """Show what has happened to these disputes, or to all."""
    query = "SELECT * FROM settlement.dispute_event WHERE %(all)s OR dispute_id = ANY(%(ids)s) ORDER BY event_id"
    brief = ("dispute_id", "recorded_at", "event", "statement_label", "amount", "outstanding", "case_number", "note")
    with connect() as connection:
        chosen = {"all": not ids, "ids": list(ids)}
        rows = print_records(connection, query, chosen, output_format, {name: name for name in brief})
    if unknown := sorted(set(ids) - {row["dispute_id"] for row in rows}):
        raise UserError(f"There is no dispute {', '.join(map(str, unknown))}.")


@dispute.command()
@_ids_argument
@click.option("--case", "case_number", required=True, metavar="NUMBER", help="The case number that CAISO gave.")
@_note_option
def file(ids: Sequence[int], case_number: str, remark: str | None) -> None:
    """Record that you filed these disputes with CAISO. Nothing is sent."""
    for row in _decide(ids, "filed", remark, case_number):
        if row["deadline"] and row["days_left"] < 0:
            note(f"By our calendar, the deadline of dispute {row['dispute_id']} was {row['deadline']}.")
        elif row["amount"] > 0 and not row["claimable"]:
            note(f"As far as we know, dispute {row['dispute_id']} cannot be filed on {row['statement_label']}.")


@dispute.command()
@_ids_argument
@_note_option
def confirm(ids: Sequence[int], remark: str | None) -> None:
    """Answer these questions: your records are right. Each becomes a claim."""
    _decide(ids, "confirmed", remark)


@dispute.command()
@_ids_argument
@_note_option
def deny(ids: Sequence[int], remark: str | None) -> None:
    """Record that CAISO denied these filed disputes."""
    _decide(ids, "denied", remark)


@dispute.command()
@_ids_argument
@_note_option
def dismiss(ids: Sequence[int], remark: str | None) -> None:
    """Set these disputes aside. For a question, that says that the statement is right.

    One comes back if its amount changes.
    """
    _decide(ids, "dismissed", remark)


@dispute.command()
@_ids_argument
@_note_option
def reopen(ids: Sequence[int], remark: str | None) -> None:
    """Take back a confirmation, a filing, a denial or a dismissal."""
    _decide(ids, "reopened", remark)


@dispute.command("note")
@_ids_argument
@click.option("--note", "remark", required=True, metavar="TEXT", help="Kept in the dispute's history.")
def add_note(ids: Sequence[int], remark: str) -> None:
    """Add a note to these disputes, and change nothing else."""
    _decide(ids, "noted", remark)


def _decide(ids: Sequence[int], decision: str, remark: str | None, case_number: str | None = None) -> list[Record]:
    with connect() as connection:
        try:
            connection.execute("CALL dispute.decide(%s, %s, %s, %s)", [list(ids), decision, case_number, remark])
        except (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction) as error:
            raise UserError("This login can read disputes, but not change them.") from error
        query = "SELECT * FROM settlement.dispute WHERE dispute_id = ANY(%s) ORDER BY dispute_id"
        rows: list[Record] = list(connection.cursor(row_factory=dict_row).execute(query, [list(ids)]))
    for row in rows:
        left = "no known amount" if row["outstanding"] is None else dollars(row["outstanding"])
        note(f"Dispute {row['dispute_id']} is {row['status']}, with {left} outstanding.")
    return rows


@dispute.command()
@click.argument("period", type=PERIOD, required=False)
@ba_option
@format_option
def deadlines(period: Period | None, bas: Sequence[str], output_format: str) -> None:
    """Show each statement, and the last day on which it can be disputed."""
    brief = "trade_date, ba_id, statement_label, published_date, deadline, note"
    query = f"SELECT {brief if output_format == 'table' else '*'} FROM settlement.deadline WHERE {_CHOSEN}"
    with connect() as connection:
        cursor = connection.execute(f"{query} ORDER BY 1, 2, is_latest, published_date", _chosen(period, bas))
        print_cursor(cursor, output_format)
        if cursor.rowcount:
            note("If CAISO's calendar differs, correct ours with `caiso-settle config business-day`.")
        else:
            note("No statement is loaded. Load one with `caiso-settle load PATH --statement LABEL --published DATE`.")
