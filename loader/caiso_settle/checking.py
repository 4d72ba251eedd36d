"""Reading the ledger and the differences of a period, with what was not checked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.errors import UserError
from caiso_settle.period import Period, spans
from caiso_settle.server import Connection

Record = Mapping[str, Any]

DEFAULT_TOLERANCE = Decimal("0.01")
# The roles that say a statement is, or may be, wrong.
FAULTS = ("cause", "unexplained", "unverified", "effect")

_MOST_NAMES = 6
_NEXT_TO_NOTHING = Decimal("0.10")
_DAYS = "trade_date BETWEEN %(first)s AND %(last)s"
_OF_BAS = "coalesce(ba_id = ANY(%(bas)s::text[]), TRUE)"
_IN_ORDER = "trade_date, length(ba_id), ba_id, charge_code, statement_no"
_LARGEST_FIRST = (
    "dollars DESC NULLS LAST, role, trade_date, bill_determinant_name, ba_id, trade_hour, trade_interval, keys"
)


@dataclass(frozen=True)
class Rows:
    """`caveats` are sentences that say what the rows do not cover, and `total` the one that closes the books."""

    columns: list[str]
    rows: list[dict[str, Any]]
    caveats: list[str]
    total: str


def ledger(connection: Connection, period: Period, bas: Sequence[str] = (), *, history: bool = False) -> Rows:
    given = {"first": period.first, "last": period.last, "bas": list(bas) or None}
    view = "ledger_history" if history else "ledger"
    columns, rows = _fetch(connection, f"settlement.{view} WHERE {_DAYS} AND {_OF_BAS} ORDER BY {_IN_ORDER}", given)
    if not rows:
        whose = f" of BA {', '.join(bas)}" if bas else ""
        raise UserError(f"{period} has no {'statements' if history else 'lines or statements'}{whose}.")
    return Rows(columns, rows, unverified_lines(rows) + _cancelling(rows), total(connection, period, bas))


def differences(
    connection: Connection, period: Period, tolerance: Decimal = DEFAULT_TOLERANCE, statement: str | None = None
) -> Rows:
    label = statement_label(connection, period, statement)
    given = {"first": period.first, "last": period.last, "label": label, "tolerance": tolerance}
    call = "settlement.reconcile(%(first)s, %(last)s, %(tolerance)s, %(label)s)"
    columns, rows = _fetch(connection, f"{call} WHERE NOT is_stale ORDER BY {_LARGEST_FIRST}", given)
    chosen = "statement_label = %(label)s" if label else "is_latest"
    _, lines = _fetch(connection, f"settlement.ledger_history WHERE {_DAYS} AND {chosen} AND NOT is_stale", given)
    covered = f"reconciliation_coverage_history WHERE {chosen} AND" if label else "reconciliation_coverage WHERE"
    _, coverage = _fetch(connection, f"settlement.{covered} {_DAYS} AND NOT is_stale", given)

    # That OASIS's calendar agrees with ours says nothing of a statement.
    checked = [row for row in coverage if row["is_checked"] and row["bill_determinant_name"] != "CRRHourlyTOU"]
    compared = {row["trade_date"] for row in (*checked, *rows, *(line for line in lines if line["billed"] is not None))}
    caveats = _unchecked(coverage) + unverified_lines(lines) + _cancelling(lines)
    if not compared:
        nothing = f"Nothing published for {period} could be compared. Load CAISO's statement with its inputs."
        raise UserError("\n".join([*caveats, nothing]))
    if others := set(period.days) - compared:
        caveats.append(f"Nothing published was compared on {spans(others)}.")
    return Rows(columns, rows, caveats, total(connection, period, label=label))


def statement_label(connection: Connection, period: Period, typed: str | None) -> str | None:
    """The label as it is stored. Case and spaces do not matter, and one that the period lacks is refused."""
    if typed is None:
        return None
    query = "SELECT DISTINCT statement_label FROM settlement.ledger_history WHERE trade_date BETWEEN %s AND %s"
    labels = sorted(label for (label,) in connection.execute(query, [period.first, period.last]) if label)
    for label in labels:
        if "".join(label.upper().split()) == "".join(typed.upper().split()):
            return str(label)
    others = f" It has {', '.join(labels)}." if labels else ""
    raise UserError(f"No statement labelled {typed} is loaded for {period}.{others}")


def total(connection: Connection, period: Period, bas: Sequence[str] = (), label: str | None = None) -> str:
    """The sentence that closes the books: billed, verified, on trust, unverified, to claim, in the user's favour."""
    given = {"first": period.first, "last": period.last, "bas": list(bas) or None, "label": label}
    _, [sums] = _fetch(connection, "settlement.ledger_total(%(first)s, %(last)s, %(bas)s, %(label)s)", given)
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


def dollars(amount: Decimal) -> str:
    return f"{'-' if amount < 0 else ''}${abs(amount):,.2f}"


def _fetch(connection: Connection, source: str, given: Record) -> tuple[list[str], list[dict[str, Any]]]:
    cursor = connection.cursor(row_factory=dict_row).execute(f"SELECT * FROM {source}".encode(), given)
    return [column.name for column in cursor.description or []], cursor.fetchall()


def unverified_lines(lines: Sequence[Record]) -> list[str]:
    by_reason: dict[tuple[int, str], list[Record]] = defaultdict(list)
    for line in lines:
        if line["verdict"] == "unverified":
            by_reason[line["charge_code"], line["reason"]].append(line)
    return [
        f"Unverified on {spans(line['trade_date'] for line in same)}: CC {code}{_whose(same)}. {reason}"
        for (code, reason), same in by_reason.items()
    ]


def _cancelling(lines: Sequence[Record]) -> list[str]:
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


def _unchecked(coverage: Sequence[Record]) -> list[str]:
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
