"""Carrying out requests: each reply is kept, loaded and recorded before the next is asked for."""

import os
from collections import deque
from collections.abc import Callable, Sequence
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
from caiso_settle.oasis.requests import Request
from caiso_settle.readers.sources import find_sources
from caiso_settle.server import Connection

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


@dataclass(frozen=True)
class Fetcher:
    connection: Connection
    client: Client
    folder: Path
    again: bool = False

    def run(self, requests: Sequence[Request], advance: Callable[[int], None] = lambda _count: None) -> list[Fetched]:
        """A failure passes over the requests that would fail the same way, and the others go on."""
        if requests:
            self.folder.mkdir(parents=True, exist_ok=True)
        results: list[Fetched] = []
        refused_reports, has_given_up = set(), False
        for planned in requests:
            waiting = deque([planned])
            while waiting:
                request = waiting.popleft()
                if has_given_up or request.report in refused_reports:
                    # The hours of one day would all be shown alike.
                    if (results[-1].status, _shown(results[-1].request)) != ("not asked", _shown(request)):
                        results.append(Fetched(request, "not asked"))
                elif kept := self._from_folder(request):
                    results.append(kept)
                else:
                    asked_on = today(self.connection)
                    reply = self.client.ask(request.query)
                    if parts := _smaller(request, reply.verdict):
                        waiting.extendleft(reversed(parts))
                        continue
                    results.append(self._take(request, reply, asked_on))
                    has_given_up = reply.verdict in _GIVING_UP
                    if results[-1].status == "failed" and reply.verdict != Verdict.TOO_EARLY:
                        refused_reports.add(request.report)
            advance(1)
        return results

    def _from_folder(self, request: Request) -> Fetched | None:
        """Load a final reply to this very request, if an interrupted fetch or another database left one."""
        files = sorted(self.folder.glob(f"{request.stem}_{'[0-9]' * 8}_??_??_??.zip"))
        if self.again or not files:
            return None
        asked_on = min(date.fromisoformat(files[-1].stem.split("_")[-4]), today(self.connection))
        [(final_on,)] = self.connection.execute("SELECT oasis.final_on(%s)", [request.period.last])
        outcomes = self._load(files[-1], LoadOptions()) if asked_on >= final_on else []
        # If it was loaded before, it did not meet the need.
        if {outcome.status for outcome in outcomes} == {"loaded"}:
            return self._record(request, asked_on, files[-1], outcomes)
        return None

    def _take(self, request: Request, reply: Reply, asked_on: date) -> Fetched:
        if reply.verdict == Verdict.NO_DATA:
            return self._record(request, asked_on, None, [])
        if reply.verdict != Verdict.DATA:
            return Fetched(request, "failed", reply.reason, may_pass=reply.verdict in _PASSING)
        file = self._keep(request, reply.body)
        # A correction may take a shadow price away, so such a report is the whole truth for its days.
        is_whole_truth = request.report.is_shadow_prices and request.is_whole_days
        outcomes = self._load(file, LoadOptions(replace=is_whole_truth, fresh=frozenset([file.resolve()])))
        if errors := [outcome.error for outcome in outcomes if outcome.error]:
            return Fetched(request, "refused", str(errors[0]).splitlines()[0], file)
        return self._record(request, asked_on, file, outcomes)

    def _keep(self, request: Request, body: bytes) -> Path:
        """The name ends in the Pacific time of the download, as OASIS's own names do."""
        moment = datetime.now(PACIFIC)
        while (file := self.folder / f"{request.stem}_{moment:%Y%m%d_%H_%M_%S}.zip").exists():
            moment += timedelta(seconds=1)
        with written_whole(file) as partial, partial.open("wb") as stream:
            stream.write(body)
            stream.flush()
            os.fsync(stream.fileno())
        return file

    def _load(self, file: Path, options: LoadOptions) -> list[Outcome]:
        return load_sources(self.connection, list(find_sources([file])), options)

    def _answers(self, request: Request, load_ids: list[int]) -> bool:
        asked = [request.report.report, request.period.first, request.period.last, load_ids]
        [(answers,)] = self.connection.execute("SELECT oasis.answers(%s, %s, %s, %s::integer [])", asked)
        return bool(answers)

    def _record(self, request: Request, asked_on: date, file: Path | None, outcomes: list[Outcome]) -> Fetched:
        load_ids = [outcome.load_id for outcome in outcomes if outcome.load_id]
        if file and not self._answers(request, load_ids):
            return Fetched(request, "failed", f"its reply, {file}, has nothing for those days", file)
        self.connection.execute(
            "INSERT INTO oasis.answer VALUES (%s, tstzrange(%s, %s), %s, %s, %s)",
            [request.report.report, request.start, request.end, list(request.nodes) or None, asked_on, load_ids],
        )
        changes = sum((outcome.changes for outcome in outcomes), Changes())
        notes = [note for outcome in outcomes if outcome.status == "loaded" for note in outcome.notes]
        if not file:
            return Fetched(request, "no data")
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
