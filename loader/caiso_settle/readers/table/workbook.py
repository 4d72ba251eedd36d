"""The sheets of a workbook (.xlsx, .xlsb, .xls or .ods), with every cell as text."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from caiso_settle.readers import limits
from caiso_settle.readers.problems import InputError, refusal, shown
from caiso_settle.readers.table.inspection import inspect
from caiso_settle.readers.table.inspection.facts import BookFacts, Place, SheetFacts
from caiso_settle.readers.table.row_markers import is_marker_remark
from caiso_settle.readers.table.sheet import Cells, Heading, Log, Row, column_letters, data_rows, gathered, listed

_BLOCK_ROWS = 50_000
_SPARSE = 20  # a sheet with fewer than one cell filled in this many
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?")
_DAYS_TO_1904 = 1462
_NO_HEADING = Heading(0, ())


class Worksheet:
    def __init__(self, name: str, sheet: CalamineSheet, facts: SheetFacts, book: BookFacts) -> None:
        self.name, self.title = name, sheet.name
        self._sheet, self._facts, self._book = sheet, facts, book

    def headings(self) -> Iterator[Heading]:
        filled = (Heading(line, cells) for line, cells in self._rows(_NO_HEADING) if any(cells))
        return islice(filled, limits.TITLE_ROWS + 1)

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        read = [place for place in wanted if place not in heading.unread]
        rows = data_rows((row for row in self._rows(heading) if row[0] > heading.line), heading, log)
        # A note beside the table may reach below its last row.
        rows = (row for row in rows if any(row[1][place].strip() for place in read))
        lines: set[int] = set()
        while block := list(islice(rows, _BLOCK_ROWS)):
            lines.update(line for line, _ in block)
            yield gathered(block, wanted)
        self._tell_of_looks(heading, lines, read, log)

    def _tell_of_looks(self, heading: Heading, lines: set[int], read: Sequence[int], log: Log) -> None:
        """Say where the rows that were read are not what somebody who opens the workbook sees."""
        facts, last = self._facts, max(lines, default=0)
        hidden = {row + 1 for span in facts.hidden_rows for row in span[: max(last - span.start, 0)]}
        struck = {row + 1 for row, column in facts.struck if column in read}
        for look, found in (("hidden or filtered out", hidden & lines), ("struck through", struck & lines)):
            if found:
                log.warn(
                    f"{look}, but counted like the others: {listed('row', sorted(found))}. Delete a row to leave it out"
                )
        for place, text in facts.comments.items():
            if place[0] + 1 in lines and is_marker_remark(text):
                log.warn(f"the comment on cell {_reference(place)} was not acted on: {shown(text)}")
        if unseen := [
            heading.cells[place] for place in sorted(read) if any(place in span for span in facts.hidden_columns)
        ]:
            log.note(f"hidden, but read like the others: {listed('column', unseen)}")
        if self._book.is_calculated_by_hand and facts.has_formulas:
            log.warn("the workbook's calculation is set to manual, so its formulas' results may be out of date")

    def _rows(self, heading: Heading) -> Iterator[Row]:
        if self._sheet.start is None:
            return
        left, facts = self._sheet.start[1], self._facts
        # A key merged down over several rows belongs to each of them; an amount does not.
        ranges = self._sheet.merged_cell_ranges if self._book.tells_merges else []
        merged = {(top, column): bottom for (top, column), (bottom, _) in ranges}
        carried: dict[int, tuple[int, str]] = {}
        for number, values in enumerate(self._sheet.iter_rows()):
            cells = [""] * left + [_text(value, place in heading.numbers) for place, value in enumerate(values, left)]
            for column in heading.dates:
                cells[column] = self._date(cells[column], (number, column))
            for column, cell in enumerate(cells if merged or facts.errors else ()):
                place = (number, column)
                if place in facts.errors:
                    cell = f"{facts.errors[place]} in {_reference(place)}"
                if place in merged and column not in heading.numbers:
                    carried[column] = merged[place], cell
                bottom, above = carried.get(column, (-1, ""))
                cells[column] = cell or (above if number <= bottom else "")
            yield number + 1, cells

    def _date(self, text: str, place: Place) -> str:
        """A cell that is shown as `Mar-19` means the month. A date with no format at all is a count of days."""
        if place in self._facts.months and text[7:] in ("-01", "-01 00:00:00"):
            return text[:7]
        if self._book.counts_from_1904 and (serial := _SERIAL.fullmatch(text.strip())):
            return f"{int(serial[1]) + _DAYS_TO_1904}{serial[2] or ''}"
        return text


def worksheets(name: str, content: bytes, note: Callable[[str], None]) -> Iterator[Worksheet]:
    """Yield the visible sheets."""
    with _damage_refused(name):
        found = inspect(content)
        for facts in found.sheets:
            _check_size(f"{name}, sheet {facts.title!r}", facts)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        by_title = {facts.title: facts for facts in found.sheets}
    for number, about in enumerate(book.sheets_metadata):
        if about.visible != SheetVisibleEnum.Visible:
            note(f"sheet {about.name!r} is hidden and was passed over")
        elif about.typ == SheetTypeEnum.WorkSheet:
            with _damage_refused(name):
                sheet = book.get_sheet_by_name(about.name, load_merged_cells=found.tells_merges)
                facts = by_title.get(about.name) or found.sheets[number]  # an old .xls spells titles in a code page
            yield Worksheet(f"{name}, sheet {about.name!r}", sheet, facts, found)


def _check_size(name: str, facts: SheetFacts) -> None:
    rows, columns = facts.lowest[0] + 1, facts.rightmost[1] + 1
    is_sparse = rows * columns > _SPARSE * facts.filled
    limit = limits.SPARSE_CELLS if is_sparse else limits.SHEET_CELLS
    if rows * columns > limit:
        cause = f"spans {rows:,} rows by {columns:,} columns, over the limit of {limit:,} cells"
        edges = " and ".join(dict.fromkeys(map(_reference, (facts.lowest, facts.rightmost))))
        advice = f" for a sheet that is nearly empty; clear what strays from the table (it reaches {edges}), or"
        raise refusal(name, f"{cause}{advice if is_sparse else ';'} save it as CSV")


def _reference(place: Place) -> str:
    return f"{column_letters(place[1])}{place[0] + 1}"


@contextmanager
def _damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise refusal(name, f"the workbook is damaged or has a password ({error})") from error


def _text(value: float | bool | date | time | timedelta | str, in_number_column: bool) -> str:
    """A number becomes the shortest text that gives it back, which is what was typed."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        mantissa, _, exponent = text.partition("e")
        whole, _, fraction = mantissa.partition(".")
        # 22658e-3 needs no decimal mark, so that the mark of numbers stored as text cannot change it.
        return f"{whole}{fraction}e{int(exponent or 0) - len(fraction)}" if fraction and in_number_column else text
    return str(value)
