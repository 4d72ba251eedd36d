"""Inspect an .xlsx file. Its sheets are searched as text, which is several times quicker than parsing them."""

import posixpath
import re
from collections.abc import Sequence
from functools import cache
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from caiso_settle.readers.table.inspection.facts import PLAIN, BookFacts, Place, SheetFacts, Style, shows_month

_TAG = re.compile(rb"<(?:\w+:)?(?:c\b([^>]*?)(?:/>|>(.*?)(?:</(?:\w+:)?c>|\Z))|(row|col)\b([^>]*))", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d+)["']""")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?(?<!/)>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_ZERO = re.compile(rb"0(\.0*)?")
_TRUE = ("1", "true")


def inspect(archive: ZipFile) -> BookFacts:
    root = fromstring(archive.read("xl/workbook.xml"))
    calculation = root.find("{*}calcPr")
    book = BookFacts(
        counts_from_1904=any(each.get("date1904") in _TRUE for each in root.iterfind("{*}workbookPr")),
        is_calculated_by_hand=calculation is not None and calculation.get("calcMode") == "manual",
        has_placeholders=calculation is None or calculation.get("fullCalcOnLoad") in _TRUE,
    )
    styles = _styles(fromstring(archive.read("xl/styles.xml"))) if "xl/styles.xml" in archive.namelist() else []
    parts = linked_parts(archive, "xl/_rels/workbook.xml.rels")
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        book.sheets.append(facts := SheetFacts(sheet.get("name", "")))
        for key, link in sheet.items():
            if key.endswith("}id") and link in parts:
                _scan(archive.read(parts[link]), facts, styles, book.has_placeholders)
                facts.comments = _comments(archive, parts[link])
    return book


def _comments(archive: ZipFile, sheet: str) -> dict[Place, str]:
    folder, name = posixpath.split(sheet)
    links, members = f"{folder}/_rels/{name}.rels", archive.namelist()
    found = {}
    for link in fromstring(archive.read(links)) if links in members else ():
        part = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
        if link.get("Type", "").endswith("/comments") and part in members:
            for comment in fromstring(archive.read(part)).iterfind("{*}commentList/*"):
                if cell := _REFERENCE.search(f'r="{comment.get("ref")}"'.encode()):
                    found[int(cell[2]) - 1, _column(cell[1])] = "".join(comment.itertext())
    return found


def linked_parts(archive: ZipFile, links: str) -> dict[str, str]:
    """The archive's members by the ID under which the workbook refers to them."""
    return {
        link.get("Id", ""): str(PurePosixPath("/xl", target)).lstrip("/")
        for link in fromstring(archive.read(links))
        if (target := link.get("Target"))
    }


def _styles(root: Element) -> list[Style]:
    formats = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    struck = {
        number
        for number, font in enumerate(root.iterfind("{*}fonts/*"))
        if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
    }
    return [
        Style(shows_month(int(each.get("numFmtId", 0)), formats), int(each.get("fontId", 0)) in struck)
        for each in root.iterfind("{*}cellXfs/*")
    ]


def _scan(xml: bytes, facts: SheetFacts, styles: Sequence[Style], has_placeholders: bool) -> None:
    @cache
    def described(text: bytes) -> tuple[Style, str]:
        """A cell's style and type, from its attributes less its reference."""
        attributes = _attributes(text)
        number = int(attributes.get("s", 0))
        return styles[number] if number < len(styles) else PLAIN, attributes.get("t", "n")

    row = column = -1
    for tag in _TAG.finditer(xml):
        cell, inside, kind, text = tag.groups()
        if kind == b"col":
            attributes = _attributes(text)
            if _is_hidden(attributes, "width"):
                facts.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif kind:
            attributes = _attributes(text)
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            if _is_hidden(attributes, "ht"):
                facts.hidden_rows.append(range(row, row + 1))
        else:
            reference = _REFERENCE.search(cell)
            row, column = (int(reference[2]) - 1, _column(reference[1])) if reference else (row, column + 1)
            if inside:
                style, cell_type = described(cell.replace(reference[0], b"") if reference else cell)
                facts.add(row, column, style)
                if cell_type == "e" and (value := _VALUE.search(inside)):
                    facts.errors[row, column] = value[1].decode()
                elif _FORMULA.search(inside):
                    facts.add_formula(row, column, _has_result(inside, cell_type, has_placeholders))


def _has_result(inside: bytes, cell_type: str, has_placeholders: bool) -> bool:
    if value := _VALUE.search(inside):
        return not (has_placeholders and _ZERO.fullmatch(value[1]))
    return cell_type == "str" and not has_placeholders  # a formula may well give ""


def _attributes(text: bytes) -> dict[str, str]:
    return {name.decode(): value.decode() for name, value in _ATTRIBUTE.findall(text)}


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size) or 1) == 0


@cache
def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
