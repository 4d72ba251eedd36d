"""The queries that give the rows of an export."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
from psycopg import sql
from pyarrow import compute as pc

from caiso_settle.server import Connection

_NAME = "bill_determinant_name"
_WHOLE_NUMBERS = ("trade_hour", "trade_interval")
_IS_OWNER = "SELECT pg_has_role(nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'settlement'"
_JOINED = r"string_agg(textsend(coalesce({}::text, '')), E'\\x00')"
_TERMS = """
    SELECT coalesce(jsonb_object_agg(auction || end_date, start_date), '{}')::text
    FROM (SELECT DISTINCT auction, start_date, end_date FROM settlement.auction_clearing_price) AS term
"""


@dataclass(frozen=True)
class Source:
    """Rows of one run. Each has `keys` and then a value for each of `names`, or with no names its name and value."""

    run_date: date
    origin: str
    keys: list[str]
    names: list[str]
    query: str


@dataclass(frozen=True)
class Part:
    """The rows of a source that the file dates `day`. `keys` are those that some row has."""

    source: Source
    day: date
    keys: list[str]
    rows: sql.Composed


def file_keys(connection: Connection) -> list[str]:
    """The long form's time and attribute columns, in order. Those that a later rule version added come last."""
    view = connection.execute("SELECT * FROM settlement.run_determinant LIMIT 0")
    columns = [column.name for column in view.description or []]
    return (
        columns[columns.index("trade_date") + 1 : columns.index("value")] + columns[columns.index("is_current") + 1 :]
    )


def find_parts(connection: Connection, runs: list[int], origins: list[str], bas: Sequence[str]) -> list[Part]:
    [(terms,)] = connection.execute(_TERMS)
    return [part for source in _sources(connection, runs, origins) for part in _parts(connection, source, bas, terms)]


def fetch(connection: Connection, part: Part) -> Iterator[tuple[list[str], pa.Table]]:
    """Yield tables of the part's keys, then a column of text for each of the names. A value that is absent is null."""
    names, values = part.source.names, _value_columns(part.source)
    columns = [*part.keys, *([] if names else [_NAME]), *values]
    # Each column comes as one value, with NULs between its cells: a message for each row would take far longer.
    cells = [sql.SQL("trim_scale({})" if name in values else "{}").format(sql.Identifier(name)) for name in columns]
    joined = sql.SQL(", ").join(sql.SQL(_JOINED).format(cell) for cell in cells)
    [row] = connection.execute(sql.SQL("SELECT {} {}").format(joined, part.rows), binary=True)
    table = pa.table({name: _split(text, name, name in values) for name, text in zip(columns, row, strict=True)})
    if names:
        yield names, table
    else:
        for name in pc.unique(table[_NAME]):
            yield [name.as_py()], table.filter(pc.equal(table[_NAME], name)).drop_columns(_NAME)


def _split(text: bytes, name: str, is_value: bool) -> pa.Array:
    cells = pc.split_pattern(pa.array([text], pa.binary()), b"\0").values.view(pa.string())
    if is_value or name in _WHOLE_NUMBERS:
        return pc.if_else(pc.equal(cells, ""), None, cells).cast(key_type(name))
    return cells


def key_type(key: str) -> pa.DataType:
    return pa.int16() if key in _WHOLE_NUMBERS else pa.string()


def _sources(connection: Connection, runs: list[int], origins: list[str]) -> list[Source]:
    """The owner reads the tables as they are stored. Another login has only the view, which picks its BAs' rows."""
    [(is_owner,)] = connection.execute(_IS_OWNER)
    if is_owner and "published" not in origins:
        return [
            Source(*row)
            for row in connection.execute("SELECT * FROM engine.determinant_tables(%s, %s)", [runs, origins])
        ]
    keys = file_keys(connection)
    view = f"SELECT {', '.join(keys)}, {_NAME}, value FROM settlement.run_determinant"
    dates = connection.execute("SELECT run_id, trade_date FROM settlement.run WHERE run_id = ANY(%s)", [runs])
    return [
        Source(day, origin, keys, [], f"{view} WHERE run_id = {run} AND origin = '{origin}'")
        for run, day in dates
        for origin in origins
    ]


def _parts(connection: Connection, source: Source, bas: Sequence[str], terms: str) -> list[Part]:
    values = _value_columns(source)
    columns = ", ".join([*source.keys, *([] if source.names else [_NAME]), *values])
    rows = sql.Composed(
        [sql.SQL(f"FROM ({source.query}) AS s ({columns}) WHERE num_nonnulls({', '.join(values)}) > 0")]
    )
    if bas and "ba_id" in source.keys:
        rows += sql.SQL(" AND ba_id = ANY({})").format([*bas, ""])
    day = sql.SQL("{}").format(source.run_date)
    if "term_end" in source.keys and "auction" in source.keys:
        # A run dates every input with its own day, but a file dates an auction price with the first day of its term.
        day = sql.SQL("coalesce(({}::jsonb ->> (auction || term_end))::date, {})").format(terms, day)
    tests = sql.SQL("".join(f", bool_or({key}::text <> '')" for key in source.keys))
    return [
        Part(
            source,
            found,
            [key for key, is_used in zip(source.keys, are_used, strict=True) if is_used],
            rows + sql.SQL(" AND {} = {}").format(day, found),
        )
        for found, *are_used in connection.execute(sql.SQL("SELECT {} {} {} GROUP BY 1").format(day, tests, rows))
    ]


def _value_columns(source: Source) -> list[str]:
    return [f"value_{place}" for place in range(len(source.names) or 1)]
