"""A step's view as nested SELECTs, with every CTE and unstored view written out in the place where it is read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sqlglot
from sqlglot import exp
from sqlglot.optimizer.normalize_identifiers import normalize_identifiers

from caiso_settle.common.errors import UserError
from caiso_settle.schema.code import Code, Table

Sql = Any  # a node of sqlglot's syntax tree
_Ctes = dict[str, tuple[Sql, Any]]  # each CTE, with the CTEs that it can see


class UnreadableError(UserError):
    """The SQL has a form that lineage cannot follow."""


@dataclass(eq=False)
class Function:
    """A function in FROM. Unless its alias lists its columns, they are not known."""

    call: Sql
    names: list[str]


class Union:
    def __init__(self, parent: Select | None, alias: str) -> None:
        self.parent, self.alias = parent, alias
        self.branches: list[Select] = []
        self.names: list[str] = []


class Select:
    """`parent` reads it under `alias`. `outer` is the SELECT whose columns it may refer to, as under LATERAL."""

    def __init__(self, node: Sql, parent: Select | Union | None, alias: str, outer: Select | None) -> None:
        self.node, self.parent, self.alias, self.outer = node, parent, alias, outer
        self.sources: dict[str, Table | Select | Union | Function] = {}
        self.optional: set[str] = set()  # the sources that are outer-joined
        self.subqueries: list[Select | Union] = []  # those in expressions, such as EXISTS
        self.outputs: dict[str, Sql] = {}

    @property
    def names(self) -> list[str]:
        return list(self.outputs)

    @property
    def group_keys(self) -> list[Sql]:
        group = self.node.args.get("group")
        return list(group.expressions) if group else []

    @property
    def is_grouped(self) -> bool:
        return bool(self.group_keys) or any(is_aggregate(n) for e in self.outputs.values() for n in own_nodes(e))

    @property
    def filters(self) -> list[Sql]:
        clauses = [self.node.args[name].this for name in ("where", "having") if self.node.args.get(name)]
        for join in self.node.args.get("joins") or []:
            clauses += [join.args["on"]] if join.args.get("on") else []
            for key in join.args.get("using") or []:
                clauses += [exp.column(key.name), exp.column(key.name, join.this.alias_or_name)]
        return clauses

    def owner(self, column: Sql) -> tuple[Select, str]:
        """The SELECT and the source that a column comes from. One joined by USING comes from the first."""
        for alias, source in self.sources.items():
            if column.table == alias or (not column.table and column.name in names_of(source)):
                return self, alias
        for alias, source in self.sources.items():
            if isinstance(source, Function) and not source.names and not column.table:
                return self, alias
        if self.outer is None:
            raise UnreadableError(f"nothing has the column {column.sql()}")
        return self.outer.owner(column)

    def is_within(self, other: Select | Union) -> bool:
        block: Select | Union | None = self
        while block is not None and block is not other:
            block = block.parent
        return block is other


def names_of(source: Table | Select | Union | Function) -> list[str]:
    return list(source.types) if isinstance(source, Table) else source.names


def selects_in(block: Select | Union) -> Iterator[Select]:
    if isinstance(block, Select):
        yield block
    for inner in block.branches if isinstance(block, Union) else [*block.sources.values(), *block.subqueries]:
        if isinstance(inner, Select | Union):
            yield from selects_in(inner)


def own_nodes(node: Sql) -> Iterator[Sql]:
    """An expression's nodes, down to any query inside it."""
    yield from node.dfs(prune=lambda inner: inner is not node and isinstance(inner, exp.Query))


def is_aggregate(node: Sql) -> bool:
    if not isinstance(node, exp.AggFunc):
        return False
    call = node.parent if isinstance(node.parent, exp.Filter) else node
    return not (isinstance(call.parent, exp.Window) and call.arg_key == "this")


def read_view(code: Code, name: str) -> Select:
    query = _parse(code.views[name]).copy()
    block = _Reader(code).read(
        exp.select("*").from_(query.subquery("step", copy=False), copy=False), {}, None, "", None
    )
    assert isinstance(block, Select)
    return block


def relations_read(code: Code, view: str) -> set[str]:
    """The tables and `used` views that a view reads, directly or through unstored views."""
    found: set[str] = set()
    for name in {f"{table.db}.{table.name}" for table in _parse(code.views[view]).find_all(exp.Table) if table.db}:
        if name in code.tables:
            found.add(name)
        elif name in code.views:
            found |= relations_read(code, name)
        elif not name.endswith("."):  # which is a function
            raise UnreadableError(f"{name} is not a table, or a view written out in sql/")
    return found


@lru_cache(maxsize=512)
def _parse(text: str) -> Sql:
    query = normalize_identifiers(sqlglot.parse_one(text, dialect="postgres"), dialect="postgres")
    for node in query.walk():
        node.comments = None
    return query


@dataclass
class _Reader:
    code: Code

    def read(
        self, node: Sql, ctes: _Ctes, parent: Select | Union | None, alias: str, outer: Select | None
    ) -> Select | Union:
        node = node.unnest()
        ctes = _take_ctes(node, ctes)
        if isinstance(node, exp.Union):
            assert not isinstance(parent, Union)
            union = Union(parent, alias)
            for branch in _branches(node):
                select = self.read(branch, ctes, union, alias, outer)
                assert isinstance(select, Select)
                union.branches.append(select)
            _rename(union, union.branches[0].names)
            return union
        if not isinstance(node, exp.Select):
            raise UnreadableError(f"{node.key.upper()} is not supported")
        select = Select(node, parent, alias, outer)
        _join_scalar_subqueries(node)
        for clause in filter(None, [node.args.get("from_"), *(node.args.get("joins") or [])]):
            self._add_source(select, clause, ctes)
        _list_outputs(select)
        for expression in [*select.outputs.values(), *select.filters]:
            for inner in [n for n in own_nodes(expression) if isinstance(n, exp.Query)]:
                select.subqueries.append(self.read(inner, ctes, select, "", select))
        return select

    def _add_source(self, select: Select, clause: Sql, ctes: _Ctes) -> None:
        item = clause.this
        is_lateral = isinstance(item, exp.Lateral)
        alias = item.alias_or_name or item.this.alias_or_name
        names = list(item.alias_column_names)
        if clause.args.get("side"):
            select.optional.add(alias)
        query = item.this if is_lateral else item
        if isinstance(item, exp.Table) and isinstance(item.this, exp.Identifier):
            name = f"{item.db}.{item.name}" if item.db else item.name
            if name in self.code.tables:
                select.sources[alias] = self.code.tables[name]
                return
            if name in ctes:
                cte, ctes = ctes[name]
                query, names = cte.this.copy(), names or list(cte.alias_column_names)
            elif name in self.code.views:
                query, ctes = _parse(self.code.views[name]).copy(), {}
            else:
                raise UnreadableError(f"{name} is not a table, an earlier CTE, or a view written out in sql/")
        query = query.unnest() if isinstance(query, exp.Subquery) else query
        if isinstance(query, exp.Table) and query.args.get("joins"):
            raise UnreadableError("a join in brackets is not supported")
        if isinstance(query, exp.Values):
            rows = [exp.select(*row.expressions) for row in query.expressions]
            query = exp.union(*rows, distinct=False) if len(rows) > 1 else rows[0]
        if not isinstance(query, exp.Query):
            call = query.this if isinstance(query, exp.Table) else query
            call = exp.Dot(this=exp.to_identifier(query.db), expression=call.copy()) if query.text("db") else call
            select.sources[alias] = Function(call, names)
            return
        written: Sql = exp.Subquery(this=query)
        written = exp.Lateral(this=written) if is_lateral else written
        written.set("alias", exp.TableAlias(this=exp.to_identifier(alias), columns=list(map(exp.to_identifier, names))))
        clause.set("this", written)
        block = self.read(query, ctes, select, alias, select if is_lateral else select.outer)
        _rename(block, names)
        select.sources[alias] = block


def _take_ctes(node: Sql, ctes: _Ctes) -> _Ctes:
    for cte in node.ctes:
        ctes = {**ctes, cte.alias: (cte, ctes)}
    node.set("with_", None)
    return ctes


def _branches(node: Sql) -> list[Sql]:
    node = node.unnest()
    return [*_branches(node.left), *_branches(node.right)] if isinstance(node, exp.Union) else [node]


def _rename(block: Select | Union, names: list[str]) -> None:
    names = names + block.names[len(names) :]
    if isinstance(block, Select):
        block.outputs = dict(zip(names, block.outputs.values(), strict=True))
        return
    block.names = names
    for branch in block.branches:
        _rename(branch, names)


def _join_scalar_subqueries(node: Sql) -> None:
    """Move `(SELECT x ...)` from the select list into FROM, where its rows can be followed like any others."""
    if node.args.get("group") or not node.args.get("from_"):
        return
    found = [n for e in node.expressions for n in own_nodes(e) if isinstance(n, exp.Subquery) and n.arg_key != "query"]
    for number, subquery in enumerate(found):
        alias = exp.TableAlias(this=exp.to_identifier(f"scalar_{number}"), columns=[exp.to_identifier("value")])
        subquery.replace(exp.column("value", alias.name))
        node.append("joins", exp.Join(this=exp.Lateral(this=subquery, alias=alias), side="LEFT", on=exp.true()))


def _list_outputs(select: Select) -> None:
    """Spell out `*`, GROUP BY 1 and DISTINCT, so that columns can be added without changing the rows."""
    node = select.node
    listed: list[Sql] = []
    for number, item in enumerate(node.expressions):
        if isinstance(item, exp.Star):
            first = {name: a for a, source in reversed(select.sources.items()) for name in names_of(source)}
            ordered = dict.fromkeys(name for source in select.sources.values() for name in names_of(source))
            listed += [exp.column(name, first[name]) for name in ordered]
        elif isinstance(item, exp.Column) and item.is_star:
            listed += [exp.column(name, item.table) for name in names_of(select.sources[item.table])]
        elif isinstance(item, exp.Alias | exp.Column):
            listed.append(item)
        else:
            listed.append(exp.alias_(item, item.this.name if isinstance(item, exp.Cast) else f"column_{number}"))
    node.set("expressions", listed)
    for number, item in enumerate(listed):
        name = item.alias_or_name
        select.outputs[f"column_{number}" if name in select.outputs else name] = item.unalias()

    known = {name for source in select.sources.values() for name in names_of(source)}
    for key in select.group_keys:
        if key.is_int:
            key.replace(listed[int(key.name) - 1].unalias().copy())
        elif isinstance(key, exp.Column) and not key.table and key.name in select.outputs.keys() - known:
            key.replace(select.outputs[key.name].copy())
    distinct = node.args.get("distinct")
    if distinct and not distinct.args.get("on") and not select.is_grouped and not node.find(exp.Window):
        keys = [output.copy() for output in select.outputs.values() if output.find(exp.Column)]
        node.set("distinct", None)
        node.set("group", exp.Group(expressions=keys))
