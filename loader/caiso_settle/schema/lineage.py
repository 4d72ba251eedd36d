"""Fills catalog.dependency and catalog.formula: what each column of each step is computed from, and how."""

from collections.abc import Iterator
from typing import Any

import psycopg
from sqlglot import exp
from sqlglot.errors import SqlglotError

from caiso_settle.errors import UserError
from caiso_settle.schema.blocks import Select, Union, UnreadableError, selects_in
from caiso_settle.schema.code import Code, Step
from caiso_settle.schema.row_formulas import row_formulas
from caiso_settle.schema.terms import Branches, Formulas, Sibling, Stored, Term, build

_Source = tuple[str, str, bool]  # relation, column, and whether it is only a condition


def record_lineage(connection: psycopg.Connection[Any], code_version: str) -> None:
    lineage = Lineage(Code(connection, code_version))
    rows: dict[str, list[tuple[Any, ...]]] = {"dependency": [], "formula": []}
    for step in lineage.code.steps:
        try:
            rows["dependency"] += [
                (step.target, column, *source, step.view, is_condition)
                for column in lineage.code.tables[step.target].values
                for source, is_condition in lineage.sources(step, column).items()
            ]
            formulas = row_formulas(lineage.formulas(step)) if lineage.code.tables[step.target].values else {}
        except (UnreadableError, SqlglotError) as error:
            raise UserError(f"Cannot follow the lineage of {step.view}, so the schema is unchanged: {error}") from error
        rows["formula"] += [(step.view, *formula, place) for place, formula in enumerate(formulas.items(), 1)]
    for table, found in rows.items():
        connection.execute(f"DELETE FROM catalog.{table}")
        with connection.cursor().copy(f"COPY catalog.{table} FROM STDIN") as copy:
            for row in found:
                copy.write_row(row)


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
