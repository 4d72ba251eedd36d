"""The queries behind a tree. All sums are PostgreSQL's."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from psycopg import sql

from caiso_settle.explain.probes import Rewrite, Row, member_keys, member_probes, outer_columns, probes_of, type_of
from caiso_settle.schema.blocks import Select
from caiso_settle.schema.code import Table
from caiso_settle.schema.terms import Aggregate, Formulas, Term
from caiso_settle.server import Connection

# A step is planned here as it was when it ran.
_PLAN_AS_SETTLED = """
    SELECT set_config(split_part(setting, '=', 1), split_part(setting, '=', 2), TRUE)
    FROM pg_proc, unnest(proconfig) AS setting
    WHERE pronamespace = 'engine'::regnamespace AND proname = 'run_steps'
"""
_ORDER = {"min": "value", "logicaland": "value", "max": "value DESC", "logicalor": "value DESC"}


@dataclass(frozen=True)
class Largest:
    """The first rows of many, each with its value in front, and what was left out."""

    rows: list[Sequence[Any]]
    rest_count: int
    rest_sum: Decimal | None
    total: Decimal | None


class Fetcher:
    def __init__(self, connection: Connection, top: int | None) -> None:
        self.connection, self.top = connection, top
        self._rewrites: dict[Term, Rewrite] = {}
        self._members: dict[Term, Rewrite] = {}

    def stored(self, table: Table, column: str, keys: Mapping[str, str], row_filter: str) -> Largest:
        """Values of a stored column, each with its identity."""
        fields = [f"{field}::text" for field in table.identity(column).values()]
        pins = [f'"{name}" = {_literal(text)}' for name, text in keys.items()]
        source = f"(SELECT {'' if column == 'value' else f'{column} AS value, '}* FROM {table.name}) AS stored"
        return self._largest(fields, source, [*pins, row_filter])

    def summands(self, load_id: str, name: str, first_line: str) -> Largest:
        pins = [f"load_id = {int(load_id)}", f"first_line = {int(first_line)}", f"determinant = {_literal(name)}"]
        return self._largest(["line::text", "detail"], "input.summand", pins)

    def row(self, formulas: Formulas, column: str, keys: Mapping[str, str | None]) -> Row | None:
        """Run the step again for one stored row."""
        term, root = formulas.term(column), formulas.root
        names = [name for name in keys if formulas.is_repeatable(name)]
        if term not in self._rewrites:
            columns = formulas.with_siblings(column)
            probes = [(root, root.outputs[name]) for name in columns]
            for part in [part for name in columns for part in [formulas.term(name), *formulas.gates(name)]]:
                probes += probes_of(part)
            self._rewrites[term] = Rewrite(root, root.outputs[column], [root.outputs[n] for n in names], probes)
        rewrite = self._rewrites[term]
        pins = " AND ".join(_pins((keys[name], "=") for name in names))
        found = self._run(f"SELECT {', '.join(rewrite.columns)} FROM ({rewrite.sql}) AS step WHERE {pins}")
        return Row(dict(zip(rewrite.probes, found[0], strict=True))) if found else None

    def members(self, term: Aggregate, row: Row) -> tuple[Largest, list[Row]]:
        """The rows that an aggregate took in, for one row of its SELECT."""
        keys = member_keys(term)
        if term not in self._members:
            self._members[term] = Rewrite(
                term.block,
                term.argument_sql,
                [key for key, _ in keys],
                member_probes(term),
                ungroup=term.window is None,
                where=term.filter_sql,
            )
        rewrite = self._members[term]
        pins = _pins((row[term.block, key], comparison) for key, comparison in keys)
        source = ", ".join([*_stand_ins(term.block, row), f"LATERAL ({rewrite.sql}) AS member"])
        source = f"(SELECT member.* FROM {source}) AS member"
        found = self._largest(rewrite.columns, source, pins, _ORDER.get(term.function))
        return found, [Row(dict(zip(rewrite.probes, texts, strict=True)), row) for _value, *texts in found.rows]

    def _largest(self, texts: list[str], source: str, pins: list[str], order: str | None = None) -> Largest:
        """Without an `order` the values are amounts: the largest come first, and the rest are summed."""
        sums = "NULL, NULL" if order else "sum(value) OVER () - sum(value) OVER so_far, sum(value) OVER ()"
        # Shorter text first puts hour 9 before hour 10.
        order = ", ".join([order or "abs(value) DESC", *(f'length({t}), {t} COLLATE "C"' for t in texts)])
        found = self._run(
            f"SELECT count(*) OVER (), {sums}, {', '.join(['value::text', *texts])} "
            f"FROM {source} WHERE {' AND '.join(['value IS NOT NULL', *pins])} "
            f"WINDOW so_far AS (ORDER BY {order} ROWS UNBOUNDED PRECEDING) "
            f"ORDER BY row_number() OVER so_far LIMIT {self.top or 'ALL'}"
        )
        count, rest_sum, total = found[-1][:3] if found else (0, None, None)
        return Largest([row[3:] for row in found], count - len(found), rest_sum, total)

    def _run(self, query: str) -> list[Any]:
        with self.connection.transaction(force_rollback=True):  # which puts the caller's settings back
            self.connection.execute(_PLAN_AS_SETTLED)
            return self.connection.execute(query.encode(), prepare=False).fetchall()


def _stand_ins(block: Select, row: Row) -> list[str]:
    """One-row tables in place of those that a LATERAL subquery refers to."""
    tables: dict[str, list[str]] = {}
    for owner, column in outer_columns(block):
        typed = f'{_literal(row[owner, column])}::{row[owner, type_of(column)]} AS "{column.name}"'
        tables.setdefault(column.table, []).append(typed)
    return [f'(SELECT {", ".join(columns)}) AS "{alias}"' for alias, columns in tables.items()]


def _pins(keys: Iterable[tuple[str | None, str]]) -> list[str]:
    return [
        f"key_{number} IS NULL" if text is None else f"key_{number} {comparison} {_literal(text)}"
        for number, (text, comparison) in enumerate(keys)
    ]


def _literal(text: str | None) -> str:
    return sql.Literal(text).as_string()
