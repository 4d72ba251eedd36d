"""Builds the tree behind a stored value, a node at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

from caiso_settle.common.errors import UserError
from caiso_settle.explain.fetching import Fetcher, Largest
from caiso_settle.explain.node import Derivation, Kind, Node
from caiso_settle.explain.phrasing import Wording, Working, as_value, shown
from caiso_settle.explain.probes import Row, identity, member_keys
from caiso_settle.schema.code import LINES, Code, Determinant, Step, Table
from caiso_settle.schema.terms import Aggregate, Formulas, Sibling, Stored, Term, function_name

Identity = Mapping[str, str | None]
_SUPPLIED = "Worked out from own records, where they cover only part of the day. `validate` shows how."
_FILLER = "SELECT catalog.table_of(step), column_name, identifiers FROM catalog.filler WHERE name = %s"
_DRIFTED = "The step no longer gives this value from the run's rows: a function that it calls has changed."


@dataclass(frozen=True)
class Run:
    trade_date: date
    code_version: str


class Grower:
    def __init__(self, fetcher: Fetcher) -> None:
        self.fetcher = fetcher
        self._runs: dict[int, Run] = {}
        self._codes: dict[str, Code] = {}
        self._formulas: dict[tuple[Code, Step], Formulas] = {}
        self._paths: dict[str, str] = {}

    def run(self, run_id: int) -> Run:
        if run_id not in self._runs:
            query = "SELECT trade_date, code_version FROM result.run WHERE run_id = %s"
            found = self.fetcher.connection.execute(query, [run_id]).fetchone()
            if found is None:
                raise UserError(f"There is no run {run_id}.")
            self._runs[run_id] = Run(*found)
        return self._runs[run_id]

    def code_of(self, run_id: int) -> Code:
        """The SQL as it was when the run was made, in the rule versions of its trade date."""
        run = self.run(run_id)
        if run.code_version not in self._codes:
            self._codes[run.code_version] = Code(self.fetcher.connection, run.code_version)
        return self._codes[run.code_version].on(run.trade_date)

    def formulas(self, code: Code, step: Step) -> Formulas:
        if (code, step) not in self._formulas:
            self._formulas[code, step] = Formulas(code, step)
        return self._formulas[code, step]

    def stored(self, table: Table, column: str, value: str | None, found: Identity) -> Node:
        """A value of a result table or of an input. A month close reads day runs, each with its own code version."""
        run_id = int(found["run_id"] or 0)
        code = self.code_of(run_id)
        keys = {name: text for name, text in found.items() if text and name in code.attributes}
        node = _named(code.determinant(table.relation, column), value, keys, run_id)
        if table.is_input:
            return self._input(node, found) if found["load_id"] else self._filled(node, found, code)
        step = code.step_of(table.name, int(found.get("charge_code") or 0))
        if step is None:
            return node
        if table.name == LINES:
            query = "SELECT version FROM result.run_rule WHERE run_id = %s AND charge_code = %s"
            [(version,)] = self.fetcher.connection.execute(query, [run_id, step.charge_code])
            section = f"rule version {version}, run {run_id}"
            node = replace(node, name=f"CC {step.charge_code} line", unit="$", section=section, is_listed=True)
        return _Site(self, code, self.formulas(code, step), node, found).node(column)

    def _filled(self, node: Node, found: Identity, code: Code) -> Node:
        """An input that no file holds. A step of the run has worked it out, or else the check has."""
        filler = self.fetcher.connection.execute(_FILLER, [node.name]).fetchone()
        if filler is None:
            return replace(node, kind="input", description=_SUPPLIED)
        target, column, identifiers = filler
        table = code.tables[target]

        def worked() -> Derivation:
            keys = {key: found[key] or "" for key in ("run_id", "trade_date", *identifiers, "ba_id") if key in found}
            rows = self.fetcher.stored(table, column, keys, "TRUE").rows
            children = [self.stored(table, column, v, dict(zip(table.keys, rest, strict=True))) for v, *rest in rows]
            name = code.determinant(target, column).name
            if [child.value for child in children] == [node.value]:
                return Derivation(name, shown(node.value), children=children, is_pass_through=True)
            return Derivation(f"its part of {name}", children=children)

        file, line = code.locate(rf"add_filler\(\s*'{node.name}'")
        return replace(node, file=file, line=line, derive=worked)

    def _input(self, node: Node, found: Identity) -> Node:
        load_id, line = found["load_id"] or "", found["line"] or ""
        if load_id not in self._paths:
            query = "SELECT path FROM input.load WHERE load_id = %s"
            [(self._paths[load_id],)] = self.fetcher.connection.execute(query, [load_id])
        if published := node.keys.pop("determinant", None):
            known = self.code_of(node.run_id or 0).named(published)
            node = _named(known[0], str(node.value), node.keys, node.run_id) if known else replace(node, name=published)
            node.description = f"As CAISO published it. {node.description}"
        node = replace(node, kind="input", file=self._paths[load_id], line=int(line))

        def summed() -> Derivation:
            rows = self.fetcher.summands(load_id, node.name, line)
            children = [
                replace(node, value=as_value(value), line=int(at), keys=node.keys | ({"row": cells} if cells else {}))
                for value, at, cells in rows.rows
            ]
            return (
                Derivation("sum(rows of the file)", children=children + rest(rows, node)) if children else Derivation()
            )

        return replace(node, derive=summed)


def rest(found: Largest, like: Node) -> list[Node]:
    if not found.rest_count:
        return []
    name = f"{found.rest_count:,} more"
    return [Node(name, found.rest_sum, "rest", like.unit, run_id=like.run_id, count=found.rest_count)]


@dataclass
class _Site:
    """One stored row of one step. `like` has the keys that all its nodes share."""

    grower: Grower
    code: Code
    formulas: Formulas
    like: Node
    found: Identity

    def node(self, column: str, row: Row | None = None) -> Node:
        """The stored column itself, or with `row`, a sibling that was fetched along with it."""
        node, term = self.like, self.formulas.term(column)
        if row:
            named = self.code.determinant(self.formulas.step.target, column)
            node = _named(named, row[self.formulas.root, self.formulas.root.outputs[column]], node.keys, node.run_id)
        kind, file, line = self._origin(term)
        return replace(node, kind=kind, file=file, line=line, derive=partial(self._derive, node, column, row))

    def _origin(self, term: Term) -> tuple[Kind, str, int | None]:
        if not term.has_values:
            for call in term.calls:
                if function_name(call) == "rule.value_of":
                    return "parameter", *self.code.locate(
                        rf"(^|add_parameter)\('{call.expression.expressions[0].name}',"
                    )
                if function_name(call).startswith("dim.hours"):
                    return "calendar", *self.code.locate(rf"FUNCTION {function_name(call)}\(")
        return "computed", *self.code.locate(rf"VIEW {self.formulas.step.view}\b")

    def _derive(self, node: Node, column: str, row: Row | None) -> Derivation:
        term, root = self.formulas.term(column), self.formulas.root
        general = Derivation(self._wording.whole(term).words)
        if not term.has_values:
            return general
        row = row or self.grower.fetcher.row(self.formulas, column, self.found)
        if row is None or as_value(row[root, root.outputs[column]]) != node.value:
            return replace(general, note=_DRIFTED)
        gates = [gate for gate in self.formulas.gates(column) if as_value(row.of(gate)) not in (None, 0, "false")]
        return self._work(node, term, row, gates)

    def _work(
        self, node: Node, term: Term, row: Row, gates: Sequence[Stored] = (), where: Term | None = None
    ) -> Derivation:
        working = Working(self._wording, row)
        formula, values = working.whole(term)
        if where and where.has_values:
            working.give_reason(where)
        is_bare = len(working.operands) == 1 and formula == self._wording.of(working.operands[0])
        if is_bare and isinstance(working.operands[0], Aggregate):
            how = self._members(node, working.operands[0], row)
        else:
            how = Derivation(formula.words, values.words, children=self._operands(working.operands, row, node))

        tested = working.conditions + [gate for gate in gates if self._wording.of(gate).words not in formula.words]
        used = {child.identity for child in how.children}
        conditions = [
            replace(c, is_condition=True) for c in self._operands(tested, row, node) if c.identity not in used
        ]
        children = how.children + conditions
        notes = [how.note]
        if working.reasons:
            notes.append(f"since {' and '.join(dict.fromkeys(working.reasons))}")
        elif not children and formula != values:
            notes.append(f"none is given, so it counts as {shown(node.value)}")
        is_pass_through = is_bare and len(children) == 1 and children[0].value == node.value
        return replace(how, note="; ".join(filter(None, notes)), children=children, is_pass_through=is_pass_through)

    def _operands(self, terms: list[Term], row: Row, parent: Node) -> list[Node]:
        nodes = [self._operand(term, row, parent) for term in terms]
        return list({node.identity: node for node in nodes}.values())

    def _operand(self, term: Term, row: Row, parent: Node) -> Node:
        if isinstance(term, Stored):
            found = {name: row[probe] for name, probe in identity(term).items()}
            return self.grower.stored(term.table, term.column, row.of(term), found)
        if isinstance(term, Sibling):
            return self.node(term.column, row)
        node = self._part(term, row.of(term), parent.keys)
        if isinstance(term, Aggregate):
            grouped = {key.name: row[term.block, key] for key, _ in member_keys(term)}
            node.keys = node.keys | {
                name: text for name, text in grouped.items() if text and name in self.code.attributes
            }
            return replace(node, derive=partial(self._members, node, term, row))
        return replace(node, derive=partial(self._work, node, term, row))

    def _members(self, node: Node, term: Aggregate, row: Row) -> Derivation:
        found, rows = self.grower.fetcher.members(term, row)
        children = []
        for (value, *_), member in zip(found.rows, rows, strict=True):
            child = self._part(term.arguments[0], value, node.keys)
            derivation = self._work(child, term.arguments[0], member, where=term.where)
            if derivation.is_pass_through:
                children.append(derivation.children[0])
            else:
                keys = node.keys | _agreed_keys(derivation.children)
                derive = partial(replace, derivation)
                children.append(
                    replace(child, name=derivation.formula, keys=keys, unit=node.unit or child.unit, derive=derive)
                )
        children += rest(found, children[0]) if children else []
        note = ""
        if term.function == "sum" and found.total != as_value(row.of(term)):
            note = f"The rows found add up to {shown(found.total or Decimal(0))}: this sum cannot be followed exactly."
        is_pass_through = len(children) == 1 and children[0].value == node.value
        return Derivation(self._wording.of(term).words, "", note, children, is_pass_through)

    def _part(self, term: Term, value: str | None, keys: dict[str, str]) -> Node:
        """A part of the step's formula, which has no name of its own."""
        file, line = self.code.locate(rf"VIEW {self.formulas.step.view}\b")
        name, unit = self._wording.of(term).words, self._wording.unit(term)
        return Node(name, as_value(value), unit=unit, keys=keys, run_id=self.like.run_id, file=file, line=line)

    @property
    def _wording(self) -> Wording:
        return Wording(self.code, self.formulas.step)


def _agreed_keys(nodes: list[Node]) -> dict[str, str]:
    keys = {name: text for node in nodes for name, text in node.keys.items()}
    return {name: text for name, text in keys.items() if all(node.keys.get(name, text) == text for node in nodes)}


def _named(known: Determinant, value: str | None, keys: dict[str, str], run_id: int | None) -> Node:
    return Node(
        known.name,
        as_value(value),
        unit=known.unit,
        section=known.section,
        description=known.description,
        keys=keys,
        run_id=run_id,
        is_listed=known.is_listed,
    )
