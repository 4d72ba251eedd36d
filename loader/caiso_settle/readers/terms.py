"""The first and last day of a CRR or of anything else with a term, from two dates or from the name of a period."""

import calendar
import re
from datetime import UTC, date, datetime, time, timedelta
from operator import itemgetter

from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table import dates, keys
from caiso_settle.readers.table.block import Block
from caiso_settle.readers.table.column import Column
from caiso_settle.readers.table.dates import DateStyle
from caiso_settle.readers.trading_day import PACIFIC

FIRST_DAY = date(2009, 4, 1)  # of the nodal market
LAST_DAY = date(9998, 12, 31)  # an open end; the day after it must exist too

_QUARTER = re.compile(r"(?:Q|S|SEASON ?)([1-4])[-/ ']*(?:20)?(\d\d)|20(\d\d)[-/_ ]*(?:Q|S|SEASON ?)0?([1-4])", re.ASCII)
_MONTHS = re.compile(r"([A-Z]{3,9}) ?- ?([A-Z]{3,9})[- ']+((?:20)?\d\d)", re.ASCII)
_YEAR = re.compile(r"CAL[- ']*(?:20)?(\d\d)", re.ASCII)


def checked(block: Block, start: Column[date], end: Column[date]) -> dict[str, Column[str]]:
    """Check a first and a last day against each other."""

    def last(first: date, day: date) -> str:
        if day < first:
            raise CellError(f"is before the start, {first}")
        return min(day, LAST_DAY).isoformat()

    return {"start_date": start.map(date.isoformat), "end_date": block.combine("end_date", last, start, end)}


def open_ended(block: Block) -> dict[str, Column[str]]:
    """Read `start_date` and `end_date`, either of which may be left blank for no limit."""

    def days(text: str) -> tuple[date, date]:
        if keys.is_blank(text):
            return FIRST_DAY, LAST_DAY
        return period(text) or (block.table.dates.day(text),) * 2

    start, end = block.clean("start_date", days), block.clean("end_date", days)
    return checked(block, start.map(itemgetter(0)), end.map(itemgetter(1)))


def of_crrs(block: Block) -> dict[str, Column[str]]:
    """Read `start_date` and `end_date`. A `month` column stands in for either."""
    table = block.table
    if "start_date" in table:
        start = block.clean("start_date", lambda text: (period(text) or (table.dates.day(text),))[0])
    else:
        start = block.clean("month", lambda text: _whole_period(table.dates, text)[0])
    if "end_date" not in table:
        return checked(block, start, block.clean("month", lambda text: _whole_period(table.dates, text)[1]))

    def last_day(first: date, text: str) -> date:
        if days := period(text):
            return days[1]
        if last := _ended_by_midnight(table.dates.moment(text), ":" in text, first):
            table.log.note("an end at midnight, Pacific, was read as closing the day before it")
            return last
        day = table.dates.day(text)
        if day.day == first.day == 1 and day > first:
            table.log.warn(f"the end date {day} was counted as a day of its term; if it is not, write the day before")
        return day

    return checked(block, start, block.combine("end_date", last_day, start, block.clean("end_date", str)))


def period(text: str) -> tuple[date, date] | None:
    """The first and last day of a month, a quarter (CAISO's season) or a year that is written with no day."""
    word = re.sub(r"^([1-4])Q", r"Q\1", text.strip().upper())
    if run := _MONTHS.fullmatch(word):
        start, end = (dates.month_alone(f"{name}-{run[3]}") for name in run.group(1, 2))
        return (start, _month_end(end)) if start and end and start <= end else None
    if quarter := _QUARTER.fullmatch(word):
        first, months = date(2000 + int(quarter[2] or quarter[3]), int(quarter[1] or quarter[4]) * 3 - 2, 1), 3
    elif year := _YEAR.fullmatch(word):
        first, months = date(2000 + int(year[1]), 1, 1), 12
    elif month := dates.month_alone(text):
        first, months = month, 1
    else:
        return None
    return first, _month_end(first.replace(month=first.month + months - 1))


def _whole_period(style: DateStyle, text: str) -> tuple[date, date]:
    if days := period(text):
        return days
    # A spreadsheet stores a month as its first day. Any other day may be `Mar-19` mistaken for March 19.
    if dates.readings(text) and (day := style.day(text)).day == 1:
        return day, _month_end(day)
    raise CellError("is not a month or a season; write it as 2019-03 or 2019-Q1, or give a start and an end date")


def _month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def _ended_by_midnight(end: datetime, has_clock: bool, first: date) -> date | None:
    """If an end is the Pacific midnight at which the term is over, or the second before it, give the last day.

    A midnight may also be a date to which a program gave a time. That is so on a month's last day and, if it is
    written as 00:00, on any day but the first of a month.
    """
    if not has_clock or end.year > 9998:
        return None
    # A workbook drops the zone of 07:00 GMT.
    zone = end.tzinfo or (PACIFIC if end.time() == time(0) else UTC)
    local = end.replace(tzinfo=zone).astimezone(PACIFIC)
    day = local.date()
    if local.time() == time(23, 59, 59) and not end.tzinfo:
        return day
    is_a_date = day == _month_end(day) or (end.time() == time(0) and day.day != 1)
    return day - timedelta(days=1) if local.time() == time(0) and day > first and not is_a_date else None
