"""One code version as `explain` needs it: the text of its views, and its catalogue."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import psycopg

_VIEW = re.compile(
    r"^CREATE\s+(?:OR\s+REPLACE\s+)?VIEW\s+([\w.]+)\s+(?:WITH\s*\([^)]*\)\s*)?AS\b((?:--[^\n]*|'[^']*'|[^;])*+);",
    re.MULTILINE | re.IGNORECASE,
)
_COLUMNS = """
    SELECT n.nspname || '.' || c.relname, array_agg(ARRAY[attname::text, format_type(atttypid, NULL)] ORDER BY attnum)
    FROM pg_class AS c
    INNER JOIN pg_namespace AS n ON c.relnamespace = n.oid
    INNER JOIN pg_attribute AS a ON c.oid = a.attrelid AND a.attnum > 0 AND NOT a.attisdropped
    WHERE
        n.nspname = 'used'
        OR c.relkind IN ('r', 'p') AND NOT c.relispartition AND n.nspname NOT IN ('pg_catalog', 'information_schema')
    GROUP BY 1
"""
_READ_FROM = {"used.auction_award": "input.holding"}
_NOT_KEYS = ("numeric", "boolean", "bigint")
LINES = "result.line"


@dataclass(frozen=True)
class Determinant:
    name: str
    relation: str
    column: str
    unit: str = ""
    section: str = ""
    description: str = ""
    is_listed: bool = False


@dataclass(frozen=True)
class Step:
    view: str
    target: str
    charge_code: int | None
    is_context: bool


@dataclass(frozen=True, eq=False)
class Table:
    """A relation that a step reads as it stands: a stored result, or an input as the run saw it."""

    name: str
    types: dict[str, str]

    @property
    def is_input(self) -> bool:
        return self.name.startswith("used.")

    @property
    def relation(self) -> str:
        """Its name in the catalogue."""
        return _READ_FROM.get(self.name, self.name.replace("used.", "input."))

    @cached_property
    def keys(self) -> list[str]:
        """The columns that tell its rows apart."""
        return [name for name, kind in self.types.items() if kind not in _NOT_KEYS and not kind.endswith("[]")]

    @cached_property
    def values(self) -> list[str]:
        return [name for name, kind in self.types.items() if kind == "numeric"]


class Code:
    def __init__(self, connection: psycopg.Connection[Any], version: str) -> None:
        def rows(query: str) -> list[Any]:
            return connection.execute(f"{query} WHERE code_version = %s", [version]).fetchall()

        self.files: dict[str, str] = dict(rows("SELECT path, body FROM meta.code_file"))
        self.views = {match[1]: match[2] for body in self.files.values() for match in _VIEW.finditer(body)}
        self.tables = {name: Table(name, dict(columns)) for name, columns in connection.execute(_COLUMNS)}
        self.steps = [Step(*row) for row in rows("SELECT name, target, charge_code, is_context FROM meta.code_step")]
        named = "SELECT name, relation, column_name, unit, section, description, is_listed FROM meta.code_determinant"
        self.determinants = {(row[1], row[2]): Determinant(*row) for row in rows(named)}

    def step_of(self, target: str, charge_code: int | None = None) -> Step | None:
        """The step that fills a table. All codes share the table of lines, so that one needs the code."""
        fits = (s for s in self.steps if s.target == target and (target != LINES or s.charge_code == charge_code))
        return next(fits, None)

    def determinant(self, relation: str, column: str) -> Determinant:
        """A column that the catalogue does not name goes by its own name."""
        return self.determinants.get((relation, column)) or Determinant(column, relation, column)
