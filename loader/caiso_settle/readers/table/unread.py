"""The columns that a reader does not read. They are named, and one that could change the result refuses the file."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pyarrow as pa

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.table import numbers
from caiso_settle.readers.table.column import Column, Mask, from_list, matching, zipped
from caiso_settle.readers.table.match import Match
from caiso_settle.readers.table.sheet import column_letters

SELL_WORDS = "sell sale sold seller short offer"
CANCELLED_WORDS = (
    "cancelled canceled cancel cxl void voided deleted rejected withdrawn reversed superseded replaced "
    "not_awarded not_cleared uncleared"
)
_UNSURE_WORDS = "inactive terminated transferred pending proposed draft duplicate exclude excluded ignore"


def _squashed(words: str) -> frozenset[str]:
    return frozenset(map(squash, words.split()))


_SELLS, _VOIDS = _squashed(SELL_WORDS), _squashed(f"{CANCELLED_WORDS} {_UNSURE_WORDS}")
_YES, _NO = _squashed("y yes true x 1"), _squashed("n no false 0")
_SIDE_LETTERS = _squashed("b s p l")
_SALE, _VOID = "may make the row a sale", "may mean that the row does not count"
_VOID_IN_A_REMARK = re.compile(r"\b(cancell?ed|void(ed)?|do not (use|count))\b", re.IGNORECASE)
_SALE_IN_A_REMARK = re.compile(r"\bsold\b|^\s*(sell|sale)\b|\b(sell|sale)\s*$", re.IGNORECASE)
_LEAVES_OUT = re.compile(r"(is)?(cancel+(ed|ation)?|void(ed)?|deleted?|excluded?|ignore|inactive)(flag|yn|on|date|at)?")
_MARKS_SALES = re.compile(r"(is)?(sold|sale|sell|short)(flag|yn|on|date|to)?")
_TAKES_IN = re.compile(r"(is)?(active|included?|valid|current|held|cleared|awarded|inforce|buy|bought)(flag|yn)?")
_SCALES = re.compile(r"sign|multiplier|(our|pct|percent)?(share|ownership)(pct|percent)?")
_MEGAWATTS = re.compile(r"mw(?!h)|megawatts?(?!hour)|quantity|qty|volume|^(net)?(position|size)$")
_MONEY = re.compile(r"\$|/ *mw|price|cost|per\b|usd|revenue|mwh", re.IGNORECASE)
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
        if layout.spellings.get(name, (0, ""))[1] == column or (name != ours and _AMENDED.sub("", name) == ours):
            return column
        written = squash(match.heading.cells[place])
        if column.endswith("mw") and _MEGAWATTS.search(written) and not _MONEY.search(match.heading.cells[place]):
            # Beside the award, the size of the bid is plainly something else.
            is_bid = re.search("bid|offer|request|nominat", name) and re.search("award|clear", ours)
            return None if is_bid else column
    return None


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
    if not rows.any():
        return None
    row, other = int(rows.argmax()), match.places[rival]
    cause = (
        f"disagrees with column {title(match, other)}, and nothing says which of them to read. "
        f"Give --map a file with [columns] and, to read {title(match, other)}, the line {_line(match, place, '')}; "
        f"or, to read {title(match, place)}, the lines {_line(match, other, '')} and {_line(match, place, rival)}"
    )
    return Objection(row, cause)


def is_telling(name: str, cells: pa.Array) -> bool:
    """A quick test, which spares `objection` the columns of figures and times."""
    by_name = any(pattern.fullmatch(name) for pattern in (_LEAVES_OUT, _MARKS_SALES, _TAKES_IN, _SCALES))
    return by_name or bool(matching(cells, r"(?i)[a-su-y]").any())


def objection(match: Match[Any], place: int, cells: Column[str], sales: Mask) -> Objection | None:
    """Look for a cell that says that its row is a sale, does not count, or counts in part.

    `sales` marks the rows that are read as sales already.
    """
    for test, meaning, column in _tests(match.names[place], cells):
        rows = cells.where(test) & ~sales if meaning == _SALE else cells.where(test)
        if rows.any():
            cause = (
                f"{meaning}, but the column is not read. "
                f"If it changes nothing, give --map a file with {_line(match, place, '')} under [columns]"
            )
            if column and squash(column) in match.layout.spellings:
                cause += f"; to have it read, write {_line(match, place, column)}"
            return Objection(int(rows.argmax()), cause)
    return None


def _tests(name: str, cells: Column[str]) -> Iterator[tuple[Callable[[str], object], str, str]]:
    """Yield each test of a cell, what such a cell may mean, and the column of ours that would say so."""
    yield (lambda text: squash(text) in _SELLS), _SALE, "side"
    if all(len(text) < 4 and squash(text) in {"", *_SIDE_LETTERS} for text in cells.distinct()):
        yield (lambda text: squash(text) == "s"), _SALE, "side"
    yield _SALE_IN_A_REMARK.search, _SALE, ""
    yield (lambda text: squash(text) in _VOIDS), _VOID, "status"
    yield _VOID_IN_A_REMARK.search, _VOID, ""
    yield (lambda text: squash(text) in ("kw", "gw")), "is not megawatts", ""
    if _LEAVES_OUT.fullmatch(name) or _MARKS_SALES.fullmatch(name):
        meaning = _SALE if _MARKS_SALES.fullmatch(name) else _VOID
        yield (lambda text: squash(text) not in {"", "na", *_NO}), meaning, ""
    elif _TAKES_IN.fullmatch(name):
        ticked = any(squash(text) in _YES for text in cells.distinct())
        yield (lambda text: squash(text) in _NO or (ticked and not text.strip())), _VOID, ""
    elif _SCALES.fullmatch(name):
        yield (lambda text: not re.fullmatch(r"\+?((1|100)(\.0*)?%?)?", text.strip())), "may scale the row", ""


def _line(match: Match[Any], place: int, ours: str) -> str:
    return f'{json.dumps(" ".join(match.heading.cells[place].split()), ensure_ascii=False)} = "{ours}"'
