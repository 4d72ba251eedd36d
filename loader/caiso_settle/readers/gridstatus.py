"""Price tables saved from the gridstatus library: a row per node and interval, a column per component."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time

from caiso_settle.readers import clock_times
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.oasis import intervals, prices
from caiso_settle.readers.oasis.intervals import DAY_AHEAD, FMM, RTD, Market, Slot
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column
from caiso_settle.readers.table.layout import Layout

_RUNS: Mapping[str, Market | str] = {
    "DAY_AHEAD_HOURLY": DAY_AHEAD,
    "REAL_TIME_15_MIN": FMM,
    "REAL_TIME_5_MIN": RTD,
    **prices.RUNS,
}
_COMPONENTS = {"congestion": "MCC", "lmp": "LMP", "energy": "MCE", "loss": "MCL", "ghg": "MGHG"}
_TIMES = ("interval_start_utc", "interval_end_utc", "interval_start", "interval_end")
_NO_OFFSET = "save the table as CSV, which keeps each time's offset"


def _slots(block: Block, market: Market) -> Column[Slot]:
    table = block.table
    start, end = _TIMES[:2] if _TIMES[0] in table else _TIMES[2:]
    read = table.dates.instant if _TIMES[0] in table else table.dates.moment

    def slot(first: datetime, last: datetime | None = None) -> Slot:
        slots = clock_times.possible_slots(first, last, market)
        if len(slots) > 1:
            raise CellError(f"comes twice on the day that the clocks go back; {_NO_OFFSET}")
        return slots[0]

    return block.combine(start, slot, *(block.clean(name, read) for name in (start, end) if name in table))


def _check_zone(table: Table) -> None:
    """A workbook drops the offset, leaving Pacific time or UTC. A download starts at midnight, Pacific."""
    if _TIMES[0] in table:
        return
    bare = [start for start in table.first.clean("interval_start", table.dates.moment).distinct() if not start.tzinfo]
    if bare and min(bare).time() != time(0):
        cause = f"the times have no offset and do not start at midnight, so they may be Pacific or UTC; {_NO_OFFSET}"
        raise refusal(table.name, cause, int(table.first.lines[0]))
    if bare:
        table.log.note("the times have no offset, and were read as Pacific time")


def _read(table: Table) -> Reading:
    _check_zone(table)

    def batches() -> Iterator[Batch]:
        for block, market in intervals.by_market(table, _RUNS, "market"):
            content = intervals.slot_columns(_slots(block, market), market)
            content["node"] = block.key("node", required=True)
            if "tie" in table:
                content["tie"] = block.key("tie", required=True)
            names = {column: market.name + component for column, component in _COMPONENTS.items()}
            yield from block.spread(prices.price_table(table, market), content, names, needed="congestion")

    return table.reading(prices.price_kind(table, _RUNS, "market"), batches())


GRIDSTATUS = Layout(
    "gridstatus prices",
    _read,
    ("interval_start|interval_start_utc", "market", "node", "congestion"),
    (*_TIMES, "tie", *_COMPONENTS),
    {
        "node": ("location",),
        "interval_start": ("interval_start_local", "time"),
        "interval_end": ("interval_end_local",),
    },
    _TIMES,
    tuple(_COMPONENTS),
    familiar=("time", "location_type", "interval_start_local", "interval_end_local"),
)
