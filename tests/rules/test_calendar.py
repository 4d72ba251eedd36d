"""The trading calendar, against one built here from the Pacific clock."""

import calendar
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
YEARS = range(2019, 2027)  # each fixed holiday falls on a Saturday and on a Sunday


def weekdays(year, month, weekday):
    return [date(year, month, week[weekday]) for week in calendar.monthcalendar(year, month) if week[weekday]]


def holidays(year):
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)]
    return {
        *(day + timedelta(days=day.weekday() == calendar.SUNDAY) for day in fixed),
        weekdays(year, 5, calendar.MONDAY)[-1],
        weekdays(year, 9, calendar.MONDAY)[0],
        weekdays(year, 11, calendar.THURSDAY)[3],
    }


def hours(year):
    off_days = holidays(year)
    start = datetime.combine(date(year, 1, 1), time(), PACIFIC).astimezone(UTC)
    while (clock := start.astimezone(PACIFIC)).year == year:
        works = clock.weekday() != calendar.SUNDAY and clock.date() not in off_days
        yield clock.date(), 25 if clock.fold else clock.hour + 1, works and 6 <= clock.hour < 22
        start += timedelta(hours=1)


def test_every_hour_of_eight_years(trial):
    actual = trial.connection.execute(
        "SELECT day::date, trade_hour, is_on_peak "
        "FROM generate_series(%s::timestamp, %s::timestamp, '1 day') AS day, dim.hours(day::date) ORDER BY starts_at",
        [date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31)],
    ).fetchall()

    assert actual == [hour for year in YEARS for hour in hours(year)]
