"""`dispute`: each error that was found, from filing it to being paid back."""

from collections.abc import Iterator, Sequence
from datetime import date

import click
import psycopg
from psycopg.rows import dict_row

from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import MOST_ROWS, Record, in_question, print_brief, print_query, print_records, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import settle_what_is_known
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import Column, wrap
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import counted, dollars
from caiso_settle.server import Connection

_CHOSEN = "trade_date BETWEEN %(first)s AND %(last)s AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))"
_BRIEF: dict[str, str | Column] = {
    "dispute_id": "id",
    "trade_date": "trade_date",
    "ba_id": "ba_id",
    "charge_code": "code",
    "statement_label": "statement",
    "amount": Column("amount", is_right_aligned=True),
    **{name: name for name in ("recovered", "status", "deadline")},
    "bill_determinant_name": Column("determinant", "cut_start"),  # the guides' names differ most at their ends
}
_BRIEF_OF_QUESTIONS: dict[str, str | Column] = {
    **{name: column for name, column in _BRIEF.items() if name != "recovered"},
    "dispute_id": "question",
    "amount": Column("in_question", is_right_aligned=True),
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
_FOR_FILING = ("section", "case_reason", "amount", "recovered", "claimable")
_QUESTION_FORM = {name: title for name, title in _FORM.items() if name not in _FOR_FILING} | {"amount": "In question"}
_AMOUNTS = ("amount", "claimable")
_LAST_EVENT = "SELECT event FROM settlement.dispute_event WHERE dispute_id = %s ORDER BY event_id DESC LIMIT 1"
_WITHDRAWN = "withdrawn: your records no longer show this difference"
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
    """List the disputes, one for each error, and then the questions. Stale and unsettled days are settled first."""
    with connect() as connection:
        is_whole = settle_what_is_known(connection, period)
        query = f"SELECT * FROM settlement.dispute WHERE {_CHOSEN} ORDER BY trade_date, dispute_id"
        rows = print_query(connection, query, _chosen(period, bas), output_format, _print_tables)
    for sentence in _summary(rows):
        say(sentence)
    if not is_whole:
        raise SystemExit(1)


def _is_question(row: Record) -> bool:
    return bool(row["is_question"] and not row["merged_into"])


def _print_tables(rows: Sequence[Record]) -> None:
    if len(unseen := [row for row in rows if row["status"] == "merged" and not row["note"]]) > _MOST_NAMED:
        note(f"{len(unseen):,} merged disputes are left out. `--format csv` has them.")
        rows = [row for row in rows if row["status"] != "merged" or row["note"]]
    claims, questions = [row for row in rows if not _is_question(row)], [row for row in rows if _is_question(row)]
    merged = [f"Now part of dispute {row['merged_into']}." if row["merged_into"] else "" for row in claims]
    print_brief([*map(_marked, claims)], _BRIEF, merged)
    if claims and questions:
        click.echo()
    # A long list would be all sentences. `show` has each one.
    asked = [row["next_step"] if len(questions) <= MOST_ROWS else "" for row in questions]
    print_brief([*map(_marked, questions)], _BRIEF_OF_QUESTIONS, asked)


def _marked(row: Record) -> Record:
    return {**row, "amount": _amount(row, "amount"), "status": row["status"] + (" (stale)" if row["is_stale"] else "")}


def _amount(row: Record, column: str) -> str:
    if row["amount"] is None:
        return "unknown"
    return f"{'at most ' if row['is_upper_bound'] and row[column] else ''}{row[column]:f}"


def _summary(rows: Sequence[Record]) -> Iterator[str]:
    if not rows:
        yield "No disputes. To see how much of each statement was checked, run `caiso-settle ledger PERIOD`."
        return
    if stale := spans(row["trade_date"] for row in rows if row["is_stale"]):
        yield f"The rows of {stale} are stale, and may change when they are settled again."
    said = _claimed([row for row in rows if not row["is_question"] and not row["merged_into"]])
    if asked := [row for row in rows if row["status"] == "unconfirmed"]:
        said += f" {counted(len(asked), 'question')}, not claimed: {in_question(asked, 'outstanding')}."
    if ended := sum(map(_is_question, rows)) - len(asked):
        said += f" {counted(ended, 'question')} ended with no claim."
    waiting = [row for row in rows if row["needs_attention"]]
    if not waiting:
        yield f"{said} None needs attention."
        return
    first = min(waiting, key=lambda row: (_is_too_late(row), row["deadline"] or date.max))
    named = ", ".join(map(str, sorted(row["dispute_id"] for row in waiting)[:_MOST_NAMED]))
    more = f" and {len(waiting) - _MOST_NAMED:,} more" if len(waiting) > _MOST_NAMED else ""
    start = f"Start with `caiso-settle dispute show {first['dispute_id']}`."
    yield f"{said} Waiting for you: No. {named}{more}. {start}"


def _is_too_late(row: Record) -> bool:
    return bool(row["status"] == "expired" or (row["status"] == "unconfirmed" and (row["days_left"] or 0) < 0))


def _claimed(rows: Sequence[Record]) -> str:
    if not rows:
        return "No claims."
    priced = [row for row in rows if row["amount"] is not None]
    claims, in_favour = [row for row in priced if row["amount"] >= 0], [row for row in priced if row["amount"] < 0]
    claimed, recovered = (dollars(summed(claims, name)) for name in ("amount", "recovered"))
    said = f"{counted(len(rows), 'dispute')}: {_at_most(claims)}{claimed} in all, {recovered} recovered."
    if in_favour:
        standing = dollars(abs(summed(in_favour, "outstanding")))
        said += f" Apart from that, {_at_most(in_favour)}{standing} stands in your favour."
    if unpriced := len(rows) - len(priced):
        said += f" That leaves out {unpriced:,} with no known amount."
    return said


def _at_most(rows: Sequence[Record]) -> str:
    return "at most " if any(row["is_upper_bound"] for row in rows) else ""


@dispute.command()
@click.argument("dispute_id", type=_ID, metavar="ID")
@format_option
def show(dispute_id: int, output_format: str) -> None:
    """Show what CAISO's form asks for, with a description to paste. Of a question, show how to settle it."""
    with connect() as connection:
        query = "SELECT * FROM settlement.dispute WHERE dispute_id = %(id)s"
        if not connection.execute(query, {"id": dispute_id}).rowcount:
            raise UserError(_not_listed(connection, dispute_id))
        [row] = print_query(connection, query, {"id": dispute_id}, output_format, lambda rows: _print_form(rows[0]))
    if row["is_stale"]:
        then = "answer" if row["is_question"] else "file"
        note(f"It is stale. Run `caiso-settle dispute list {row['trade_date']}` before you {then} it.")
    elif row["status"] == "unconfirmed":
        note(_time_to_answer(row))
    else:
        note(row["next_step"] or "It needs nothing from you.")


def _not_listed(connection: Connection, dispute_id: int) -> str:
    """One that was withdrawn or merged before anyone acted on it has only its history."""
    if not (last := connection.execute(_LAST_EVENT, [dispute_id]).fetchone()):
        return f"There is no dispute {dispute_id}. To list them: caiso-settle dispute list"
    what = "merged into another, which now has its dollars" if last == ("merged",) else _WITHDRAWN
    return f"Dispute {dispute_id} was {what}. See `caiso-settle dispute history {dispute_id}`."


def _print_form(row: Record) -> None:
    shown = {**row, **{column: _amount(row, column) for column in _AMOUNTS}}
    for column, title in (_QUESTION_FORM if row["is_question"] else _FORM).items():
        if shown[column] not in (None, ""):
            click.echo(f"{title + ':':<18}{shown[column]}")
    click.echo()
    if row["merged_into"]:
        click.echo(f"It was merged into dispute {row['merged_into']}, which now has its dollars.")
    elif row["status"] == "withdrawn":
        click.echo(f"It was {_WITHDRAWN}.")
    elif row["is_question"]:
        click.echo("\n".join(_question_lines(row)))
    else:
        click.echo(row["description"] or "Your records no longer show this error.")


def _question_lines(row: Record) -> Iterator[str]:
    number = row["dispute_id"]
    yield from wrap(f"This is a question, not a claim. {row['question'] or ''}", rest="")
    if row["status"] == "dismissed":
        yield f"You have answered that the statement is right. `caiso-settle dispute reopen {number}` takes that back."
    elif row["status"] == "corrected":
        yield "A later statement no longer has the difference."
    else:
        ways = {
            "load FILE": "Your records were short or old: load what they lack.",
            f"dispute confirm {number}": "Your records are right. It becomes a claim.",
            f"dispute dismiss {number}": "The statement is right.",
            "config records NAME complete|partial": "Answer all such questions at once, now and later.",
        }
        yield "\nTo settle it, do one of these:"
        yield from (f"  caiso-settle {command:<38}{meaning}" for command, meaning in ways.items())


def _time_to_answer(row: Record) -> str:
    if not row["deadline"]:
        return f"No deadline is known: `caiso-settle dispute deadlines {row['trade_date']}` says why."
    if row["days_left"] < 0:
        return f"Its deadline was {row['deadline']}. Answer it all the same, so that the ledger is right."
    return f"Answer it in time to file by {row['deadline']}."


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
        elif (row["amount"] or 0) > 0 and not row["claimable"]:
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
            connection.execute(
                "SELECT settlement.decide(%s::integer [], %s, %s, %s)", [list(ids), decision, case_number, remark]
            )
        except (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction) as error:
            raise UserError(
                "This login can read disputes, but not change them. That takes `db grant NAME --analyst`."
            ) from error
        query = "SELECT * FROM settlement.dispute WHERE dispute_id = ANY(%s) ORDER BY dispute_id"
        rows: list[Record] = list(connection.cursor(row_factory=dict_row).execute(query, [list(ids)]))
    for row in rows:
        left = "no known amount" if row["outstanding"] is None else dollars(row["outstanding"])
        if row["is_question"]:
            note(f"Question {row['dispute_id']} is {row['status']}: {in_question([row], 'outstanding')}.")
        else:
            note(f"Dispute {row['dispute_id']} is {row['status']}, with {_at_most([row])}{left} outstanding.")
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
