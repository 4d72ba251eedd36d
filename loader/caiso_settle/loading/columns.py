"""A batch's columns as numbers, and rows as the text that COPY reads."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from caiso_settle.readers.table.column import Column, constant, strings
from caiso_settle.server import Connection

T = TypeVar("T")
Numbers = NDArray[np.integer[Any]]

_ROWS_SENT_AT_ONCE = 2**14
_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}


def text_column(rows: pa.Table, name: str) -> Column[str]:
    """A column that the batch lacks is blank, and so is a null. A value may be listed more than once."""
    if name not in rows.column_names:
        return constant("", rows.num_rows)
    column = rows[name]
    if column.null_count:
        column = column.cast(pa.string())
    coded = pc.dictionary_encode(column, null_encoding="encode").combine_chunks()
    codes = np.from_dlpack(coded.indices.cast(pa.int32())).view(np.int32)
    return Column([text or "" for text in coded.dictionary.to_pylist()], codes)


def numbered(rows: pa.Table, name: str, convert: Callable[[str], int]) -> Numbers:
    """Convert each text once. A blank is 0."""
    column = text_column(rows, name)
    return np.array([convert(text) if text else 0 for text in column.values], np.int32)[column.codes]


def plain(column: pa.ChunkedArray) -> pa.Array:
    return column.cast(pa.string()).combine_chunks()


def scalar(text: str) -> pa.Scalar:
    return strings([text])[0]


def escaped(texts: pa.Array) -> pa.Array:
    for character, escape in _ESCAPES.items():
        texts = pc.replace_substring(texts, character, escape)
    return texts


def copy_rows(
    connection: Connection, table: str, count: int, columns_of: Callable[[slice], Mapping[str, pa.Array | pa.Scalar]]
) -> None:
    """Copy rows to a table. `columns_of` gives some of them, as escaped text. It runs ahead of the server."""

    def texts() -> Iterator[tuple[Sequence[str], pa.Buffer]]:
        for start in range(0, count, _ROWS_SENT_AT_ONCE):
            columns = columns_of(slice(start, start + _ROWS_SENT_AT_ONCE))
            rows = pc.binary_join_element_wise(
                *columns.values(), scalar("\t"), null_handling="replace", null_replacement="\\N"
            )
            lines = pc.binary_join_element_wise(rows, scalar(""), scalar("\n"))
            _, offsets, text = lines.buffers()
            yield list(columns), text[: np.frombuffer(offsets, np.int32)[len(lines)]]

    pieces = ahead(texts(), 4)
    names, first = next(pieces)
    with connection.cursor().copy(f"COPY {table} ({', '.join(names)}) FROM STDIN") as copy:
        copy.write(memoryview(first).cast("B"))
        for _, text in pieces:
            copy.write(memoryview(text).cast("B"))


def ahead(items: Iterator[T], count: int) -> Iterator[T]:
    """Make the next items in another thread, while the caller works on the last."""
    pool = ThreadPoolExecutor(1)
    try:
        coming = [pool.submit(next, items, None) for _ in range(count)]
        while (item := coming.pop(0).result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item
    finally:
        pool.shutdown(cancel_futures=True)
