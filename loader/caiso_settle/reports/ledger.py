"""The sentences that go with a ledger, on a terminal or in a report: its total, and what was not checked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import at_stake, counted, dollars
from caiso_settle.server import Connection

Record = Mapping[str, Any]

_MOST_NAMES = 6
_NEXT_TO_NOTHING = Decimal("0.10")


def statement_label(connection: Connection, period: Period, typed: str | None) -> str | None:
    """The label as it is stored. It may be typed in any way, but one that the period lacks is refused."""
    if typed is None:
        return None
    query = "SELECT DISTINCT statement_label FROM settlement.ledger_history WHERE trade_date BETWEEN %s AND %s"
    labels = sorted(label for (label,) in connection.execute(query, [period.first, period.last]) if label)
    [(label,)] = connection.execute("SELECT dim.label_among(%s, %s)", [typed, labels])
    if label:
        return str(label)
    others = f" It has {', '.join(labels)}." if labels else ""
    raise UserError(f"No statement labelled {typed} is loaded for {period}.{others}")


def total(connection: Connection, period: Period, bas: Sequence[str] = (), label: str | None = None) -> str:
    """The sentence that closes the books: billed, verified, on trust, unverified, to claim, in the user's favour."""
    given = {"first": period.first, "last": period.last, "bas": list(bas) or None, "label": label}
    _, [sums] = fetch(connection, "settlement.ledger_total(%(first)s, %(last)s, %(bas)s, %(label)s)", given)
    if not sums["line_count"]:
        return "No statement gives a billed amount to check."
    said = []
    if unread := sums["unread_count"]:
        claim = f", with {dollars(sums['unread_claim'])} to claim" if sums["unread_claim"] else ""
        lines = "1 line has" if unread == 1 else f"{unread:,} lines have"
        said.append(
            f"{lines} no billed amount that we can read. Ours comes to {dollars(sums['unread_shadow'])}{claim}."
        )
    if unread < sums["line_count"]:
        parts = "verified", "on_trust", "unverified", "claim", "in_favour"
        verified, on_trust, unverified, claim, in_favour = (dollars(sums[part]) for part in parts)
        said.append(
            f"Billed {dollars(sums['billed'])}: {verified} verified, {on_trust} on trust, {unverified} unverified, "
            f"{claim} to claim, {in_favour} in your favour."
        )
    return "\n".join(said)


def fetch(connection: Connection, source: str, given: Record) -> tuple[list[str], list[dict[str, Any]]]:
    cursor = connection.cursor(row_factory=dict_row).execute(f"SELECT * FROM {source}".encode(), given)
    return [column.name for column in cursor.description or []], cursor.fetchall()


def line_reasons(lines: Sequence[Record]) -> list[str]:
    """A line of any verdict may have a reason. Lines that share one share a sentence."""
    by_reason: dict[tuple[str, int, str], list[Record]] = defaultdict(list)
    for line in lines:
        if line["reason"] or line["verdict"] == "unverified":
            kind = "In question" if line["questions"] else "Unverified" if line["verdict"] == "unverified" else "Note"
            by_reason[kind, line["charge_code"], line["reason"]].append(line)
    return [
        f"{kind} on {spans(line['trade_date'] for line in same)}: CC {code}{_whose(same)}. {reason}"
        for (kind, code, reason), same in by_reason.items()
    ]


def unanswered(lines: Sequence[Record], period: Period) -> list[str]:
    """What the lines have in question, and what to do. A question on several statements is counted on the last."""
    asked = sorted((line for line in lines if line["questions"]), key=lambda line: line["statement_no"])
    asked = list({(line["trade_date"], line["ba_id"], line["charge_code"]): line for line in asked}.values())
    if not asked:
        return []
    against = sum((line["in_question"] for line in asked if line["in_question"] > 0), Decimal(0))
    in_favour = sum((line["in_question"] for line in asked if line["in_question"] < 0), Decimal(0))
    earlier = "" if any(line["is_latest"] for line in asked) else " on earlier statements"
    return [
        f"{counted(sum(line['questions'] for line in asked), 'question')}{earlier}, not claimed: "
        f"{at_stake(against, in_favour)}. Load what is missing, or answer from `caiso-settle dispute list {period}`."
    ]


def cancelling_lines(lines: Sequence[Record]) -> list[str]:
    """Causes that cancel out may be two errors, or a right statement that shows too little."""
    same = [line for line in lines if line["verdict"] == "differs" and line["claim"] and line["in_favour"]]
    same = [line for line in same if abs(line["variance"]) <= _NEXT_TO_NOTHING]
    if not same:
        return []
    return [
        f"On {spans(line['trade_date'] for line in same)} the causes of CC "
        f"{_some({str(line['charge_code']) for line in same})}{_whose(same)} cancel out. Before you claim, check that "
        "the statement's file has every row, with all its attributes."
    ]


def unchecked_values(coverage: Sequence[Record]) -> list[str]:
    by_reason: dict[str, list[Record]] = defaultdict(list)
    for row in coverage:
        if not row["is_checked"]:
            by_reason[str(row["reason"])].append(row)
    return [
        f"Not checked on {spans(row['trade_date'] for row in same)}: "
        f"{_some({row['bill_determinant_name'] for row in same})}{_whose(same)}. {reason}"
        for reason, same in by_reason.items()
    ]


def _whose(rows: Sequence[Record]) -> str:
    bas = {row["ba_id"] for row in rows} - {""}
    return f" of BA {_some(bas)}" if bas else ""


def _some(items: set[str]) -> str:
    more = f" and {len(items) - _MOST_NAMES} more" if len(items) > _MOST_NAMES else ""
    return ", ".join(sorted(items)[:_MOST_NAMES]) + more
