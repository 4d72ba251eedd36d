"""One sheet, written in each workbook format, with the things that only a workbook can hold."""

import io
import struct
from dataclasses import dataclass
from datetime import date
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

from support.reading import zipped

# Cells, besides text and numbers.
NOT_AVAILABLE, UNCALCULATED = object(), object()


@dataclass(frozen=True)
class Month:
    """A date that is shown as `Mar-19`."""

    first: date
    from_1904: bool = False

    @property
    def serial(self):
        return (self.first - (date(1904, 1, 1) if self.from_1904 else date(1899, 12, 30))).days


@dataclass(frozen=True)
class Struck:
    text: str


@dataclass(frozen=True)
class Sheet:
    """Rows and columns count from 0. `far` is the place of one more cell."""

    rows: list
    hidden_row: int | None = None
    hidden_column: int | None = None
    from_1904: bool = False
    far: tuple[int, int] | None = None

    def by_row(self):
        found = {number: dict(enumerate(row)) for number, row in enumerate(self.rows)}
        return found | ({self.far[0]: {self.far[1]: "x"}} if self.far else {})


def xlsx(sheet):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"date_1904": sheet.from_1904, "in_memory": True}) as book:
        page = book.add_worksheet("A")
        for row, cells in sheet.by_row().items():
            for column, cell in cells.items():
                if cell is NOT_AVAILABLE:
                    page.write_formula(row, column, "=NA()", None, "#N/A")
                elif cell is UNCALCULATED:
                    page.write_formula(row, column, "=12-2")
                elif isinstance(cell, Month):
                    page.write(row, column, cell.serial, book.add_format({"num_format": "[$-409]mmm\\-yy;@"}))
                elif isinstance(cell, Struck):
                    page.write(row, column, cell.text, book.add_format({"font_strikeout": True}))
                else:
                    page.write(row, column, cell)
        if sheet.hidden_row is not None:
            page.set_row(sheet.hidden_row, options={"hidden": True})
        if sheet.hidden_column is not None:
            page.set_column(sheet.hidden_column, sheet.hidden_column, options={"hidden": True})
    return out.getvalue()


def xls(sheet):
    book = xlwt.Workbook()
    book.dates_1904 = sheet.from_1904
    page = book.add_sheet("A")
    for row, cells in sheet.by_row().items():
        for column, cell in cells.items():
            if cell is NOT_AVAILABLE:
                page.row(row).set_cell_error(column, "#N/A!")
            elif cell is UNCALCULATED:
                page.write(row, column, xlwt.Formula("12-2"))
            elif isinstance(cell, Month):
                page.write(row, column, cell.serial, xlwt.easyxf(num_format_str="MMM-YY"))
            elif isinstance(cell, Struck):
                page.write(row, column, cell.text, xlwt.easyxf("font: struck_out on"))
            else:
                page.write(row, column, cell)
    if sheet.hidden_row is not None:
        page.row(sheet.hidden_row).hidden = True
    if sheet.hidden_column is not None:
        page.col(sheet.hidden_column).hidden = True
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _record(kind, *parts):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    data = b"".join(parts)
    return number(kind) + number(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, cell):
    def place(style=0):
        return struct.pack("<II", column, style)

    formula = struct.pack("<HIBHI", 0, 3, 0x1E, 10, 0)  # =10
    if cell is NOT_AVAILABLE:
        return _record(3, place(), b"\x2a")
    if cell is UNCALCULATED:
        return _record(9, place(), bytes(8), formula)
    if isinstance(cell, Month):
        return _record(5, place(1), struct.pack("<d", cell.serial))
    if isinstance(cell, Struck):
        return _record(6, place(2), _wide(cell.text))
    return _record(6, place(), _wide(cell)) if isinstance(cell, str) else _record(5, place(), struct.pack("<d", cell))


def xlsb(sheet):
    """No Python library writes this format."""
    book = [
        _record(131),
        _record(153, struct.pack("<II", sheet.from_1904, 0), _wide("")),
        _record(143),
        _record(156, struct.pack("<II", 0, 1), _wide("rId1"), _wide("A")),
        _record(144),
        _record(157, struct.pack("<IIIdIH", 0, 1, 100, 0.001, 1, 1)),
        _record(132),
    ]
    fonts = [_record(43, struct.pack("<HHH", 220, flags, 400), bytes(15), _wide("Arial")) for flags in (0, 8)]
    formats = [_record(47, struct.pack("<HHH", 0, code, font), bytes(10)) for code, font in ((0, 0), (17, 0), (0, 1))]
    styles = [_record(278), _record(611, struct.pack("<I", 2)), *fonts, _record(612)]
    styles += [_record(617, struct.pack("<I", 3)), *formats, _record(618), _record(279)]
    page = [_record(129), _record(148, struct.pack("<IIII", 0, len(sheet.rows) - 1, 0, len(sheet.rows[0]) - 1))]
    if (hidden := sheet.hidden_column) is not None:
        page += [_record(390), _record(60, struct.pack("<IIIIH", hidden, hidden, 2048, 0, 1)), _record(391)]
    page.append(_record(145))
    for row, cells in sheet.by_row().items():
        page.append(_record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 0x10 * (row == sheet.hidden_row), 0, 0)))
        page += [_xlsb_cell(column, cell) for column, cell in cells.items()]
    page += [_record(146), _record(130)]
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(*targets):
        each = (f'<Relationship Id="rId{n}" Type="{kinds}/{a}" Target="{b}"/>' for n, (a, b) in enumerate(targets, 1))
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    return zipped(
        {
            "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
            "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
            "xl/_rels/workbook.bin.rels": links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
            "xl/workbook.bin": b"".join(book),
            "xl/styles.bin": b"".join(styles),
            "xl/worksheets/sheet1.bin": b"".join(page),
        }
    )


def _ods_cell(cell):
    if cell is NOT_AVAILABLE:
        attributes, text = 'table:formula="of:=NA()" office:value-type="string" office:string-value=""', "#N/A"
    elif cell is UNCALCULATED:
        attributes, text = 'table:formula="of:=12-2" office:value-type="float" office:value="0"', "0"
    elif isinstance(cell, Month):
        attributes, text = f'table:style-name="month" office:value-type="date" office:date-value="{cell.first}"', ""
    elif isinstance(cell, Struck):
        attributes, text = 'table:style-name="struck" office:value-type="string"', cell.text
    elif isinstance(cell, str):
        attributes, text = 'office:value-type="string"', escape(cell)
    else:
        attributes, text = f'office:value-type="float" office:value="{cell}"', cell
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods(sheet):
    def shown(is_hidden):
        return f'table:visibility="{"filter" if is_hidden else "visible"}"'

    names = {name: name for name in ("office", "table", "text", "style")} | {"number": "datastyle"}
    spaces = " ".join(f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in names.items())
    table = [f"<table:table-column {shown(n == sheet.hidden_column)}/>" for n in range(len(sheet.rows[0]))]
    for number, row in enumerate(sheet.rows):
        table.append(
            f"<table:table-row {shown(number == sheet.hidden_row)}>{''.join(map(_ods_cell, row))}</table:table-row>"
        )
    if sheet.far:
        table.append(
            f'<table:table-row table:number-rows-repeated="{sheet.far[0] - len(sheet.rows)}"><table:table-cell/>'
            f'</table:table-row><table:table-row><table:table-cell table:number-columns-repeated="{sheet.far[1]}"/>'
            f"{_ods_cell('x')}</table:table-row>"
        )
    epoch = "1904-01-01" if sheet.from_1904 else "1899-12-30"
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<number:date-style style:name="N1"><number:month/><number:year/></number:date-style>'
        '<number:text-style style:name="N2"><number:text-content/>'
        '<style:map style:condition="value()&lt;=1E+308" style:apply-style-name="N1"/></number:text-style>'
        '<style:style style:name="month" style:family="table-cell" style:data-style-name="N2"/>'
        '<style:style style:name="struck" style:family="table-cell">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        "</office:automatic-styles><office:body><office:spreadsheet>"
        f'<table:calculation-settings><table:null-date table:date-value="{epoch}"/></table:calculation-settings>'
        f'<table:table table:name="A">{"".join(table)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    manifest = '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"/>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": manifest, "content.xml": content})


WRITERS = (xlsx, xls, xlsb, ods)
