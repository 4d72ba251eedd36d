"""How our side of each difference was worked out, as `explain` shows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from caiso_settle.explain.explainer import Explainer
from caiso_settle.explain.layout import as_lines
from caiso_settle.explain.node import Node
from caiso_settle.explain.outline import Entry, flatten, outline
from caiso_settle.explain.phrasing import shown
from caiso_settle.reports.figures import Row
from caiso_settle.server import Connection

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
    later = f"Only the {most} largest causes are worked out here. `caiso-settle explain` shows any other."
    formula = cache(explainer.formula)
    workings = {}
    for cause in causes:
        name = _OUR_SIDE.get(cause.bill_determinant_name, {}).get(cause.compared_with, cause.bill_determinant_name)
        if cause.place > most:
            workings[cause.place] = Working(later, formula(cause.run_id, name))
        elif entries := outline(explainer.determinant(cause.run_id, name, _keys(cause), "computed")):
            workings[cause.place] = Working("\n".join(as_lines(entries, _WIDTH)), *_top_step(entries), entries)
        else:
            workings[cause.place] = Working("Nothing that is loaded gives such a row.", formula(cause.run_id, name))
    return workings


def _keys(cause: Row) -> dict[str, object]:
    """A source other than the formula may be finer than the statement, and the estimate does not pool CRRs."""
    keys: dict[str, object] = cause._asdict()
    if cause.compared_with == "estimate" and cause.crr_id == "0":
        del keys["crr_id"]
    return keys if cause.compared_with == "formula" else {key: value for key, value in keys.items() if value != ""}


def _top_step(entries: list[Entry]) -> tuple[str, str]:
    """The formula that gives our value, without and with the numbers."""
    if len(entries) > 1:
        return f"sum({entries[0].node.name})", _added(entry.node for entry in entries)
    nodes = (entry.node for entry in flatten(entries))
    how = next((node for node in nodes if not node.derivation.is_pass_through), entries[0].node).derivation
    is_plain_sum = not how.working and how.formula.startswith("sum(")
    return how.formula, _added(how.children) if is_plain_sum else how.working


def _added(nodes: Iterable[Node]) -> str:
    return " + ".join(shown(node.value, node.unit) for node in nodes if not node.is_condition)
