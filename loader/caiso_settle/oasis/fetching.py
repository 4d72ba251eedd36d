"""Carrying out requests: each reply is kept, loaded and recorded before the next is asked for."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Literal

from caiso_settle.common.files import written_whole
from caiso_settle.common.period import PACIFIC
from caiso_settle.loading.command import load_sources
from caiso_settle.loading.model import Changes, LoadOptions, Outcome
from caiso_settle.oasis.client import Client
from caiso_settle.oasis.needs import today
from caiso_settle.oasis.replies import Reply, Verdict
from caiso_settle.oasis.requests import Report, Request
from caiso_settle.oasis.shortfall import Came, Chase
from caiso_settle.readers.sources import find_sources
from caiso_settle.server import Connection

SET_ASIDE = ".refused"  # hidden, so that `load` does not meet it

_PASSING = (Verdict.FAULT, Verdict.THROTTLED, Verdict.BEING_BUILT)
# After these, asking for anything else would only add to the server's load.
_GIVING_UP = (*_PASSING, Verdict.BARRED)


@dataclass
class Fetched:
    """What became of one request."""

    request: Request
    status: Literal["loaded", "corrected", "unchanged", "no data", "refused", "failed", "not asked"]
    reason: str = ""
    file: Path | None = None
    changes: Changes = field(default_factory=Changes)
    notes: list[str] = field(default_factory=list)
    may_pass: bool = False  # it failed, but might not if asked later

    @property
    def is_answered(self) -> bool:
        return self.status not in ("refused", "failed", "not asked")


@dataclass(frozen=True)
class StoredClock:
    """The time of the last call is kept in the database, so that it holds from one command to the next."""

    connection: Connection

    def mark(self) -> None:
        self.connection.execute("UPDATE oasis.last_call SET called_at = clock_timestamp()")

    def seconds_since(self) -> float:
        query = "SELECT extract(EPOCH FROM clock_timestamp() - called_at) FROM oasis.last_call"
        [(seconds,)] = self.connection.execute(query)
        return float(seconds)


class Fetcher:
    """A failure passes over the requests that would fail the same way, and the others go on."""

    def __init__(self, connection: Connection, client: Client, folder: Path, again: bool = False) -> None:
        self._connection, self._client, self._folder, self._again = connection, client, folder, again
        self._today = today(connection)
        self._results: list[Fetched] = []
        self._replies: dict[Request, tuple[date, list[int]]] = {}  # the day on which each was asked for, and its loads
        self._refused_reports: set[Report] = set()
        self._has_given_up = False
        self._silent_days: set[date] = set()
        self._priced_days: set[date] = set()

    def run(self, requests: Sequence[Request], advance: Callable[[int], None] = lambda _count: None) -> list[Fetched]:
        if requests:
            self._folder.mkdir(parents=True, exist_ok=True)
        chase = Chase(self)
        for planned in requests:
            start = len(self._results)
            chase.all_of(planned)
            if all(each.status == "no data" for each in self._results[start:]):
                self._results[start:] = [Fetched(planned, "no data")]
            advance(1)
        return self._results

    def ask(self, request: Request) -> Came | list[Request] | None:
        if self._has_given_up or request.report in self._refused_reports:
            # The hours of one day would all be shown alike.
            if (self._results[-1].status, _shown(self._results[-1].request)) != ("not asked", _shown(request)):
                self._results.append(Fetched(request, "not asked"))
            return None
        if not (fetched := self._from_folder(request)):
            reply = self._client.ask(request.query)
            if parts := _smaller(request, reply.verdict):
                return parts
            if reply.verdict == Verdict.NO_DATA:
                self._replies[request] = self._today, []
                return {}
            fetched = self._take(request, reply)
            self._has_given_up = reply.verdict in _GIVING_UP
            if fetched.status == "failed" and reply.verdict != Verdict.TOO_EARLY:
                self._refused_reports.add(request.report)
        self._results.append(fetched)
        return self._came(request) if fetched.is_answered else None

    def record(self, asked: Request, answered: Iterable[Request]) -> None:
        asked_on, load_ids = self._replies.pop(asked)
        parts = dict.fromkeys([asked] if load_ids else [], False) | dict.fromkeys(answered, True)
        with self._connection.transaction():
            for part, is_whole in parts.items():
                self._insert(part, asked_on, load_ids, is_whole)

    def record_silence(self, request: Request) -> None:
        """On a day for which OASIS has had no price at all, its silence on other reports may pass too."""
        if not request.report.is_sparse:
            self._silent_days.update(request.period.days)
        if not (request.report.is_sparse and (self._silent_days - self._priced_days) & {*request.period.days}):
            self._insert(request, self._today, [], is_whole=True)
        if not request.nodes:  # a node that lacks prices is named when all is done
            self._results.append(Fetched(request, "no data"))

    def last_day_out(self, request: Request) -> date:
        return self._today + request.report.lead - timedelta(days=1)

    def _insert(self, request: Request, asked_on: date, load_ids: list[int], is_whole: bool) -> None:
        asked = [request.report.report, request.start, request.end, list(request.nodes) or None]
        query = "INSERT INTO oasis.answer VALUES (%s, tstzrange(%s, %s), %s, %s, %s, %s)"
        self._connection.execute(query, [*asked, asked_on, load_ids, is_whole])

    def _came(self, request: Request) -> Came:
        asked = [request.report.report, request.period.days, list(request.nodes), self._replies[request][1]]
        rows = self._connection.execute("SELECT * FROM oasis.came(%s, %s, %s::text [], %s::integer [])", asked)
        came = {(node, day): is_whole for node, day, is_whole in rows}
        self._priced_days.update(day for _, day in came)
        return came

    def _from_folder(self, request: Request) -> Fetched | None:
        """Load a final reply to this very request, if an interrupted fetch or another database left one."""
        files = sorted(self._folder.glob(f"{request.stem}_{'[0-9]' * 8}_??_??_??.zip"))
        if self._again or not files:
            return None
        asked_on = min(date.fromisoformat(files[-1].stem.split("_")[-4]), self._today)
        [(final_on,)] = self._connection.execute("SELECT oasis.final_on(%s)", [request.period.last])
        outcomes = self._load(files[-1], LoadOptions()) if asked_on >= final_on else []
        if any(outcome.error for outcome in outcomes):
            self._set_aside(files[-1])
        # If it was loaded before, it did not meet the need.
        if {outcome.status for outcome in outcomes} == {"loaded"}:
            return self._loaded(request, asked_on, files[-1], outcomes)
        return None

    def _take(self, request: Request, reply: Reply) -> Fetched:
        if reply.verdict != Verdict.DATA:
            return Fetched(request, "failed", reply.reason, may_pass=reply.verdict in _PASSING)
        file = self._keep(request, reply.body)
        # A correction may take a shadow price away, so such a report is the whole truth for its days.
        is_whole_truth = request.report.is_shadow_prices and request.is_whole_days
        outcomes = self._load(file, LoadOptions(replace=is_whole_truth, fresh=frozenset([file.resolve()])))
        if errors := [outcome.error for outcome in outcomes if outcome.error]:
            kept = self._set_aside(file)
            return Fetched(request, "refused", str(errors[0]).splitlines()[0].replace(str(file), str(kept)), kept)
        return self._loaded(request, self._today, file, outcomes)

    def _keep(self, request: Request, body: bytes) -> Path:
        """The name ends in the Pacific time of the download, as OASIS's own names do."""
        moment = datetime.now(PACIFIC)
        while (file := self._folder / f"{request.stem}_{moment:%Y%m%d_%H_%M_%S}.zip").exists():
            moment += timedelta(seconds=1)
        with written_whole(file) as partial, partial.open("wb") as stream:
            stream.write(body)
            stream.flush()
            os.fsync(stream.fileno())
        return file

    def _set_aside(self, file: Path) -> Path:
        (self._folder / SET_ASIDE).mkdir(exist_ok=True)
        return file.replace(self._folder / SET_ASIDE / file.name)

    def _load(self, file: Path, options: LoadOptions) -> list[Outcome]:
        return load_sources(self._connection, list(find_sources([file])), options)

    def _loaded(self, request: Request, asked_on: date, file: Path, outcomes: list[Outcome]) -> Fetched:
        load_ids = [outcome.load_id for outcome in outcomes if outcome.load_id]
        asked = [request.report.report, request.period.first, request.period.last, load_ids]
        [(answers,)] = self._connection.execute("SELECT oasis.answers(%s, %s, %s, %s::integer [])", asked)
        if not answers:
            return Fetched(request, "failed", f"its reply, {file}, has nothing for those days", file)
        self._replies[request] = asked_on, load_ids
        changes = sum((outcome.changes for outcome in outcomes), Changes())
        notes = [note for outcome in outcomes if outcome.status == "loaded" for note in outcome.notes]
        if changes.changed or changes.dropped:
            return Fetched(request, "corrected", "", file, changes, notes)
        return Fetched(request, "loaded" if changes.added else "unchanged", "", file, changes, notes)


def _shown(request: Request) -> tuple[str, tuple[str, ...]]:
    return str(request), request.nodes


def _smaller(request: Request, verdict: Verdict) -> list[Request]:
    match verdict:
        case Verdict.TOO_LARGE:
            return request.by_days() or request.by_nodes() or (request.by_hours() if not request.nodes else [])
        case Verdict.TOO_MANY_NODES:
            return request.by_nodes()
        case Verdict.TOO_MANY_HOURS:
            return request.by_hours()
    return []
