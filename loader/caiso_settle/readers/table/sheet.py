"""What every container of a table offers, and the rows around a table that hold no data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pyarrow as pa

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import Problems, refusal, shown
from caiso_settle.readers.table.column import Indices, strings

Row = tuple[int, Sequence[str]]  # with its line

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?", re.IGNORECASE)
_FIGURE = re.compile(r"[-+($\s]*\d[\d\s.,:/()$TZeE+-]*")
_REMARK = re.compile(
    r"#(\s|$)|```|(disclaimer|confidential)$|(disclaimer|notes?|source|generated|exported|copyright|end of)(:|\s)"
    r"|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)
_WORD = re.compile(r"(?<!\S)[^\W\d_]{2,}(?![^\s.,;:])")
_UNIT = re.compile(r"[(\[]?(-|USD|\$|(\$/|USD/)?MWh?)[)\]]?", re.IGNORECASE)
_NOTED_LINES = 5


@dataclass(frozen=True)
class Heading:
    """A row that may be the header. A workbook's has no separator."""

    line: int
    cells: Sequence[str]
    separator: str | None = None
    numbers: frozenset[int] = frozenset()  # the places of its number columns, once it is recognised
    dates: frozenset[int] = frozenset()
    unread: frozenset[int] = frozenset()  # wanted only to be watched: a cell in one does not make a row


@dataclass(frozen=True)
class Cells:
    """Some rows of the wanted columns, as unchanged text."""

    lines: Indices
    columns: Sequence[pa.Array]


@dataclass
class Log:
    """What reading a sheet turns up."""

    problems: Problems
    notes: list[str] = field(default_factory=list)
    passed_over: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def pass_over(self, line: int, text: str) -> None:
        self.passed_over += 1
        if self.passed_over <= _NOTED_LINES:
            self.note(f"line {line} holds no data and was passed over: {shown(text)}")
        else:
            self.note("further lines with no data were passed over")


class Sheet(Protocol):
    """A text file, a worksheet or an XML report."""

    @property
    def name(self) -> str: ...

    def headings(self) -> Iterator[Heading]:
        """Yield the top rows, in each way that they can be split."""

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        """Yield the data rows under a heading. The first wanted column is one that holds a date or a number."""


def data_rows(rows: Iterable[Row], heading: Heading, log: Log) -> Iterator[Row]:
    """Leave out empty rows, totals, remarks, a row of units, and the header where joined files repeat it."""
    header = [squash(cell) for cell in heading.cells if cell.strip()]
    for line, cells in rows:
        filled = [text for cell in cells if (text := cell.strip())]
        if not filled:
            continue
        has_figure = any(map(_FIGURE.fullmatch, filled))
        names = [] if has_figure else [squash(cell) for cell in filled]
        if names == header:
            continue
        if len(set(names) & set(header)) > 1:
            raise refusal(log.problems.file, "a second header, with other columns; save each table on its own", line)
        if _is_total(filled) or _is_remark(filled, has_figure) or all(map(_UNIT.fullmatch, filled)):
            log.pass_over(line, filled[0])
        else:
            yield line, cells


def _is_total(filled: Sequence[str]) -> bool:
    return bool(_TOTAL.fullmatch(filled[0])) and all(map(_FIGURE.fullmatch, filled[1:]))


def _is_remark(filled: Sequence[str], has_figure: bool) -> bool:
    """Tell a comment or disclaimer, which its own commas may have split, from a row that was cut short."""
    if _REMARK.match(filled[0]) and (len(filled) <= 2 or not has_figure):
        return True
    return not has_figure and len(_WORD.findall(filled[0])) >= (2 if len(filled) == 1 else 3)


def column_letters(place: int) -> str:
    """Name a column as a spreadsheet does: 0 is A, and 26 is AA."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def gathered(rows: Sequence[Row], wanted: Sequence[int]) -> Cells:
    lines = np.array([line for line, _ in rows], np.int32)
    return Cells(
        lines, [strings([cells[place] if place < len(cells) else "" for _, cells in rows]) for place in wanted]
    )
