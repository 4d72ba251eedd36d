"""Bill determinant files: long, with a name and a value on each row, or wide, with a column per determinant."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

import numpy as np
import pyarrow as pa

from caiso_settle.readers import synonyms, trading_day
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Batch, Catalogue, Determinant, Reading
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import keys, numbers
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, constant, zipped
from caiso_settle.readers.table.layout import Layout

NAME = "bill_determinant_name"
_SUBINTERVAL = "trade_subinterval"
_SYNONYMS = {
    **synonyms.KEYS,
    "trade_date": (*synonyms.KEYS["trade_date"], "trade_month"),
    NAME: ("bill_determinant", "determinant_name", "determinant", "bd_name", "name"),
    _SUBINTERVAL: ("trade_subint", "subinterval"),
    "value": ("bill_determinant_value", "amount"),
}
# Columns that differ from row to row without making a row a different thing. Two versions of a value are not its parts.
_BOOKKEEPING = re.compile(
    r"(unnamed|level|column)\d+|index|idx|id|no|n|group|origin|runid|loadid|trademonth|basis|(source)?file(name)?|"
    r"statement(label|type|date)?|(statement)?version|publi(shed|cation)(date)?|"
    r"(row|line|record|seq|sequence)(id|no|nr|num|number)?"
)
_KEY_ENDINGS = ("id", "no", "num", "number", "segment", "code", "type")
_FLAG_WORDS = {"true": "1", "yes": "1", "y": "1", "on": "1", "false": "0", "no": "0", "n": "0", "off": "0"}


def layouts(catalogue: Catalogue) -> list[Layout]:
    names = tuple(catalogue.determinants)
    layout = partial(
        Layout, optional=(*catalogue.attributes, _SUBINTERVAL), dates=("trade_date",), keeps_other_columns=True
    )
    aliases = {name: determinant.aliases for name, determinant in catalogue.determinants.items()}
    return [
        layout("a determinant file", _read_long, (NAME, "trade_date", "value"), synonyms=_SYNONYMS, numbers=("value",)),
        layout(
            "a wide determinant file",
            _read_wide,
            ("trade_date", "|".join(names)),
            synonyms={**_SYNONYMS, **aliases},
            numbers=names,
        ),
    ]


def _read_long(table: Table) -> Reading:
    known = table.catalogue.determinants
    by_spelling = {squash(spelling): name for name in known for spelling in (*known[name].aliases, name)}

    def resolve(text: str) -> str:
        name = keys.identifier(text)
        if not name:
            raise CellError("the determinant's name is missing")
        return by_spelling.get(squash(table.options.map.determinants.get(squash(name), name)), name)

    def batches() -> Iterator[Batch]:
        others = _other_columns(table, [])
        for block in table.blocks():
            names = block.clean(NAME, resolve)
            table.unknown.update({name: count for name, count in names.counts().items() if name not in known})
            shapes = names.map(lambda name: _shape(known[name]) if name in known else None)
            for shape in shapes.distinct():
                chosen = shapes.equals(shape)
                part = block.take(chosen)
                yield _batch(part, shape, names.take(chosen), _values(part, "value", shape), others)

    return table.reading("determinants", batches())


def _read_wide(table: Table) -> Reading:
    known = table.catalogue.determinants
    names = sorted(table.places.keys() & known.keys(), key=table.places.__getitem__)
    strangers = [name for name in table.places if _is_unknown_determinant(table, name)]

    def batches() -> Iterator[Batch]:
        others = _other_columns(table, strangers)
        for block in table.blocks():
            filled = {name: block.filled(name) for name in names + strangers}
            block.take(~np.logical_or.reduce(list(filled.values()))).refuse(
                names[0], "the row has no value; an empty cell is not taken as 0"
            )
            for name, rows in filled.items():
                if rows.any() and name in known:
                    part = block.take(rows)
                    yield _batch(part, known[name], constant(name, len(part)), _values(part, name, known[name]), others)
                elif rows.any():
                    table.unknown[table.heading_of(name)] += int(rows.sum())

    return table.reading("determinants", batches())


def _is_unknown_determinant(table: Table, column: str) -> bool:
    """In a wide file, a column of numbers not named like a key is taken for a determinant that we don't know."""
    name = table.match.names[table.places[column]]
    if not column.startswith("#") or name.endswith(_KEY_ENDINGS) or _BOOKKEEPING.fullmatch(name):
        return False
    cells = [cell for cell in table.first.raw(column).distinct() if cell.strip()][:100]
    return bool(cells) and all(numbers.parse(cell, ".") or numbers.parse(cell, ",") for cell in cells)


def _other_columns(table: Table, left_out: Sequence[str]) -> list[str]:
    """The columns that can tell one row from another: the keys, and those that we don't know."""
    unknown = [
        column
        for column, place in table.places.items()
        if column.startswith("#") and column not in left_out and not _BOOKKEEPING.fullmatch(table.match.names[place])
    ]
    if unknown:
        listed = ", ".join(map(table.heading_of, unknown))
        table.log.note(f"not known as a key, and not stored: {listed}; --map can rename a column")
    keys_present = [name for name in (*table.catalogue.attributes, _SUBINTERVAL) if name in table.places]
    return [name for name in keys_present if name != "trade_date"] + unknown


def _shape(determinant: Determinant) -> Determinant:
    """All that matters to cleaning, so that determinants of one shape are cleaned together."""
    unit = "flag" if determinant.unit == "flag" else ""
    d = determinant
    return Determinant("", (), d.table, d.keys, d.required, d.intervals, d.period, False, unit)


def _batch(block: Block, shape: Determinant, names: Column[str], values: pa.Array, others: Sequence[str]) -> Batch:
    dates = block.table.dates
    read_date = dates.month if shape.period in ("month", "quarter") else dates.day
    if read_date == dates.day and squash(block.table.heading_of("trade_date")) == "trademonth":
        block.refuse("trade_date", "a month does not date this determinant, which needs a trade_date")
    days = block.clean("trade_date", lambda text: trading_day.checked(read_date(text)))
    if shape.period == "quarter":
        days = days.map(lambda day: day.replace(month=day.month - (day.month - 1) % 3))
    content = {"trade_date": days.map(date.isoformat), "determinant": names, "value": values}
    for name in shape.keys:
        if name == "trade_hour":
            content[name] = _hours(block, days)
        elif name == "trade_interval":
            content[name] = _intervals(block, shape.intervals or 12)
        elif name == "term_end":
            content[name] = block.clean(name, lambda text: dates.day(text).isoformat())
        elif name in block.table or name in shape.required:
            content[name] = block.key(name, required=name in shape.required)
    outside = [name for name in others if name not in shape.keys and (name, shape.intervals) != (_SUBINTERVAL, 12)]
    if (extra := _extra(block, outside)) is not None:
        content["extra"] = extra
    return block.batch(shape.table, content)


def _values(block: Block, column: str, shape: Determinant) -> pa.Array | Column[str]:
    if shape.unit != "flag":
        return block.numbers(column)

    def flag(text: str) -> str:
        number = Decimal(_FLAG_WORDS.get(text.strip().lower()) or block.table.numbers.read(text))
        if number not in (0, 1):
            raise CellError("a flag must be 0 or 1")
        return str(int(number))

    return block.clean(column, flag)


def _hours(block: Block, days: Column[date]) -> Column[str]:
    sequential = block.table.options.sequential_hours

    def hour(day: date, number: int) -> str:
        found = trading_day.hour_of(day, number, sequential)
        if number == trading_day.REPEATED_HOUR and not sequential:
            block.table.log.note(
                f"hour 25 of {day} was read as the second 01:00-02:00, as OASIS numbers it; "
                "for a file that counts 1 to 25 in order, use --hours sequential"
            )
        return str(found)

    return block.combine("trade_hour", hour, days, block.count("trade_hour"))


def _intervals(block: Block, per_hour: int) -> Column[str]:
    def interval(number: int, within: str) -> str:
        most = 4 if within and per_hour == 12 else per_hour
        if not 1 <= number <= most:
            raise CellError(f"must be 1 to {most} for this determinant")
        if most == per_hour:
            return str(number)
        if within not in ("1", "2", "3"):
            raise CellError(f"its {_SUBINTERVAL} must be 1 to 3")
        return str((number - 1) * 3 + int(within))

    within = block.clean(_SUBINTERVAL, lambda text: str(keys.whole_number(text) or "") if text.strip() else "")
    return block.combine("trade_interval", interval, block.count("trade_interval"), within)


def _extra(block: Block, names: Sequence[str]) -> Column[str] | None:
    """Join the cells outside the grain, cleaned so that two spellings of one thing stay a repeat."""

    def labelled(name: str, text: str) -> str:
        try:
            text = str(keys.whole_number(text)) if name.startswith("trade_") else keys.cleaner(name)(text)
        except CellError:
            text = text.strip()
        return text and f"{block.table.heading_of(name)}={text}"

    parts = [block.raw(name).map(partial(labelled, name)) for name in names]
    parts = [part for part in parts if any(part.values)]
    return zipped(*parts).map(lambda row: "; ".join(filter(None, row))) if parts else None
