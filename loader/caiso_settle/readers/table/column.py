"""A column held as its distinct values, so that Python cleans each value once and not once per row.

Arrow arrays are built from buffers here: `pyarrow.array` imports pandas where that is installed,
which takes longer than reading most files.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_COUNTABLE = 2**20  # codes below this are counted, which is quicker than sorting them


@dataclass(frozen=True)
class Column(Generic[T]):
    """Row i holds `values[codes[i]]`. None stands for a bad cell, which has been reported."""

    values: Sequence[T | None]
    codes: Indices

    def map(self, change: Callable[[T], U | None]) -> "Column[U]":
        places: dict[U | None, int] = {}
        codes = [places.setdefault(None if value is None else change(value), len(places)) for value in self.values]
        same = len(places) == len(codes)
        return Column(list(places), self.codes if same else np.array(codes, np.int32)[self.codes])

    def where(self, test: Callable[[T], object]) -> Mask:
        """Mark the rows whose value passes the test."""
        return np.array([value is not None and bool(test(value)) for value in self.values], np.bool_)[self.codes]

    def equals(self, wanted: T) -> Mask:
        return self.where(lambda value: value == wanted)

    def take(self, rows: Indices | Mask) -> "Column[T]":
        used, codes = _renumbered(self.codes[rows], len(self.values))
        return Column([self.values[code] for code in used.tolist()], codes)

    def distinct(self) -> list[T]:
        return [value for value in self.values if value is not None]

    def counts(self) -> dict[T, int]:
        counts = np.bincount(self.codes, minlength=len(self.values)).tolist()
        return {value: count for value, count in zip(self.values, counts, strict=True) if value is not None}

    def tolist(self) -> list[T | None]:
        return [self.values[code] for code in self.codes.tolist()]


def constant(value: T, rows: int) -> Column[T]:
    return Column([value], np.zeros(rows, np.int32))


def from_list(values: Sequence[T | None]) -> Column[T]:
    places: dict[T | None, int] = {}
    codes = np.array([places.setdefault(value, len(places)) for value in values], np.int32)
    return Column(list(places), codes)


def from_arrow(texts: pa.Array) -> Column[str]:
    encoded = pc.dictionary_encode(texts)
    return Column(encoded.dictionary.to_pylist(), np.from_dlpack(encoded.indices).view(np.int32))


def zipped(*columns: Column[Any]) -> Column[tuple[Any, ...]]:
    """Join columns into one of tuples. A row that is bad in any of them is bad in the result."""
    codes, count = columns[0].codes, len(columns[0].values)
    for column in columns[1:]:
        if len(column.values) > 1:
            used, codes = _renumbered(
                codes.astype(np.int64) * len(column.values) + column.codes, count * len(column.values)
            )
            count = len(used)
    examples = np.zeros(count, np.int64)
    examples[codes] = np.arange(len(codes))
    parts = [[column.values[code] for code in column.codes[examples].tolist()] for column in columns]
    return Column([None if None in row else row for row in zip(*parts, strict=True)], codes)


def _renumbered(codes: Indices, bound: int) -> tuple[Indices, Indices]:
    """Return the codes in use, and the rows' places among those."""
    if bound > _COUNTABLE:
        used, places = np.unique(codes, return_inverse=True)
        return used, places.astype(np.int32)
    present = np.zeros(bound, np.bool_)
    present[codes] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[codes]


def integers(values: Indices) -> pa.Array:
    data = np.ascontiguousarray(values, np.int32)
    return pa.Array.from_buffers(pa.int32(), len(data), [None, pa.py_buffer(data)])


def strings(values: Sequence[str | None]) -> pa.Array:
    encoded = [(value or "").encode() for value in values]
    offsets = np.zeros(len(encoded) + 1, np.int32)
    np.cumsum(np.fromiter(map(len, encoded), np.int32, len(encoded)), out=offsets[1:])
    valid = _bits(np.array([value is not None for value in values])) if None in values else None
    buffers = [valid, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def to_arrow(column: Column[str]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(integers(column.codes), strings(column.values), safe=False)


def matching(texts: pa.Array, pattern: str) -> Mask:
    return np.from_dlpack(pc.match_substring_regex(texts, pattern).cast(pa.uint8())).astype(np.bool_)


def replaced(texts: pa.Array, rows: Mask, replacements: pa.Array) -> pa.Array:
    mask = pa.Array.from_buffers(pa.bool_(), len(rows), [None, _bits(rows)])
    return pc.replace_with_mask(texts, mask, replacements)


def _bits(mask: Mask) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))
