"""One code version as data: the text of its views, and its catalogue."""

import copy
import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import psycopg
from psycopg.types.range import Range

_CREATE = r"(?ims)^CREATE\s+(?:OR\s+REPLACE\s+)?"
_TO_ITS_END = r"((?:--[^\n]*|/\*.*?\*/|'[^']*'|(?P<quote>\$\w*\$).*?(?P=quote)|\bATOMIC\b.*?\nEND\b|[^;])*+);"
_VIEW = re.compile(rf"{_CREATE}VIEW\s+([\w.]+)\s+(?:WITH\s*\([^)]*\)\s*)?AS\b{_TO_ITS_END}")
_FUNCTION = re.compile(rf"{_CREATE}FUNCTION\s+([\w.]+){_TO_ITS_END}")
_COLUMNS = """
    SELECT n.nspname || '.' || c.relname, array_agg(ARRAY[attname::text, format_type(atttypid, NULL)] ORDER BY attnum)
    FROM pg_class AS c
    INNER JOIN pg_namespace AS n ON c.relnamespace = n.oid
    INNER JOIN pg_attribute AS a ON c.oid = a.attrelid AND a.attnum > 0 AND NOT a.attisdropped
    WHERE
        c.relkind = 'v' AND n.nspname IN ('used', 'result')
        OR c.relkind IN ('r', 'p') AND n.nspname NOT IN ('storage', 'pg_catalog', 'information_schema')
    GROUP BY 1
"""
_DETERMINANTS = """
    SELECT
        d.name, relation, column_name, d.unit, d.section, d.description, d.is_listed,
        coalesce(today.keys, '{}'), coalesce(today.aliases, '{}'), coalesce(today.row_filter, 'TRUE')
    FROM meta.code_determinant AS d
    LEFT JOIN catalog.determinant AS today USING (relation, column_name)
"""
_STEPS = "SELECT name, target, charge_code, is_context, trade_dates FROM meta.code_step"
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
    keys: Sequence[str] = ()
    aliases: Sequence[str] = ()
    row_filter: str = "TRUE"  # leaves out the rows that only repeat an input of the same name

    @property
    def origin(self) -> str:
        return "input" if self.relation.startswith("input.") else "computed"


@dataclass(frozen=True)
class Step:
    view: str
    target: str
    charge_code: int | None
    is_context: bool
    trade_dates: Range[date]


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
    def attributes(self) -> list[str]:
        """The keys that mean something to a user, unlike the numbers of runs, loads and units."""
        return [name for name in self.keys if self.types[name] != "integer" and name != "trade_date"]

    @cached_property
    def values(self) -> list[str]:
        return [name for name, kind in self.types.items() if kind == "numeric"]

    def identity(self, column: str) -> dict[str, str]:
        """The SQL for each key of a value's row, and for an input's load and line."""
        fields = {key: f'"{key}"' for key in self.keys}
        if "lines" in self.types:
            place = self.values.index(column) + 1
            fields |= {"load_id": f"load_ids[{place}]", "line": f"lines[{place}]"}
        return fields


class Code:
    def __init__(self, connection: psycopg.Connection[Any], version: str) -> None:
        def rows(query: str) -> list[Any]:
            return connection.execute(f"{query} WHERE code_version = %s", [version]).fetchall()

        self.files: dict[str, str] = dict(rows("SELECT path, body FROM meta.code_file"))
        self.views = {match[1]: match[2] for body in self.files.values() for match in _VIEW.finditer(body)}
        self.totals: dict[str, str] = dict(rows("SELECT name, body FROM meta.code_view"))  # those that views feed
        self.views |= self.totals
        self.tables = {name: Table(name, dict(columns)) for name, columns in connection.execute(_COLUMNS)}
        self.steps = [Step(*row) for row in rows(_STEPS)]
        self.determinants = {(row[1], row[2]): Determinant(*row) for row in rows(_DETERMINANTS)}
        # The keys that are shown beside a value.
        self.attributes = {name for table in self.tables.values() if table.is_input for name in table.attributes}
        self.attributes |= {"trade_date", "basis"}
        self._places: dict[str, tuple[str, int | None]] = {}
        self._in_force: dict[tuple[Step, ...], Code] = {}

    @cached_property
    def functions(self) -> dict[str, str]:
        """The text of each function, with all its forms."""
        texts: dict[str, str] = {}
        for _, body in sorted(self.files.items()):
            for match in _FUNCTION.finditer(body):
                texts[match[1]] = texts.get(match[1], "") + match[2]
        return texts

    def on(self, day: date) -> "Code":
        """The same with only the steps in force on a trade date, so that each table has one."""
        steps = tuple(step for step in self.steps if day in step.trade_dates)
        if steps not in self._in_force:
            self._in_force[steps] = copy.copy(self)
            self._in_force[steps].steps = list(steps)
        return self._in_force[steps]

    def step_of(self, target: str, charge_code: int | None = None) -> Step | None:
        """The step that fills a table. All codes share the table of lines, so that one needs the code."""
        fits = (s for s in self.steps if s.target == target and (target != LINES or s.charge_code == charge_code))
        return next(fits, None)

    def determinant(self, relation: str, column: str) -> Determinant:
        """A column that the catalogue does not name goes by its own name."""
        name = f"{relation.removeprefix('input.')}.{column}" if relation.startswith("input.") else column
        return self.determinants.get((relation, column)) or Determinant(name, relation, column)

    def named(self, name: str) -> list[Determinant]:
        """By the guide's name or an alias, in any case. What is computed comes before an input of the same name."""
        found = (d for d in self.determinants.values() if name.lower() in map(str.lower, [d.name, *d.aliases]))
        return sorted(found, key=lambda known: known.origin)

    def names_like(self, name: str) -> list[str]:
        names = {known.name.lower(): known.name for known in self.determinants.values()}
        return [names[close] for close in difflib.get_close_matches(name.lower(), names)]

    def table_of(self, known: Determinant) -> Table:
        return self.tables[known.relation.replace("input.", "used.")]

    def locate(self, pattern: str) -> tuple[str, int | None]:
        """The file and line of sql/ where a regular expression first matches."""
        if pattern not in self._places:
            matches = ((path, re.search(pattern, body, re.MULTILINE)) for path, body in sorted(self.files.items()))
            places = ((f"sql/{path}", m.string.count("\n", 0, m.start()) + 1) for path, m in matches if m)
            self._places[pattern] = next(places, ("", None))
        return self._places[pattern]
