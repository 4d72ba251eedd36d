"""Checks that hold for every node of every `explain` tree."""

import csv
import re
from decimal import Decimal
from functools import cache
from pathlib import Path

from support.commands import ROOT

_ARITHMETIC = {
    "min": lambda *values: min(value for value in values if value is not None),
    "max": lambda *values: max(value for value in values if value is not None),
    "abs": abs,
    "cents": lambda value: round(value, 2),
    "spread_in_cents": lambda value: round(value, 2),
    "none": None,
}


def walk(node, seen):
    """The node and all under it, but for those in `seen`."""
    if node.identity not in seen:
        seen.add(node.identity)
        yield node
        for child in node.children:
            yield from walk(child, seen)


def audit(node, root=ROOT):
    how = node.derivation
    assert "no longer" not in how.note and "cannot be followed" not in how.note, (node, how.note)
    assert "coalesce" not in how.formula.lower()
    used = [child for child in how.children if not child.is_condition]
    if node.kind == "input" and not used:
        assert abs(node.value) in numbers_on(node.file, node.line), node
    elif node.kind != "rest":
        assert how.formula and (root / node.file).is_file() and node.line, node
    if not isinstance(node.value, Decimal):
        return
    if how.working:
        # The values are shown to six places, and a spread may move a cent.
        worked = eval(how.working.replace(" x ", " * "), {"__builtins__": {}}, _ARITHMETIC)
        slack = 0.0101 if "cents" in how.formula else 1e-4
        assert abs(worked - float(node.value)) <= slack + 1e-5 * abs(worked), (node, how.working)
    elif how.formula.startswith(("sum(", "running_sum(")):
        assert abs(sum(child.value for child in used) - node.value) < Decimal("1e-18"), node
    elif used:
        assert how.formula.startswith(("lowest(", "highest(", "published ")) and used[0].value == node.value, node


def numbers_on(path, line):
    return {abs(Decimal(cell)) for cell in _rows(path)[line - 1] if re.fullmatch(r"-?\d*\.?\d+", cell)}


@cache
def _rows(path):
    with Path(path).open(newline="") as file:
        return list(csv.reader(file))
