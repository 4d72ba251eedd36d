"""The disputes of a report, with their evidence and workings."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from caiso_settle.common.wording import at_stake, counted
from caiso_settle.reports.figures import Figures, Row, grouped

if TYPE_CHECKING:
    from caiso_settle.reports.workings import Working


def apart(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The claims, and the questions."""
    return [row for row in rows if not row.is_question], [row for row in rows if row.is_question]


def sums_by_ba(figures: Figures, rows: Sequence[Row]) -> dict[str | None, Row]:
    """Of all a report's disputes and questions: by BA, and under None in all."""
    listed = json.dumps([row._asdict() for row in rows], default=str)
    return {row.ba_id: row for row in figures.rows("dispute_totals", listed)}


def in_question(rows: Sequence[Row], total: Row) -> str:
    """Such as `2 questions: $50.00 against you`, of all a report's rows. Empty if none is unanswered."""
    if not (asked := [row for row in rows if row.status == "unconfirmed"]):
        return ""
    unpriced, at_most = sum(row.asked is None for row in asked), any(row.is_upper_bound for row in asked)
    stake = at_stake(total.asked_against, total.asked_in_favour, unpriced, at_most=at_most)
    return f"{counted(len(asked), 'question')}: {stake}"


def evidence(figures: Figures, disputes: Sequence[Row], most: int | None = None) -> dict[int, list[Row]]:
    """By dispute, the largest values first."""
    chosen = [[getattr(row, name) for row in disputes] for name in ("dispute_id", "statement_label", "shadow_run_id")]
    return grouped(figures.rows("evidence", *chosen, most) if disputes else [], "dispute_id")


def workings(
    figures: Figures, disputes: Sequence[Row], values: dict[int, list[Row]], most: int
) -> dict[int, "Working"]:
    """By dispute: how the shadow run came by the largest of its values."""
    if not disputes:
        return {}
    from caiso_settle.reports.workings import Working, work_out  # sqlglot is slow to import

    largest = [(row, values[row.dispute_id][0]) for row in disputes if values[row.dispute_id]]
    found = dict(zip((row.dispute_id for row, _ in largest), work_out(figures, largest, most), strict=True))
    reasons = {
        False: "No statement has this error now.",
        True: "It is the statement's own amount: `caiso-settle invoice` holds each line against it.",
    }
    return {row.dispute_id: found.get(row.dispute_id, Working(reasons[row.is_invoice])) for row in disputes}
