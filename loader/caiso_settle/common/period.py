"""A span of trade dates: a day, a range or a month."""

import calendar
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
MOST_YEARS = 50

_DAY = r"\d{4}-\d\d-\d\d"
_DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}


def today(now: datetime | None = None) -> date:
    """The trade date that it is in California, wherever this runs."""
    return (now or datetime.now(UTC)).astimezone(PACIFIC).date()


@dataclass(frozen=True)
class Period:
    """Both ends are inclusive. Only a period written as a month `is_month`, and only such a one is closed."""

    first: date
    last: date
    is_month: bool = False

    @classmethod
    def parse(cls, text: str, now: datetime | None = None) -> "Period":
        """Read `2019-03-25`, `2019-03-01..2019-03-31`, `2019-03` or a name such as `yesterday`. Raises ValueError."""
        text = "..".join(_written_out(part, today(now)) for part in text.split(".."))
        if re.fullmatch(r"\d{4}-\d\d", text):
            first = date.fromisoformat(f"{text}-01")
            return cls(first, first.replace(day=calendar.monthrange(first.year, first.month)[1]), is_month=True)
        match = re.fullmatch(rf"({_DAY})(?:\.\.({_DAY}))?", text)
        if not match:
            raise ValueError(
                "write a day (2019-03-25), a range (2019-03-01..2019-03-31) or a month (2019-03), "
                "or yesterday, today, tomorrow, this-month or last-month"
            )
        first, last = date.fromisoformat(match[1]), date.fromisoformat(match[2] or match[1])
        if last < first:
            raise ValueError("the range ends before it starts")
        if (last.year - MOST_YEARS, last.month, last.day) >= (first.year, first.month, first.day):
            raise ValueError(f"a period is at most {MOST_YEARS} years long")
        return cls(first, last)

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=n) for n in range((self.last - self.first).days + 1)]

    def __str__(self) -> str:
        if self.is_month:
            return self.first.isoformat()[:7]
        return str(self.first) if self.first == self.last else f"{self.first}..{self.last}"


def _written_out(text: str, day: date) -> str:
    """The date or month that a name stands for on `day`. Any other text is left as it is."""
    name = text.lower()
    if name in _DAYS_FROM_TODAY:
        return str(day + timedelta(days=_DAYS_FROM_TODAY[name]))
    months = {"this-month": day, "last-month": day - timedelta(days=day.day)}
    return f"{months[name]:%Y-%m}" if name in months else text


def spans(days: Iterable[date]) -> str:
    """Days for a message, with neighbours joined: `2019-03-01..2019-03-04, 2019-03-09`."""
    periods: list[Period] = []
    for day in sorted(set(days)):
        follows = periods and (day - periods[-1].last).days == 1
        periods.append(Period(periods.pop().first if follows else day, day))
    return ", ".join(map(str, periods))
