"""The columns that a reader does not read. They are named, and one that could change the result refuses the file."""

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pyarrow as pa

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.table import numbers, row_markers
from caiso_settle.readers.table.column import Column, Mask, from_list, matching, zipped
from caiso_settle.readers.table.match import Match
from caiso_settle.readers.table.sheet import column_letters

_MEGAWATTS = re.compile(r"mw(?!h)|megawatts?(?!hour)|quantity|qty|volume|^(net)?(position|size)$")
_MONEY = re.compile(r"\$|/ *mw|price|cost|per\b|usd|revenue|mwh|%|pct|percent", re.IGNORECASE)
_AMENDED = re.compile(r"corrected|adjusted|adj|revised|final|new|updated|override|actual")


@dataclass(frozen=True)
class Objection:
    """The first cell of an unread column that could change the result."""

    row: int
    cause: str


def title(match: Match[Any], place: int) -> str:
    """A column's heading, or its letter if it has none."""
    return " ".join(match.heading.cells[place].split()) or f"{column_letters(place)} (no heading)"


def rival_of(match: Match[Any], place: int) -> str | None:
    """Name the number column, if any, of which this one may be another version."""
    name, layout = match.names[place], match.layout
    for column in (each for each in layout.numbers if each in match.places):
        ours = match.names[match.places[column]]
        if column.endswith("mw") and match.layout.ceiling and _MONEY.search(match.heading.cells[place]):
            continue
        if layout.spellings.get(name, (0, ""))[1] == column or (name != ours and _AMENDED.sub("", name) == ours):
            return column
        written = squash(match.heading.cells[place])
        if column.endswith("mw") and _MEGAWATTS.search(written) and not _MONEY.search(match.heading.cells[place]):
            return None if is_bid_beside_award(name, ours) or re.search(layout.beside, written) else column
    return None


def is_bid_beside_award(name: str, read: str) -> bool:
    """Beside the award, the size of the bid is plainly something else."""
    return bool(re.search("bid|offer|request|nominat", name) and re.search("award|clear|alloc|won", read))


def disagreement(
    match: Match[Any], place: int, cells: Column[str], rival: str, ours: Column[str], mark: str, sales: Mask
) -> Objection | None:
    """Compare two versions of a number. That of a sale may be written with or without its sign."""

    def differ(row: tuple[str, str, bool]) -> bool:
        first, second = (numbers.parse(text[:100], mark) or numbers.parse(text[:100], ".") for text in row[:2])
        if not first or not second:
            return bool(first and Decimal(first))
        return abs(Decimal(first)) != abs(Decimal(second)) if row[2] else Decimal(first) != Decimal(second)

    rows = zipped(cells, ours, from_list(sales.tolist())).where(differ)
    return Objection(int(rows.argmax()), which_to_read(match, place, rival)) if rows.any() else None


def may_mark_rows(match: Match[Any], place: int, cells: pa.Array) -> bool:
    """Figures and times mark no rows, though `objection` would take 0.00 for the unit $000."""
    return row_markers.is_marker_heading(match.heading.cells[place]) or bool(
        matching(cells, r"(?i)[a-su-y]|^-1$").any()
    )


def objection(match: Match[Any], place: int, cells: Column[str], sales: Mask, negative: Mask) -> Objection | None:
    """Look for a cell that says that its row is a sale, does not count, or counts in part.

    `sales` marks the rows that are read as sales already, and `negative` those whose number has a minus.
    """
    for holds, meaning, column in row_markers.tests(match.heading.cells[place], cells.distinct()):
        rows = cells.where(holds)
        if meaning in (row_markers.SALE, row_markers.CREDIT):
            rows &= ~(sales if meaning == row_markers.SALE else negative)
        if rows.any():
            cause = not_read(match, place, meaning)
            if column and squash(column) in match.layout.spellings:
                cause += f"; to have it read, write {map_line(match, place, column)}"
            return Objection(int(rows.argmax()), cause)
    return None


def not_read(match: Match[Any], place: int, meaning: str) -> str:
    return (
        f"{meaning}, but the column is not read. "
        f"If it changes nothing, give --map a file with {map_line(match, place, '')} under [columns]"
    )


def which_to_read(match: Match[Any], place: int, rival: str) -> str:
    other = match.places[rival]
    return (
        f"disagrees with column {title(match, other)}, and nothing says which of them to read. "
        f"Give --map a file with [columns] and, to read {title(match, other)}, the line {map_line(match, place, '')}; "
        f"or, to read {title(match, place)}, the lines {map_line(match, other, '')} and {map_line(match, place, rival)}"
    )


def map_line(match: Match[Any], place: int, ours: str) -> str:
    return f'{json.dumps(" ".join(match.heading.cells[place].split()), ensure_ascii=False)} = "{ours}"'
