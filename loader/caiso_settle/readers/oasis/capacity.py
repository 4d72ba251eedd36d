"""TRNS_USAGE, the operational and total transmission capacity of each intertie."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import pyarrow.compute as pc

from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, Market
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.column import strings, zipped
from caiso_settle.readers.table.layout import Layout

_RUNS: Mapping[str, Market | str] = {
    "DAM": DAY_AHEAD,
    **dict.fromkeys(("HASP", "RTPD", "RTM", "RTD", "RUC"), "CRRs are derated by the day-ahead market's (DAM) capacity"),
}
_ITEMS = {form.format(name): name for name in ("OTC", "TTC") for form in ("{}", "{}_MW", "RATING_{}", "TRNS_RATING_{}")}


def _read(table: Table) -> Reading:
    """A holding may name the constraint or its interface, so an interface with one constraint gets its capacity too."""
    target = table.catalogue.determinants["OTC"].table

    def batches() -> Iterator[Batch]:
        constraints: defaultdict[str, set[str]] = defaultdict(set)
        by_interface = []
        for every, market in intervals.by_market(table, _RUNS):
            names = every.key("xml_data_item", required=True, clean=keys.type_code).map(_ITEMS.get)
            rows = names.where(bool)
            if not rows.all():
                table.log.note("items other than OTC and TTC were passed over")
            if not rows.any():
                continue
            block = every.take(rows)
            interface = block.key("ti_id", required=True)
            constraint = block.combine("ti_id", lambda own, tie: own or tie, block.key("ti_constraint_id"), interface)
            for tie, name in zipped(interface, constraint).distinct():
                constraints[tie].add(name)
            content = intervals.time_columns(block, market) | {
                "direction": block.key("ti_direction", required=True, clean=keys.direction),
                "determinant": names.take(rows),
                "value": block.numbers("value"),
            }
            yield block.batch(target, content | {"constraint_id": constraint})
            by_interface.append(block.batch(target, content | {"constraint_id": interface}).rows)
        stored = set().union(*constraints.values())
        ties = strings([tie for tie, own in constraints.items() if len(own) == 1 and tie not in stored])
        for part in by_interface:
            if chosen := part.filter(pc.is_in(part["constraint_id"], value_set=ties)):
                yield Batch(target, chosen)

    return table.reading("intertie_capacity", batches(), "this transmission report has no OTC_MW or TTC_MW rows")


CAPACITY = Layout(
    "OASIS intertie capacity",
    _read,
    (*intervals.REQUIRED, intervals.RUN, "ti_id", "ti_direction", "xml_data_item", "value"),
    (*intervals.OPTIONAL, "ti_constraint_id"),
    {**intervals.SYNONYMS, "value": ("mw",), "xml_data_item": ("tr_type",)},
    intervals.DATES,
    ("value",),
    familiar=(*intervals.FAMILIAR, "tr_type", "label"),
    excluded=("constraint_cause",),
)
