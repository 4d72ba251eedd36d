"""Rewrites a step's own SELECT so that it also returns what went into each row.

A probe is an expression of some inner SELECT. It is added to that SELECT's columns, as text, and handed up through
each SELECT around it. FROM and WHERE stay as the step has them, so the rows found are the rows that were used.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sqlglot import exp

from caiso_settle.schema.blocks import Function, Select, Sql, Union, is_aggregate, own_nodes, selects_in
from caiso_settle.schema.terms import Aggregate, Branches, Case, First, Operation, Stored, Term

Probe = tuple[Select, Sql]


@dataclass(frozen=True)
class Row:
    """The probes of one row. A row inside a LATERAL subquery also sees those of the row around it."""

    texts: dict[Probe, str | None]
    outer: Row | None = None

    def __getitem__(self, probe: Probe) -> str | None:
        return self.texts[probe] if probe in self.texts or self.outer is None else self.outer[probe]

    def of(self, term: Term) -> str | None:
        return self[term.block, term.sql]


def probes_of(term: Term) -> Iterator[Probe]:
    """What it takes to tell how one row came by this term."""
    if type(term) is not Operation or not term.has_values:
        yield term.block, term.sql
    if not term.has_values:
        return
    if isinstance(term, Stored):
        yield from identity(term).values()
    elif isinstance(term, Aggregate):
        if term.has_members:
            yield from ((term.block, key) for key, _comparison in member_keys(term))
            for block, column in outer_columns(term.block):
                yield from [(block, column), (block, type_of(column))]
            yield from (probe for probe in member_probes(term) if not probe[0].is_within(term.block))
    else:
        if isinstance(term, Branches):
            yield from map(presence, term.union.branches)
        elif isinstance(term, Case | First) or isinstance(term.sql, exp.And | exp.Or):
            yield from ((part.block, part.sql) for part in term.conditions or term.operands)
        for part in [*term.operands, *term.conditions]:
            yield from probes_of(part)


def member_probes(term: Aggregate) -> Iterator[Probe]:
    """The same for each row that an aggregate took in, with the test that let it in."""
    yield from probes_of(term.arguments[0])
    if term.where:
        yield term.where.block, term.where.sql
        yield from probes_of(term.where)


def identity(term: Stored) -> dict[str, Probe]:
    fields = term.table.identity(term.column)
    return {name: (term.block, exp.Var(this=f'"{term.alias}".{field}')) for name, field in fields.items()}


def presence(branch: Select) -> Probe:
    """Null unless the row came from this branch of its union."""
    return branch, exp.true()


def type_of(column: Sql) -> Sql:
    return exp.Anonymous(this="pg_typeof", expressions=[column.copy()])


def member_keys(term: Aggregate) -> list[tuple[Sql, str]]:
    """The expressions that pick an aggregate's rows, each with how it compares to the aggregated row's."""
    if term.window is None:
        return [(key, "=") for key in term.block.group_keys]
    keys = [(key, "=") for key in term.window.args.get("partition_by") or []]
    order, frame = term.window.args.get("order"), term.window.args.get("spec")
    if order and not (frame and frame.text("end").upper() == "UNBOUNDED"):  # a running total
        keys.append((order.expressions[0].this, ">=" if order.expressions[0].args.get("desc") else "<="))
    return keys


def outer_columns(block: Select) -> list[Probe]:
    """The columns that a LATERAL subquery takes from around it."""
    found = []
    for select in selects_in(block):
        calls = [source.call for source in select.sources.values() if isinstance(source, Function)]
        for expression in [*select.outputs.values(), *select.filters, *select.group_keys, *calls]:
            for column in (node for node in own_nodes(expression) if isinstance(node, exp.Column)):
                owner, alias = select.owner(column)
                if not owner.is_within(block):
                    found.append((owner, exp.column(column.name, alias)))
    return list(dict.fromkeys(found))


class Rewrite:
    """`root`, returning the columns value, key_0, key_1, ... and then one for each of `probes`.

    With `ungroup` it returns the rows that `root` aggregates, those that pass `where`.
    """

    def __init__(
        self,
        root: Select,
        value: Sql,
        keys: list[Sql],
        probes: Iterable[Probe],
        *,
        ungroup: bool = False,
        where: Sql | None = None,
    ) -> None:
        query = root.node.copy()
        self._copies = {id(node): copy for node, copy in zip(root.node.dfs(), query.dfs(), strict=True)}
        self._root, self._ungroup = root, ungroup
        for clause in ["distinct", "order", "limit", "offset", *(["group", "having", "windows"] if ungroup else [])]:
            query.set(clause, None)
        value = exp.case().when(where.copy(), value.copy()) if where else value.copy()
        keyed = [exp.alias_(key.copy(), f"key_{number}") for number, key in enumerate(keys)]
        query.set("expressions", [exp.alias_(value, "value"), *keyed])

        self.probes = [probe for probe in dict.fromkeys(probes) if probe[0].is_within(root)]
        self.columns = [f"probe_{number}" for number in range(len(self.probes))]
        for (block, sql), name in zip(self.probes, self.columns, strict=True):
            self._hand_up(block, _as_text(exp.Paren(this=sql.copy())), name, _is_per_row(sql))
        self.sql: str = query.sql("postgres", copy=False)

    def _hand_up(self, block: Select, sql: Sql, name: str, is_per_row: bool) -> None:
        if is_per_row and block.is_grouped and not (self._ungroup and block is self._root):
            # What a group's formula uses outside its aggregates is the same on all its rows.
            sql = exp.Var(this=f"(array_agg({sql.sql('postgres')}))[1]")
        self._add(block, sql, name)
        if block is self._root:
            return
        parent = block.parent
        if isinstance(parent, Union):
            for branch in parent.branches:
                if branch is not block:
                    self._add(branch, _as_text(exp.null()), name)
            parent = parent.parent
        assert parent is not None
        self._hand_up(parent, exp.column(name, block.alias), name, is_per_row=True)

    def _add(self, block: Select, sql: Sql, name: str) -> None:
        self._copies[id(block.node)].append("expressions", exp.Alias(this=sql, alias=exp.to_identifier(name)))


def _as_text(sql: Sql) -> Sql:
    return exp.Cast(this=sql, to=exp.DataType(this=exp.DataType.Type.TEXT))


def _is_per_row(sql: Sql) -> bool:
    nodes = list(own_nodes(sql))
    is_constant = not any(isinstance(node, exp.Column | exp.Var) for node in nodes)
    return not is_constant and not any(is_aggregate(node) or isinstance(node, exp.Window) for node in nodes)
