"""The database's catalogue, as the readers and the loader need it."""

from dataclasses import dataclass

from caiso_settle.readers.model import Catalogue, Determinant
from caiso_settle.server import Connection

TIME_KEYS = ("trade_hour", "trade_interval")


@dataclass(frozen=True)
class InputTable:
    """A table of schema `input`."""

    name: str
    period: str
    keys: tuple[str, ...]  # besides trade_date
    required: tuple[str, ...]  # the keys that are never blank
    value_columns: tuple[str, ...]  # in the order of `lines`; none for a table of records
    determinants: tuple[str, ...]  # the name of each value column; none where `determinant` is a key

    @property
    def text_keys(self) -> list[str]:
        return [key for key in self.keys if key not in TIME_KEYS]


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
    rows = connection.execute(
        """
        SELECT t.name, t.period, t.keys, t.required, t.value_columns, array(
            SELECT d.name FROM catalog.determinant AS d
            WHERE d.relation = 'input.' || t.name
            ORDER BY array_position(t.value_columns, d.column_name)
        )
        FROM catalog.input_table AS t
        """
    )
    return {
        name: InputTable(name, period, tuple(keys), tuple(required), tuple(columns), tuple(determinants))
        for name, period, keys, required, columns, determinants in rows
    }
