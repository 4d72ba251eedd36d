"""Reading the ledger and the differences of a period, with what was not checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period, spans
from caiso_settle.reports.ledger import (
    cancelling_lines,
    fetch,
    line_reasons,
    statement_label,
    total,
    unanswered,
    unchecked_values,
)
from caiso_settle.server import Connection

DEFAULT_TOLERANCE = Decimal("0.01")
# The roles that say a statement is, or may be, wrong.
FAULTS = ("cause", "unexplained", "question", "unverified", "effect")

_DAYS = "trade_date BETWEEN %(first)s AND %(last)s"
_OF_BAS = "coalesce(ba_id = ANY(%(bas)s::text[]), TRUE)"
_IN_ORDER = "trade_date, length(ba_id), ba_id, charge_code, statement_no"
_LARGEST_FIRST = (
    "dollars DESC NULLS LAST, role, trade_date, bill_determinant_name, ba_id, trade_hour, trade_interval, keys"
)


@dataclass(frozen=True)
class Rows:
    """`caveats` are sentences that say what the rows do not cover, and `total` the one that closes the books.

    `questions` says what is unanswered, if anything. `lacks_input` is whether a missing input left a line unverified.
    """

    columns: list[str]
    rows: list[dict[str, Any]]
    caveats: list[str]
    total: str
    questions: list[str]
    lacks_input: bool


def ledger(connection: Connection, period: Period, bas: Sequence[str] = (), *, history: bool = False) -> Rows:
    given = {"first": period.first, "last": period.last, "bas": list(bas) or None}
    view = "ledger_history" if history else "ledger"
    columns, rows = fetch(connection, f"settlement.{view} WHERE {_DAYS} AND {_OF_BAS} ORDER BY {_IN_ORDER}", given)
    if not rows:
        whose = f" of BA {', '.join(bas)}" if bas else ""
        raise UserError(f"{period} has no {'statements' if history else 'lines or statements'}{whose}.")
    caveats = line_reasons(rows) + cancelling_lines(rows)
    return Rows(columns, rows, caveats, total(connection, period, bas), unanswered(rows, period), _lacks_input(rows))


def differences(
    connection: Connection, period: Period, tolerance: Decimal = DEFAULT_TOLERANCE, statement: str | None = None
) -> Rows:
    label = statement_label(connection, period, statement)
    given = {"first": period.first, "last": period.last, "label": label, "tolerance": tolerance}
    call = "settlement.reconcile(%(first)s, %(last)s, %(tolerance)s, %(label)s)"
    columns, rows = fetch(connection, f"{call} WHERE NOT is_stale ORDER BY {_LARGEST_FIRST}", given)
    chosen = "statement_label = %(label)s" if label else "is_latest"
    _, lines = fetch(connection, f"settlement.ledger_history WHERE {_DAYS} AND {chosen} AND NOT is_stale", given)
    covered = f"reconciliation_coverage_history WHERE {chosen} AND" if label else "reconciliation_coverage WHERE"
    _, coverage = fetch(connection, f"settlement.{covered} {_DAYS} AND NOT is_stale", given)

    # That OASIS's calendar agrees with ours says nothing of a statement.
    checked = [row for row in coverage if row["is_checked"] and row["bill_determinant_name"] != "CRRHourlyTOU"]
    compared = {row["trade_date"] for row in (*checked, *rows, *(line for line in lines if line["billed"] is not None))}
    caveats = unchecked_values(coverage) + line_reasons(lines) + cancelling_lines(lines)
    if not compared:
        nothing = f"Nothing published for {period} could be compared. Load CAISO's statement with its inputs."
        raise UserError("\n".join([*caveats, nothing]))
    if others := set(period.days) - compared:
        caveats.append(f"Nothing published was compared on {spans(others)}.")
    closing = total(connection, period, label=label)
    return Rows(columns, rows, caveats, closing, unanswered(lines, period), _lacks_input(lines))


def has_faults(rows: Sequence[dict[str, Any]]) -> bool:
    """Whether differences say that a statement is, or may be, wrong. What follows from one on trust does not."""
    trusting = {(row["trade_date"], row["charge_code"]) for row in rows if row["role"] == "trusted"}
    return any(
        (row["trade_date"], row["charge_code"]) not in trusting if row["role"] == "effect" else row["role"] in FAULTS
        for row in rows
    )


def _lacks_input(lines: Sequence[dict[str, Any]]) -> bool:
    return any(line["verdict"] == "unverified" and line["gap"] == "missing" for line in lines)
