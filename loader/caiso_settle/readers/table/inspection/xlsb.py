"""Inspect an .xlsb file: the parts of an .xlsx file, as the records that Microsoft's [MS-XLSB] describes."""

from collections.abc import Iterator, Sequence
from struct import unpack_from
from zipfile import ZipFile

from caiso_settle.readers.table.inspection.facts import ERROR_CODES, PLAIN, BookFacts, SheetFacts, Style, shows_month
from caiso_settle.readers.table.inspection.xlsx import linked_parts

_PROPERTIES, _SHEET, _CALCULATION = 153, 156, 157
_FONT, _FORMAT, _XF, _CELL_XFS = 43, 44, 47, 617
_ROW, _COLUMNS = 0, 60
_CELLS, _FORMULAS, _ERRORS = range(2, 12), range(8, 12), (3, 11)
_RESULT_BYTES = {8: 4, 9: 8}  # of a formula's text length, and of its number


def inspect(archive: ZipFile) -> BookFacts:
    book = BookFacts()
    links: list[str] = []
    for kind, data in _records(archive.read("xl/workbook.bin")):
        if kind == _PROPERTIES:
            book.counts_from_1904 = bool(data[0] & 1)
        elif kind == _CALCULATION:
            book.is_calculated_by_hand, book.has_placeholders = not any(data[4:8]), bool(data[24] & 1)
        elif kind == _SHEET:
            link, end = _text(data, 8)
            links.append(link)
            book.sheets.append(SheetFacts(_text(data, end)[0]))
    styles = _styles(archive.read("xl/styles.bin")) if "xl/styles.bin" in archive.namelist() else []
    parts = linked_parts(archive, "xl/_rels/workbook.bin.rels")
    for link, facts in zip(links, book.sheets, strict=True):
        if link in parts:
            _scan(archive.read(parts[link]), facts, styles, book.has_placeholders)
    return book


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(part):
        kind, place = _number(part, place)
        size, place = _number(part, place)
        yield kind, part[place : place + size]
        place += size


def _number(part: bytes, place: int) -> tuple[int, int]:
    """Read a number of up to four bytes, seven bits to each, and say where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (part[place] & 0x7F) << shift
        place += 1
        if part[place - 1] < 0x80:
            break
    return number, place


def _text(data: bytes, place: int) -> tuple[str, int]:
    end = place + 4 + 2 * max(unpack_from("<i", data, place)[0], 0)
    return data[place + 4 : end].decode("utf-16-le", errors="replace"), end


def _styles(part: bytes) -> list[Style]:
    formats: dict[int, str] = {}
    struck: list[bool] = []
    styles: list[Style] = []
    for kind, data in _records(part):
        if kind == _FORMAT:
            formats[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _FONT:
            struck.append(bool(data[2] & 8))
        elif kind == _CELL_XFS:  # those before it are named styles, to which no cell refers
            styles.clear()
        elif kind == _XF:
            number_format, font = unpack_from("<HH", data, 2)
            styles.append(Style(shows_month(number_format, formats), font < len(struck) and struck[font]))
    return styles


def _scan(part: bytes, facts: SheetFacts, styles: Sequence[Style], has_placeholders: bool) -> None:
    row = 0
    for kind, data in _records(part):
        if kind in _CELLS:
            column, style = unpack_from("<IH", data)
            facts.add(row, column, styles[style] if style < len(styles) else PLAIN)
            if kind in _ERRORS:
                facts.errors[row, column] = ERROR_CODES.get(data[8], "#ERROR!")
            if kind in _FORMULAS:
                is_nothing = kind in _RESULT_BYTES and not any(data[8 : 8 + _RESULT_BYTES[kind]])
                facts.add_formula(row, column, not (has_placeholders and is_nothing))
        elif kind == _ROW:
            row = unpack_from("<I", data)[0]
            if data[11] & 0x10:
                facts.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and data[16] & 1:
            first, last = unpack_from("<II", data)
            facts.hidden_columns.append(range(first, last + 1))
