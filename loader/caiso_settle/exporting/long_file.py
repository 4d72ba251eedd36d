"""Writing the long form, in order of day, name and keys. The next day is fetched while one is written."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow import compute as pc

from caiso_settle.common.formula_guard import guard
from caiso_settle.exporting.sources import Part, fetch, file_keys, key_type
from caiso_settle.loading.columns import ahead
from caiso_settle.server import Connection

_LINES_AT_ONCE = 100_000


class _Sheet:
    """Rows in order of their keys, which are spelled out once for all the determinants that share them."""

    def __init__(self, table: pa.Table, keys: list[str]) -> None:
        given = [key for key in keys if key in table.column_names]
        self.table = table.sort_by([(key, "ascending") for key in given]) if given else table  # stable; nulls last
        self.keys = keys

    def key(self, name: str) -> pa.ChunkedArray:
        if name in self.table.column_names:
            return self.table[name]
        blank = pa.scalar("" if key_type(name) == pa.string() else None, key_type(name))
        return pa.chunked_array([pa.repeat(blank, len(self.table))])

    @cached_property
    def cells(self) -> pa.Array:
        """Each row's keys as CSV, with a comma before each."""
        spelled = [_spelled(self.table[key]) if key in self.table.column_names else "" for key in self.keys]
        return pc.binary_join_element_wise(pa.repeat("", len(self.table)), *spelled, ",")


def write(connection: Connection, parts: list[Part], file: BinaryIO, advance: Callable[[int], None]) -> int:
    """Return the number of values written. `advance` counts parts."""
    used = {key for part in parts for key in part.keys}
    keys = [key for key in file_keys(connection) if key in used]
    file.write(",".join(["bill_determinant_name", "trade_date", *keys, "value\n"]).encode())
    count = 0
    for day, tables, ordered_names in ahead(_days(connection, parts, advance), 1):
        columns: dict[str, list[tuple[_Sheet, str]]] = defaultdict(list)
        for names, table in tables:
            sheet = _Sheet(table, keys)
            for name, column in zip(names, table.column_names[-len(names) :], strict=True):
                columns[name].append((sheet, column))
        for name in ordered_names:
            for lines in _lines(name, day, *_first_of_each_key(columns[name])):
                _, offsets, text = lines.buffers()
                file.write(text[: np.frombuffer(offsets, np.int32)[len(lines)]])
                count += len(lines)
    return count


def _days(
    connection: Connection, parts: list[Part], advance: Callable[[int], None]
) -> Iterator[tuple[date, list[tuple[list[str], pa.Table]], list[str]]]:
    """Each day with its tables, and their determinants' names in the database's order."""
    # Of two values for one name and key, the first in this order is written: a supplied one, then the latest run's.
    preferred = sorted(parts, key=lambda part: (part.source.origin, part.source.run_date), reverse=True)
    for day, of_day in groupby(sorted(preferred, key=lambda part: part.day), lambda part: part.day):
        tables: list[tuple[list[str], pa.Table]] = []
        for part in of_day:
            tables += fetch(connection, part)
            advance(1)
        names = list({name for names, _ in tables for name in names})
        yield day, tables, [name for (name,) in connection.execute("SELECT unnest(%s::text[]) ORDER BY 1", [names])]


def _first_of_each_key(columns: list[tuple[_Sheet, str]]) -> tuple[pa.Array, pa.Array]:
    """The cells and the values of one determinant. A file with two values for one key would not load."""
    sheet, column = columns[0]
    if len(columns) > 1:
        tables = [
            pa.table({**{key: each.key(key) for key in each.keys}, "value": each.table[its]}) for each, its in columns
        ]
        sheet, column = _Sheet(pa.concat_tables(tables).filter(pc.field("value").is_valid()), sheet.keys), "value"
    cells, values = sheet.cells, sheet.table[column].combine_chunks()
    if values.null_count:
        cells, values = cells.filter(values.is_valid()), values.drop_null()
    if len(cells) > 1:
        is_new = pa.concat_arrays([pa.array([True]), pc.not_equal(cells[1:], cells[:-1])])
        if is_new.false_count:
            cells, values = cells.filter(is_new), values.filter(is_new)
    return cells, values


def _lines(name: str, day: date, cells: pa.Array, values: pa.Array) -> Iterator[pa.Array]:
    for start in range(0, len(values), _LINES_AT_ONCE):
        some = slice(start, start + _LINES_AT_ONCE)
        yield pc.binary_join_element_wise(f"{_cell(name)},{day}", cells[some], ",", values[some], "\n", "")


def _spelled(column: pa.ChunkedArray) -> pa.Array:
    coded = column.cast(pa.string()).fill_null("").combine_chunks().dictionary_encode()
    return pa.array([_cell(text) for text in coded.dictionary.to_pylist()], pa.string()).take(coded.indices)


@lru_cache(maxsize=2**16)
def _cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow([guard(text), ""])
    return line.getvalue().removesuffix(",\n")
