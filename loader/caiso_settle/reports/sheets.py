"""Worksheets in which each cell is written by its type, so that text is never taken for a formula, link or number."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from caiso_settle.common.errors import UserError

_NUMBER_FORMATS = {"plain": "General", "money": "#,##0.00", "value": "#,##0.00######", "date": "yyyy-mm-dd"}
_LAST_ROW = 1_048_575
_LINE_HEIGHT = 15
_DEEPEST_INDENT = 15


@dataclass(frozen=True)
class Indented:
    text: str
    depth: int


@dataclass(frozen=True)
class Column:
    title: str
    width: int
    kind: str = "plain"


Cell = str | int | Decimal | date | Indented | None


class Sheets:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def table(self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Cell]]) -> None:
        sheet = self._add(name)
        heading = self._format(bold=True, font_color="white", bg_color="#17212E")
        for place, column in enumerate(columns):
            sheet.set_column(place, place, column.width + 2)
            sheet.write_string(0, place, column.title, heading)
        sheet.set_row(0, 2 * _LINE_HEIGHT)
        number = 0
        for number, row in enumerate(rows, 1):
            if number > _LAST_ROW:
                raise UserError(f"The sheet {name} would have more rows than Excel takes. Choose a shorter period.")
            for place, (cell, column) in enumerate(zip(row, columns, strict=False)):
                self._write(sheet, number, place, cell, column.kind)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, number, len(columns) - 1)
        sheet.repeat_rows(0)

    def facts(self, name: str, title: str, facts: Iterable[tuple[str, Cell]]) -> None:
        sheet = self._add(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 100)
        sheet.write_string(0, 0, title, self._format(bold=True, font_size=16))
        for number, (label, cell) in enumerate(facts, 2):
            sheet.write_string(number, 0, label, self._format(bold=True))
            kind = "money" if isinstance(cell, Decimal) else "date" if isinstance(cell, date) else "plain"
            self._write(sheet, number, 1, cell, kind, align="left")

    def _add(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, kind: str, **style: object) -> None:
        if isinstance(cell, Indented):
            style = {"indent": min(cell.depth, _DEEPEST_INDENT), "bold": cell.depth == 0}
            cell = cell.text
        if isinstance(cell, str):
            # With a quote prefix, so that it stays text even after someone edits the cell.
            sheet.write_string(row, column, cell, self._format(quote_prefix=True, **style))
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self._format(num_format=_NUMBER_FORMATS[kind], **style))
        elif cell is not None:
            sheet.write_number(row, column, cell, self._format(num_format=_NUMBER_FORMATS[kind], **style))

    def _format(self, **style: object) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format({"valign": "top", "text_wrap": True, **style})
        return self._formats[key]
