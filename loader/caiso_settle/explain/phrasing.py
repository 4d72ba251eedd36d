"""A term as an analyst would read it: in the guide's names, and with one row's values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from sqlglot import exp

from caiso_settle.explain.probes import Row, presence
from caiso_settle.schema.blocks import Sql
from caiso_settle.schema.code import Code, Determinant, Step
from caiso_settle.schema.terms import (
    Aggregate,
    Branches,
    Case,
    First,
    Named,
    Operation,
    Sibling,
    Stored,
    Term,
    function_name,
)

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _ATOM = range(9)
_INFIX = {
    "or": ("or", _OR),
    "and": ("and", _AND),
    "eq": ("=", _COMPARISON),
    "neq": ("<>", _COMPARISON),
    "lt": ("<", _COMPARISON),
    "lte": ("<=", _COMPARISON),
    "gt": (">", _COMPARISON),
    "gte": (">=", _COMPARISON),
    "add": ("+", _SUM),
    "sub": ("-", _SUM),
    "mul": ("x", _PRODUCT),
    "div": ("/", _PRODUCT),
    "rule.divide": ("/", _PRODUCT),
}
_OPPOSITES = {"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_FUNCTIONS = {
    "least": "min",
    "greatest": "max",
    "min": "lowest",
    "max": "highest",
    "logicalor": "any",
    "logicaland": "all",
    "rule.cents": "cents",
    "rule.spread": "spread_in_cents",
    "rule.value_of": "parameter",
}
_KEEP_UNITS = ("add", "sub", "neg", "abs", "least", "greatest", "nullif")
_LONGEST_INLINED = 110
_PLACES = 6


@dataclass(frozen=True)
class Text:
    words: str
    binding: int = _ATOM
    opposite: str = ""  # of a comparison

    def within(self, binding: int) -> str:
        return f"({self.words})" if self.binding < binding else self.words


def as_value(text: str | None) -> Decimal | str | None:
    try:
        return None if text is None else Decimal(text)
    except ArithmeticError:
        return text


def shown(value: Decimal | str | None, unit: str = "") -> str:
    """A value to six places, or to six digits if it is smaller than that can show. Dollars keep their cents."""
    if not isinstance(value, Decimal):
        return "none" if value is None else value
    places = _PLACES - min(0, value.adjusted() + 1) if value else 0
    whole, _, fraction = format(value or Decimal(0), f".{places}f").partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2 if unit == '$' else 0, '0')}".removesuffix(".")


@dataclass(frozen=True)
class Wording:
    """A step's formulas, as they hold for every row."""

    code: Code
    step: Step

    def whole(self, term: Term) -> Text:
        while isinstance(term, Named):
            (term,) = term.arguments
        return self.of(term)

    def of(self, term: Term) -> Text:
        if isinstance(term, Stored | Sibling):
            return Text(self._name(term))
        if isinstance(term, Named):
            return Text(term.sql.name) if self.keeps_name(term) else self.whole(term)
        if isinstance(term, First):  # that a missing term counts as 0 goes without saying
            return _choice(" else ", [self.of(part) for part in term.arguments if not _is_nothing(part)])
        if isinstance(term, Branches):
            given = [self.of(part) for part in term.arguments if not _is_nothing(part)]
            summed = {f"sum({text.words})" for text in given}  # a value is summed over what its name lacks anyway
            return _choice(" or ", [text for text in given if text.words not in summed])
        if isinstance(term, Case):
            *results, otherwise = (self.of(part).within(_OR) for part in term.arguments)
            parts = [f"{result} if {self.of(test).words}" for result, test in zip(results, term.tests, strict=True)]
            return Text(", else ".join(parts if otherwise == "none" else [*parts, otherwise]), _CHOICE)
        if isinstance(term, Aggregate):
            if term.filter_sql and (published := _published_name(term.filter_sql)):
                return Text(f"sum({published})" if term.function == "sum" else published)
            argument = self.of(term.arguments[0]).words if term.arguments else "rows"
            where = f" where {self.of(term.where).words}" if term.where else ""
            is_running = term.window is not None and term.window.args.get("order") and not term.window.args.get("spec")
            function = ("running_" if is_running else "") + _FUNCTIONS.get(term.function, term.function)
            return Text(f"{function}({argument}{where})")
        if isinstance(term, Operation):
            return _operation(term.sql, [self.of(part) for part in term.arguments])
        return Text("none" if isinstance(term.sql, exp.Null) else term.sql.sql("postgres"))

    def keeps_name(self, term: Named) -> bool:
        """A column of a CTE is written out in the formula that uses it, unless it is an attribute or too long."""
        (inner,) = term.arguments
        if not term.has_values:
            return not isinstance(inner, Aggregate) and type(inner) is not Term
        return not isinstance(inner, Branches | Aggregate) and len(self.whole(term).words) > _LONGEST_INLINED

    def unit(self, term: Term) -> str:
        """The unit of a value that is only added up, chosen or passed on. A product's is not known."""
        if isinstance(term, Stored | Sibling):
            return self._known(term).unit
        if type(term) is Operation and function_name(term.sql) not in _KEEP_UNITS:
            return ""
        return next(filter(None, map(self.unit, term.operands)), "")

    def _known(self, term: Stored | Sibling) -> Determinant:
        return self.code.determinant(term.table.relation if isinstance(term, Stored) else self.step.target, term.column)

    def _name(self, term: Stored | Sibling) -> str:
        """A table that is joined twice, as at_source and at_sink, has its values told apart by those names."""
        if isinstance(term, Sibling):
            return self._known(term).name
        if "determinant" in term.table.types and (published := _published_name(term.block.node.args.get("where"))):
            return published
        places = [f" at {alias[3:]}" for alias in (term.alias, term.block.alias) if alias.startswith("at_")]
        return "".join([self._known(term).name if term.is_value else term.column, *places])


@dataclass
class Working:
    """One row's formula: only the branches that it took, beside the same with its values."""

    wording: Wording
    row: Row
    operands: list[Term] = field(default_factory=list)  # the values that it used, to be explained in their turn
    conditions: list[Term] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)

    def whole(self, term: Term) -> tuple[Text, Text]:
        while isinstance(term, Named) and term.has_values:
            (term,) = term.arguments
        return self.of(term, self.operands)

    def of(self, term: Term, used: list[Term]) -> tuple[Text, Text]:
        if term.has_values:
            if isinstance(term, First):
                return self._first(term, used)
            if isinstance(term, Case):
                return self._case(term, used)
            if isinstance(term, Branches):
                taken = zip(term.union.branches, term.arguments, strict=True)
                return self.of(next(part for branch, part in taken if self.row[presence(branch)]), used)
            if type(term) is Operation:
                names, values = zip(*(self.of(part, used) for part in term.arguments), strict=True)
                return _operation(term.sql, names), _operation(term.sql, values)
            if self.row.of(term) is not None:
                if isinstance(term, Named) and not self.wording.keeps_name(term):
                    return self.of(term.arguments[0], used)
                if not isinstance(term, Aggregate) or term.has_members:
                    used.append(term)
        return self.wording.of(term), _number(self.row.of(term))

    def _first(self, term: First, used: list[Term]) -> tuple[Text, Text]:
        given = next((part for part in term.arguments if self.row.of(part) is not None), None)
        if given is not None and given.has_values:
            return self.of(given, used)
        missing = _choice(" else ", [self.wording.of(part) for part in term.arguments if part.has_values])
        return missing, _number(self.row.of(term))

    def _case(self, term: Case, used: list[Term]) -> tuple[Text, Text]:
        place = next((n for n, test in enumerate(term.tests) if self.row.of(test) == "true"), len(term.tests))
        failed = [test for test in term.tests[:place] if test.has_values or place == len(term.tests)]
        for test in failed + term.tests[place : place + 1]:
            self.give_reason(test)
        return self.of(term.arguments[place], used)

    def give_reason(self, test: Term) -> None:
        """Say how a test came out, by those of its parts that decided it."""
        outcome = self.row.of(test)
        if type(test) is Operation and test.has_values and isinstance(test.sql, exp.And | exp.Or):
            deciding = [part for part in test.arguments if self.row.of(part) == outcome]
            takes_one = (outcome == "true") == isinstance(test.sql, exp.Or)
            for part in deciding[:1] if takes_one else deciding:
                self.give_reason(part)
            return
        is_worked = type(test) is Operation and test.has_values and not isinstance(test.sql, exp.Is)
        names, values = self.of(test, [] if isinstance(test.sql, exp.Is) else self.conditions)
        if outcome != "true":
            names, values = _denied(names, outcome), _denied(values, outcome)
        self.reasons.append(f"{names.words} ({values.words})" if is_worked else names.words)


def _denied(test: Text, outcome: str | None) -> Text:
    """A comparison with a missing value is neither true nor false, so its opposite does not hold either."""
    if outcome and test.opposite:
        return Text(test.opposite, _COMPARISON)
    return Text(f"not {test.within(_ATOM)}", _NOT)


def _published_name(test: Sql) -> str:
    """Published values share one column, and a step picks its own by `determinant = 'Name'`."""
    test = test.this if isinstance(test, exp.Where) else test
    is_picked = isinstance(test, exp.EQ) and test.left.name == "determinant" and test.right.is_string
    return f"published {test.right.name}" if is_picked else ""


def _is_nothing(term: Term) -> bool:
    return isinstance(term.sql, exp.Null) or (term.sql.is_number and not Decimal(term.sql.name))


def _choice(separator: str, parts: list[Text]) -> Text:
    parts = list(dict.fromkeys(parts)) or [Text("0")]
    return parts[0] if len(parts) == 1 else Text(separator.join(part.within(_OR) for part in parts), _CHOICE)


def _number(text: str | None) -> Text:
    words = shown(as_value(text))
    return Text(words, _CHOICE if words.startswith("-") else _ATOM)  # so that it is bracketed inside a formula


def _operation(sql: Sql, parts: Sequence[Text]) -> Text:
    name = function_name(sql)
    if name in _INFIX:
        (sign, binding), (left, right) = _INFIX[name], parts
        is_associative = name in ("add", "and", "or") or (name == "mul" and "/" not in right.words)
        is_number = left.binding == _CHOICE and " " not in left.words
        first, second = left.words if is_number else left.within(binding), right.within(binding + (not is_associative))
        opposite = f"{first} {_OPPOSITES[sign]} {second}" if sign in _OPPOSITES else ""
        return Text(f"{first} {sign} {second}", binding, opposite)
    if name in ("is", "in", "like"):
        subject, listed = parts[0].within(_SUM), ", ".join(part.words for part in parts[1:])
        what = {"is": listed, "in": f"one of {listed}", "like": f"like {listed}"}[name]
        yes, no = ("missing", "given") if what == "none" else (what, f"not {what}")
        yes, no = (no, yes) if sql.args.get("negate") else (yes, no)
        return Text(f"{subject} is {yes}", _COMPARISON, f"{subject} is {no}")
    if name == "neg":
        return Text(f"-{parts[0].within(_ATOM)}", _SIGN)
    if name == "not":
        return _denied(parts[0], "false")
    if name == "nullif" and parts[1].words == "0":
        return parts[0]
    return Text(f"{_FUNCTIONS.get(name, name.rpartition('.')[2])}({', '.join(part.words for part in parts)})")
