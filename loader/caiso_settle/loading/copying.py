"""Sending Arrow tables to PostgreSQL."""

import pyarrow as pa
from pyarrow import csv

from caiso_settle.database import Connection

# Text is always quoted and a null never is, which is how COPY tells '' from NULL.
_CSV = csv.WriteOptions(include_header=False, batch_size=2**14)


def as_csv(rows: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    csv.write_csv(rows, sink, _CSV)
    return sink.getvalue()


def copy_rows(connection: Connection, table: str, columns: list[str], text: pa.Buffer) -> None:
    with connection.cursor().copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT csv)") as copy:
        copy.write(memoryview(text).cast("B"))
