"""One value in a tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal

Kind = Literal["computed", "input", "parameter", "calendar", "rest"]


@dataclass(frozen=True)
class Derivation:
    formula: str = ""  # in the guide's names, with only the branches that this row took
    working: str = ""  # the same, with the values used
    note: str = ""  # why those branches
    children: list[Node] = field(default_factory=list)
    is_pass_through: bool = False  # its one child has the same value


@dataclass(eq=False)
class Node:
    """A `rest` stands for `count` rows that were folded, and its value is their sum.

    An input's `file` and `line` are in the user's file. Any other node's are in the product's SQL.
    """

    name: str
    value: Decimal | str | None
    kind: Kind = "computed"
    unit: str = ""
    section: str = ""
    description: str = ""
    keys: dict[str, str] = field(default_factory=dict)
    run_id: int | None = None
    file: str = ""
    line: int | None = None
    count: int | None = None
    is_listed: bool = False  # a guide or the tariff names it, and it is in settlement.bill_determinant
    is_condition: bool = False  # it only chose its parent's branch
    derive: Callable[[], Derivation] = field(default=Derivation, repr=False)

    @cached_property
    def derivation(self) -> Derivation:
        """Queried when it is first asked for."""
        return self.derive()

    @property
    def children(self) -> list[Node]:
        return self.derivation.children

    @property
    def identity(self) -> tuple[object, ...]:
        return self.name, self.kind, self.run_id, tuple(self.keys.items()), self.value, self.file, self.line

    def leaves(self) -> Iterator[Node]:
        """The inputs, parameters and calendar facts under it, each once, depth first and fetched as they are taken."""
        seen, waiting = set(), [self]
        while waiting:
            node = waiting.pop()
            if node.identity not in seen:
                seen.add(node.identity)
                waiting += reversed(node.children)
                if not node.children and node.kind not in ("computed", "rest"):
                    yield node
