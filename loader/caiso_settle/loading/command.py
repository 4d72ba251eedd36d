"""One `load` command: which files are new, in what order they load, and what becomes of each."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, cast
from uuid import uuid4

import psycopg

from caiso_settle.loading import load_log, statements, unloading
from caiso_settle.loading.catalogue import read_catalogue, read_tables
from caiso_settle.loading.columns import ahead
from caiso_settle.loading.model import Disagreement, LoadOptions, Outcome
from caiso_settle.loading.reading import File, Reader, Sheet
from caiso_settle.loading.storing import Store
from caiso_settle.readers.folder_maps import folder_map
from caiso_settle.readers.mapping import FileMap
from caiso_settle.readers.problems import InputError, refusal
from caiso_settle.readers.sources import Source
from caiso_settle.server import Connection
from caiso_settle.server.messages import describe

_FILES_AHEAD = 6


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
    outcomes = _Command(connection, options, tell, advance).run(sources)
    connection.execute("CALL engine.digest_new_loads()")
    return outcomes


class _Rival(NamedTuple):
    """A load that came with a file. The two may differ only if one of them is known to be the newer."""

    file: File
    name: str


class _Command:
    def __init__(
        self,
        connection: Connection,
        options: LoadOptions,
        tell: Callable[[Outcome], None],
        advance: Callable[[int], None],
    ) -> None:
        self._connection = connection
        self._options = options
        self._tell = tell
        self._advance = advance
        self._label = self._spelled(options.statement or options.read.statement)
        reading = replace(options.read, statement=self._label, published=options.published or options.read.published)
        catalogue, tables = read_catalogue(connection), read_tables(connection)
        self._reader = Reader(catalogue, tables, reading, advance)
        self._store = Store(connection, catalogue, tables, uuid4(), options)
        self._outcomes: list[tuple[File, Outcome]] = []
        self._before: dict[File, list[Outcome]] = {}  # what had become of each file when the command began
        self._loaded: dict[int, _Rival] = {}
        self._disputed: dict[str, str] = {}  # the names of files refused for disagreeing, by hash
        self._anew = options.again

    def run(self, sources: Iterable[Source]) -> list[Outcome]:
        files = list(self._look_at(list(sources)))
        spelled = {label: self._spelled(label) for label in {self._own_label(file) for file in files}}
        offers = [self._offer(file, [spelled[self._own_label(file)]]) for file in files]
        self._before = dict(zip(files, load_log.already_loaded(self._connection, offers), strict=True))
        if self._options.replace and not self._anew:
            # Files loaded before are part of the whole truth too, and must not be dropped for the others.
            self._anew = not self._is_whole_truth()
        new = [file.sha256 for file in files if self._is_new(file)]
        if len(new) > 1:
            self._connection.execute("SELECT loading.record_command(%s, %s)", [self._store.command_id, new])
        # A file that has a publication time waits for its turn, so that the counts of what each changes read in order.
        waiting = self._load(files, may_wait=len(new) > 1)
        self._load(sorted(waiting, key=lambda file: cast(datetime, file.published_at)), may_wait=False)
        return [outcome for _, outcome in self._outcomes]

    def _look_at(self, sources: list[Source]) -> Iterator[File]:
        maps: dict[tuple[Source, ...], FileMap] = {}
        for source, facts in zip(sources, load_log.stamps_and_hashes(self._connection, sources), strict=True):
            file = File(source, *facts)
            try:
                file.map = maps[source.maps] = maps.get(source.maps) or folder_map(source)
            except InputError as error:
                file.error = error
            yield file

    def _spelled(self, label: str | None) -> str | None:
        return statements.known_spelling(self._connection, load_log.storable(label)) if label else None

    def _own_label(self, file: File) -> str | None:
        """As far as is known before the file is read."""
        return self._label or self._options.read.map.label or file.map.label

    def _offer(self, file: File, labels: Sequence[str | None]) -> load_log.Offered:
        given = self._options.read.map
        is_label_given = bool(self._label or given.label)
        return load_log.Offered(file.source, file.sha256, labels, is_label_given, file.map_digest(given))

    def _earlier(self, file: File, labels: Sequence[str | None] = ()) -> list[Outcome]:
        """`labels` are those of the file's statements, once it has been read."""
        offer = self._offer(file, labels or [self._spelled(self._own_label(file))])
        return load_log.already_loaded(self._connection, [offer])[0]

    def _is_whole_truth(self) -> bool:
        load_ids = {outcome.load_id for outcomes in self._before.values() for outcome in outcomes}
        [(answer,)] = self._connection.execute("SELECT loading.is_whole_truth(%s::integer [])", [list(load_ids)])
        return all(self._before.values()) and bool(answer)

    def _is_new(self, file: File) -> bool:
        return not file.error and (self._loads_again(file) or not self._before[file])

    def _loads_again(self, file: File) -> bool:
        is_out_of_force = any(outcome.status != "already loaded" for outcome in self._before[file])
        return self._anew or (is_out_of_force and file.source.file in self._options.fresh)

    def _load(self, files: list[File], may_wait: bool) -> list[File]:
        """Deal with each file, or return it to be dealt with later."""
        waiting = []
        read = (self._reader.read(file, may_wait) if self._is_new(file) else file for file in files)
        coming = ahead(read, _FILES_AHEAD)
        try:
            for file in coming:
                if self._is_new(file) and file.sheets is None:
                    waiting.append(file)
                else:
                    self._finish(file)
        except BaseException:
            self._reader.stop.set()
            raise
        return waiting

    def _finish(self, file: File) -> None:
        try:
            if file.error:
                raise file.error
            if file.sha256 in self._disputed:
                raise refusal(file.source.name, f"not loaded either, as it is a copy of {self._disputed[file.sha256]}")
            outcomes = self._commit(file, file.sheets) if file.sheets is not None else self._as_it_stands(file)
        except InputError as error:
            outcomes = [Outcome(file.source.name, "refused", error=error)]
            if isinstance(error, Disagreement):
                self._take_back(error, file)
            elif file.source.is_fetched and file.source.is_in_folder:  # a fetch was killed before it set this aside
                said = f"this reply of OASIS cannot be used, and may be deleted: {error.rows[0].cause}"
                outcomes = [Outcome(file.source.name, "skipped", notes=[said])]
        except (psycopg.DataError, psycopg.IntegrityError, psycopg.errors.ProgramLimitExceeded) as error:
            cause = f"the database cannot store it: {describe(error)}"
            outcomes = [Outcome(file.source.name, "refused", error=refusal(file.source.name, cause))]
        file.free()
        self._advance(2 * file.source.size - file.done)
        for outcome in outcomes:
            self._outcomes.append((file, outcome))
            self._tell(outcome)

    def _as_it_stands(self, file: File) -> list[Outcome]:
        """A file of this command may have superseded it."""
        return (self._loaded and self._earlier(file)) or self._before[file]

    def _commit(self, file: File, sheets: list[Sheet]) -> list[Outcome]:
        connection = self._connection
        months = {(part.table, month) for sheet in sheets for part in sheet.parts for month in part.months}
        for table_and_month in sorted(months):
            connection.execute("SELECT loading.make_room(%s, %s)", table_and_month)
        outcomes = []
        loaded: dict[int, _Rival] = {}
        with load_log.in_turn(connection):
            # A copy of it may have been loaded meanwhile, by this command or another.
            earlier = self._earlier(file, [self._spelled(sheet.reading.statement_label) for sheet in sheets])
            if earlier and (not self._loads_again(file) or earlier[0].load_id in self._loaded):
                return earlier
            if self._anew:  # under another map its rows may have other keys, and would count beside the new ones
                digest = file.map_digest(self._options.read.map)
                found = [file.sha256, load_log.storable(file.source.path), digest, self._label]
                stale = connection.execute("SELECT * FROM loading.read_otherwise(%s, %s, %s, %s)", found)
                unloading.take_out(connection, [load_id for (load_id,) in stale])
            rivals = self._came_with(file) | self._loaded
            for sheet in sheets:
                if sheet.parts:
                    label = self._spelled(sheet.reading.statement_label)
                    names = {load_id: rival.name for load_id, rival in (rivals | loaded).items()}
                    outcome = self._store.store(file, sheet, label, names)
                    loaded[cast(int, outcome.load_id)] = _Rival(file, sheet.name)
                else:
                    outcome = Outcome(sheet.name, "skipped", notes=[*sheet.notes, "nothing in it was loaded"])
                    outcome.suggestions = sheet.reading.suggestions
                outcomes.append(outcome)
        self._loaded |= loaded
        return outcomes

    def _came_with(self, file: File) -> dict[int, _Rival]:
        """The files named now that an earlier command loaded, if it was cut short before it came to this one."""
        named = {outcome.load_id: other for other, outcomes in self._before.items() for outcome in outcomes}
        rows = self._connection.execute("SELECT * FROM loading.came_with(%s, %s::integer [])", [file.sha256, [*named]])
        return {load_id: _Rival(named[load_id], named[load_id].source.name) for (load_id,) in rows}

    def _take_back(self, error: Disagreement, refused: File) -> None:
        """Refuse the other file too. Left in force, it would lose to this one on the next `load` of their folder."""
        rivals = self._came_with(refused) | self._loaded
        others = {rivals[load_id].file for load_id in error.load_ids if load_id in rivals}
        self._disputed |= {file.sha256: file.source.name for file in [refused, *others]}
        taken = [load_id for load_id, rival in rivals.items() if rival.file in others]
        with load_log.in_turn(self._connection):
            unloading.retract(self._connection, taken)
        self._loaded = {load_id: rival for load_id, rival in self._loaded.items() if load_id not in taken}
        cause = f"not loaded either, as it disagrees with {refused.source.name}"
        for file in others:
            file.error = refusal(file.source.name, cause)
        for file, outcome in self._outcomes:
            if file in others and outcome.load_id:
                vars(outcome).update(vars(Outcome(outcome.file, "refused", error=refusal(outcome.file, cause))))
                self._tell(outcome)
