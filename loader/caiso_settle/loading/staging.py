"""A file's rows in temporary tables, on their way to schema `input`."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import pyarrow as pa
from pyarrow import csv

from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.narrowing import Narrower
from caiso_settle.readers.model import Batch
from caiso_settle.server import Connection

T = TypeVar("T")

_SPELLED_KEYS = ("constraint_id", "contingency_id")
_COPIES_AHEAD = 4
# Text is always quoted and a null never is, which is how COPY tells '' from NULL.
_CSV = csv.WriteOptions(include_header=False, batch_size=2**14)


@dataclass
class Staged:
    """What has been staged for one input table. Holdings and node-to-tie rows are staged as they are."""

    table: InputTable
    sheet: int  # its place in the workbook
    narrower: Narrower
    row_count: int = 0
    has_one_row_per_key: bool = False

    @property
    def rows(self) -> str:
        return f"pg_temp.staged_{self.sheet}_{self.table.name}"

    @property
    def series(self) -> str:
        return f"pg_temp.series_{self.sheet}_{self.table.name}"


def stage(
    connection: Connection, tables: Mapping[str, InputTable], batches: Iterator[Batch], sheet: int
) -> list[Staged]:
    """Copy the batches to temporary tables."""
    staged: dict[str, Staged] = {}

    def copies() -> Iterator[tuple[Staged, str, pa.Buffer]]:
        for batch in batches:
            if not batch.rows.num_rows:
                continue
            table = tables[batch.table]
            part = staged.setdefault(table.name, Staged(table, sheet, Narrower(table)))
            part.row_count += batch.rows.num_rows
            rows = batch.rows
            if table.value_columns:
                series, rows = part.narrower.narrow(rows)
                if series.num_rows:
                    yield part, *_as_copy(part.series, series)
            yield part, *_as_copy(part.rows, rows)

    created = set()
    for part, statement, text in _ahead(copies()):
        if part.table.name not in created:
            created.add(part.table.name)
            _create(connection, part)
        with connection.cursor().copy(statement) as copy:
            copy.write(memoryview(text).cast("B"))
    for part in staged.values():
        part.has_one_row_per_key = part.narrower.finish()
    return list(staged.values())


def _as_copy(table: str, rows: pa.Table) -> tuple[str, pa.Buffer]:
    sink = pa.BufferOutputStream()
    csv.write_csv(rows, sink, _CSV)
    return f"COPY {table} ({', '.join(rows.column_names)}) FROM STDIN (FORMAT csv)", sink.getvalue()


def _ahead(items: Iterator[T]) -> Iterator[T]:
    """Make the next items in another thread, so that the file is read while the server takes the last batch."""
    pool = ThreadPoolExecutor(1)
    try:
        coming = [pool.submit(next, items, None) for _ in range(_COPIES_AHEAD)]
        while (item := coming.pop(0).result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item
    finally:
        pool.shutdown(cancel_futures=True)


def _create(connection: Connection, part: Staged) -> None:
    table = part.table
    if not table.value_columns:
        connection.execute(f"CREATE TABLE {part.rows} (LIKE input.{table.name} INCLUDING DEFAULTS)")
        for column in ("load_id", "row_id"):
            connection.execute(f"ALTER TABLE {part.rows} DROP COLUMN IF EXISTS {column}")
        return
    connection.execute(
        f"""
        CREATE TABLE {part.rows} (
            line integer, series integer, moment integer, place smallint DEFAULT 0, value numeric,
            extra text COLLATE "C"
        );
        CREATE TABLE {part.series} AS
        SELECT {", ".join(["0 AS series", *table.text_keys])} FROM input.{table.name} WITH NO DATA
        """
    )


def respell(connection: Connection, part: Staged) -> None:
    """Give constraint and contingency names their first spelling, and merge series that are then the same."""
    is_record = not part.table.value_columns
    source, order = (part.rows, "line") if is_record else (part.series, "series")
    changed = 0
    for key in (key for key in _SPELLED_KEYS if key in part.table.keys):
        connection.execute(
            f"""
            INSERT INTO dim.spelling (folded, spelled)
            SELECT regexp_replace({key}, ' +', ' ', 'g'), {key} FROM {source}
            GROUP BY {key} ORDER BY min({order})
            ON CONFLICT DO NOTHING
            """
        )
        changed += connection.execute(
            f"""
            WITH misspelled AS MATERIALIZED (
                SELECT given.name, s.spelled
                FROM (SELECT DISTINCT {key} AS name FROM {source}) AS given
                INNER JOIN dim.spelling AS s ON s.folded = regexp_replace(given.name, ' +', ' ', 'g')
                WHERE s.spelled <> given.name
            )
            UPDATE {source} SET {key} = m.spelled FROM misspelled AS m WHERE {key} = m.name
            """
        ).rowcount
    if not is_record and (changed or part.narrower.has_forgotten):
        _merge_series(connection, part)


def _merge_series(connection: Connection, part: Staged) -> None:
    part.has_one_row_per_key = False
    connection.execute(
        f"""
        WITH twin AS (
            SELECT series, min(series) OVER (PARTITION BY {", ".join(part.table.text_keys)}) AS first FROM {part.series}
        )
        UPDATE {part.rows} AS r SET series = twin.first
        FROM twin WHERE r.series = twin.series AND twin.first <> twin.series
        """
    )
