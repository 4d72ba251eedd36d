"""Inspect an OpenDocument spreadsheet."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from caiso_settle.readers.table.inspection.facts import MOST_COLUMNS, PLAIN, BookFacts, SheetFacts, Style

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPREADSHEET_PROGRAM = re.compile(rb"generator>[^<]*(office|calligra|gnumeric)", re.IGNORECASE)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_MOST_REPEATS = 10_000  # of one cell, that are looked at singly


def inspect(archive: ZipFile) -> BookFacts:
    about = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    scan = _Scan(BookFacts(has_placeholders=not _SPREADSHEET_PROGRAM.search(about), tells_merges=False))
    for part in ("styles.xml", "content.xml"):
        if part in archive.namelist():
            with archive.open(part) as stream:
                scan.read(iterparse(stream, ("start", "end")))
    return scan.book


class _Scan:
    def __init__(self, book: BookFacts) -> None:
        self.book = book
        self._month_formats: set[str | None] = set()
        self._styles: dict[str | None, Style] = {}
        self._column_styles: list[str | None] = []
        self._row = 0

    def read(self, events: Iterator[tuple[str, Element]]) -> None:
        for event, element in events:
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    self.book.sheets.append(SheetFacts(element.get(f"{_TABLE}name", "")))
                    self._column_styles, self._row = [], 0
            elif tag == "table-row":
                self._read_row(element, self.book.sheets[-1])
                element.clear()
            elif tag == "table-column" and self.book.sheets:
                self._read_column(element, self.book.sheets[-1])
            elif tag == "date-style":
                shown = {part.tag.rpartition("}")[2] for part in element}
                if {"month", "year"} <= shown and shown.isdisjoint(("day", "hours")):
                    self._month_formats.add(element.get(f"{_STYLE}name"))
            elif tag == "text-style":  # Excel's `mmm-yy;@` becomes a format of text that refers to one of dates
                if any(part.get(f"{_STYLE}apply-style-name", "") in self._month_formats for part in element):
                    self._month_formats.add(element.get(f"{_STYLE}name"))
            elif tag == "style":
                self._read_style(element)
            elif tag == "null-date":
                self.book.counts_from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")

    def _read_style(self, element: Element) -> None:
        style = self._styles.get(element.get(f"{_STYLE}parent-style-name"), PLAIN)
        if number_format := element.get(f"{_STYLE}data-style-name"):
            style = style._replace(is_month=number_format in self._month_formats)
        for part in element:
            if line := part.get(f"{_STYLE}text-line-through-style"):
                style = style._replace(is_struck=line != "none")
        self._styles[element.get(f"{_STYLE}name", "")] = style

    def _read_column(self, element: Element, facts: SheetFacts) -> None:
        first = len(self._column_styles)
        count = min(_repeats(element, "columns"), MOST_COLUMNS - first)
        self._column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * count
        if _is_hidden(element):
            facts.hidden_columns.append(range(first, first + count))

    def _read_row(self, element: Element, facts: SheetFacts) -> None:
        rows = range(self._row, self._row + _repeats(element, "rows"))
        self._row = rows.stop
        if _is_hidden(element):
            facts.hidden_rows.append(rows)
        columns = range(0)
        for cell in element:
            columns = range(columns.stop, columns.stop + _repeats(cell, "columns"))
            if not (cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula") or cell.get(_CALC_TYPE)):
                continue
            if len(rows) * len(columns) > _MOST_REPEATS:
                raise ValueError(f"one cell is repeated more than {_MOST_REPEATS:,} times")
            for row in rows:
                for column in columns:
                    self._read_cell(cell, facts, row, column)

    def _read_cell(self, cell: Element, facts: SheetFacts, row: int, column: int) -> None:
        by_column = self._column_styles[column] if column < len(self._column_styles) else None
        facts.add(row, column, self._styles.get(cell.get(f"{_TABLE}style-name", by_column), PLAIN))
        is_formula, is_error = (
            f"{_TABLE}formula" in cell.attrib,
            "error" in (cell.get(_CALC_TYPE), cell.get(f"{_OFFICE}value-type")),
        )
        if not (is_formula or is_error):
            return
        shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        if is_error or _ERROR.fullmatch(shown):
            facts.errors[row, column] = shown if shown.startswith("#") else "#ERROR!"
        stored = next(filter(None, (cell.get(f"{_OFFICE}{kind}value") for kind in ("", "date-", "string-"))), shown)
        facts.add_formula(row, column, not (self.book.has_placeholders and stored in ("", "0", "0.0")))


def _repeats(element: Element, direction: str) -> int:
    return int(element.get(f"{_TABLE}number-{direction}-repeated", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
