"""A node that a file gives in one column, as the guides key it: `apnode` and `apnode_type`, or `pnode`."""

from collections.abc import Mapping
from operator import itemgetter

from caiso_settle.readers.model import Determinant
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table.block import Block
from caiso_settle.readers.table.column import Column, constant

KEYS = ("apnode", "apnode_type", "pnode")
_LAP_PRICES = "lap_price_hour"  # with no type, one gives way to a statement's, and is not added to it
_LAP_TYPES = {"DLAP": "DEFAULT", "CLAP": "CUSTOM", "LAP": "DEFAULT", "DEFAULT_LAP": "DEFAULT", "CUSTOM_LAP": "CUSTOM"}
_PLAIN_TYPES = {"", "PNODE", "P_NODE", "NODE", "BUS", "GEN", "LOAD", "TIE", "INTERTIE", "SP", "SCHEDULING_POINT"}


def _placed(node: str, node_type: str) -> tuple[str, str, str]:
    """With no type, a LAP and an aggregated node are told by CAISO's way of naming them."""
    node_type = _LAP_TYPES.get(node_type, node_type)
    if node_type not in {*_PLAIN_TYPES, "APNODE"}:
        return node, node_type, ""
    if node.startswith(("DLAP_", "CLAP_")):
        return node, _LAP_TYPES[node[:4]], ""
    return (node, "", "") if node_type == "APNODE" or node.endswith("-APND") else ("", "", node)


def of_resources(block: Block) -> dict[str, Column[str]]:
    found = block.combine("node", _placed, block.key("node", required=True), block.key("node_type"))
    return {key: found.map(itemgetter(place)) for place, key in enumerate(KEYS)}


def of_determinants(block: Block, shape: Determinant, given: Mapping[str, Column[str]]) -> dict[str, Column[str]]:
    """Those of KEYS that a determinant has, from the column `node` where its own columns are blank."""
    keys = shape.keys

    def placed(node: str, apnode: str, apnode_type: str, pnode: str) -> tuple[str, str, str]:
        if node and (apnode or pnode) and node not in (apnode, pnode):
            raise CellError(f"is not the row's {'pnode' if pnode else 'apnode'}, {pnode or apnode}; give its node once")
        if node and not apnode and shape.table == _LAP_PRICES:
            return node, apnode_type, ""
        if node and not (apnode or pnode):
            return _placed(node, apnode_type or ("" if "pnode" in keys else "APNODE"))
        if not apnode and "pnode" not in keys:
            raise CellError("is empty, but this row needs it")
        return apnode, apnode_type, pnode

    found = block.combine(
        "node", placed, block.key("node"), *(given.get(key, constant("", len(block))) for key in KEYS)
    )
    return {key: found.map(itemgetter(place)) for place, key in enumerate(KEYS) if key in keys}
