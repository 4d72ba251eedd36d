"""How our side of each dispute was worked out: the shadow run's tree, as `explain` has it, in the guides' names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from caiso_settle.common.errors import UserError
from caiso_settle.explain.explainer import Explainer
from caiso_settle.explain.node import Node
from caiso_settle.explain.outline import Entry, flatten, outline
from caiso_settle.explain.phrasing import shown
from caiso_settle.reports import wording
from caiso_settle.reports.figures import Figures, Row
from caiso_settle.reports.reckoning import Term, reckon

MOST_ROWS = 25  # of one sum: the hours of the long day
_UNFOLDED_ROWS = 3
_ROUNDING, _FINEST = {"$": Decimal("0.01")}, Decimal("0.000001")
# An input of the statement may be held against another determinant of ours: by its name, and our source.
_STAND_INS = {
    ("BADailyCRRNotionalValue", "estimate"): "EstimatedDailyCRRNotionalValue",
    ("BADailyCRRNotionalValue", "cmri"): "CMRIDailyNotionalValue",
    ("BADailyCRRNotionalValue", "funding"): "FundedDailyNotionalValue",
    ("BADailyCRROffsetRevenue", "cmri"): "CMRIDailyOffsetRevenue",
    ("BADailyCRROffsetRevenue", "funding"): "FundedDailyOffsetRevenue",
    ("BADailyCRRClawbackRevenue", "cmri"): "CMRIDailyClawbackRevenue",
    ("BADailyCRRClawbackRevenue", "funding"): "FundedDailyClawbackRevenue",
    ("BADailyCRRCircularScheduleRevenue", "cmri"): "CMRIDailyCircularRevenue",
    ("BADailyCRRCircularScheduleRevenue", "funding"): "FundedDailyCircularRevenue",
}
_OUR_NAMES = "SELECT name FROM catalog.determinant GROUP BY name HAVING NOT bool_or(is_listed AND section LIKE 'CC %')"


@dataclass(frozen=True)
class Step:
    """One value of a working. `steps` are the values that it is made from, and `folded` the lesser rows of a sum."""

    node: Node
    name: str
    new_keys: str  # those that the step above does not have
    formula: str = ""
    with_values: str = ""
    steps: list[Step] = field(default_factory=list)
    folded: list[Step] = field(default_factory=list)

    @property
    def value(self) -> str:
        return shown(self.node.value, self.node.unit)

    @property
    def section(self) -> str:
        return "" if self.node.section == "Ours" else self.node.section

    @property
    def row_count(self) -> int:
        return self.node.count or 1

    @property
    def file(self) -> str:
        return wording.file_name(self.node.file) if self.node.kind == "input" and not self.steps else ""

    def walk(self, depth: int = 0) -> Iterator[tuple[int, Step]]:
        yield depth, self
        for step in [*self.steps, *self.folded]:
            yield from step.walk(depth + 1)


@dataclass(frozen=True)
class Working:
    """Either `steps`, or the `reason` that there are none."""

    reason: str = ""
    formula: str = ""
    with_values: str = ""
    steps: list[Step] = field(default_factory=list)
    is_of_several: bool = False  # the dispute has other values, which moved less money
    terms: Sequence[Term] = ()  # from the values to the dispute's dollars

    def described(self, description: str | None) -> str:
        """A dispute's description, and where our value comes from: CAISO asks how the correction was derived."""
        if not description:
            return "Your records no longer show this error."
        ours = f"{description} {'The first of our values' if self.is_of_several else 'Our value'}"
        if len(self.steps) == 1 and self.steps[0].file:
            return f"{ours} is from {self.steps[0].file}, line {self.steps[0].node.line}."
        return f"{ours} is {self.formula} = {self.with_values}." if self.with_values else description


def work_out(figures: Figures, values: Sequence[tuple[Row, Row]], most: int) -> list[Working]:
    """For each dispute and its largest value. A tree takes some dozens of queries, so only the first `most` get one."""
    if figures.connection.execute("SELECT has_schema_privilege('result', 'USAGE')").fetchone() != (True,):
        return [Working("Workings need the owner's login: they read other BAs' rows.") for _ in values]
    worker = _Worker(figures)
    later = Working(f"Only the first {most} disputes are worked out here. `caiso-settle explain` shows any other.")
    return [worker.working(*pair) if place < most else later for place, pair in enumerate(values)]


class _Worker:
    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._explainer = Explainer(figures.connection, MOST_ROWS)
        self._ours = {name for (name,) in figures.connection.execute(_OUR_NAMES)}

    def working(self, dispute: Row, value: Row) -> Working:
        terms = reckon(self._figures, self._explainer, dispute, value) if dispute.on_statement else []
        named = [replace(term, sides=[*map(self._named, term.sides)]) for term in terms]
        return replace(self._of_value(value), terms=named)

    def _of_value(self, value: Row) -> Working:
        if value.computed_value is None:
            return Working("Our records have no such row.")
        entries = outline(self._roots(value))
        if not entries:
            return Working("Our value is not a step of the shadow run, so it has no working.")
        formula, with_values = _top_step(entries)
        steps = [self._step(entry, {}) for entry in entries]
        return Working("", self._named(formula), with_values, steps, value.value_count > 1)

    def _roots(self, value: Row) -> list[Node]:
        """The rows that add up to our value. Rows that come to anything else would be a false working."""
        for name, keys, origin in _places(value):
            try:
                found = self._explainer.determinant(value.shadow_run_id, name, keys, origin)
            except UserError:  # the run has no such name
                continue
            amounts = [node.value for node in found if isinstance(node.value, Decimal)]
            if amounts and abs(sum(amounts) - value.computed_value) <= _ROUNDING.get(value.unit, _FINEST):
                return found
        return []

    def _named(self, text: str) -> str:
        def plain(match: re.Match[str]) -> str:
            is_ours = match[0] in self._ours or bool(re.search(r"[a-z][._][a-z]", match[0]))
            return wording.in_words(match[0]) if is_ours else match[0]

        return re.sub(r"[A-Za-z][\w.]*", plain, text)

    def _step(self, entry: Entry, known: Mapping[str, str]) -> Step:
        """A value that is only passed on is shown once, under its first name. One from a file keeps its own step."""
        node, keys = entry.node, dict(entry.node.keys)
        while entry.is_open and entry.node.derivation.is_pass_through and entry.entries[0].node.kind == "computed":
            (entry,) = entry.entries
            keys |= entry.node.keys
        new_keys = wording.keys({name: text for name, text in keys.items() if known.get(name) != text})
        if not entry.is_open:
            return Step(node, self._named(node.name), new_keys)
        how = entry.node.derivation
        steps = [self._step(child, {**known, **keys}) for child in entry.entries]
        cut = _UNFOLDED_ROWS if not how.working and len(steps) > _UNFOLDED_ROWS + 1 else len(steps)
        formula, with_values = ("", "") if how.is_pass_through else (self._named(how.formula), how.working)
        return Step(node, self._named(node.name), new_keys, formula, with_values, steps[:cut], steps[cut:])


def _places(value: Row) -> Iterator[tuple[str, dict[str, str], str]]:
    """Where in the shadow run our value may be: each a name, its keys and its origin."""
    name, keys = value.bill_determinant_name, wording.parse_keys(value.keys)
    yield name, keys, "computed"
    yield name, keys, "input"
    if stand_in := _STAND_INS.get((name, value.compared_with)):
        yield stand_in, keys, "computed"
        if keys.get("crr_id") == "0":  # the estimate does not pool obligations
            yield stand_in, {key: text for key, text in keys.items() if key != "crr_id"}, "computed"


def _top_step(entries: list[Entry]) -> tuple[str, str]:
    """The formula that gives our value, without and with the numbers."""
    if len(entries) > 1:
        return f"sum({entries[0].node.name})", _added([entry.node for entry in entries])
    nodes = (entry.node for entry in flatten(entries))
    how = next((node for node in nodes if not node.derivation.is_pass_through), entries[0].node).derivation
    is_plain_sum = not how.working and how.formula.startswith("sum(")
    return how.formula, _added(how.children) if is_plain_sum else how.working


def _added(nodes: list[Node]) -> str:
    return " + ".join(shown(node.value, node.unit) for node in nodes if not node.is_condition)
