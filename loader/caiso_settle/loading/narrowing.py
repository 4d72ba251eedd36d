"""Makes determinant rows narrow, as they are then quicker to send and to group.

A row's text keys, which many rows share, become the number of a *series*; its date, hour and interval become one
number, its *moment*; and its determinant becomes the *place* of its column.
"""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from caiso_settle.loading.catalogue import InputTable
from caiso_settle.readers.table.column import Column, constant, integers, strings, zipped

# Past this many, series are forgotten and numbered anew, and the database has to make them one again.
MOST_SERIES_REMEMBERED = 300_000
# Up to this many rows, it is quicker to find here that no two share a key than to group them in SQL.
MOST_KEYS_REMEMBERED = 4_000_000

_EPOCH = date(1970, 1, 1)
_HOURS, _INTERVALS = 26, 13  # 0 stands for none
# How SQL reads a moment.
MOMENT = {
    "trade_date": f"date '{_EPOCH}' + moment / {_HOURS * _INTERVALS}",
    "trade_hour": f"nullif(moment / {_INTERVALS} - moment / {_HOURS * _INTERVALS} * {_HOURS}, 0)",
    "trade_interval": f"nullif(mod(moment, {_INTERVALS}), 0)",
}


class Narrower:
    """Narrows one file's batches for one table, and keeps what storing them needs to know."""

    def __init__(self, table: InputTable) -> None:
        self._table = table
        self._series: dict[str, int] = {}
        self._series_count = 0
        self._keys: list[NDArray[np.int64]] | None = []
        self.months: set[date] = set()
        self.places: set[int] = set()
        self.has_forgotten = False

    def narrow(self, rows: pa.Table) -> tuple[pa.Table, pa.Table]:
        """Return the series that are new in this batch, and its rows."""
        days = _numbers(rows, "trade_date", lambda text: (date.fromisoformat(text) - _EPOCH).days)
        self.months |= {(_EPOCH + timedelta(day)).replace(day=1) for day in _distinct(days)}
        moments = days
        for name, size in (("trade_hour", _HOURS), ("trade_interval", _INTERVALS)):
            moments = moments * size + (_numbers(rows, name, int) if name in self._table.keys else 0)
        series, new = self._number_series(rows)
        columns = {"line": rows["line"], "series": integers(series), "moment": integers(moments)}
        columns |= {name: rows[name] for name in ("value", "extra") if name in rows.column_names}

        if len(self._table.determinants) > 1:
            places = _numbers(rows, "determinant", self._table.determinants.index)
            columns["place"] = integers(places)
            self.places.update(_distinct(places))
        else:
            self.places.add(0)
        if self._keys is not None and len(self.places) == 1 and sum(map(len, self._keys)) < MOST_KEYS_REMEMBERED:
            self._keys.append(series.astype(np.int64) << 32 | moments)
        else:
            self._keys = None
        return new, pa.table(columns)

    def finish(self) -> bool:
        """Free what was remembered. Return whether every row is known to have a series and moment of its own."""
        remembered, self._keys, self._series = self._keys, None, {}
        if not remembered:
            return False
        keys = np.concatenate(remembered)
        keys.sort()
        return not (keys[1:] == keys[:-1]).any()

    def _number_series(self, rows: pa.Table) -> tuple[NDArray[np.int32], pa.Table]:
        keys = self._table.text_keys
        given = [key for key in keys if key in rows.column_names]
        distinct = zipped(constant("", rows.num_rows), *(_column(rows, key) for key in given))
        if len(self._series) > MOST_SERIES_REMEMBERED:
            self._series, self.has_forgotten = {}, True
        first, numbers, new = self._series_count, [], []
        template = "\0".join(f"{{{given.index(key) + 1 if key in given else 0}}}" for key in keys)
        for cells in distinct.distinct():
            number = self._series.setdefault(template.format(*cells), self._series_count)
            numbers.append(number)
            if number == self._series_count:
                new.append(cells)
                self._series_count += 1
        texts = [strings([cells[place] for cells in new]) for place in range(len(given) + 1)]
        columns = {"series": integers(np.arange(first, self._series_count))}
        columns |= {key: texts[given.index(key) + 1 if key in given else 0] for key in keys}
        return np.array(numbers, np.int32)[distinct.codes], pa.table(columns)


def _column(rows: pa.Table, name: str) -> Column[str]:
    """A null becomes a blank."""
    column = rows[name]
    if column.null_count:
        column = column.cast(pa.string())
    coded = pc.dictionary_encode(column, null_encoding="encode").combine_chunks()
    codes = np.from_dlpack(coded.indices.cast(pa.int32())).view(np.int32)
    return Column([text or "" for text in coded.dictionary.to_pylist()], codes)


def _numbers(rows: pa.Table, name: str, convert: Callable[[str], int]) -> NDArray[np.int32]:
    """Convert each text in use once. A blank, or a column that the batch lacks, is 0."""
    if name not in rows.column_names:
        return np.zeros(rows.num_rows, np.int32)
    column = _column(rows, name)
    numbers = [
        convert(text) if text and count else 0 for text, count in zip(column.values, _counts(column), strict=True)
    ]
    return np.array(numbers, np.int32)[column.codes]


def _counts(column: Column[str]) -> list[int]:
    return list(np.bincount(column.codes, minlength=len(column.values)))


def _distinct(numbers: NDArray[np.int32]) -> list[int]:
    return [int(number) for number in np.flatnonzero(np.bincount(numbers))]
