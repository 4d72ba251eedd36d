"""A file's rows in temporary tables, on their way to schema `input`.

A determinant row is staged narrow. Its text keys, which many rows share, are sent once as a numbered *series*.
"""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from caiso_settle.database import Connection
from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.copying import as_csv, copy_rows
from caiso_settle.readers.model import Batch

T = TypeVar("T")

# Past this many, series are forgotten and numbered anew; merge_series makes them one again.
MOST_SERIES_REMEMBERED = 400_000
SPELLED_KEYS = ("constraint_id", "contingency_id")

_SEPARATOR = "\0"  # PostgreSQL's text cannot hold it, so no key does


@dataclass
class Staged:
    """What has been staged for one input table."""

    table: InputTable
    sheet: int  # its place in the workbook
    row_count: int = 0
    days: set[int] = field(default_factory=set)  # since 1970-01-01
    places: set[int] = field(default_factory=set)  # of the value columns that have rows, from 0
    series_count: int = 0
    series_numbers: dict[str, int] = field(default_factory=dict)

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

    def encoded() -> Iterator[tuple[Staged, str, list[str], pa.Buffer]]:
        for batch in batches:
            if batch.rows.num_rows:
                part = staged.setdefault(batch.table, Staged(tables[batch.table], sheet))
                part.row_count += batch.rows.num_rows
                pieces = _narrowed(part, batch.rows) if part.table.value_columns else [(part.rows, batch.rows)]
                for target, rows in pieces:
                    yield part, target, rows.column_names, as_csv(rows)

    created = set()
    for part, target, columns, text in _one_ahead(encoded()):
        if part.table.name not in created:
            created.add(part.table.name)
            _create(connection, part)
        copy_rows(connection, target, columns, text)
    for part in staged.values():
        part.series_numbers.clear()
    return list(staged.values())


def _one_ahead(items: Iterator[T]) -> Iterator[T]:
    """Make the next item in another thread, so that the file is read while the server takes the last batch."""
    with ThreadPoolExecutor(1) as pool:
        coming = [pool.submit(next, items, None) for _ in range(3)]
        while (item := coming.pop(0).result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item


def _create(connection: Connection, part: Staged) -> None:
    table = part.table
    if not table.value_columns:
        connection.execute(f"CREATE TABLE {part.rows} AS SELECT * FROM input.{table.name} WITH NO DATA")
        return
    connection.execute(
        f"""
        CREATE TABLE {part.rows} (
            line integer, series integer DEFAULT 0, day integer, trade_hour smallint, trade_interval smallint,
            place smallint DEFAULT 0, value numeric, extra text COLLATE "C"
        );
        CREATE TABLE {part.series} AS
        SELECT {", ".join(["0 AS series", *table.text_keys])} FROM input.{table.name} WITH NO DATA
        """
    )
    if not table.text_keys:
        connection.execute(f"INSERT INTO {part.series} VALUES (0)")


def _narrowed(part: Staged, rows: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """Yield the series that are new in this batch, then its rows."""
    table = part.table
    dates = _coded(rows["trade_date"])
    days = pc.take(dates.dictionary.cast(pa.date32()).cast(pa.int32()), dates.indices)
    part.days.update(pc.unique(days).to_pylist())
    columns = {"line": rows["line"], "day": days}
    columns |= {name: rows[name] for name in (*table.time_keys, "value", "extra") if name in rows.column_names}

    if len(table.determinants) > 1:
        names = _coded(rows["determinant"])
        places = pc.index_in(names.dictionary, pa.array(table.determinants))
        columns["place"] = pc.take(places, names.indices)
        part.places.update(pc.unique(columns["place"]).to_pylist())
    else:
        part.places.add(0)

    if table.text_keys:
        columns["series"], new = _numbered(part, rows)
        if new.num_rows:
            yield part.series, new
    yield part.rows, pa.table(columns)


def _coded(column: pa.ChunkedArray) -> pa.DictionaryArray:
    return pc.dictionary_encode(column).combine_chunks()


def _numbered(part: Staged, rows: pa.Table) -> tuple[pa.Array, pa.Table]:
    """Return each row's series number, and the series not met before."""
    given = {key: _coded(rows[key]) for key in part.table.text_keys if key in rows.column_names}
    group = pa.repeat(pa.scalar(0, pa.int32()), rows.num_rows)
    for column in given.values():
        if len(column.dictionary) > 1:
            pairs = pc.add(pc.multiply(group.cast(pa.int64()), len(column.dictionary)), column.indices)
            group = pc.dictionary_encode(pairs).indices
    first_rows = pc.index_in(pc.unique(group), group)
    blank = pa.repeat("", len(first_rows))
    keys = {
        key: given[key].take(first_rows).cast(pa.string()) if key in given else blank for key in part.table.text_keys
    }

    known = part.series_numbers
    if len(known) > MOST_SERIES_REMEMBERED:
        known.clear()
    start, offset = part.series_count, part.series_count - len(known)
    names = pc.binary_join_element_wise(*keys.values(), _SEPARATOR).to_pylist()
    numbers = pa.array([known.setdefault(name, offset + len(known)) for name in names], pa.int32())
    part.series_count = offset + len(known)
    firsts = pc.index_in(pa.array(range(start, part.series_count), pa.int32()), numbers)
    return pc.take(numbers, group), pa.table({"series": numbers, **keys}).take(firsts)


def respell(connection: Connection, part: Staged) -> None:
    """Give constraint and contingency names their first spelling, and merge series that are then the same."""
    is_record = not part.table.value_columns
    source, order = (part.rows, "line") if is_record else (part.series, "series")
    changed = 0
    for key in (key for key in SPELLED_KEYS if key in part.table.keys):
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
    if not is_record and (changed or part.series_count > MOST_SERIES_REMEMBERED):
        _merge_series(connection, part)


def _merge_series(connection: Connection, part: Staged) -> None:
    connection.execute(
        f"""
        WITH twin AS (
            SELECT series, min(series) OVER (PARTITION BY {", ".join(part.table.text_keys)}) AS first FROM {part.series}
        )
        UPDATE {part.rows} AS r SET series = twin.first
        FROM twin WHERE r.series = twin.series AND twin.first <> twin.series
        """
    )
