"""The one dependency graph, read from the steps' text: which steps come first, and what each value is computed from.

The engine and `reconcile` use it as it is stored in schema `catalog`. `explain` reads the text of a run's own code.
"""

from collections.abc import Iterator
from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import Any

import psycopg
from sqlglot import exp
from sqlglot.errors import SqlglotError

from caiso_settle.common.errors import UserError
from caiso_settle.schema.blocks import Select, Union, UnreadableError, relations_read, selects_in
from caiso_settle.schema.code import Code, Step
from caiso_settle.schema.row_formulas import row_formulas
from caiso_settle.schema.terms import Branches, Formulas, Sibling, Stored, Term, build

_Source = tuple[str, str, bool]  # relation, column, and whether it is only a condition
_STEPS = """
    SELECT name, period, target || ARRAY(
        SELECT 'used.' || f.table_name FROM catalog.filler AS f WHERE catalog.table_of(f.step) = s.target
    ), needs
    FROM catalog.step AS s
"""


def record_lineage(connection: psycopg.Connection[Any], code_version: str) -> None:
    """Fill catalog.dependency and catalog.formula, and each step's sources and depth."""
    code = Code(connection, code_version)
    lineages: dict[Code, Lineage] = {}
    sources: dict[str, list[str]] = {}
    rows: dict[str, list[tuple[Any, ...]]] = {"dependency": [], "formula": []}
    for step in code.steps:
        in_force = code.on(step.trade_dates.lower or date.max)
        lineage = lineages.setdefault(in_force, Lineage(in_force))
        values = code.tables[step.target].values
        try:
            sources[step.view] = _sources_of(code, step)
            for column in values:
                found = lineage.sources(step, column).items()
                rows["dependency"] += [(step.target, column, *source, step.view, test) for source, test in found]
            formulas = row_formulas(lineage.formulas(step)) if values else {}
        except (UnreadableError, SqlglotError) as error:
            raise UserError(f"Cannot follow the lineage of {step.view}, so the schema is unchanged: {error}") from error
        rows["formula"] += [(step.view, *formula, place) for place, formula in enumerate(formulas.items(), 1)]
    for table, listed in rows.items():
        connection.execute(f"DELETE FROM catalog.{table}")
        with connection.cursor().copy(f"COPY catalog.{table} FROM STDIN") as copy:
            for row in listed:
                copy.write_row(row)
    _record_order(connection, sources)


def _sources_of(code: Code, step: Step) -> list[str]:
    """The relations that hold a run's own rows, of those that a step reads."""
    read = sorted(relations_read(code, step.view))
    for relation in read:
        if relation.startswith(("input.", "state.")):
            raise UnreadableError(f"it reads {relation}, which does not belong to a run. Read schema `used` instead")
    return [relation for relation in read if relation.startswith(("used.", "result.")) and relation != "result.run"]


def _record_order(connection: psycopg.Connection[Any], sources: dict[str, list[str]]) -> None:
    """A step's depth is one more than that of the deepest step, of its own period, that writes what it reads.

    A filler writes the input that it fills, as well as its own table.
    """
    steps = connection.execute(_STEPS).fetchall()
    earlier = {
        name: [other for other, of, written, _ in steps if other != name and of == period and read & set(written)]
        for name, period, _, needs in steps
        for read in [{*sources[name], *needs}]
    }
    depths: dict[str, int] = {}
    try:
        for name in TopologicalSorter(earlier).static_order():
            depths[name] = 1 + max((depths[other] for other in earlier[name]), default=0)
    except CycleError as error:
        steps_in_cycle = ", ".join(error.args[1][1:])
        raise UserError(f"These steps wait on each other, so the schema is unchanged: {steps_in_cycle}") from error
    connection.cursor().executemany(
        "UPDATE catalog.step SET sources = %s, depth = %s WHERE name = %s",
        [(sources[name], depth, name) for name, depth in depths.items()],
    )


class Lineage:
    def __init__(self, code: Code) -> None:
        self.code = code
        self._formulas: dict[Step, Formulas] = {}

    def sources(self, step: Step, column: str) -> dict[tuple[str, str], bool]:
        formulas = self.formulas(step)
        if column not in formulas.root.outputs:
            return {}
        term = formulas.term(column)
        found = list(self._read(step, term, is_condition=False))
        for block in _deciding(formulas.root, term):
            for clause in block.filters:
                found += self._read(step, build(block, clause, {}), is_condition=True)
        return {(relation, name): is_condition for relation, name, is_condition in sorted(found, reverse=True)}

    def formulas(self, step: Step) -> Formulas:
        if step not in self._formulas:
            self._formulas[step] = Formulas(self.code, step)
        return self._formulas[step]

    def _read(self, step: Step, term: Term, *, is_condition: bool) -> Iterator[_Source]:
        if isinstance(term, Sibling):
            yield step.target, term.column, is_condition
        elif isinstance(term, Stored):
            writer = self.code.step_of(term.table.name)
            if term.column in term.table.values:
                yield term.table.relation, term.column, is_condition
            elif writer and (term.is_value or writer.is_context):
                # A stored yes or no, or an hour's time of use, stands for the values that decided it.
                yield from self._read(writer, self.formulas(writer).term(term.column), is_condition=True)
        for operand in term.operands:
            yield from self._read(step, operand, is_condition=is_condition)
        for condition in term.conditions:
            yield from self._read(step, condition, is_condition=True)


def _deciding(root: Select, term: Term) -> set[Select]:
    """The SELECTs whose filters decide which rows the term has."""
    parts = list(term.walk())
    blocks = {root} | {part.block for part in parts if not isinstance(part.sql, exp.Null)}
    followed = {part.union for part in parts if isinstance(part, Branches)}  # only their branches in `blocks` count
    waiting = list(blocks)
    while waiting:
        block = waiting.pop()
        near = [select for subquery in block.subqueries for select in selects_in(subquery)]
        near += [block.parent] if isinstance(block.parent, Select) else []
        for alias, source in block.sources.items():
            if isinstance(source, Select | Union) and alias not in block.optional and source not in followed:
                near += source.branches if isinstance(source, Union) else [source]
        waiting += set(near) - blocks
        blocks.update(near)
    return blocks
