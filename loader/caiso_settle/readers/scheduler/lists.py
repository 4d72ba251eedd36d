"""The lists of resources and of contracts, whose rows hold from one date to another."""

import re
from collections.abc import Iterator

from caiso_settle.readers import holdings, nodes, second_columns, terms
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.scheduler import columns
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import constant
from caiso_settle.readers.table.layout import Layout

_TYPES = {
    **dict.fromkeys(("GENERATOR", "GENERATION", "GENERATING_UNIT"), "GEN"),
    **dict.fromkeys(("IMPORT", "IMP", "IMPORT_TIE"), "ITIE"),
    **dict.fromkeys(("EXPORT", "EXP", "EXPORT_TIE"), "ETIE"),
    "DEMAND": "LOAD",
}
_contract_type = keys.one_of(
    {"TOR": "transmission_ownership_right", "ETC": "existing_transmission_contract", "CVR": "converted_right"}
)
_yes_or_no = keys.one_of({"YES": "y true t 1 1.0 x shared", "NO": "n false f 0 0.0 not_shared"})
_DATES = {
    "start_date": (
        *holdings.SYNONYMS["start_date"],
        "effective_from",
        "effective_start_date",
        "valid_from",
        "effective",
        "from",
    ),
    "end_date": (
        *holdings.SYNONYMS["end_date"],
        *(
            "effective_to",
            "effective_end_date",
            "valid_to",
            "termination_date",
            "expiry",
            "expiry_date",
            "expires",
            "to",
        ),
    ),
}
_DAILY = ("trade_hour", "hour_ending", "he", "hour", "opr_hr", "value")  # a list has none of these


def _resource_type(text: str) -> str:
    return _TYPES.get(keys.type_code(text), keys.type_code(text))


def _resources(block: Block) -> Iterator[Batch]:
    """A cell with several constraints gives a row for each."""
    named = block.key("ba_id") if block.table.names_ba else constant("", len(block))
    given = keys.business_associate(block.table.options.ba or block.table.match.constants.get("ba_id", ""))
    content = {
        "resource_id": block.key("resource_id", required=True),
        "resource_type": block.key("resource_type", True, _resource_type),
        "baa_id": block.key("baa_id"),
        "ba_id": named.map(lambda ba: ba or given),
        "names_ba": named.map(lambda ba: str(bool(ba))),
        **nodes.of_resources(block),
        **terms.open_ended(block),
    }
    constraints = block.key("constraint_id").map(lambda text: tuple(re.split(r" *[;,|] *", text)))
    yield from columns.repeated(block, "resource", content, "constraint_id", constraints)


def _read_resources(table: Table) -> Reading:
    return table.reading("resources", (batch for block in columns.standing(table) for batch in _resources(block)))


def _contracts(block: Block) -> Batch:
    table = block.table
    if "billing_sc" not in table.places:
        table.log.note(f"no column names the Billing SC, so it is {table.match.constants['billing_sc']} throughout")
    content = {
        "contract_id": block.key("contract_id", required=True),
        "contract_type": block.key("contract_type", True, _contract_type),
        "ba_id": block.key("billing_sc", True, keys.business_associate),
        "max_mw": columns.megawatts(block, "max_mw"),
        "is_shared": block.clean("shared", lambda text: _yes_or_no(text) or None),
    }
    return block.batch("contract", content | terms.open_ended(block))


def _read_contracts(table: Table) -> Reading:
    second_columns.refuse_energy(table, "max_mw")
    return table.reading("contracts", map(_contracts, columns.standing(table)))


RESOURCES = Layout(
    "a resource list",
    _read_resources,
    ("resource_id", "resource_type", "node"),
    ("constraint_id", "node_type", "ba_id", "baa_id", "start_date", "end_date", "status"),
    {
        **columns.SYNONYMS,
        **_DATES,
        "resource_type": (*columns.SYNONYMS["resource_type"], "res_type", "type"),
        "node": (
            *columns.SYNONYMS["node"],
            *("pnode", "pnode_id", "pricing_node", "price_node", "apnode", "apnode_id", "location", "scheduling_point"),
        ),
        "node_type": ("apnode_type", "location_type"),
        "constraint_id": (
            *columns.SYNONYMS["constraint_id"],
            *("intertie_constraint", "itc", "ti_id", "intertie", "intertie_id", "intertie_name", "tie", "tie_name"),
        ),
    },
    ("start_date", "end_date"),
    excluded=_DAILY,
)

CONTRACTS = Layout(
    "a contract list",
    _read_contracts,
    ("contract_id", "contract_type", "billing_sc", "max_mw", "start_date", "end_date"),
    ("shared", "status"),
    {
        **columns.SYNONYMS,
        **_DATES,
        "contract_type": ("crn_type", "right_type", "type"),
        "billing_sc": ("billing_sc_id", "billing_scheduling_coordinator", "billing_ba", "billing_ba_id", "ba_id", "sc"),
        "max_mw": ("maximum_mw", "capacity", "capacity_mw", "max_capacity", "maximum_capacity", "contract_mw", "mw"),
        "shared": ("is_shared", "shared_y_n", "shared_contract"),
    },
    ("start_date", "end_date"),
    ("max_mw",),
    holdings.MOST_MW,
    excluded=_DAILY,
)
