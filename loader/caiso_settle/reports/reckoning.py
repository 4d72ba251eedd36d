"""How a dispute's differing values come to its dollars. PostgreSQL checks each product that is shown."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, dollars
from caiso_settle.explain.explainer import Explainer
from caiso_settle.explain.node import Node
from caiso_settle.explain.phrasing import shown
from caiso_settle.reports import wording
from caiso_settle.reports.figures import Figures, Row

_AMOUNTS = ("$", "")  # the units of an amount, and of a term of a sum
_MOST_STEPS = 40
_CENT = Decimal("0.01")
# The keys that a value shares with the amounts that are worked out from it, the most telling first.
_SHARED_KEYS = ("trade_hour", "resource_id", "crr_id", "contract_id", "apnode", "trade_interval")
_COMES_TO = """
    SELECT place::integer - 1 FROM unnest(%s::numeric[]) WITH ORDINALITY AS r (rate, place)
    WHERE abs(abs(%s::numeric * rate) - abs(%s::numeric)) <= 0.005 ORDER BY place
"""
_DIFFERS_BY = """
    SELECT a, b FROM
        (SELECT coalesce(sum(v), 0) FROM unnest(%s::numeric[]) AS v) AS one (a),
        (SELECT coalesce(sum(v), 0) FROM unnest(%s::numeric[]) AS v) AS other (b)
    WHERE abs(abs(a - b) - abs(%s::numeric)) <= 0.005
"""


@dataclass(frozen=True)
class Term:
    """A part of a dispute's amount. `sides` show the rule on the statement's values and on ours."""

    text: str
    amount: Decimal
    sides: Sequence[str] = ()


def reckon(figures: Figures, explainer: Explainer, dispute: Row, largest: Row) -> list[Term]:
    """Terms that add up to the dispute's amount. `largest` is the value that moved the most money."""
    terms = []
    of_day = replace(figures, period=Period(dispute.trade_date, dispute.trade_date))
    which = [dispute.dispute_id, dispute.statement_label, largest.keys, dispute.on_statement]
    for row in of_day.rows("reckoning", *which):
        name = row.bill_determinant_name
        match row.kind:
            case "amounts" | "follower":
                ours, stated = ("none" if value is None else dollars(value) for value in (row.own, row.stated))
                text = f"{name}{' moved in step' * (row.kind == 'follower')}: ours {ours}, the statement's {stated}"
                terms.append(Term(text, row.amount))
            case "largest":
                terms.append(_priced(figures, explainer, dispute, row))
            case "others":
                terms.append(Term(f"{name}: {counted(row.value_count, 'more value')}", row.amount))
            case _:
                is_rounding = abs(row.amount) <= _CENT * (row.value_count + 1)
                terms.append(Term("Rounding" if is_rounding else "Floors, or the line's other differences", row.amount))
    return terms


def _priced(figures: Figures, explainer: Explainer, dispute: Row, row: Row) -> Term:
    """A quantity's difference times its price, or a price's times its quantity, where the rule is that simple."""
    keys = wording.parse_keys(row.keys)
    stated, ours = (_products(explainer, run, dispute, keys) for run in (dispute.run_id, dispute.shadow_run_id))
    where = wording.keys({name: text for name, text in keys.items() if name != "ba_id"})
    text = f"{row.bill_determinant_name}, {where}: {shown(row.difference)} {row.unit}".removesuffix(" factor")
    rates = [
        part
        for node in (*stated, *ours)
        for part in node.children
        if isinstance(part.value, Decimal) and _is_rate(part.unit, row.unit) and not part.is_condition
    ]
    found = figures.connection.execute(_COMES_TO, [[part.value for part in rates], row.difference, row.amount])
    if fitting := found.fetchone():
        rate = rates[fitting[0]]
        size = shown(rate.value, "$" if rate.unit.startswith("$") else "").removeprefix("-")
        text += f" x {size} {rate.unit} = {dollars(abs(row.amount))}"
    else:
        text += " apart"
    return Term(text, row.amount, list(_sides(figures, stated, ours, row.amount)))


def _is_rate(unit: str, of_unit: str) -> bool:
    return {unit[:2], of_unit[:2]} == {"$/", "MW"}


def _products(explainer: Explainer, run_id: int, dispute: Row, keys: dict[str, str]) -> list[Node]:
    """The run's amounts at those keys that are worked out straight from prices and quantities."""
    shared = [(name, keys[name]) for name in _SHARED_KEYS if name in keys]
    waiting: list[Node] = []
    with suppress(UserError):  # a pruned run
        for count in range(len(shared), 0, -1):
            found = explainer.under_line(run_id, dispute.ba_id, dispute.charge_code, dict(shared[:count]))
            if waiting := [node for node in found if node.unit == "$" and node.kind == "computed"]:
                break
    products = []
    for place, node in enumerate(waiting):
        if place == _MOST_STEPS:
            break
        parts = [part for part in node.children if not part.is_condition]
        if any(part.unit not in _AMOUNTS for part in parts):
            products.append(node)
        waiting += [part for part in parts if part.unit in _AMOUNTS and part.kind == "computed" and part.value]
    return products


def _sides(figures: Figures, stated: list[Node], ours: list[Node], amount: Decimal) -> Iterator[str]:
    """The step whose two sides are that amount apart, if there is one."""
    for name in dict.fromkeys(node.name for node in (*stated, *ours)):
        sides = [[node for node in side if node.name == name] for side in (stated, ours)]
        values = [[node.value for node in side] for side in sides]
        if sums := figures.connection.execute(_DIFFERS_BY, [*values, amount]).fetchone():
            formula = next(node for side in sides for node in side).derivation.formula
            yield formula if formula == name else f"{name} = {formula}"  # a term of a sum goes by its formula
            for whose, side, total in zip(("On the statement's values", "On ours"), sides, sums, strict=True):
                working = side[0].derivation.working if len(side) == 1 else counted(len(side), "row")
                yield f"{whose}: {working} = {shown(total, '$')}" if side else f"{whose}: nothing"
            return
