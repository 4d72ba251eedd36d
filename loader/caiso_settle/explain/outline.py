"""Which nodes of a tree to show."""

from __future__ import annotations

import heapq
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from caiso_settle.explain.node import Node

# How soon a branch is opened.
_ALWAYS, _OPERAND, _ROW, _NEVER = range(4)
_ROOM = {_OPERAND: 30, _ROW: 16, _NEVER: 0}  # such a branch is begun only while fewer values than this are shown


@dataclass(eq=False)
class Entry:
    """A node in an outline. One that is not open has more under it, which is shown elsewhere if `is_repeat`."""

    node: Node
    depth: int = 0  # a step that only passes a value on does not count
    entries: list[Entry] = field(default_factory=list)
    is_open: bool = False
    is_repeat: bool = False


def outline(roots: list[Node], depth: int | None = None) -> list[Entry]:
    """Open every branch to `depth`. Without one, follow the largest to its files, then others while a page lasts."""
    entries = [Entry(root) for root in roots]
    order = itertools.count()
    waiting = [(_OPERAND if place else _ALWAYS, 0, next(order), entry) for place, entry in enumerate(entries)]
    opened: set[object] = set()
    size = len(entries)
    while waiting:
        urgency, _, _, entry = heapq.heappop(waiting)
        node = entry.node
        if node.kind == "computed":
            fits = urgency == _ALWAYS or size < _ROOM[urgency]
            entry.is_repeat = node.identity in opened
            if entry.is_repeat or not (fits if depth is None else entry.depth < depth):
                continue
        opened.add(node.identity)
        passes_on = node.derivation.is_pass_through
        entry.is_open, entry.entries = True, [Entry(child, entry.depth + (not passes_on)) for child in node.children]
        size += 0 if passes_on else len(entry.entries)
        for place, child in enumerate(entry.entries):
            # With a depth, a repeated value is opened where it is nearest the root, and so has most room.
            turn = _urgency(node, place) if depth is None else _ALWAYS
            heapq.heappush(waiting, (turn, child.depth, next(order), child))
    return entries


def flatten(entries: list[Entry]) -> Iterator[Entry]:
    for entry in entries:
        yield entry
        yield from flatten(entry.entries)


def _urgency(parent: Node, place: int) -> int:
    """A branch cannot be checked without its largest term, or without the prices and quantities in a product."""
    children, child = parent.children, parent.children[place]
    if not parent.derivation.working:
        return _ALWAYS if place == 0 else _ROW if child.value else _NEVER
    used = [other for other in children if not other.is_condition] or children
    amounts = [other for other in used if other.unit in ("$", "")] or used
    is_product = not re.search(r" [-+] |,", parent.derivation.formula)
    if child is (amounts[0] if is_product else max(amounts, key=_size)):
        return _ALWAYS
    if not child.value:
        return _NEVER
    return _ALWAYS if parent.unit == "$" and child.unit not in ("$", "") and child in used else _OPERAND


def _size(node: Node) -> Decimal:
    return abs(node.value) if isinstance(node.value, Decimal) else Decimal(0)
