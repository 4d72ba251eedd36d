"""When a determinant's row is: its day, and its hour and interval however the file numbers them."""

from datetime import date, timedelta

from caiso_settle.readers import trading_day
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Determinant
from caiso_settle.readers.problems import CellError
from caiso_settle.readers.statement.columns import DATE_END, HEADER_DATE, INTERVAL_COUNT, SUBINTERVAL
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block
from caiso_settle.readers.table.column import Column

_LENGTHS = {1: "an hourly", 4: "a 15-minute", 12: "a five-minute"}
_HOURS_IN_A_DAY = (23, 24, 25)


def days(block: Block, shape: Determinant, published: date | None) -> Column[date]:
    """A monthly or seasonal value is dated its period's first day, whichever day the file gives."""
    table, is_long = block.table, shape.period in ("month", "quarter")
    if not is_long and squash(table.heading_of("trade_date")) == "trademonth":
        block.refuse("trade_date", "a month does not date this determinant, which needs a trade_date")

    def day(text: str) -> date:
        found = trading_day.checked((table.dates.month if is_long else table.dates.day)(text))
        return found.replace(month=found.month - (found.month - 1) % 3) if shape.period == "quarter" else found

    def own_or_headers(own: str, header: date | str) -> date:
        found = day(own) if own.strip() or not isinstance(header, date) else header
        if header and found != header:
            table.log.note(f"the header's trade date is not that of every row; {found} was taken from the rows")
        return found

    def single(start: date, text: str) -> date:
        if text.strip() and not start <= table.dates.day(text) <= start + timedelta(days=1):
            raise CellError(f"is not the end of {start}, and this determinant has its values day by day")
        return start

    if HEADER_DATE in table:
        headers = block.clean(HEADER_DATE, lambda text: day(text) if text.strip() else "")
        found = block.combine("trade_date", own_or_headers, block.raw("trade_date"), headers)
    else:
        found = block.clean("trade_date", day)
    if published and shape.period == "day" and (late := [each for each in found.distinct() if each > published]):
        table.log.warn(f"the statement's publication date, {published}, is before its trade date, {min(late)}")
    if shape.period == "day" and DATE_END in table:
        return block.combine(DATE_END, single, found, block.raw(DATE_END))
    return found


def in_the_day(block: Block, shape: Determinant, days: Column[date], through_the_day: bool) -> dict[str, Column[str]]:
    """Give the hour and the interval, as far as the determinant has them."""
    if "trade_hour" not in shape.keys:
        return {}
    per_hour = (shape.intervals or 12) if "trade_interval" in shape.keys else 1
    if through_the_day:
        _check_length(block, days, per_hour)
        in_hours, intervals = _through_the_day(block, days, per_hour)
        return {"trade_hour": in_hours} | ({"trade_interval": intervals} if per_hour > 1 else {})
    return {"trade_hour": hours(block, days)} | (
        {"trade_interval": _intervals(block, per_hour)} if per_hour > 1 else {}
    )


def hours(block: Block, days: Column[date]) -> Column[str]:
    return block.combine("trade_hour", lambda *row: str(_hour(block, *row)), days, block.count("trade_hour"))


def _hour(block: Block, day: date, number: int) -> int:
    sequential = block.table.options.sequential_hours
    found = trading_day.hour_of(day, number, sequential)
    if number == trading_day.REPEATED_HOUR and not sequential:
        block.table.log.warn(
            f"hour 25 of {day} was read as the second 01:00-02:00, as OASIS numbers it; "
            "for a file that counts 1 to 25 in order, use --hours sequential"
        )
    return found


def _intervals(block: Block, per_hour: int) -> Column[str]:
    def interval(number: int, within: str) -> str:
        most = 4 if within and per_hour == 12 else per_hour
        if not 1 <= number <= most:
            hint = '; if they run through the day, put intervals = "day" under [format] in a map' * (number > 12)
            raise CellError(f"must be 1 to {most} for this determinant{hint}")
        if most == per_hour:
            return str(number)
        if within not in ("1", "2", "3"):
            raise CellError(f"its {SUBINTERVAL} must be 1 to 3")
        return str((number - 1) * 3 + int(within))

    within = block.clean(SUBINTERVAL, lambda text: str(keys.whole_number(text) or "") if text.strip() else "")
    return block.combine("trade_interval", interval, block.count("trade_interval"), within)


def _through_the_day(block: Block, days: Column[date], per_hour: int) -> tuple[Column[str], Column[str]]:
    """Give the hours and their intervals, for rows that are numbered from midnight in time order."""

    def place(day: date, number: int) -> tuple[int, int]:
        known = trading_day.hours(day)
        if not 1 <= number <= len(known) * per_hour:
            raise CellError(f"must be 1 to {len(known) * per_hour} for {_LENGTHS[per_hour]} determinant on {day}")
        if len(known) != 24:
            block.table.log.note(f"{day} has {len(known)} hours; its intervals were taken in time order")
        return known[(number - 1) // per_hour], (number - 1) % per_hour + 1

    def agreeing(day: date, found: tuple[int, int], text: str) -> tuple[int, int]:
        if text.strip() and _hour(block, day, keys.whole_number(text)) != found[0]:
            raise CellError(f"is not the hour of the row's interval, which falls in hour {found[0]}")
        return found

    if per_hour == 12:
        block.take(block.raw(SUBINTERVAL).where(lambda text: text.strip(" 0"))).refuse(
            SUBINTERVAL, "cannot go with intervals that are numbered through the day"
        )
    places = block.combine("trade_interval", place, days, block.count("trade_interval"))
    places = block.combine("trade_hour", agreeing, days, places, block.raw("trade_hour"))
    return places.map(lambda found: str(found[0])), places.map(lambda found: str(found[1]))


def _check_length(block: Block, days: Column[date], per_hour: int) -> None:
    """Interval 18 is one time of day for an hourly determinant, and another for a five-minute one."""

    def check(day: date, text: str) -> str:
        if text.strip() and keys.whole_number(text) not in [per_hour * hours for hours in _HOURS_IN_A_DAY]:
            raise CellError(
                f"is not a day's intervals for {_LENGTHS[per_hour]} determinant, so the name may be mapped wrongly. "
                f'If the column counts something else, put "{block.table.heading_of(INTERVAL_COUNT)}" = "" '
                "under [columns] in a map"
            )
        if text.strip() and keys.whole_number(text) == 24 * per_hour and len(trading_day.hours(day)) != 24:
            block.table.log.warn(
                f"{day} has {len(trading_day.hours(day))} hours, but the file counts the intervals of 24. They were "
                "taken in time order; if they go by the clock, those after 02:00 are an hour out"
            )
        return text

    block.combine(INTERVAL_COUNT, check, days, block.clean(INTERVAL_COUNT, str))
