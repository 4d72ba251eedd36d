"""Rows that give one value, and differ only outside its grain, are its parts. Rows that do not differ are repeats."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, zipped

# Columns that differ from row to row without making a row a different thing. Two versions of a value are not its parts.
BOOKKEEPING = re.compile(
    r"(unnamed|level|column)\d+|index|idx|id|no|n|group|origin|runid|loadid|trademonth|basis|(source)?file(name)?|"
    r"statement(label|type|date)?|(statement)?version|publi(shed|cation)(date)?|(job)?mrid|timedate|"
    r"(row|line|record|seq|sequence)(id|no|nr|num|number)?"
)


def telling(table: Table, unread: Iterable[str]) -> list[str]:
    """Those of the columns outside the layout that can tell one row from another."""
    places = table.places | table.unread
    return [
        name for name in unread if name.startswith("#") and not BOOKKEEPING.fullmatch(table.match.names[places[name]])
    ]


def extra(block: Block, names: Sequence[str]) -> Column[str] | None:
    """Join the cells outside the grain, cleaned so that two spellings of one thing stay a repeat."""

    def labelled(name: str, text: str) -> str:
        try:
            text = str(keys.whole_number(text)) if name.startswith("trade_") else keys.cleaner(name)(text)
        except CellError:
            text = text.strip()
        return text and f"{block.table.heading_of(name)}={text}"

    parts = [block.peek(name).map(partial(labelled, name)) for name in names]
    parts = [part for part in parts if any(part.values)]
    return zipped(*parts).map(lambda row: "; ".join(filter(None, row))) if parts else None
