"""A statement's header, in the lines above its table."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from caiso_settle.readers.mapping import squash
from caiso_settle.readers.problems import refusal, shown
from caiso_settle.readers.statement.columns import HEADER_DATE, STATEMENT
from caiso_settle.readers.table.block import Table

_PAIR = re.compile(r"#?\s*([^\W\d][^:=]*?)\s*[:=]\s*(.*)", re.DOTALL)
_FIELDS = ("ba_id", "trade_date", *STATEMENT)


def read_header(table: Table) -> dict[str, str]:
    """Give the table the header's BA and date, and return what it says of the statement."""
    column = partial(_column, table)
    said: dict[str, str] = {}
    unread = []
    for line, name, text in _pairs(_lines_above(table), column):
        if column(name) and text:
            if said.setdefault(column(name), text) != text:
                raise refusal(table.name, f"the header gives {column(name)} twice, and they differ", line)
        elif not column(name) and table.options.map.columns.get(squash(name)) != "":
            unread.append(shown(f"{name}: {text}" if text else name))
    if unread:
        table.log.note(f"not read, in the header: {', '.join(unread)}")
    renamed = table.options.map.values
    said = {name: renamed.get(squash(name), {}).get(text.casefold(), text) for name, text in said.items()}
    constants = {HEADER_DATE: said.pop("trade_date", ""), "ba_id": said.pop("ba_id", "")}
    if constants["ba_id"] and table.options.ba:
        table.log.note("the file names its BA, in its header, so --ba was not used")
    table.dates.learn([constants[HEADER_DATE]])
    given = {name: text for name, text in constants.items() if text}
    table.match = replace(table.match, constants={**table.match.constants, **given})
    return said


def refuse_second_header(table: Table, texts: Mapping[str, int]) -> None:
    """Where two statements are joined, the second's rows would get the first's header.

    Its own passes for remarks, or for unknown determinants. `texts` has these, with their lines.
    """
    for text, line in texts.items():
        pair = _PAIR.fullmatch(text)
        if line > table.match.heading.line and _column(table, pair[1] if pair else text):
            raise refusal(table.name, "a second statement's header; save each statement on its own", line)


def _column(table: Table, name: str) -> str:
    spelling = squash(table.options.map.columns.get(squash(name), name))
    found = table.match.layout.spellings.get(spelling, (0, ""))[1]
    return found if found in _FIELDS else ""


def _lines_above(table: Table) -> list[tuple[int, list[str]]]:
    own = table.match.heading
    lines: dict[int, Sequence[str]] = {}
    for heading in table.sheet.headings():
        if heading.line >= own.line:
            break
        if heading.separator == own.separator or heading.line not in lines:
            lines[heading.line] = heading.cells
    return [(line, [cell.strip() for cell in cells]) for line, cells in lines.items()]


def _pairs(lines: list[tuple[int, list[str]]], column: Callable[[str], str]) -> Iterator[tuple[int, str, str]]:
    """Names over a row of values, a name beside its value, or `name: value` in one cell."""
    while lines:
        line, cells = lines.pop(0)
        if lines and any(map(column, cells[1::2])):
            line, values = lines.pop(0)
            pairs = zip_longest(cells, values, fillvalue="")
            yield from ((line, name, text) for name, text in pairs if name or text)
            continue
        cells = list(filter(None, cells))
        while cells:
            cell = cells.pop(0)
            pair = _PAIR.fullmatch(cell)
            if pair and pair[2]:
                yield line, pair[1], pair[2]
            else:
                yield line, cell.rstrip(":="), cells.pop(0) if cells and not column(cells[0]) else ""
