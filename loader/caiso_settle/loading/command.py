"""One `load` command: which files are new, in what order they load, and what becomes of each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import cast
from uuid import uuid4

import psycopg

from caiso_settle.loading import ledger, statements
from caiso_settle.loading.catalogue import read_catalogue, read_tables
from caiso_settle.loading.model import Disagreement, LoadOptions, Outcome
from caiso_settle.loading.staging import stage
from caiso_settle.loading.storing import StagedReading, Store
from caiso_settle.loading.unloading import retract
from caiso_settle.loading.values import ensure_partitions
from caiso_settle.readers.problems import InputError, refusal
from caiso_settle.readers.recognise import read
from caiso_settle.readers.sources import Source
from caiso_settle.server import Connection
from caiso_settle.server.messages import describe


@dataclass
class _File:
    source: Source
    stamp: tuple[int, ...] | None
    sha256: str
    published_at: datetime | None = None
    done: int = 0  # of its progress


def load_sources(
    connection: Connection,
    sources: Iterable[Source],
    options: LoadOptions,
    tell: Callable[[Outcome], None] = lambda _outcome: None,
    advance: Callable[[int], None] = lambda _amount: None,
) -> list[Outcome]:
    """Load each source whole or not at all, and say what became of it.

    `tell` hears of each outcome when it is known. `advance` is told of twice the sources' size in all.
    """
    return _Command(connection, options, tell, advance).run(sources)


class _Command:
    def __init__(
        self,
        connection: Connection,
        options: LoadOptions,
        tell: Callable[[Outcome], None],
        advance: Callable[[int], None],
    ) -> None:
        if options.statement:
            label = statements.known_spelling(connection, ledger.storable(options.statement))
            options = replace(options, statement=label)
        self._connection = connection
        self._options = options
        self._tell = tell
        self._advance = advance
        self._store = Store(connection, read_catalogue(connection), read_tables(connection), uuid4(), options)
        self._outcomes: list[Outcome] = []
        self._loaded: dict[int, tuple[_File, Outcome]] = {}
        self._disputed: dict[str, str] = {}  # the names of files refused for disagreeing, by hash
        self._anew = options.again

    def run(self, sources: Iterable[Source]) -> list[Outcome]:
        connection = self._connection
        files = [_File(source, ledger.stamp(source), ledger.content_hash(connection, source)) for source in sources]
        if self._options.replace and not self._anew:
            # Files loaded before are part of the whole truth too, and must not be dropped for the others.
            self._anew = not ledger.is_whole_truth(connection, {file.sha256 for file in files}, self._options.statement)
        # A file that has a publication time waits for its turn, so that the later of two is the later load.
        waiting = [file for file in files if not self._try(file, may_wait=len(files) > 1)]
        for file in sorted(waiting, key=lambda file: cast(datetime, file.published_at)):
            self._try(file, may_wait=False)
        connection.execute("DISCARD TEMP")
        return self._outcomes

    def _try(self, file: _File, may_wait: bool) -> bool:
        """Deal with the file, and return True; or leave it for later."""
        try:
            outcomes = self._earlier(file)
            if not outcomes:
                staged = self._stage(file, may_wait)
                if staged is None:
                    return False
                outcomes = self._commit(file, staged)
        except InputError as error:
            outcomes = [Outcome(file.source.name, "refused", error=error)]
            if isinstance(error, Disagreement):
                self._take_back(error, file)
        except (psycopg.DataError, psycopg.IntegrityError, psycopg.errors.ProgramLimitExceeded) as error:
            cause = f"the database cannot store it: {describe(error)}"
            outcomes = [Outcome(file.source.name, "refused", error=refusal(file.source.name, cause))]
        self._advance(2 * file.source.size - file.done)
        for outcome in outcomes:
            self._outcomes.append(outcome)
            self._tell(outcome)
        return True

    def _earlier(self, file: _File) -> list[Outcome]:
        if file.sha256 in self._disputed:
            raise refusal(file.source.name, f"not loaded either, as it is a copy of {self._disputed[file.sha256]}")
        if self._anew and not any(other.sha256 == file.sha256 for other, _ in self._loaded.values()):
            return []
        return ledger.already_loaded(self._connection, file.source, file.sha256, self._options.statement)

    def _stage(self, file: _File, may_wait: bool) -> list[StagedReading] | None:
        def advance(amount: int) -> None:
            file.done += amount
            self._advance(amount)

        source, staged = file.source, []
        self._advance(-file.done)
        file.done = 0
        readings = read(source, self._store.catalogue, replace(self._options.read, progress=advance))
        for number, reading in enumerate(readings):
            file.published_at = reading.published_at
            if may_wait and reading.published_at:
                return None
            if not number:
                self._connection.execute("DISCARD TEMP")
            parts = stage(self._connection, self._store.tables, reading.batches, number)
            sheet = f"!{reading.sheet}" if reading.sheet else ""
            path = ledger.storable(source.path + sheet)
            staged.append(StagedReading(source.name + sheet, path, file.sha256, reading, parts))
        if ledger.stamp(source) != file.stamp:
            raise refusal(source.name, "changed while it was being read; load it again when it is complete")
        return staged

    def _commit(self, file: _File, staged: list[StagedReading]) -> list[Outcome]:
        for sheet in staged:
            for part in sheet.parts:
                ensure_partitions(self._connection, part)
        rivals = {
            load_id: outcome.file
            for load_id, (other, outcome) in self._loaded.items()
            if not (file.published_at and other.published_at and other.published_at < file.published_at)
        }
        outcomes = []
        with ledger.in_turn(self._connection):
            if earlier := self._earlier(file):  # another command loaded it meanwhile
                return earlier
            for sheet in staged:
                if not sheet.parts:
                    outcomes.append(Outcome(sheet.name, "skipped", notes=[*sheet.notes, "nothing in it was loaded"]))
                    continue
                outcome = self._store.store(sheet, rivals)
                rivals[cast(int, outcome.load_id)] = sheet.name
                outcomes.append(outcome)
        self._loaded |= {outcome.load_id: (file, outcome) for outcome in outcomes if outcome.load_id}
        return outcomes

    def _take_back(self, error: Disagreement, refused: _File) -> None:
        """Refuse the other file too. Left in force, it would lose to this one on the next `load` of their folder."""
        others = [self._loaded[load_id][0] for load_id in error.load_ids if load_id in self._loaded]
        self._disputed |= {file.sha256: file.source.name for file in [refused, *others]}
        for load_id, (file, outcome) in reversed(self._loaded.items()):
            if outcome.status == "loaded" and any(file is other for other in others):
                retract(self._connection, load_id)
                cause = f"not loaded either, as it disagrees with {refused.source.name}"
                vars(outcome).update(vars(Outcome(outcome.file, "refused", error=refusal(outcome.file, cause))))
                self._tell(outcome)
