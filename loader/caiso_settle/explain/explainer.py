"""Where a tree starts: a statement line, a determinant, or whatever lies under a line at some keys."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from caiso_settle.common.errors import UserError
from caiso_settle.explain.fetching import Fetcher
from caiso_settle.explain.node import Node
from caiso_settle.explain.phrasing import Wording
from caiso_settle.explain.tree import Grower, rest
from caiso_settle.schema.code import LINES, Code, Determinant, Step
from caiso_settle.schema.lineage import Lineage
from caiso_settle.server import Connection


# To walk a tree from Python, with `connect` from caiso_settle.schema:
#
#     with connect(None) as connection:
#         line = Explainer(connection, top=3).line(run_id=25, ba_id="5001", charge_code=6700)
#         print(line.derivation.formula, line.derivation.working)
#         for leaf in line.leaves():
#             print(leaf.name, leaf.value, leaf.file, leaf.line)
#
# The time depends on how much is opened. The tree that `explain` prints by default takes about 25 queries.
class Explainer:
    """Trees of any run, past or what-if. A sum keeps its `top` largest rows and folds the rest; None keeps all.

    Nodes are fetched as they are opened, so the connection must stay open while a tree is read.
    """

    def __init__(self, connection: Connection, top: int | None = 3) -> None:
        self._connection = connection
        self._grower = Grower(Fetcher(connection, top))

    def line(self, run_id: int, ba_id: str, charge_code: int) -> Node | None:
        amount = Determinant("amount", LINES, "amount")
        found = self._rows(run_id, amount, {"ba_id": ba_id, "charge_code": str(charge_code)})
        return found[0] if found else None

    def determinant(self, run_id: int, name: str, keys: Mapping[str, object], origin: str | None = None) -> list[Node]:
        """The rows that match `keys`, largest first. A key that the determinant lacks, or that is None, is ignored.

        A name can be both `computed` and an `input`. Without an `origin` both are returned, in that order.
        """
        pins = {key: str(value) for key, value in keys.items() if value is not None}
        return [
            node
            for known in self._named(run_id, name)
            if origin in (None, known.origin)
            for node in self._rows(run_id, known if origin is None else replace(known, row_filter="TRUE"), pins)
        ]

    def keys_of(self, run_id: int, name: str) -> list[str]:
        code = self._code(run_id)
        return list(dict.fromkeys(k for known in self._named(run_id, name) for k in code.table_of(known).attributes))

    def formula(self, run_id: int, name: str) -> str:
        """The formula for all rows, as the run's code version has it. Empty for an input."""
        code, known = self._code(run_id), self._named(run_id, name)[0]
        step = code.step_of(known.relation)
        return Wording(code, step).whole(self._grower.formulas(code, step).term(known.column)).words if step else ""

    def under_line(self, run_id: int, ba_id: str, charge_code: int, keys: Mapping[str, str]) -> list[Node]:
        """The rows of the determinant nearest the line that has all these keys, and any row at them."""
        code = self._code(run_id)
        for known in _feeding(code, code.step_of(LINES, charge_code)):
            if not keys.keys() <= set(code.table_of(known).attributes):
                continue
            if found := self._rows(run_id, replace(known, row_filter="TRUE"), {"ba_id": ba_id, **keys}):
                return found
        return []

    def _code(self, run_id: int) -> Code:
        return self._grower.code_of(run_id)

    def _named(self, run_id: int, name: str) -> list[Determinant]:
        code = self._code(run_id)
        if found := code.named(name):
            return found
        like = ", ".join(code.names_like(name))
        raise UserError(f"No determinant is named {name}.{f' Did you mean {like}?' if like else ''}")

    def _rows(self, run_id: int, known: Determinant, keys: Mapping[str, str]) -> list[Node]:
        table = self._code(run_id).table_of(known)
        pins = {key: text for key, text in keys.items() if key in table.keys and (text or key in known.keys)}
        pins |= {"run_id": str(run_id), "trade_date": str(self._grower.run(run_id).trade_date)}
        found = self._grower.fetcher.stored(table, known.column, pins, known.row_filter)
        fields = table.identity(known.column)
        nodes = [
            self._grower.stored(table, known.column, value, dict(zip(fields, texts, strict=True)))
            for value, *texts in found.rows
        ]
        return nodes + rest(found, nodes[0]) if nodes else []


def _feeding(code: Code, line: Step | None) -> Iterator[Determinant]:
    """The values that a code's lines are computed from, nearest first."""
    lineage = Lineage(code)
    waiting = [(line, "amount")] if line else []
    seen = set()
    for step, column in waiting:
        for source, is_condition in lineage.sources(step, column).items():
            if not is_condition and source not in seen:
                seen.add(source)
                yield code.determinant(*source)
                if writer := code.step_of(source[0]):
                    waiting.append((writer, source[1]))
