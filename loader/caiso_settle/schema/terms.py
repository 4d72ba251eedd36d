"""A step's column as a formula over stored values, looking through its CTEs, unions and unstored views."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sqlglot import exp

from caiso_settle.schema.blocks import Function, Select, Sql, Union, own_nodes, read_view
from caiso_settle.schema.code import Code, Step, Table

Spellings = dict[tuple[Select, Sql], str]  # an expression in a SELECT, and the stored column that it is


@dataclass(eq=False)
class Term:
    """`sql` is an expression that is valid in `block`. One with nothing behind it is a constant or an attribute."""

    block: Select
    sql: Sql

    @property
    def operands(self) -> list[Term]:
        return []

    @property
    def conditions(self) -> list[Term]:
        """The terms that only choose a branch, or filter rows."""
        return []

    @cached_property
    def has_values(self) -> bool:
        """Whether any stored or input value goes into it."""
        return any(isinstance(t, Sibling) or (isinstance(t, Stored) and t.is_value) for t in self.walk())

    @property
    def calls(self) -> list[Sql]:
        """The functions with a schema that it calls, those in FROM included."""
        return [term.sql for term in self.walk() if isinstance(term.sql, exp.Dot)]

    def walk(self) -> Iterator[Term]:
        yield self
        for term in [*self.operands, *self.conditions]:
            yield from term.walk()


@dataclass(eq=False)
class Stored(Term):
    alias: str
    table: Table
    column: str

    @property
    def is_value(self) -> bool:
        return self.table.types[self.column] in ("numeric", "boolean")


@dataclass(eq=False)
class Sibling(Term):
    """Another catalogued column of the same row."""

    column: str


@dataclass(eq=False)
class Operation(Term):
    arguments: list[Term]

    @property
    def operands(self) -> list[Term]:
        return self.arguments


class Named(Operation):
    """A column of a CTE or an unstored view."""


class First(Operation):
    """The first argument that is not null."""


@dataclass(eq=False)
class Branches(Operation):
    """A column of a union, with an argument for each branch."""

    union: Union


@dataclass(eq=False)
class Case(Operation):
    """An argument for each test, and one for ELSE."""

    tests: list[Term]

    @property
    def conditions(self) -> list[Term]:
        return self.tests


@dataclass(eq=False)
class Aggregate(Operation):
    """A function of many rows: a group's, or with `window`, a partition's. count(*) has no argument."""

    function: str
    where: Term | None
    window: Sql | None
    argument_sql: Sql  # these two are as written in `block`
    filter_sql: Sql | None

    @property
    def has_members(self) -> bool:
        """Whether its rows are worth showing, as those of a count are not."""
        return self.function in ("sum", "avg", "min", "max", "logicalor", "logicaland")

    @property
    def conditions(self) -> list[Term]:
        return [self.where] if self.where else []


class Formulas:
    """The terms of one step."""

    def __init__(self, code: Code, step: Step) -> None:
        self.code, self.step = code, step
        self.root = read_view(code, step.view)
        self._named = [column for column in self.root.outputs if (step.target, column) in code.determinants]
        self._spellings = {column: list(_spell(self.root, sql)) for column, sql in self.root.outputs.items()}
        self._terms: dict[str, Term] = {}

    def term(self, column: str) -> Term:
        if column not in self._terms:
            self._terms[column] = build(self.root, self.root.outputs[column], self.siblings(column, self._named))
        return self._terms[column]

    def siblings(self, column: str, among: list[str]) -> Spellings:
        """The expressions that, in this column's formula, are one of the row's other columns."""
        own, earlier = (self._spellings[column], among[: among.index(column)]) if column in among else ([], [])
        return {
            spelling: other
            for other in reversed(among)
            for spelling in self._spellings[other]
            if spelling not in own or other in earlier  # of two columns that are one value, the first stands
        }

    def with_siblings(self, column: str) -> list[str]:
        near = [term.column for term in self.term(column).walk() if isinstance(term, Sibling)]
        return list(dict.fromkeys([column, *(name for sibling in near for name in self.with_siblings(sibling))]))

    def gates(self, column: str) -> list[Stored]:
        """The flags that a WHERE on the way to the column tests."""
        blocks = dict.fromkeys(term.block for term in self.term(column).walk())
        tests = [build(block, block.node.args["where"].this, {}) for block in blocks if block.node.args.get("where")]
        return [term for test in tests for term in test.walk() if isinstance(term, Stored) and self._is_flag(term)]

    def is_repeatable(self, column: str) -> bool:
        """Whether the step gives the column the same value each time, as it need not a row number."""
        return column in self.root.outputs and not any(
            isinstance(term, Aggregate) and term.window is not None for term in self.term(column).walk()
        )

    def _is_flag(self, term: Stored) -> bool:
        writer = self.code.step_of(term.table.name)
        if term.table.types[term.column] == "boolean":
            return writer is not None and writer.is_context
        return self.code.determinant(term.table.relation, term.column).unit == "flag"


def _spell(block: Select, sql: Sql) -> Iterator[tuple[Select, Sql]]:
    """Each expression, from this SELECT inward, that is this very column."""
    if not isinstance(sql, exp.Column):
        if sql.find(exp.Column):
            yield block, sql
        return
    block, alias = block.owner(sql)
    yield block, exp.column(sql.name, alias)
    source = block.sources[alias]
    for inner in source.branches if isinstance(source, Union) else [source] if isinstance(source, Select) else []:
        yield from _spell(inner, inner.outputs[sql.name].unnest())


def build(block: Select, sql: Sql, siblings: Spellings) -> Term:
    def inner(*nodes: Sql) -> list[Term]:
        return [build(block, node, siblings) for node in nodes]

    if isinstance(sql, exp.Column):
        return _column(block, sql, siblings)
    if (block, sql) in siblings:
        return Sibling(block, sql, siblings[block, sql])
    if isinstance(sql, exp.Paren | exp.Cast):
        return build(block, sql.this, siblings)
    if isinstance(sql, exp.Coalesce):
        return First(block, sql, inner(sql.this, *sql.expressions))
    if isinstance(sql, exp.Case):
        whens = sql.args["ifs"]
        tests = [sql.this.eq(when.this) if sql.this else when.this for when in whens]
        results = [*(when.args["true"] for when in whens), sql.args.get("default") or exp.null()]
        return Case(block, sql, inner(*results), inner(*tests))
    if isinstance(sql, exp.Window | exp.Filter | exp.AggFunc):
        return _aggregate(block, sql)
    if isinstance(sql, exp.Query | exp.Exists):
        return Term(block, sql)
    if function_name(sql) == "rule.spread":
        return Operation(block, sql, inner(_exact_share(*arguments_of(sql))))
    arguments = inner(*arguments_of(sql))
    return Operation(block, sql, arguments) if arguments else Term(block, sql)


def function_name(sql: Sql) -> str:
    if isinstance(sql, exp.Dot):
        return f"{sql.this.name}.{function_name(sql.expression)}"
    return str(sql.name if isinstance(sql, exp.Anonymous) else sql.key).lower()


def arguments_of(sql: Sql) -> list[Sql]:
    call = sql.expression if isinstance(sql, exp.Dot) else sql
    return [node for node in call.iter_expressions() if not isinstance(node, exp.Identifier | exp.Var | exp.DataType)]


def _exact_share(amount: Sql, weights: Sql, _place: Sql) -> Sql:
    """What rule.spread rounds. Its weights are array_agg(weight) over a window."""
    weight, total = weights.this.this, weights.copy()
    total.set("this", exp.Sum(this=weight.copy()))
    return exp.Div(this=exp.Mul(this=amount.copy(), expression=weight.copy()), expression=total)


def _column(block: Select, sql: Sql, siblings: Spellings) -> Term:
    block, alias = block.owner(sql)
    name, source = sql.name, block.sources[alias]
    sql = exp.column(name, alias)
    if (block, sql) in siblings:
        return Sibling(block, sql, siblings[block, sql])
    if isinstance(source, Table):
        return Stored(block, sql, alias, source, name)
    if isinstance(source, Function):
        given = arguments_of(source.call)
        if isinstance(source.call, exp.Unnest | exp.Explode) and name in source.names:
            given = [node for node in given if not isinstance(node, exp.TableAlias)][source.names.index(name) :][:1]
        read = [build(block, node, {}) for call in given for node in own_nodes(call) if isinstance(node, exp.Column)]
        return Named(block, sql, [Operation(block, source.call, read)])
    if isinstance(source, Union):
        terms = [build(branch, branch.outputs[name], {}) for branch in source.branches]
        return Named(block, sql, [Branches(block, sql, terms, source)])
    term = build(source, source.outputs[name], siblings)
    return term if isinstance(term, Named | Stored | Sibling) else Named(block, sql, [term])


def _aggregate(block: Select, sql: Sql) -> Term:
    """Its argument ranges over other rows, in which this row's siblings have no place."""
    call, test, window = sql, None, None
    if isinstance(call, exp.Window):
        named = {w.name: w for w in block.node.args.get("windows") or []}
        call, window = call.this, named.get(call.alias, call)
    if isinstance(call, exp.Filter):
        call, test = call.this, call.expression.this
    argument = call.this
    while isinstance(argument, exp.Order | exp.Distinct):
        argument = argument.this or argument.expressions[0]
    arguments = [build(block, argument, {})] if isinstance(argument, exp.Condition) else []
    where = build(block, test, {}) if test else None
    return Aggregate(block, sql, arguments, function_name(call), where, window, argument, test)
