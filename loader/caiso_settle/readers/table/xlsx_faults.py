"""Look through an .xlsx file for what the workbook library would hide or choke on.

It reads `#N/A`, and a formula that was never calculated, as an empty cell, which would drop a
value unseen. And it allocates a sheet's whole rectangle, so one far-off cell can exhaust memory.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath

from defusedxml.ElementTree import fromstring

from caiso_settle.readers import limits
from caiso_settle.readers.problems import refusal

Place = tuple[int, int]  # row and column, from 0

_CELL = re.compile(rb'<(?:\w+:)?c\b([^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_NOT_CALCULATED = "#ERROR!"


def unreadable_cells(name: str, content: bytes) -> dict[str, dict[Place, str]]:
    """Give each sheet's error cells, with their text. Refuses a sheet that is too large."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        return {title: _scan(f"{name}, sheet {title!r}", archive.read(part)) for title, part in _parts(archive)}


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = {link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        for key, value in sheet.items():
            if key.endswith("}id") and links.get(value):
                yield sheet.get("name", ""), str(PurePosixPath("/xl", links[value])).lstrip("/")


def _scan(name: str, xml: bytes) -> dict[Place, str]:
    errors = {}
    last_row, letters_seen = 0, {b"A"}
    for cell in _CELL.finditer(xml):
        attributes, letters, row, inside = cell.groups()
        last_row = max(last_row, int(row))
        letters_seen.add(letters)
        if b't="e"' in attributes or (b"f" in inside and b't="str"' not in attributes and _FORMULA.search(inside)):
            value = _VALUE.search(inside)
            if value is None or b't="e"' in attributes:
                errors[int(row) - 1, _column(letters)] = value[1].decode() if value else _NOT_CALCULATED
    width = max(map(_column, letters_seen)) + 1
    if last_row * width > limits.SHEET_CELLS:
        cause = f"spans {last_row:,} rows by {width:,} columns, over the limit of {limits.SHEET_CELLS:,} cells"
        raise refusal(name, f"{cause}; clear any stray cells, or save it as CSV")
    return errors


def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1
