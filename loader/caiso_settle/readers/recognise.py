"""Tell a file's kind by its content, and hand it to that kind's reader."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain

from caiso_settle.readers import determinants
from caiso_settle.readers.cmri import CMRI
from caiso_settle.readers.folder_maps import map_for
from caiso_settle.readers.gridstatus import GRIDSTATUS
from caiso_settle.readers.headers import UnknownLayout, find_header
from caiso_settle.readers.holdings import HOLDINGS
from caiso_settle.readers.invoices import INVOICES
from caiso_settle.readers.mapping import FileMap
from caiso_settle.readers.model import Catalogue, Reading
from caiso_settle.readers.node_ties import NODE_TIES
from caiso_settle.readers.oasis.auctions import CLEARING, INVENTORY
from caiso_settle.readers.oasis.capacity import CAPACITY
from caiso_settle.readers.oasis.lap_prices import LAP_PRICES
from caiso_settle.readers.oasis.peak_hours import PEAK_HOURS
from caiso_settle.readers.oasis.prices import PRICES
from caiso_settle.readers.oasis.shadow_prices import SHADOW_PRICES
from caiso_settle.readers.oasis.xml_report import XmlSheet
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.problems import InputError, refusal
from caiso_settle.readers.scheduler.lists import CONTRACTS, RESOURCES
from caiso_settle.readers.scheduler.sheets import AWARDS, SCHEDULES
from caiso_settle.readers.sources import ZIP_STARTS, Source
from caiso_settle.readers.statement.labels import by_statement
from caiso_settle.readers.statement.xml_file import StatementSheet
from caiso_settle.readers.table.block import NO_ROWS, Table
from caiso_settle.readers.table.delimited import DelimitedSheet
from caiso_settle.readers.table.encoding import as_utf8
from caiso_settle.readers.table.layout import Layout
from caiso_settle.readers.table.sheet import Sheet
from caiso_settle.readers.table.workbook import worksheets

__all__ = ["ReadOptions", "read"]

# The first layout that a header meets is taken, so the narrower of two comes first.
_REPORTS = (
    PRICES,
    SHADOW_PRICES,
    CAPACITY,
    PEAK_HOURS,
    CLEARING,
    CMRI,
    GRIDSTATUS,
    HOLDINGS,
    INVENTORY,
    LAP_PRICES,
)
_SCHEDULERS = (SCHEDULES, AWARDS, CONTRACTS, RESOURCES)
_NEARLY_OURS = 6  # known columns, from which a sheet that was passed over may well hold data
_WORKBOOK_STARTS = (*ZIP_STARTS, b"\xd0\xcf\x11\xe0")
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
}
_HTML = re.compile(rb"<(!doctype html|html|head|body|title|table|h1|p|div|meta|script)\b", re.IGNORECASE)
_PROLOG = re.compile(rb"<\?.*?\?>\s*|<!--.*?-->\s*", re.DOTALL)
_OASIS = re.compile(rb"<(\w+:)?OASIS")


def all_layouts(catalogue: Catalogue) -> list[Layout]:
    return [*_REPORTS, INVOICES, *determinants.layouts(catalogue), *_SCHEDULERS, NODE_TIES]


def read(source: Source, catalogue: Catalogue, options: ReadOptions, only: Sequence[Layout] = ()) -> Iterator[Reading]:
    """Yield a reading for each table or statement in the source. Exhaust one before asking for the next.

    With `only`, the source is not a record, and its folder's map is not for it.
    """
    layouts = only or all_layouts(catalogue)
    if not only:
        options = replace(options, map=map_for(source, options.map, layouts, catalogue))
    with closing(source.pieces(options.progress)) as raw:
        first = next(raw, b"")
        if first.startswith(_WORKBOOK_STARTS):
            readings = _read_workbook(source.name, b"".join([first, *raw]), layouts, catalogue, options)
            yield from (replace(reading, published_at=source.made_at) for reading in readings)
            return
        for start, kind in _OTHER_FILES.items():
            if first.startswith(start):
                raise refusal(source.name, f"this is {kind}; load CSV, a workbook, XML or a zip of them")
        sheet = _text_sheet(source.name, as_utf8(source.name, chain([first], raw)), catalogue, options.map)
        reading = _read_table(_table(sheet, layouts, catalogue, options))
        reading.published_at = (sheet.published_at if isinstance(sheet, XmlSheet) else None) or source.made_at
        yield from by_statement(reading)


def _text_sheet(name: str, pieces: Iterator[bytes], catalogue: Catalogue, file_map: FileMap) -> Sheet:
    first = next(pieces, b"")
    start = first[:4096].lstrip()
    if start.startswith((b"<", b"MIME-Version")) and (form := _saved_as_markup(name, first)):
        raise refusal(name, f"this is {form}, not a workbook; open it in a spreadsheet and save it as .xlsx or CSV", 1)
    if not start.startswith(b"<"):
        return DelimitedSheet(name, chain([first], pieces))
    if _OASIS.search(start):
        return XmlSheet(name, chain([first], pieces))
    if _HTML.match(_PROLOG.sub(b"", start)):  # further in, a statement too may have a Head or a Title
        title = re.search(rb"<title>\s*([ -;=-~]{1,80}?)\s*</", start, re.IGNORECASE)
        titled = f" titled {title[1].decode()!r}" if title else ""
        raise refusal(name, f"this is an HTML web page{titled}, not data; download the file again", 1)
    return StatementSheet(name, chain([first], pieces), determinants.long_layout(catalogue), file_map)


def _saved_as_markup(name: str, first: bytes) -> str | None:
    """Name the kind of a table that a web site or an old spreadsheet wrote as markup, often under the name .xls."""
    start = first[: 2**16].lower()
    if b"<workbook" in start and b"office:spreadsheet" in start:
        return "an XML Spreadsheet 2003 file"
    if b"opendocument.spreadsheet" in start:
        return "a flat OpenDocument file"
    is_for_excel = b"office:excel" in start or (b"<table" in start and name.lower().endswith((".xls", ".xlsx")))
    has_columns = re.search(rb"<table\b", start) and len(re.findall(rb"<t[dh]\b", start)) >= 8
    return "a table in HTML" if (is_for_excel or has_columns) and not _OASIS.search(first[:4096]) else None


def _table(sheet: Sheet, layouts: Sequence[Layout], catalogue: Catalogue, options: ReadOptions) -> Table:
    return Table(sheet, find_header(sheet, layouts, options.map, options.ba), catalogue, options)


def _read_table(table: Table) -> Reading:
    return table.match.layout.read(table)


def _read_workbook(
    name: str, content: bytes, layouts: Sequence[Layout], catalogue: Catalogue, options: ReadOptions
) -> Iterator[Reading]:
    """A sheet with no table of ours is passed over with a note, unless no sheet has one."""
    notes: list[str] = []
    warnings: list[str] = []
    refusals: list[InputError] = []
    tables: dict[str, Table] = {}
    for sheet in worksheets(name, content, notes.append):
        try:
            table = _table(sheet, layouts, catalogue, options)
            if len(table.first):
                tables[sheet.title] = table
        except InputError as error:
            cause = error.rows[0].cause
            if not isinstance(error, UnknownLayout) and cause != NO_ROWS:
                raise
            refusals.append(error)
            if any(sheet.headings()):
                said = warnings if getattr(error, "likeness", 0) > _NEARLY_OURS else notes
                said.append(f"sheet {sheet.title!r} was passed over: {cause.splitlines()[0]}")
    if not tables:
        closest = max(refusals, key=lambda error: getattr(error, "likeness", 100), default=None)
        raise closest or refusal(name, "the workbook has no visible sheet")
    log = next(iter(tables.values())).log
    log.notes.extend(notes)
    log.warnings.extend(warnings)
    for title, table in tables.items():
        yield from by_statement(replace(_read_table(table), sheet=title))
