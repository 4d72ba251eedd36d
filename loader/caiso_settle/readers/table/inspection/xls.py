"""Inspect an .xls file: a stream of records, as Microsoft's [MS-XLS] describes them."""

import io
from collections.abc import Iterator, Sequence
from struct import unpack_from

import olefile

from caiso_settle.readers.table.inspection.facts import ERROR_CODES, PLAIN, BookFacts, SheetFacts, Style, shows_month

_BEGIN, _END, _PASSWORD, _SHEET = 0x809, 0x0A, 0x2F, 0x85
_DATE_MODE, _CALC_MODE, _RECALC_ID = 0x22, 0x0D, 0x1C1
_FONT, _FORMAT, _XF = 0x31, 0x41E, 0xE0
_ROW, _COLUMNS = 0x208, 0x7D
_FORMULA, _BOOL_OR_ERROR, _NUMBERS = 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOL_OR_ERROR, 0x203, 0x27E, 0xFD, 0x204, 0xD6}  # the others are numbers and texts
_BIFF8 = 0x600  # Excel 97 and later, whose texts say whether they are wide
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3


def inspect(content: bytes) -> BookFacts:
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    book = BookFacts(has_placeholders=True)
    is_biff8 = unpack_from("<H", stream, 4)[0] == _BIFF8
    formats: dict[int, str] = {}
    struck: list[bool] = []
    styles: list[Style] = []
    starts: list[int] = []
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("it is encrypted")
        if kind == _DATE_MODE:
            book.counts_from_1904 = bool(data[0])
        elif kind == _RECALC_ID:  # names the program that last worked out the formulas
            book.has_placeholders = False
        elif kind == _FONT:
            struck += [bool(data[2] & 8)] * (2 if len(struck) == 3 else 1)  # no font has the number 4
        elif kind == _FORMAT:
            formats[unpack_from("<H", data)[0]] = _text(data[4:], True) if is_biff8 else _text(data[3:], False)
        elif kind == _XF:
            font, number_format = unpack_from("<HH", data)
            styles.append(Style(shows_month(number_format, formats), font < len(struck) and struck[font]))
        elif kind == _SHEET:
            starts.append(unpack_from("<I", data)[0])
            book.sheets.append(SheetFacts(_text(data[7:], is_biff8)))
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets are in one place")
    for start, facts in zip(starts, book.sheets, strict=True):
        _scan(_records(stream, start), book, facts, styles)
    return book


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while place + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, place)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _text(data: bytes, has_flag: bool) -> str:
    return data[has_flag:].decode("utf-16-le" if has_flag and data[0] & 1 else "latin-1", errors="replace")


def _scan(records: Iterator[tuple[int, bytes]], book: BookFacts, facts: SheetFacts, styles: Sequence[Style]) -> None:
    def add(row: int, column: int, style: int) -> None:
        facts.add(row, column, styles[style] if style < len(styles) else PLAIN)

    for kind, data in records:
        if kind in _CELLS:
            row, column, style = unpack_from("<HHH", data)
            add(row, column, style)
            if kind == _BOOL_OR_ERROR and data[7]:
                facts.errors[row, column] = ERROR_CODES.get(data[6], "#ERROR!")
            elif kind == _FORMULA:
                result = data[6] if data[12:14] == _NO_NUMBER else None
                if result == _ERROR_RESULT:
                    facts.errors[row, column] = ERROR_CODES.get(data[8], "#ERROR!")
                is_nothing = result == _EMPTY_RESULT or not any(data[6:14])
                facts.add_formula(row, column, not (book.has_placeholders and is_nothing))
        elif kind == _NUMBERS:
            row, first = unpack_from("<HH", data)
            for column, place in enumerate(range(4, len(data) - 2, 6), first):
                add(row, column, unpack_from("<H", data, place)[0])
        elif kind == _ROW and data[12] & 0x20:
            row = unpack_from("<H", data)[0]
            facts.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and data[8] & 1:
            first, last = unpack_from("<HH", data)
            facts.hidden_columns.append(range(first, last + 1))
        elif kind == _CALC_MODE and not any(data):
            book.is_calculated_by_hand = True
