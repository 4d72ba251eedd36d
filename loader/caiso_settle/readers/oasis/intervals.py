"""What OASIS's timed reports share: the market run, and the interval, taken from its GMT start."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from caiso_settle.readers import trading_day
from caiso_settle.readers.problems import CellError, refusal
from caiso_settle.readers.table import dates, keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import Column

START, END, RUN = "intervalstarttime_gmt", "intervalendtime_gmt", "market_run_id"
REQUIRED = (f"{START}|opr_dt",)
OPTIONAL = (END, "opr_hr", "opr_interval", "interval_num")
DATES = (START, END, "opr_dt")
FAMILIAR = ("group", "pos", "grp_type", "opr_type", "system", "tz", "report", "uom", "interval", "sec_per_interval")
SYNONYMS = {START: ("interval_start_gmt",), END: ("interval_end_gmt",), "opr_dt": ("opr_date",)}


@dataclass(frozen=True)
class Market:
    """A market whose results we store. Its name starts the names of its determinants."""

    name: str
    minutes: int


DAY_AHEAD, FMM, RTD = Market("DA", 60), Market("FMM", 15), Market("RTD", 5)
NOT_SETTLED = {
    "HASP": "HASP results are advisory, and are not FMM's (market run RTPD), on which CAISO settles",
    "RUC": "RUC results are not the day-ahead market's (market run DAM), on which CAISO settles",
}

Slot = tuple[date, int, int]  # trade date, hour ending, interval


def by_market(table: Table, runs: Mapping[str, Market | str], column: str = RUN) -> Iterator[tuple[Block, Market]]:
    """Split the rows by market run. A run given with a reason is passed over; a file of only such is refused."""

    def market(text: str) -> Market | str:
        run = keys.type_code(text)
        if run not in runs:
            raise CellError(f"is not a market run of this report: {', '.join(runs)}")
        return runs[run]

    unused: Counter[str] = Counter()
    any_used = False
    for block in table.blocks():
        found = block.clean(column, market)
        for each, count in found.counts().items():
            if isinstance(each, str):
                unused[each] += count
            else:
                any_used = True
                yield block.take(found.equals(each)), each
    if unused and not any_used and not table.log.problems:
        raise refusal(table.name, "not loaded: " + "; ".join(unused), int(table.first.lines[0]))
    for reason, count in unused.items():
        table.log.note(f"{count:,} rows were passed over: {reason}")


def real_time_minutes(table: Table) -> list[int]:
    """The lengths of the first rows of run RTM, which names reports of 5, 15 and 60 minutes."""
    block = table.first.take(table.first.raw(RUN).where(lambda run: run.strip().upper() == "RTM"))
    if not len(block) or START not in table or END not in table:
        return []
    ends = (block.clean(name, table.dates.instant) for name in (START, END))
    return block.combine(END, lambda start, end: round((end - start).total_seconds() / 60), *ends).distinct()


def slot_of(start: datetime, market: Market) -> Slot:
    day, hour, minute = trading_day.locate(start)
    if minute % market.minutes or start.second:
        raise CellError(f"is not the start of a {market.minutes}-minute interval")
    return day, hour, minute // market.minutes + 1


def check_length(start: datetime, end: datetime, market: Market) -> None:
    """An end may be written as the interval's last second."""
    if timedelta(minutes=market.minutes) - (end - start) not in (timedelta(0), timedelta(seconds=1)):
        raise CellError(f"is not {market.minutes} minutes after the start, as these results must be")


def slot_columns(slots: Column[Slot], market: Market) -> dict[str, Column[str]]:
    content = {
        "trade_date": slots.map(lambda slot: slot[0].isoformat()),
        "trade_hour": slots.map(lambda slot: str(slot[1])),
    }
    return content if market == DAY_AHEAD else content | {"trade_interval": slots.map(lambda slot: str(slot[2]))}


def time_columns(block: Block, market: Market) -> dict[str, Column[str]]:
    """Give each row's trade date, hour and interval, checked against every other column that tells them."""
    table = block.table
    if START not in table:
        return slot_columns(_slots_by_number(block, market), market)
    starts = block.clean(START, table.dates.instant)
    slots = block.combine(START, lambda start: slot_of(start, market), starts)
    if END in table:
        block.combine(
            END, lambda start, end: check_length(start, end, market), starts, block.clean(END, table.dates.instant)
        )
    if "opr_dt" in table:
        block.combine("opr_dt", _check_date, slots.map(lambda slot: slot[0]), block.raw("opr_dt"))
    # Only day-ahead CSV is known to number the short and the long day in one way.
    if "opr_hr" in table:
        block.combine("opr_hr", lambda s, n: _check_hour(s, n, market == DAY_AHEAD), slots, block.count("opr_hr"))
    if market == DAY_AHEAD and "interval_num" in table:
        block.combine("interval_num", lambda s, n: _check_hour(s, n, False), slots, block.count("interval_num"))
    if market != DAY_AHEAD and "opr_interval" in table:
        block.combine("opr_interval", _check_interval, slots, block.count("opr_interval"))
    return slot_columns(slots, market)


def _slots_by_number(block: Block, market: Market) -> Column[Slot]:
    """For a file whose GMT columns were deleted."""
    block.table.log.note("there is no GMT start time, so the hours were taken from OPR_DT and OPR_HR unchecked")
    days = block.clean("opr_dt", lambda text: trading_day.checked(block.table.dates.day(text)))
    hours = block.combine("opr_hr", lambda day, n: trading_day.hour_of(day, n, False), days, block.count("opr_hr"))

    def slot(day: date, hour: int, interval: int = 1) -> Slot:
        if not 1 <= interval <= 60 // market.minutes:
            raise CellError(f"must be 1 to {60 // market.minutes}")
        return day, hour, interval

    return block.combine(
        "opr_interval", slot, days, hours, *([] if market == DAY_AHEAD else [block.count("opr_interval")])
    )


def _check_date(day: date, text: str) -> None:
    if all(moment.date() != day for moment in dates.readings(text).values()):
        raise CellError(f"does not agree with the GMT start time, which is on {day}")


def _check_hour(slot: Slot, number: int, exact: bool) -> None:
    day, hour, _ = slot
    if number != hour and (exact or number != trading_day.hours(day).index(hour) + 1):
        raise CellError(f"does not agree with the GMT start time, which is in hour {hour} of {day}")


def _check_interval(slot: Slot, number: int) -> None:
    if number not in (0, slot[2]):
        raise CellError(f"does not agree with the GMT start time, which starts interval {slot[2]}")
