"""The sheets of a workbook (.xlsx, .xlsb, .xls or .ods), with every cell as text."""

import io
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from caiso_settle.readers import limits
from caiso_settle.readers.problems import InputError, refusal
from caiso_settle.readers.table.sheet import Cells, Heading, Log, Row, data_rows, gathered
from caiso_settle.readers.table.xlsx_faults import Place, unreadable_cells

_BLOCK_ROWS = 50_000


class Worksheet:
    def __init__(self, name: str, title: str, sheet: CalamineSheet, errors: dict[Place, str]) -> None:
        self.name, self.title = name, title
        self._sheet, self._errors = sheet, errors

    def headings(self) -> Iterator[Heading]:
        filled = (Heading(line, cells) for line, cells in self._rows() if any(cells))
        return islice(filled, limits.TITLE_ROWS + 1)

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        rows = data_rows((row for row in self._rows(heading.numbers) if row[0] > heading.line), heading, log)
        # A note beside the table may reach below its last row.
        rows = (row for row in rows if any(row[1][place].strip() for place in wanted if place not in heading.unread))
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield gathered(block, wanted)

    def _rows(self, numbers: Container[int] = ()) -> Iterator[Row]:
        if self._sheet.start is None:
            return
        left = self._sheet.start[1]
        # A key merged down over several rows belongs to each of them; an amount does not.
        merged = {(top, column): bottom for (top, column), (bottom, _) in self._sheet.merged_cell_ranges or ()}
        carried: dict[int, tuple[int, str]] = {}
        for number, values in enumerate(self._sheet.iter_rows()):
            cells = [_text(value, place in numbers) for place, value in enumerate(values)]
            for column, cell in enumerate(cells if merged or self._errors else (), left):
                place = (number, column)
                if place in merged and column - left not in numbers:
                    carried[column] = merged[place], cell
                bottom, above = carried.get(column, (-1, ""))
                cells[column - left] = self._errors.get(place) or cell or (above if number <= bottom else "")
            yield number + 1, cells


def worksheets(name: str, content: bytes, note: Callable[[str], None]) -> Iterator[Worksheet]:
    """Yield the visible sheets."""
    with _damage_refused(name):
        errors = unreadable_cells(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            note(f"sheet {about.name!r} is hidden and was passed over")
        elif about.typ == SheetTypeEnum.WorkSheet:
            with _damage_refused(name):
                sheet = book.get_sheet_by_name(about.name)
            yield Worksheet(f"{name}, sheet {about.name!r}", about.name, sheet, errors.get(about.name, {}))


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
