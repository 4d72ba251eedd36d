"""Bill determinant files: long, with a name and a value on each row, or wide, with a column per determinant."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import numpy as np
import pyarrow as pa

from caiso_settle.readers import nodes, summands
from caiso_settle.readers.mapping import determinant_lines, squash
from caiso_settle.readers.model import Batch, Catalogue, Determinant, Reading
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.statement import times
from caiso_settle.readers.statement.attributes import Attributes, is_positional
from caiso_settle.readers.statement.columns import (
    ATTRIBUTE_COLUMNS,
    ATTRIBUTES,
    DATE_END,
    HEADER_DATE,
    INTERVAL_COUNT,
    NAME,
    STATEMENT,
    SUBINTERVAL,
    SYNONYMS,
)
from caiso_settle.readers.statement.header import read_header, refuse_second_header
from caiso_settle.readers.statement.labels import StatementBatch, Statements
from caiso_settle.readers.statement.names import LEFT_OUT, Names, suggestions
from caiso_settle.readers.table import keys, numbers
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant
from caiso_settle.readers.table.layout import Layout

_KEY_ENDINGS = ("id", "no", "num", "number", "segment", "code", "type")
_TIES = {"tie": "intertie", "intertie": "tie"}  # OASIS's name and the guides', for one thing
_FLAG_WORDS = {"true": "1", "yes": "1", "y": "1", "on": "1", "false": "0", "no": "0", "n": "0", "off": "0"}


def layouts(catalogue: Catalogue) -> list[Layout]:
    names = tuple(catalogue.determinants)
    aliases = {name: determinant.aliases for name, determinant in catalogue.determinants.items()}
    long = long_layout(catalogue)
    return [
        long,
        replace(long, title="a statement", required=(NAME, "value", "attribute_1|attribute_2")),  # dated by its header
        Layout(
            "a wide determinant file",
            _read_wide,
            ("trade_date", "|".join(names)),
            (*catalogue.attributes, SUBINTERVAL, *STATEMENT),
            {**SYNONYMS, **aliases},
            dates=("trade_date",),
            numbers=names,
            keeps_other_columns=True,
        ),
    ]


def long_layout(catalogue: Catalogue) -> Layout:
    return Layout(
        "a determinant file",
        _read_long,
        (NAME, "trade_date", "value"),
        (*catalogue.attributes, SUBINTERVAL, *STATEMENT, INTERVAL_COUNT, DATE_END, HEADER_DATE, *ATTRIBUTE_COLUMNS),
        SYNONYMS,
        dates=("trade_date", HEADER_DATE),
        numbers=("value",),
        keeps_other_columns=True,
    )


def _read_long(table: Table) -> Reading:
    known = table.catalogue.determinants
    positional = is_positional(table)
    may_have_header = positional or "trade_date" not in table
    header = read_header(table) if may_have_header else {}
    if "trade_date" not in table and HEADER_DATE not in table:
        cause = 'no column or header gives the trade date; name it under [columns] in a map, as "..." = "trade_date"'
        raise refusal(table.name, cause, table.match.heading.line)
    rows, attributes = _Rows.of(table, header, positional), Attributes(table)

    def batches() -> Iterator[Batch]:
        left_out = 0
        for block in table.blocks():
            ours = block.clean(NAME, rows.names.resolve)
            counts = ours.counts()
            left_out += counts.pop(LEFT_OUT, 0)
            table.unknown.update({name: count for name, count in counts.items() if name not in known})
            if may_have_header and (strange := ours.where(lambda name: name not in known)).any():
                firsts = np.flatnonzero(strange)[np.unique(ours.codes[strange], return_index=True)[1]]
                refuse_second_header(table, {ours.values[ours.codes[n]] or "": int(block.lines[n]) for n in firsts})
            shapes = ours.map(known.get if positional else lambda name: _shape(known[name]) if name in known else None)
            for shape in shapes.distinct():
                chosen = block.take(shapes.equals(shape))
                for part, holders in attributes.place(chosen, shape) if positional else [(chosen, {})]:
                    yield from rows.batches(part, shape, "value", holders)
        if may_have_header:
            refuse_second_header(table, table.log.remarks)
        if left_out:
            table.log.note(f"rows left out, as the map says: {left_out:,}")
        reading.suggestions.update(suggestions(table.unknown, table.catalogue))
        if error := attributes.error(determinant_lines(reading.suggestions, most=40)):
            raise error

    reading = rows.statements.reading(table.reading("determinants", batches()))
    return reading


def _read_wide(table: Table) -> Reading:
    known = table.catalogue.determinants
    names = sorted(table.places.keys() & known.keys(), key=table.places.__getitem__)
    strangers = [name for name in table.places if _is_unknown_determinant(table, name)]
    rows = _Rows.of(table, {}, False, strangers)

    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            filled = {name: block.filled(name) for name in names + strangers}
            block.take(~np.logical_or.reduce(list(filled.values()))).refuse(
                names[0], "the row has no value; an empty cell is not taken as 0"
            )
            for name, chosen in filled.items():
                if chosen.any() and name in known:
                    yield from rows.batches(block.take(chosen), known[name], name, {})
                elif chosen.any():
                    table.unknown[table.heading_of(name)] += int(chosen.sum())
        reading.suggestions.update(suggestions(table.unknown, table.catalogue))

    reading = rows.statements.reading(table.reading("determinants", batches()))
    return reading


def _is_unknown_determinant(table: Table, column: str) -> bool:
    """In a wide file, a column of numbers not named like a key is taken for a determinant that we don't know."""
    name = table.match.names[table.places[column]]
    if not column.startswith("#") or name.endswith(_KEY_ENDINGS) or summands.BOOKKEEPING.fullmatch(name):
        return False
    cells = [cell for cell in table.first.raw(column).distinct() if cell.strip()][:100]
    return bool(cells) and all(numbers.parse(cell, ".") or numbers.parse(cell, ",") for cell in cells)


def _shape(determinant: Determinant) -> Determinant:
    """All that matters to cleaning, so that determinants of one shape are cleaned together."""
    return replace(determinant, name="", aliases=(), additive=False, unit="flag" * (determinant.unit == "flag"))


@dataclass(frozen=True)
class _Rows:
    """Makes batches of one file's rows."""

    statements: Statements
    names: Names
    others: Sequence[str]  # the columns that can tell one row from another: the keys, and those that we don't know
    through_the_day: bool  # how intervals are numbered

    @staticmethod
    def of(table: Table, header: Mapping[str, str], positional: bool, strangers: Sequence[str] = ()) -> "_Rows":
        numbering = table.options.map.intervals or ("day" if positional and "trade_hour" not in table else "hour")
        through_the_day = numbering == "day" and "trade_interval" in table
        idle = {*(() if positional else ATTRIBUTE_COLUMNS), *(() if through_the_day else [INTERVAL_COUNT])}
        unread = [name for name in table.places if name in idle or (name.startswith("#") and name not in strangers)]
        table.pass_over(*unread)
        own = (*table.catalogue.attributes, SUBINTERVAL, *(ATTRIBUTES if positional else ATTRIBUTE_COLUMNS))
        others = [name for name in own if name in table.places and name != "trade_date"]
        others += summands.telling(table, unread)
        statements = Statements(table, header, expects_label=positional)
        return _Rows(statements, Names(table.catalogue, table.options.map), others, through_the_day)

    def batches(self, block: Block, shape: Determinant, value: str, holders: Mapping[str, str]) -> Iterator[Batch]:
        """`value` is the column of the values, and `holders` has the attribute that holds each key."""
        for rows, statement in self.statements.split(block):
            numbered = self._numbered(rows, shape)
            for through_the_day in numbered.distinct():
                part = rows.take(numbered.equals(through_the_day))
                days = times.days(part, shape, statement.published if statement.label else None)
                batch = self._batch(part, shape, value, holders, days, through_the_day)
                yield StatementBatch(batch.table, batch.rows, statement)

    def _numbered(self, block: Block, shape: Determinant) -> Column[bool]:
        """Mark the rows that their interval places in the day. An hourly row may give its hour instead."""
        if self.through_the_day and "trade_hour" in shape.keys:
            if "trade_interval" not in shape.keys and "trade_hour" in block.table:
                return block.raw("trade_interval").map(lambda text: bool(text.strip(" 0.")))
            return constant(True, len(block))
        return constant(False, len(block))

    def _batch(
        self,
        block: Block,
        shape: Determinant,
        value: str,
        holders: Mapping[str, str],
        days: Column[date],
        through_the_day: bool,
    ) -> Batch:
        names = constant(shape.name, len(block)) if shape.name else block.clean(NAME, self.names.resolve)
        content = {"trade_date": days.map(date.isoformat), "determinant": names, "value": _values(block, value, shape)}
        content |= times.in_the_day(block, shape, days, through_the_day)
        used = {*shape.keys, *holders.values()}
        by_node = "node" in block.table and "apnode" in shape.keys and "node" not in shape.keys
        for name in (name for name in shape.keys if name not in content):
            is_required = name in shape.required and not (by_node and name == "apnode")
            if name in holders or name in block.table or is_required:
                content[name] = _key(block, name, holders.get(name), is_required)
            elif _TIES.get(name, "") in block.table:
                content[name] = block.key(_TIES[name])
                used.add(_TIES[name])
        if by_node:
            content |= nodes.of_determinants(block, shape, content)
            used.add("node")
        used |= {"trade_interval"} if through_the_day else set()
        used |= {SUBINTERVAL} if shape.intervals == 12 else set()
        if (extra := summands.extra(block, [name for name in self.others if name not in used])) is not None:
            content["extra"] = extra
        return block.batch(shape.table, content)


def _key(block: Block, name: str, attribute: str | None, required: bool) -> Column[str]:
    """An attribute comes before the key's own column, as a statement's BA is not that of all its rows."""
    table = block.table
    clean = (lambda text: table.dates.day(text).isoformat()) if name == "term_end" else keys.cleaner(name)
    if not attribute:
        return block.key(name, required, clean)
    renamed = table.options.map.values.get(squash(name), {})

    def either(text: str, own: str) -> str:
        text = renamed.get(text.strip().casefold(), text)
        found = clean(own if keys.is_blank(text) else text.strip())
        if required and not found:
            raise CellError(f"is empty, but this row needs it as its {name}")
        return found

    return block.combine(attribute, either, block.clean(attribute, str), block.raw(name))


def _values(block: Block, column: str, shape: Determinant) -> pa.Array | Column[str]:
    if shape.unit != "flag":
        return block.numbers(column)

    def flag(text: str) -> str:
        number = Decimal(_FLAG_WORDS.get(text.strip().lower()) or block.table.numbers.read(text))
        if number not in (0, 1):
            raise CellError("a flag must be 0 or 1")
        return str(int(number))

    return block.clean(column, flag)
