"""The hours of a Pacific trading day, numbered as OASIS numbers them."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from caiso_settle.readers.problems import CellError

PACIFIC = ZoneInfo("America/Los_Angeles")
REPEATED_HOUR = 25  # the second 01:00-02:00 of the long day

_LAST_YEAR = 2099


def checked(day: date) -> date:
    if day.year > _LAST_YEAR:
        raise CellError(f"is after the year {_LAST_YEAR}")
    return day


def locate(start: datetime) -> tuple[date, int, int]:
    """Give the trade date, the hour ending and the minute of an instant."""
    checked(start.date())
    local = start.astimezone(UTC).astimezone(PACIFIC)
    return local.date(), REPEATED_HOUR if local.fold else local.hour + 1, local.minute


@cache
def hours(day: date) -> tuple[int, ...]:
    """The day's hours in time order: no 3 on the short day, and 1, 2, 25, 3 on the long one."""
    start, end = (datetime.combine(each, time(0), PACIFIC).astimezone(UTC) for each in (day, day + timedelta(days=1)))
    return tuple(locate(start + timedelta(hours=n))[1] for n in range((end - start) // timedelta(hours=1)))


def hour_of(day: date, number: int, sequential: bool) -> int:
    """Check an hour's number against the day, and renumber it if the file counts its hours in order."""
    known = hours(day)
    if sequential and 1 <= number <= len(known):
        return known[number - 1]
    if not sequential and number in known:
        return number
    cause = f"{day} has no hour {number}"
    if sequential:
        raise CellError(f"{cause}: its hours, in order, are 1 to {len(known)}")
    if number == 3:
        raise CellError(f"{cause}, as the clocks went forward; if the file counts 1 to 23, use --hours sequential")
    raise CellError(f"{cause}: hours are numbered by their end, 1 to 24, and only the long day has a 25")
