"""Loading, fetching and settling, without a word. Each returns what went wrong, and none stops the next."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import cast

from caiso_settle.actions.catch_up import close_due, settle_due
from caiso_settle.actions.daily.notices import Notice
from caiso_settle.actions.settle import merged
from caiso_settle.common.errors import UserError
from caiso_settle.common.files import written_whole
from caiso_settle.common.period import Period
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.load_log import storable
from caiso_settle.loading.model import LoadOptions, Outcome
from caiso_settle.oasis.client import Address, Client
from caiso_settle.oasis.command import Fetch
from caiso_settle.oasis.fetching import StoredClock
from caiso_settle.oasis.needs import Choice, today
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.sources import FOLDER_MAP, Source, find_sources
from caiso_settle.reports.figures import snapshot
from caiso_settle.server import Connection
from caiso_settle.server.locks import alone

Connect = Callable[[], Connection]

_DOCUMENT = re.compile(r"(\.pdf|\.docx?): passed over", re.IGNORECASE)  # it may be a statement or an invoice
_MAP_THEM = "`caiso-settle load FILE --again` suggests a map for them."
_OPTION = re.compile(r" --(map|keep|replace|again|hours|statement|published)\b")
_BY_HAND = f"Those are options of `caiso-settle load FILE`: run it once. A map can also be the folder's {FOLDER_MAP}."


def load_folder(connection: Connection, folder: Path, ba: str | None) -> list[Notice]:
    def keep_warnings(outcome: Outcome) -> None:
        if outcome.status == "skipped":
            _warn(connection, f"{outcome.file}: {'; '.join(outcome.notes)}")
        elif outcome.status == "loaded":
            _keep_warnings(connection, outcome.file, outcome.notes)
        elif outcome.status == "already loaded" and outcome.notes:  # its folder's map has changed since
            _warn(connection, f"{outcome.file}: {outcome.notes[0]}")
        if outcome.suggestions:  # no file is named, as every statement has the same ones
            names = ", ".join(sorted(outcome.suggestions))
            _warn(connection, f"These names are not known, so their rows were not checked: {names}. {_MAP_THEM}")

    def passed_over(said: str) -> None:
        if document := _DOCUMENT.search(said):
            _warn(connection, f"{folder} has {document[1].lower()} files, which are never read.")

    # A folder with nothing in it yet is no fault. One that is not there is.
    is_empty = folder.is_dir() and all(entry.name.startswith(".") for entry in folder.iterdir())
    sources = [] if is_empty else list(find_sources([folder], passed_over))
    outcomes = load_sources(connection, sources, LoadOptions(ReadOptions(ba=ba)), keep_warnings)
    reasons = [str(outcome.error) for outcome in outcomes if outcome.error]
    refused = [Notice("refused", f"{reason}\n{_BY_HAND}" if _OPTION.search(reason) else reason) for reason in reasons]
    return refused + _put_back(connection, sources, outcomes)


def _put_back(connection: Connection, sources: list[Source], outcomes: list[Outcome]) -> list[Notice]:
    """Tell of files that were passed over as loaded before, though they may be meant to undo a later change."""
    superseded = {outcome.file: outcome.load_id for outcome in outcomes if outcome.status == "superseded"}
    notices = []
    for source in sources:
        if not ((load_id := superseded.get(source.name)) and source.file.exists()):
            continue
        facts = [load_id, storable(source.path), datetime.fromtimestamp(source.file.stat().st_mtime, UTC)]
        [(is_put_back, is_newer)] = connection.execute("SELECT * FROM daily.old_content(%s, %s, %s)", facts)
        said = (
            f"{source.name} is the same as load {load_id}, so it was not loaded, and what has overruled that load is "
            "still in force. If this file is right, run `caiso-settle load FILE --again` on it."
        )
        if is_put_back:
            notices.append(Notice("refused", said))
        elif is_newer:
            _warn(connection, said)
    return notices


def first_watched_day(connection: Connection, will_fetch: bool) -> date:
    [(day,)] = connection.execute("SELECT daily.first_day(%s)", [will_fetch])
    return cast(date, day)


def fetch_prices(connection: Connection, connect: Connect, folder: Path, first_day: date, since: date) -> list[Notice]:
    try:
        client = Client(Address.from_environment(), StoredClock(connection))
        with alone(connect, "fetch"):
            wanted = connection.execute("SELECT * FROM daily.days_to_fetch(%s)", [first_day])
            result = Fetch(connection, [day for (day,) in wanted if day >= since], Choice()).run(client, folder)
    except (UserError, OSError) as error:
        return [Notice("fetch", f"Nothing more was fetched: {error}")]
    for each in result.fetched:
        _keep_warnings(connection, str(each.file), each.notes)
    return [Notice("fetch", problem) for problem in result.problems()]


def settle_all(connection: Connection, connect: Connect, first_day: date, since: date) -> list[Notice]:
    """A day that is not over may yet get what it lacks, so its failure is not told."""
    days = connection.execute("SELECT * FROM daily.days_to_settle(%s)", [first_day]).fetchall()
    outcomes = settle_due(connection, connect, days)
    months = connection.execute("SELECT * FROM daily.months_to_close(%s)", [first_day]).fetchall()
    outcomes += close_due(connection, months, outcomes)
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


def _keep_warnings(connection: Connection, file: str, notes: list[str]) -> None:
    for note in notes:
        if note.startswith("WARNING: "):
            _warn(connection, f"{file}: {note.removeprefix('WARNING: ')}")


def _warn(connection: Connection, message: str) -> None:
    connection.execute("INSERT INTO daily.warning (message) VALUES (%s) ON CONFLICT DO NOTHING", [storable(message)])
