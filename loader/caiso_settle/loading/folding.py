"""Folds determinant rows into one row per key, with a column per determinant. No value is changed or added up here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
import pyarrow as pa

from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.columns import Numbers, plain, text_column
from caiso_settle.readers.model import Batch
from caiso_settle.readers.table.column import Column, integers, strings, zipped

Spellings = Mapping[str, Mapping[str, str]]  # by key: a name in the file, and the name to store


@dataclass
class Values:
    """One value column. Row i has `texts[chosen[i]]`, from `lines[chosen[i]]`. The last text is a null, of line 0."""

    texts: pa.Array
    lines: Numbers
    chosen: Numbers
    rows: Numbers  # for each text, the folded row that it is for
    origins: Numbers  # and its place among the rows that were folded

    def crowded(self) -> Numbers:
        """The places of the texts that are not alone in their row."""
        if len(self.rows) == self.count:
            return self.rows[:0]
        return np.flatnonzero(np.bincount(self.rows)[self.rows] > 1)

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.lines[self.chosen]))

    def settle(self, rows: Sequence[int], lines: Sequence[int], texts: Sequence[str]) -> None:
        """Give crowded rows their one value."""
        self.chosen[np.array(rows)] = len(self.texts) + np.arange(len(rows))
        self.texts = pa.concat_arrays([self.texts, strings(texts)])
        self.lines = np.concatenate([self.lines, np.array(lines, np.int32)])


@dataclass(frozen=True)
class Folded:
    count: int
    keys: dict[str, Column[str]]  # with trade_date
    values: dict[int, Values]  # by the place of the column, for those that have any
    extra: Column[str]  # of each of the rows that were folded


def fold(table: InputTable, batches: Sequence[Batch], spellings: Spellings) -> Folded:
    keys = {key: _joined(batches, key, spellings.get(key, {})) for key in ("trade_date", *table.keys)}
    extra = _joined(batches, "extra", {})
    for key, first_day in table.added_keys.items():
        keys[key], extra = _from_day(key, first_day.isoformat(), zipped(keys["trade_date"], keys[key], extra))
    examples, row_of = _distinct_rows(list(keys.values()))
    lines = np.concatenate([np.from_dlpack(batch.rows["line"].combine_chunks()) for batch in batches])

    given: dict[int, list[tuple[Numbers, pa.Array]]] = defaultdict(list)
    start = 0
    for batch in batches:
        for place, rows, texts in _values_in(table, batch):
            given[place].append((start + rows, texts))
        start += batch.rows.num_rows

    values = {}
    for place, parts in given.items():
        origins = np.concatenate([rows for rows, _ in parts])
        chosen = np.full(len(examples), len(origins), np.int32)
        rows = row_of[origins]
        chosen[rows] = np.arange(len(origins), dtype=np.int32)
        texts = pa.concat_arrays([*(texts for _, texts in parts), strings([None])])
        values[place] = Values(texts, np.append(lines[origins], np.int32(0)), chosen, rows, origins)
    folded_keys = {key: Column(column.values, column.codes[examples]) for key, column in keys.items()}
    return Folded(len(examples), folded_keys, values, extra)


def _joined(batches: Sequence[Batch], name: str, spelling: Mapping[str, str]) -> Column[str]:
    """One column of all the batches, in which each value is listed once."""
    places: dict[str | None, int] = {}
    codes = []
    for batch in batches:
        column = text_column(batch.rows, name)
        found = [places.setdefault(text and spelling.get(text, text), len(places)) for text in column.values]
        codes.append(np.array(found, np.int32)[column.codes])
    return Column(list(places), np.concatenate(codes))


def _from_day(key: str, first_day: str, rows: Column[tuple[str, ...]]) -> tuple[Column[str], Column[str]]:
    """Before its first day a key is outside the grain. Return it and `extra` anew, from rows of the day and both."""

    def moved(row: tuple[str, ...]) -> tuple[str, str]:
        day, text, extra = row
        return (text, extra) if day >= first_day or not text else ("", f"{extra}; {key}={text}".removeprefix("; "))

    both = rows.map(moved)
    return both.map(itemgetter(0)), both.map(itemgetter(1))


def _distinct_rows(keys: Sequence[Column[str]]) -> tuple[Numbers, Numbers]:
    """Return one row of each distinct key, and for every row the number of its key."""
    codes, bound = np.zeros(len(keys[0].codes), np.int64), 1
    for column in (column for column in keys if len(column.values) > 1):
        if bound * len(column.values) >= 2**63:
            used, codes = np.unique(codes, return_inverse=True)
            bound = len(used)
        codes = codes * len(column.values) + column.codes
        bound *= len(column.values)
    _, examples, numbers = np.unique(codes, return_index=True, return_inverse=True)
    return examples, numbers.astype(np.int32)


def _values_in(table: InputTable, batch: Batch) -> Iterator[tuple[int, Numbers, pa.Array]]:
    """For each value column that the batch fills: its place, the rows that fill it, and their texts."""
    every = np.arange(batch.rows.num_rows, dtype=np.int32)
    for name in batch.spread:
        texts, rows = plain(batch.rows[name]), every
        if texts.null_count:
            rows = every[np.from_dlpack(texts.is_valid().cast(pa.uint8())).astype(np.bool_)]
        yield table.determinants.index(name), rows, texts.drop_null()
    if batch.spread:
        return
    texts = plain(batch.rows["value"])
    if len(table.value_columns) == 1:
        yield 0, every, texts
        return
    names = text_column(batch.rows, "determinant")
    for name in set(names.distinct()):
        if len(rows := every[names.equals(name)]):
            yield table.determinants.index(name), rows, texts.take(integers(rows))
