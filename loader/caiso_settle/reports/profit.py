"""Profit by CRR, path, book or constraint, for `pnl` and the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from caiso_settle.common.period import spans
from caiso_settle.common.wording import dollars, some
from caiso_settle.reports.figures import Figures, Row, grouped

AMOUNTS = ("notional", "adjustment", "cost", "margin")
KEYS = {
    "crr": ("crr_id", "book", "source", "sink"),
    "path": ("source", "sink"),
    "book": ("book",),
    "constraint": ("constraint_id", "contingency_id"),
}
# The rows that belong to no CRR or constraint. That of a code which a user has added goes by its item, as CC 6760.
_ITEMS = {
    "unassigned": "Unassigned",
    "option_floor": "Option floors",
    "cost": "Auction cost",
    "pass_through": "Pass-through bills",
    "held": "Payments held",
    "rounding": "Rounding",
    "total": "Total",
}
_SHORTFALLS = {
    "cost unknown": "No auction price is loaded for {}, so the margin leaves that cost out.",
    "no prices": "Prices are missing for {}, so on those days the notional value counts as 0.",
    "not in the holdings": "The holdings lack {}, so path, book and cost are not known.",
    "left off the statement": "A statement left off {}. Its row has what it is due, and Unassigned takes that back.",
    "deficit unknown": "A statement is short, and no CMRI report gives the deficit of {}. The margin may be too high.",
}


@dataclass(frozen=True)
class Profit:
    """`rows` add up to `total`, which is None when the period has no CRR line. The CRRs alone add up to `subtotal`."""

    rows: list[Row]
    subtotal: Row | None
    total: Row | None


def columns(by: str) -> list[str]:
    return ["ba_id", *KEYS[by], *AMOUNTS, "item", "note", "expected_deduction", "caveat"]


def item_name(item: str) -> str | None:
    """None for the row of a CRR or a constraint."""
    return None if item in ("crr", "constraint") else _ITEMS.get(item, item)


def profits(figures: Figures, grains: Sequence[str]) -> dict[str, Profit]:
    found = grouped(figures.rows("pnl", list(grains)))
    return {by: _profit(found[by]) for by in grains}


def _profit(rows: list[Row]) -> Profit:
    sums = {row.item: row for row in rows if row.ba_id is None}
    return Profit([row for row in rows if row.ba_id is not None], sums.get("subtotal"), sums.get("total"))


def shortfalls(by_crr: Profit) -> Iterator[str]:
    """A sentence for each way in which the margins fall short."""
    for note, sentence in _SHORTFALLS.items():
        if ids := [row.crr_id for row in by_crr.rows if note in (row.note or "")]:
            yield sentence.format(f"CRR {some(ids)}")
    if any(row.item == "unassigned" and abs(row.notional) + abs(row.adjustment) >= 1 for row in by_crr.rows):
        yield (
            "Unassigned is the gap between the lines and the CRRs' own values. "
            "Either holdings or prices are missing, or a statement is wrong, which `caiso-settle reconcile` finds."
        )


def unsure_lines(figures: Figures) -> Iterator[str]:
    """A sentence for each way in which the lines behind the margins fall short."""
    days = figures.rows("crr_lines")
    if estimated := spans(day.trade_date for day in days if day.is_estimate):
        yield f"Estimated from prices alone, with no deficits, so CAISO may pay less: {estimated}."
        if billed := [day for day in days if day.shortfall]:
            shortfall = sum((day.shortfall for day in billed), Decimal())
            yield (
                f"Statements that show only a total paid {dollars(shortfall)} less than "
                f"that, for {spans(day.trade_date for day in billed)}. The margin does not take that off."
            )
        yield from expected_deductions(figures)
    if incomplete := spans(day.trade_date for day in days if not day.is_complete):
        yield f"Incomplete, as the findings say: {incomplete}."


def expected_deductions(figures: Figures) -> Iterator[str]:
    """A few sentences for each BA that has estimates."""
    for row in figures.rows("deduction"):
        if row.expected_deduction is None:
            yield row.note
        else:
            yield (
                f"BA {row.ba_id}'s lines with no statement come to {dollars(row.estimated)}. Deductions will "
                f"likely take {dollars(row.expected_deduction)}, which leaves {dollars(row.likely)}. {row.note}"
            )
