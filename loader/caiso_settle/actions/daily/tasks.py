"""Fetching, settling and reporting, without a word. Each returns what went wrong, and none stops the next."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import cast

from caiso_settle.actions.catch_up import close_due, settle_due
from caiso_settle.actions.daily.notices import Notice, keep_warnings
from caiso_settle.actions.settle import merged
from caiso_settle.common.errors import UserError
from caiso_settle.common.files import written_whole
from caiso_settle.common.period import Period
from caiso_settle.oasis.client import Address, Client
from caiso_settle.oasis.command import Fetch
from caiso_settle.oasis.fetching import StoredClock
from caiso_settle.oasis.needs import Choice, find_needs, today
from caiso_settle.reports.figures import snapshot
from caiso_settle.server import Connection
from caiso_settle.server.locks import alone

Connect = Callable[[], Connection]


def first_watched_day(connection: Connection, will_fetch: bool) -> date:
    [(day,)] = connection.execute("SELECT daily.first_day(%s)", [will_fetch])
    return cast(date, day)


def fetch_prices(connection: Connection, connect: Connect, folder: Path, first_day: date, since: date) -> list[Notice]:
    try:
        client = Client(Address.from_environment(), StoredClock(connection))
        with alone(connect, "fetch"):
            wanted = connection.execute("SELECT * FROM daily.days_to_fetch(%s)", [first_day])
            needs = find_needs(connection, [day for (day,) in wanted if day >= since], Choice())
            result = Fetch(connection, needs).run(client, folder)
    except (UserError, OSError) as error:
        return [Notice("fetch", f"Nothing more was fetched: {error}")]
    for each in result.fetched:
        keep_warnings(connection, str(each.file), each.notes)
    return [Notice("fetch", problem) for problem in result.problems()]


def settle_all(connection: Connection, connect: Connect, first_day: date, since: date) -> list[Notice]:
    """A day that is not over may yet get what it lacks, so its failure is not told."""
    days = connection.execute("SELECT * FROM daily.days_to_settle(%s)", [first_day]).fetchall()
    outcomes = settle_due(connection, connect, days)
    months = connection.execute("SELECT * FROM daily.months_to_close(%s)", [first_day]).fetchall()
    outcomes += close_due(connection, months, outcomes)
    connection.execute("SELECT books.clear_touched(first_date, last_date) FROM daily.known_days")
    now = today(connection)
    failed = [each for each in outcomes if not (each.run_id or each.is_empty) and since <= each.day < now]
    reasons = merged((each.day, each.reason) for each in failed)
    return [Notice("unsettled", reason, day) for reason, day in reasons.items()]


def write_report(connection: Connection, file: Path, notices: list[Notice]) -> list[Notice]:
    """The page covers the latest settled day's month, and reaches back to the earliest day that has a notice."""
    from caiso_settle.reports import html  # slow to import

    [(last,)] = connection.execute("SELECT max(trade_date) FROM settlement.run WHERE is_current")
    if not last:
        return [Notice("report", f"Nothing is settled yet, so {file} was not written.")]
    first = min([last.replace(day=1), *(notice.trade_date for notice in notices if notice.trade_date)])
    try:
        with snapshot(connection, Period(first, last), ()) as figures, written_whole(file) as partial:
            html.write(figures, partial)
    except UserError as error:
        return [Notice("report", str(error))]
    return []
