"""The list that says which tie's SP-Tie price settles CRRs at an intertie node."""

from collections.abc import Iterator

from caiso_settle.readers import holdings, terms
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.layout import Layout


def _read(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        for every in table.blocks():
            block = every.take(every.key("tie").where(bool))
            if len(block) < len(every):
                table.log.note("nodes with no tie were passed over")
            if len(block):
                content = {"node": block.key("node", required=True), "tie": block.key("tie")}
                yield block.batch("node_tie", content | terms.open_ended(block))

    return table.reading("node_tie", batches(), "no node in the list has a tie")


NODE_TIES = Layout(
    "a node-to-tie list",
    _read,
    ("node", "tie"),
    ("start_date", "end_date"),
    {
        **holdings.SYNONYMS,
        "node": ("node_id", "node_name", "apnode", "apnode_id", "apnode_name", "scheduling_point"),
        "tie": ("tie_name", "tie_id", "intertie"),
    },
    dates=("start_date", "end_date"),
    # A price table that has lost a column must not pass for this list.
    excluded=("trade_date", "trade_hour", "value", "opr_dt", "lmp_type", "prc", "mw", "lmp", "congestion", "market"),
)
