"""What every container of a table offers, and the rows around a table that hold no data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Protocol

import numpy as np
import pyarrow as pa

from caiso_settle.readers import limits
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import Problems, refusal, shown
from caiso_settle.readers.table import dates, numbers
from caiso_settle.readers.table.cell_errors import ERROR
from caiso_settle.readers.table.column import Indices, strings

Row = tuple[int, Sequence[str]]  # with its line

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?", re.IGNORECASE)
_TOTAL_OF = re.compile(r"\b(sub-?)?totals?\b|^sum\b|^net:?$", re.IGNORECASE)
_FIGURE = re.compile(r"[-+($\s]*\d[\d\s.,:/()$TZeE+-]*")
_REMARK = re.compile(
    r"#(\s|$)|```|(disclaimer|confidential)$|(disclaimer|notes?|source|generated|exported|copyright|end of)(:|\s)"
    r"|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)
_WORD = re.compile(r"(?<!\S)[^\W\d_]{2,}(?![^\s.,;:])")
_UNIT = re.compile(r"[(\[]?(-|USD|\$|(\$/|USD/)?MWh?)[)\]]?", re.IGNORECASE)
_NOTED_LINES = 5
_KEPT_REMARKS = 1000
_LISTED = 10
_SUMMED_ROWS = 100_000  # a longer table is not one that somebody adds up by hand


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
    warnings: list[str] = field(default_factory=list)
    passed_over: int = 0
    remarks: dict[str, int] = field(default_factory=dict)  # the first texts passed over, with their lines
    idle: range = range(0)  # the latest run of lines with no data

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Record a guess that could change a result."""
        if text not in self.warnings:
            self.warnings.append(text)

    def count_idle(self, line: int) -> None:
        self.idle = range(self.idle.start if line == self.idle.stop else line, line + 1)
        if len(self.idle) > limits.IDLE_LINES:
            cause = f"more than {limits.IDLE_LINES:,} lines in a row hold no data, so the file is taken for damaged"
            raise refusal(self.problems.file, cause, self.idle.start)

    def pass_over(self, line: int, text: str) -> None:
        self.passed_over += 1
        if len(self.remarks) < _KEPT_REMARKS:
            self.remarks.setdefault(text, line)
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
    above: list[Sequence[str]] = []
    since = 0  # the place in `above` of the last total
    for line, cells in rows:
        filled = [text for cell in cells if (text := cell.strip())]
        has_figure = any(map(_FIGURE.fullmatch, filled))
        names = [] if has_figure else [squash(cell) for cell in filled]
        if not filled or names == header:
            log.count_idle(line)
        elif len(set(names) & set(header)) > 1:
            raise refusal(log.problems.file, "a second header, with other columns; save each table on its own", line)
        elif _is_total(cells, filled, heading) or _is_bare_total(cells, filled, heading, above, since):
            log.count_idle(line)
            log.pass_over(line, filled[0])
            since = len(above)
        elif _is_remark(filled, has_figure) or all(map(_UNIT.fullmatch, filled)):
            log.count_idle(line)
            log.pass_over(line, filled[0])
        else:
            if len(above) < _SUMMED_ROWS:
                above.append(cells)
            yield line, cells


def _is_total(cells: Sequence[str], filled: Sequence[str], heading: Heading) -> bool:
    """`Total` and figures; or a label such as `5001 Total` on a row that has few words and no date."""
    if _TOTAL.fullmatch(filled[0]) and all(map(_FIGURE.fullmatch, filled[1:])):
        return True
    if not heading.dates or any(dates.readings(cell) for cell in _at(cells, heading.dates)):
        return False
    words = [text for text in filled if not _FIGURE.fullmatch(text) and not ERROR.fullmatch(text)]
    return len(words) <= 2 and any(map(_TOTAL_OF.search, words))


def _is_bare_total(
    cells: Sequence[str], filled: Sequence[str], heading: Heading, above: Sequence[Sequence[str]], since: int
) -> bool:
    """A row of nothing but figures, one of which is the sum of its column, or of the part under the last total."""
    if len(filled) > len(heading.numbers | heading.unread) or len(above) < 2:
        return False
    if len(_at(cells, heading.numbers | heading.unread)) < len(filled):
        return False

    def figure(row: Sequence[str], place: int) -> Decimal:
        return sum(
            (
                Decimal(numbers.parse(cell[:100], ".") or numbers.parse(cell[:100], ",") or 0)
                for cell in _at(row, [place])
            ),
            Decimal(0),
        )

    return any(
        abs(total - sum(figure(row, place) for row in part)) < Decimal("0.0005")
        for place in heading.numbers
        if (total := figure(cells, place))
        for part in (above, above[since:])
    )


def _at(cells: Sequence[str], places: Iterable[int]) -> list[str]:
    """The cells at these places that are filled."""
    return [cells[place] for place in places if place < len(cells) and cells[place].strip()]


def _is_remark(filled: Sequence[str], has_figure: bool) -> bool:
    """Tell a comment or disclaimer, which its own commas may have split, from a row that was cut short."""
    if _REMARK.match(filled[0]) and (len(filled) <= 2 or not has_figure):
        return True
    return not has_figure and len(_WORD.findall(filled[0])) >= (2 if len(filled) == 1 else 3)


def listed(noun: str, items: Sequence[object]) -> str:
    """`row 7`, or `rows 7, 9, 12`; a long list is cut short."""
    more = f" and {len(items) - _LISTED:,} more" if len(items) > _LISTED else ""
    return f"{noun}{'s' if items[1:] else ''} {', '.join(map(str, items[:_LISTED]))}{more}"


def column_letters(place: int) -> str:
    """Name a column as a spreadsheet does: 0 is A, and 26 is AA."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def gathered(rows: Sequence[Row], wanted: Sequence[int]) -> Cells:
    lines = np.array([line for line, _ in rows], np.int32)
    return Cells(
        lines, [strings([cells[place] if place < len(cells) else "" for _, cells in rows]) for place in wanted]
    )
