"""Storing staged determinant rows: one row per key, with a column per determinant."""

from dataclasses import dataclass, field

from caiso_settle.loading.messages import describe_key
from caiso_settle.loading.narrowing import MOMENT
from caiso_settle.loading.staging import Staged
from caiso_settle.readers import limits
from caiso_settle.readers.model import Catalogue
from caiso_settle.readers.problems import Problems
from caiso_settle.server import Connection

_KEY = "series, moment"
_LAST_DATE = {
    "day": "trade_date",
    "month": "dim.month_end(trade_date)",
    "quarter": "dim.month_end(trade_date + 70)",
    "term": "term_end::date",
}


@dataclass
class Stored:
    """What became of a file's rows."""

    values: dict[str, int] = field(default_factory=dict)  # by table
    repeats: int = 0
    summed: int = 0


def ensure_partitions(connection: Connection, part: Staged) -> None:
    for month in sorted(part.narrower.months):
        connection.execute("SELECT storage.ensure_partition(%s::regclass, %s)", [f"input.{part.table.name}", month])


def store_values(
    connection: Connection, catalogue: Catalogue, part: Staged, load_id: int, stored: Stored, problems: Problems
) -> None:
    """Store the rows and their slices. Two values for one key are added to `problems`."""
    connection.execute(
        "CREATE TABLE pg_temp.stored "
        "(ba_id text, first_date date, last_date date, row_count bigint, value_count bigint)"
    )
    # A small sample is enough for the planner to hash the series, and not the rows.
    connection.execute(f"SET LOCAL default_statistics_target = 3; ANALYZE {part.rows} ({_KEY}), {part.series} (series)")
    count = _pivot(connection, part, part.rows, load_id)
    if count < part.row_count:
        _settle_crowded_keys(connection, catalogue, part, load_id, stored, problems)
        count = _pivot(connection, part, "pg_temp.resolved", load_id)
        connection.execute("DROP TABLE pg_temp.crowded, pg_temp.resolved")
    stored.values[part.table.name] = count
    connection.execute(
        """
        INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
        SELECT %s, %s, ba_id, first_date, last_date, sum(row_count)
        FROM pg_temp.stored GROUP BY ba_id, first_date, last_date
        """,
        [load_id, part.table.name],
    )
    connection.execute("DROP TABLE pg_temp.stored")


def _read(keys: list[str]) -> list[str]:
    return [MOMENT.get(key, key) for key in keys]


def _pivot(connection: Connection, part: Staged, source: str, load_id: int) -> int:
    """Store every key that has at most one row for each determinant. Return the count of values stored so far."""
    table = part.table
    places = sorted(part.narrower.places)
    columns = [table.value_columns[place] for place in places]
    if part.has_one_row_per_key:
        pivoted = f"SELECT {_KEY}, value AS value_{places[0]}, line AS line_{places[0]} FROM {source}"
    else:
        only = {place: f"FILTER (WHERE place = {place})" for place in places}
        aggregates = [f"max(value) {only[p]} AS value_{p}, max(line) {only[p]} AS line_{p}" for p in places]
        pivoted = f"""
            SELECT {_KEY}, {", ".join(aggregates)}
            FROM {source} GROUP BY {_KEY}
            HAVING count(*) <= num_nonnulls({", ".join(f"max(line) {only[place]}" for place in places)})
        """
    lines = [f"line_{place}" if place in places else "NULL" for place in range(len(table.value_columns))]
    keys = ["trade_date", *table.keys]
    ba_id = "ba_id" if "ba_id" in table.keys else "''::text"
    connection.execute(
        f"""
        WITH inserted AS (
            INSERT INTO input.{table.name} ({", ".join(["load_id", *keys, *columns])}, lines)
            SELECT
                {", ".join([str(load_id), *_read(keys), *(f"value_{place}" for place in places)])},
                ARRAY[{", ".join(lines)}]
            FROM ({pivoted}) AS pivoted
            INNER JOIN {part.series} USING (series)
            RETURNING
                {ba_id} AS ba_id, trade_date, {_LAST_DATE[table.period]} AS last_date,
                num_nonnulls({", ".join(columns)}) AS value_count
        )
        INSERT INTO pg_temp.stored
        SELECT ba_id, trade_date, last_date, count(*), sum(value_count) FROM inserted GROUP BY 1, 2, 3
        """
    )
    [(count,)] = connection.execute("SELECT coalesce(sum(value_count), 0) FROM pg_temp.stored")
    return int(count)


def _settle_crowded_keys(
    connection: Connection, catalogue: Catalogue, part: Staged, load_id: int, stored: Stored, problems: Problems
) -> None:
    """Leave in `resolved` one row per determinant for the keys that _pivot passed over."""
    table = part.table
    name = "(%(names)s::text [])[place + 1]" if table.determinants else "determinant"
    additive = [known.name for known in catalogue.determinants.values() if known.additive and known.table == table.name]
    # Rows that are to be summed differ in `summand`. Rows that share it must agree, and count once.
    connection.execute(
        f"""
        CREATE TABLE pg_temp.crowded AS
        SELECT *, min(line) OVER alike AS first_line, first_value(value) OVER alike AS first_value,
            row_number() OVER alike = 1 AS counts
        FROM (
            SELECT
                {_KEY}, place, line, value, {name} AS name,
                CASE WHEN {name} = any(%(additive)s) THEN coalesce(extra, '') ELSE '' END AS summand
            FROM (
                SELECT *, max(copies) OVER (PARTITION BY {_KEY}) AS most
                FROM (SELECT *, count(*) OVER (PARTITION BY {_KEY}, place) AS copies FROM {part.rows}) AS counted
            ) AS r
            INNER JOIN {part.series} USING (series)
            WHERE most > 1
        ) AS named
        WINDOW alike AS (PARTITION BY {_KEY}, place, summand ORDER BY line)
        """,
        {"names": list(table.determinants), "additive": additive},
    )
    keys = [key for key in ("trade_date", *table.keys) if key != "determinant"]
    conflicts = connection.execute(
        f"""
        SELECT DISTINCT ON (line) {", ".join(["line", "value", "first_line", "first_value", "name", *_read(keys)])}
        FROM pg_temp.crowded INNER JOIN {part.series} USING (series)
        WHERE value <> first_value ORDER BY line, place LIMIT {limits.BAD_ROWS_SHOWN + 1}
        """
    )
    for line, value, first_line, first_value, determinant, *cells in conflicts:
        key = describe_key(dict(zip(keys, cells, strict=True)))
        cause = f"two values for one key: line {first_line} has {first_value:f} for {determinant} ({key})"
        problems.add(line, None, f"{value:f}", cause)

    connection.execute(
        f"""
        CREATE TABLE pg_temp.resolved AS
        SELECT {_KEY}, place, min(line) AS line, sum(value) AS value FROM pg_temp.crowded WHERE counts
        GROUP BY {_KEY}, place
        """
    )
    stored.summed += connection.execute(
        f"""
        INSERT INTO input.summand (load_id, determinant, first_line, line, value, detail)
        SELECT {load_id}, name, first, line, value, summand
        FROM (
            SELECT *, min(line) OVER whole AS first, count(*) OVER whole AS parts FROM pg_temp.crowded WHERE counts
            WINDOW whole AS (PARTITION BY {_KEY}, place)
        ) AS summed
        WHERE parts > 1
        """
    ).rowcount
    [(repeats,)] = connection.execute("SELECT count(*) FROM pg_temp.crowded WHERE NOT counts")
    stored.repeats += repeats
