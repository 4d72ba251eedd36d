"""The database's catalogue, as the readers and the loader need it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from caiso_settle.readers.model import Catalogue, Determinant
from caiso_settle.server import Connection

TIME_KEYS = ("trade_hour", "trade_interval")


@dataclass(frozen=True)
class InputTable:
    """A table of schema `input`."""

    name: str
    keys: tuple[str, ...]  # besides trade_date
    value_columns: tuple[str, ...]  # in the order of `lines`; none for a table of records
    determinants: tuple[str, ...]  # the name of each value column; none where `determinant` is a key
    added_keys: Mapping[str, date]  # the keys that a version of the rules added, each with its first day


def read_catalogue(connection: Connection) -> Catalogue:
    rows = connection.execute(
        "SELECT name, aliases, table_name, keys, required, intervals, period, is_additive, unit FROM catalog.loadable"
    )
    determinants = {
        name: Determinant(name, tuple(aliases), table, tuple(keys), tuple(required), *rest)
        for name, aliases, table, keys, required, *rest in rows
    }
    attributes = connection.execute(
        "SELECT name FROM catalog.attribute WHERE file_position IS NOT NULL ORDER BY file_position"
    )
    return Catalogue(determinants, tuple(name for (name,) in attributes))


def read_tables(connection: Connection) -> dict[str, InputTable]:
    rows = connection.execute("SELECT name, keys, value_columns, determinants FROM loading.input_tables()")
    added = connection.execute("SELECT table_name, key, first_date FROM catalog.added_key").fetchall()
    return {
        name: InputTable(
            name, tuple(keys), tuple(columns), tuple(names), {key: day for table, key, day in added if table == name}
        )
        for name, keys, columns, names in rows
    }
