"""Read dates and times as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from caiso_settle.readers.problems import CellError
from caiso_settle.readers.table.cell_errors import refuse_error
from caiso_settle.readers.trading_day import PACIFIC

MONTH_FIRST, DAY_FIRST = "month-first", "day-first"

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "PST": -8, "PDT": -7}
_CLOCK = re.compile(
    r"(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? *([AP]M)? *"
    r"(?:(Z|UTC|GMT|PST|PDT)|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?|PP?T)?$",
    re.ASCII,
)
_WEEKDAY = re.compile(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? +")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)(?:\.0)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<!-)\d\d)", re.ASCII)
_NAMED = re.compile(r"(?:(\d\d?)[-/. ]*([A-Z]{3,})|([A-Z]{3,})[-/. ]+(\d\d?))[-/., ]+(\d{4}|\d\d)", re.ASCII)
_MONTH_ALONE = re.compile(
    r"(20\d\d)[-/ _]?M?(\d\d|[A-Z]{3,})|(\d\d?)[-/](20\d\d)|([A-Z]{3,})[-/.,' ]*(?:20)?(\d\d)", re.ASCII
)
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?", re.ASCII)
_SERIAL_ZERO = datetime(1899, 12, 30)
_NOT_A_DATE = "is not a date; write it as 2019-03-25"


@lru_cache(maxsize=2**14)
def readings(text: str) -> Mapping[str | None, datetime]:
    """Give what a cell can mean, by the order of day and month; under None if that plays no part."""
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).strip().removeprefix("'").upper())
    if serial := _SERIAL.fullmatch(text):
        seconds = round(float(f"0.{serial[2] or 0}") * 86400)
        return {None: _SERIAL_ZERO + timedelta(days=int(serial[1]), seconds=seconds)}
    clock = _CLOCK.search(text)
    found = {}
    for order, (year, month, day) in _dates(text[: clock.start()] if clock else text).items():
        try:
            moment = datetime(year + 2000 if year < 100 else year, month, day)
            found[order] = _with_clock(moment, clock) if clock else moment
        except (ValueError, OverflowError):
            continue
    return found


def _dates(text: str) -> dict[str | None, tuple[int, int, int]]:
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in parts.groups() if part)
        return {None: (year, month, day)} if year >= 100 else {}
    if parts := _YEAR_LAST.fullmatch(text):
        first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
        return {MONTH_FIRST: (year, first, second), DAY_FIRST: (year, second, first)}
    if parts := _NAMED.fullmatch(text):
        return {None: (int(parts[5]), _month_number(parts[2] or parts[3]), int(parts[1] or parts[4]))}
    return {}


def _month_number(name: str) -> int:
    """0 if the name is no month's."""
    return next((number for number, whole in enumerate(_MONTHS, 1) if whole.startswith(name.lower())), 0)


def month_alone(text: str) -> date | None:
    """Give the first day of a month that is written with no day: `2019-03`, `3/2019` or `Mar-19`."""
    parts = _MONTH_ALONE.fullmatch(unicodedata.normalize("NFKC", text).strip().removeprefix("'").upper())
    if not parts:
        return None
    written = parts[2] or parts[3] or parts[5]
    month = int(written) if written.isdigit() else _month_number(written)
    return date(int(parts[1] or parts[4] or f"20{parts[6]}"), month, 1) if 1 <= month <= 12 else None


def _with_clock(day: datetime, clock: re.Match[str]) -> datetime:
    hour, minute, second = (int(part or 0) for part in clock.group(1, 2, 3))
    half, zone, sign, hours, minutes = clock.group(4, 5, 6, 7, 8)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError(clock[0])
        hour = hour % 12 + (12 if half == "PM" else 0)
    if zone:
        day = day.replace(tzinfo=timezone(timedelta(hours=_ZONES[zone])))
    elif sign:
        offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
        day = day.replace(tzinfo=timezone(-offset if sign == "-" else offset))
    if (hour, minute, second) == (24, 0, 0):  # still the day that is written
        return day.replace(hour=23, minute=59, second=59)
    return day.replace(hour=hour, minute=minute, second=second)


class DateStyle:
    """One file's order of day and month, learnt from its dates: `3/4/2019` alone does not show it."""

    def __init__(self, separator: str | None, stated: str | None, note: Callable[[str], None]) -> None:
        self._order = stated
        self._european = separator == ";"
        self._note = note
        self._instants = False

    def learn(self, cells: Iterable[str]) -> None:
        for cell in cells:
            found = readings(cell)
            if self._order is None and len(found) == 1:
                self._order = next(iter(found))
            self._instants |= any(moment.tzinfo and time(0) < moment.time() < time(23, 59) for moment in found.values())

    def moment(self, text: str) -> datetime:
        """Read a date and time. It has a zone only if the cell gives one."""
        if not text.strip():
            raise CellError("the date is missing")
        found = readings(text)
        if not found:
            refuse_error(text)
            raise CellError(
                "is a month, but a day is needed; write it as 2019-03-25" if month_alone(text) else _NOT_A_DATE
            )
        if None in found:
            moment = found[None]
        elif self._order is None and len(set(found.values())) == 1:
            moment = next(iter(found.values()))
        else:
            self._order = self._order or self._usual_order(text)
            if self._order not in found:
                raise CellError(f"is not {self._order}, as other dates in this file are; write them as 2019-03-25")
            moment = found[self._order]
        if moment.year < 2000:
            raise CellError("is before the year 2000")
        return moment

    def _usual_order(self, text: str) -> str:
        dotted = "." in text[:4]
        if self._european and not dotted:
            raise CellError(
                "may be month-first or day-first; write it as 2019-03-25, "
                f'or give --map a file with dates = "{MONTH_FIRST}" or "{DAY_FIRST}" under [format]'
            )
        order = DAY_FIRST if dotted else MONTH_FIRST
        self._note(f"dates such as {text.strip()} were read {order}")
        return order

    def day(self, text: str) -> date:
        """Read a date. Zoned times of day are instants, and give their Pacific date; zoned midnights are dates."""
        moment = self.moment(text)
        if moment.tzinfo and self._instants and moment.year < 9999:
            return moment.astimezone(PACIFIC).date()
        return moment.date()

    def month(self, text: str) -> date:
        """Read a month, or a date in it, as its first day."""
        return month_alone(text) or self.day(text).replace(day=1)

    def instant(self, text: str) -> datetime:
        """Read a time that is in GMT unless it says otherwise."""
        moment = self.moment(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
