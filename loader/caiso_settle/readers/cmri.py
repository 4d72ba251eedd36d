"""CMRI's two CRR Revenue Adjustment reports. Offsets are stored as given; settlement deals with repeats."""

from collections.abc import Iterator
from datetime import date

from caiso_settle.readers import clock_times, synonyms
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, Slot, slot_columns
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column, from_list, zipped
from caiso_settle.readers.table.layout import Layout

_REVENUES = {
    "notional_revenue": "NotionalRevenue",
    "offset_revenue": "OffsetRevenue",
    "crr_clawback_revenue": "ClawbackRevenue",
    "circular_scheduling_revenue": "CircularScheduleRevenue",
}
_DETAILS = {"derate_factor": "DerateFactor", "crr_award_mw": "AwardMW"}


class _RepeatedHour:
    """Tells the long day's two hours from 01:00 apart where both are written 01:00 to 02:00."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._seen: set[tuple[object, ...]] = set()
        self._first_is_marked: set[date] = set()  # days on which hour 2 is written 01:00 to 01:00

    def resolve(self, choices: Column[tuple[Slot, ...]], keys: dict[str, Column[str]]) -> Column[Slot]:
        self._first_is_marked |= {slots[0][0] for slots in choices.distinct() if slots[-1][1] == 2}
        if all(len(slots) == 1 for slots in choices.distinct()):
            return choices.map(lambda slots: slots[0])
        return from_list([row and self._choose(row) for row in zipped(choices, *keys.values()).tolist()])

    def _choose(self, row: tuple[tuple[Slot, ...], ...]) -> Slot:
        slots = row[0]
        if len(slots) == 1 or slots[0][0] in self._first_is_marked:
            return slots[-1]
        self._table.log.note(
            f"{slots[0][0]} has two hours from 01:00, and the times have no offset: "
            "a CRR's first such row for a constraint was read as hour 2, and its second as hour 25"
        )
        again = row in self._seen
        self._seen.add(row)
        return slots[-1] if again else slots[0]


def _is_detail(table: Table) -> bool:
    """The details are per CRR. The summary pools a holder's obligations, and has no megawatts."""
    if "crr_id" not in table:
        return False
    return (
        any(name in table for name in _DETAILS) or not table.first.key("crr_id").where(lambda id: id in ("", "0")).any()
    )


def _read(table: Table) -> Reading:
    detail = _is_detail(table)
    prefix, values = ("CMRI", _REVENUES | _DETAILS) if detail else ("CMRISummary", _REVENUES)
    shape = table.catalogue.determinants[f"{prefix}NotionalRevenue"]
    names = {column: prefix + name for column, name in values.items()}
    repeated = _RepeatedHour(table)

    def content_of(block: Block) -> dict[str, Column[str]]:
        keys = {name: block.key(name, name in shape.required) for name in shape.keys if name != "trade_hour"}
        times = [block.clean(name, table.dates.moment) for name in ("start_date", "end_date")]
        block.combine("start_date", lambda start: len(clock_times.instants(start)), times[0])
        choices = block.combine(
            "end_date", lambda start, end: clock_times.possible_slots(start, end, DAY_AHEAD), *times
        )
        return keys | slot_columns(repeated.resolve(choices, keys), DAY_AHEAD)

    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            yield from block.spread(shape.table, content_of(block), names, needed="notional_revenue")

    return table.reading(shape.table, batches())


CMRI = Layout(
    "a CMRI revenue adjustment report",
    _read,
    ("start_date", "end_date", "ba_id", "constraint_id", "hedge_type", "notional_revenue", "offset_revenue"),
    ("crr_id", "crr_type", "contingency_id", "product_type", *_REVENUES, *_DETAILS),
    {
        **synonyms.KEYS,
        "ba_id": (*synonyms.KEYS["ba_id"], "sc"),
        "start_date": ("start_date_time", "start_time", "interval_start"),
        "end_date": ("end_date_time", "end_time", "interval_end"),
        "notional_revenue": ("notional_value",),
        "offset_revenue": ("offset_value",),
        "crr_clawback_revenue": ("clawback_revenue",),
        "circular_scheduling_revenue": ("circular_schedule_revenue", "crr_circular_scheduling_revenue"),
        "crr_award_mw": ("award_mw",),
    },
    ("start_date", "end_date"),
    (*_REVENUES, *_DETAILS),
)
