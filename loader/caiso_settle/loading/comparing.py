"""What a load of determinants or prices changes, and the refusals that turn on it.

Each comparison is a GROUP BY over single values. It reads rows only where another load's slices meet this one's.
"""

from collections.abc import Mapping
from typing import Any

from caiso_settle.loading import doubling, messages
from caiso_settle.loading.catalogue import TIME_KEYS, InputTable
from caiso_settle.loading.ledger import IN_FORCE
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.readers import limits
from caiso_settle.server import Connection

# The slices in force on the load's days, without it and with it, for each table and BA where the two differ.
_SHIFT = """
    CREATE TABLE pg_temp.chosen AS
    SELECT load_id, table_name, ba_id, trade_date, row_count, was, is_now
    FROM (
        SELECT *, bool_or(was <> is_now) OVER (PARTITION BY table_name, ba_id, trade_date) AS has_shifted
        FROM (
            SELECT
                s.load_id, s.table_name, s.ba_id, s.first_date AS trade_date, s.row_count,
                bool_or(side.without_load <> 0) AS was, bool_or(side.without_load = 0) AS is_now
            FROM (
                SELECT DISTINCT s.first_date, t.read_by FROM input.slice AS s
                INNER JOIN catalog.input_table AS t ON s.table_name = t.name
                WHERE s.load_id = %(load)s
            ) AS d
            CROSS JOIN unnest(ARRAY[0, %(load)s]) AS side (without_load)
            CROSS JOIN (SELECT statement_label IS NULL AS is_own FROM input.load WHERE load_id = %(load)s) AS l
            CROSS JOIN LATERAL (
                SELECT load_id, table_name, ba_id, first_date, row_count
                FROM input.live_slices(d.first_date, d.read_by, side.without_load)
                WHERE l.is_own AND statement_label IS NULL
                UNION ALL
                SELECT load_id, table_name, ba_id, first_date, row_count
                FROM input.chosen_slices(d.first_date, d.read_by, NULL, side.without_load)
                WHERE NOT l.is_own AND statement_label IS NOT NULL
            ) AS s
            WHERE s.first_date = d.first_date AND s.table_name <> 'node_tie'
            GROUP BY 1, 2, 3, 4, 5
        ) AS sides
    ) AS marked
    WHERE has_shifted
"""

_SIDES = "load_id <> %(load)s AS was, load_id = %(load)s AS is_now"

# The load's slices and, for each day that it covers, those of the file's last version that had the day.
_LAST_VERSION = f"""
    CREATE TABLE pg_temp.chosen AS
    WITH earlier AS (
        SELECT s.*, max(s.load_id) OVER (PARTITION BY s.first_date) AS last_load_id
        FROM input.load AS new
        INNER JOIN input.load AS l USING (path, kind)
        CROSS JOIN LATERAL (SELECT * FROM input.slice WHERE load_id = l.load_id OFFSET 0) AS s
        WHERE
            new.load_id = %(load)s AND l.load_id < new.load_id AND {IN_FORCE}
            AND l.statement_label IS NOT DISTINCT FROM new.statement_label
            AND EXISTS (
                SELECT FROM input.coverage(%(load)s) AS c
                WHERE c.ba_id IS NULL AND c.days @> s.first_date AND coalesce(c.table_name = s.table_name, TRUE)
            )
    )
    SELECT s.load_id, s.table_name, s.ba_id, s.first_date AS trade_date, s.row_count, {_SIDES}
    FROM (
        SELECT DISTINCT first_date, read_by FROM earlier INNER JOIN catalog.input_table ON table_name = name
    ) AS d
    CROSS JOIN input.live_slices(d.first_date, d.read_by) AS s
    WHERE s.first_date = d.first_date AND (
        s.load_id = %(load)s OR (s.load_id, s.first_date) IN (SELECT last_load_id, first_date FROM earlier)
    )
"""

# The slices where the load meets its rivals.
_MEETING = f"""
    CREATE TABLE pg_temp.chosen AS
    SELECT load_id, table_name, ba_id, first_date AS trade_date, row_count, {_SIDES}
    FROM (
        SELECT *, bool_or(load_id = %(load)s) OVER place AND count(*) OVER place > 1 AS meets
        FROM input.slice
        WHERE load_id = any(%(rivals)s::integer [] || %(load)s::integer) AND table_name NOT IN ('holding', 'node_tie')
            AND first_date BETWEEN (SELECT min(first_date) FROM input.slice WHERE load_id = %(load)s)
                AND (SELECT max(first_date) FROM input.slice WHERE load_id = %(load)s)
        WINDOW place AS (PARTITION BY table_name, ba_id, first_date)
    ) AS s
    WHERE meets
"""


class Comparison:
    """Compares one load, which is in force, with others."""

    def __init__(self, connection: Connection, tables: Mapping[str, InputTable], load_id: int) -> None:
        self._connection = connection
        self._tables = tables
        self._load_id = load_id

    def changes(self, value_counts: Mapping[str, int]) -> tuple[Changes, list[int]]:
        """Return what the load changes, and the loads that it overrules. `value_counts` saves counting its values."""
        self._choose(_SHIFT)
        shifts = self._connection.execute(
            """
            SELECT
                table_name,
                every(load_id = %(load)s) AND count(*) = (
                    SELECT count(*) FROM input.slice AS s WHERE s.load_id = %(load)s AND s.table_name = c.table_name
                ),
                every(was = is_now OR load_id = %(load)s),
                array_agg(DISTINCT load_id) FILTER (WHERE NOT is_now)
            FROM pg_temp.chosen AS c GROUP BY table_name
            """,
            {"load": self._load_id},
        ).fetchall()
        total = Changes()
        overruled: list[int] = []
        for name, is_all_new, others_stay, put_out in shifts:
            if is_all_new and name in value_counts:
                total.added += value_counts[name]
                continue
            table = self._tables[name]
            [(added, changed, dropped, losers)] = self._connection.execute(
                f"""
                WITH compared AS (
                    SELECT
                        max(ARRAY[load_id, value]) FILTER (WHERE was) AS old,
                        max(ARRAY[load_id, value]) FILTER (WHERE is_now) AS new
                    FROM ({self._values(table, only_own_keys=others_stay)}) AS v
                    GROUP BY {_grain(table)}
                )
                SELECT
                    count(*) FILTER (WHERE old IS NULL), count(*) FILTER (WHERE old[2] <> new[2]),
                    count(*) FILTER (WHERE new IS NULL),
                    array_agg(DISTINCT old[1]::integer) FILTER (WHERE old[2] <> new[2])
                FROM compared
                """
            )
            total += Changes(added, changed, dropped)
            overruled += (losers or []) + (put_out or [])
        return total, overruled

    def doubles(self) -> list[str]:
        """Warn of values that another load may give under other keys. It reads the slices that `changes` chose."""
        names = self._connection.execute(
            """
            SELECT table_name FROM pg_temp.chosen WHERE is_now
            GROUP BY 1 HAVING bool_or(load_id = %(load)s) AND bool_or(load_id <> %(load)s) ORDER BY 1
            """,
            {"load": self._load_id},
        ).fetchall()
        found = []
        for table in filter(doubling.optional_keys, (self._tables[name] for (name,) in names)):
            in_force = f"SELECT * FROM ({self._values(table)}) AS chosen WHERE is_now"
            found += doubling.across_loads(self._connection, table, in_force, self._load_id)
        return found

    def refuse_lacking(self, load: NewLoad) -> None:
        """Refuse a changed file that lacks values it had before."""
        count, examples, earlier = 0, [], 0
        for table in self._choose(_LAST_VERSION):
            rows = self._connection.execute(
                f"""
                SELECT count(*) OVER (), max(load_id), max(line), {_grain(table)}
                FROM ({self._values(table)}) AS v
                GROUP BY {_grain(table)} HAVING every(was)
                ORDER BY 3, place LIMIT {messages.EXAMPLES}
                """
            ).fetchall()
            if rows:
                count, earlier = count + rows[0][0], rows[0][1]
                examples += [_describe(table, row[3:]) for row in rows]
        if count:
            shown = messages.such_as(examples[: messages.EXAMPLES], count)
            raise messages.lacks(load, earlier, messages.counted(count, "value"), shown)

    def refuse_disagreement(self, load: NewLoad, names: Mapping[int, str]) -> None:
        """Refuse a file that gives a key another value than a rival does."""
        differences = []
        for table in self._choose(_MEETING, rivals=load.rivals):
            rows = self._connection.execute(
                f"""
                SELECT * FROM (
                    SELECT
                        max(ARRAY[line, value]) FILTER (WHERE is_now) AS here,
                        max(ARRAY[load_id, line, value]) FILTER (WHERE was) AS there,
                        {_grain(table)}
                    FROM ({self._values(table, only_own_keys=True)}) AS v
                    GROUP BY {_grain(table)}
                ) AS compared
                WHERE here[2] <> there[3] ORDER BY here, place LIMIT {limits.BAD_ROWS_SHOWN + 1}
                """
            )
            for (line, value), (other, other_line, other_value), *key in rows:
                cause = (
                    f"disagrees with {names[int(other)]}, line {other_line}: "
                    f"{_describe(table, key)} is {value:f} here and {other_value:f} there"
                )
                differences.append((int(other), int(line), cause))
        if differences:
            raise messages.disagreement(load, differences)

    def _choose(self, query: str, **more: object) -> list[InputTable]:
        """Make `chosen`, the slices to compare. Return the tables in which other loads have some."""
        self._connection.execute("DROP TABLE IF EXISTS pg_temp.chosen")
        self._connection.execute(query, {"load": self._load_id, **more}, prepare=False)
        self._connection.execute("ANALYZE pg_temp.chosen")
        names = self._connection.execute(
            "SELECT DISTINCT table_name FROM pg_temp.chosen WHERE load_id <> %s ORDER BY 1", [self._load_id]
        )
        return [self._tables[name] for (name,) in names]

    def _values(self, table: InputTable, only_own_keys: bool = False) -> str:
        """A query for the chosen slices' values, a row each. Blank hours are 0 in it, so that they can be joined."""
        [(days, load_ids, is_small_part)] = self._connection.execute(
            """
            SELECT
                array_agg(DISTINCT trade_date)::text, array_agg(DISTINCT load_id)::text,
                sum(row_count) FILTER (WHERE load_id = %s) < sum(row_count) / 3
            FROM pg_temp.chosen WHERE table_name = %s
            """,
            [self._load_id, table.name],
        )
        keys = {key: f"coalesce(i.{key}::integer, 0)" if key in TIME_KEYS else f"i.{key}" for key in table.keys}
        wanted = f"i.trade_date = any('{days}') AND i.load_id = any('{load_ids}')"
        if only_own_keys and is_small_part:
            key = ", ".join(["i.trade_date", *keys.values()])
            own = f"SELECT {key} FROM input.{table.name} AS i WHERE {wanted} AND i.load_id = {self._load_id}"
            wanted += f" AND ({key}) IN ({own})"
        columns = table.value_columns
        single = f"i.lines[1] AS line, 0::integer AS place, i.{columns[0]} AS value"
        if len(columns) > 1:
            single = (
                f"unnest(i.lines) AS line, generate_series(0, {len(columns) - 1}) AS place, "
                f"unnest(ARRAY[{', '.join(columns)}]) AS value"
            )
        named = [f"{value} AS {key}" for key, value in keys.items()]
        return f"""
            SELECT * FROM (
                SELECT {", ".join(["load_id", "trade_date", "c.was", "c.is_now", *named, single])}
                FROM input.{table.name} AS i
                INNER JOIN pg_temp.chosen AS c USING (load_id, trade_date{", ba_id" if "ba_id" in keys else ""})
                WHERE c.table_name = '{table.name}' AND {wanted}
            ) AS single
            WHERE value IS NOT NULL
        """


def _grain(table: InputTable) -> str:
    return ", ".join(["place", "trade_date", *table.keys])


def _describe(table: InputTable, grain: list[Any] | tuple[Any, ...]) -> str:
    place, *cells = grain
    key = {name: cell for name, cell in zip(["trade_date", *table.keys], cells, strict=True) if cell}
    name = key.pop("determinant", None) or table.determinants[place]
    return f"{name} ({messages.describe_key(key)})"
