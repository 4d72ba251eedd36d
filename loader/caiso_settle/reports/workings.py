"""How our side of each difference was worked out, as `explain` shows it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from caiso_settle.database import Connection
from caiso_settle.explain.explainer import Explainer
from caiso_settle.explain.layout import as_lines
from caiso_settle.explain.node import Node
from caiso_settle.explain.outline import Entry, flatten, outline
from caiso_settle.explain.phrasing import shown
from caiso_settle.reports.figures import Row

# Where one of CAISO's inputs differs, our side of it is another determinant: by the input, then by its source.
_OUR_SIDE = {
    "BADailyCRRNotionalValue": {
        "estimate": "EstimatedDailyCRRNotionalValue",
        "cmri": "CMRIDailyNotionalValue",
        "funding": "FundedDailyNotionalValue",
    },
    "BADailyCRROffsetRevenue": {"cmri": "CMRIDailyOffsetRevenue", "funding": "FundedDailyOffsetRevenue"},
    "BADailyCRRClawbackRevenue": {"cmri": "CMRIDailyClawbackRevenue", "funding": "FundedDailyClawbackRevenue"},
    "BADailyCRRCircularScheduleRevenue": {"cmri": "CMRIDailyCircularRevenue", "funding": "FundedDailyCircularRevenue"},
}
_WIDTH = 120


@dataclass(frozen=True)
class Working:
    """`text` is the whole tree, or the reason that there is none."""

    text: str
    formula: str = ""
    with_values: str = ""
    entries: list[Entry] = field(default_factory=list)


def work_out(connection: Connection, causes: Sequence[Row], most: int, *, rows_per_sum: int) -> dict[int, Working]:
    """By each cause's place. A tree takes some dozens of queries, so only the first `most` causes get one."""
    if connection.execute("SELECT has_schema_privilege('result', 'USAGE')").fetchone() != (True,):
        return {cause.place: Working("Workings need the owner's login: they read other BAs' rows.") for cause in causes}
    explainer = Explainer(connection, rows_per_sum)
    later = Working(f"Only the {most} largest causes are worked out here. `caiso-settle explain` shows any other.")
    return {cause.place: _working(explainer, cause) if cause.place <= most else later for cause in causes}


def _working(explainer: Explainer, cause: Row) -> Working:
    name = _OUR_SIDE.get(cause.bill_determinant_name, {}).get(cause.compared_with, cause.bill_determinant_name)
    keys = cause._asdict()
    if cause.compared_with != "formula":
        # A source may be finer than the statement, or lack its constraints. It does not pool obligations as CRR 0.
        is_pooled = cause.compared_with == "estimate" and cause.crr_id == "0"
        keys = {key: value for key, value in keys.items() if value != "" and not (is_pooled and key == "crr_id")}
    entries = outline(explainer.determinant(cause.run_id, name, keys, "computed"))
    if not entries:
        return Working(
            "We have no such row: nothing that is loaded gives rise to it.", explainer.formula(cause.run_id, name)
        )
    top = next((entry.node for entry in flatten(entries) if not entry.node.derivation.is_pass_through), entries[0].node)
    return Working("\n".join(as_lines(entries, _WIDTH)), top.derivation.formula, _with_values(top), entries)


def _with_values(node: Node) -> str:
    """`explain` leaves a plain sum to the rows under it, which a single cell cannot do."""
    if node.derivation.working or not node.derivation.formula.startswith("sum("):
        return node.derivation.working
    return " + ".join(shown(child.value, child.unit) for child in node.children if not child.is_condition)
