"""Reading a command's files. This needs no connection, so one file is read while the one before it is stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from threading import Event

from caiso_settle.common.wording import counted
from caiso_settle.loading import load_log, messages
from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.lists import KINDS
from caiso_settle.loading.staging import Spool, Staged
from caiso_settle.readers.mapping import FileMap
from caiso_settle.readers.model import Catalogue, Reading
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.problems import InputError, refusal
from caiso_settle.readers.recognise import read
from caiso_settle.readers.sources import Source

MOST_UNKNOWN_NAMED = 10


@dataclass(frozen=True)
class Sheet:
    """A file, a worksheet, or one statement of a file, read to its end."""

    name: str
    path: str
    reading: Reading
    parts: list[Staged]

    @property
    def notes(self) -> list[str]:
        said = [*self.reading.notes, *map(messages.warning, self.reading.warnings)]
        unknown = self.reading.unknown
        if not unknown:
            return said
        named = [f"{name} ({count:,})" for name, count in unknown.most_common(MOST_UNKNOWN_NAMED)]
        more = f" and {len(unknown) - len(named):,} more" if len(unknown) > len(named) else ""
        rows, names = counted(unknown.total(), "row"), counted(len(unknown), "unknown name")
        return [*said, f"skipped {rows} with {names}: {', '.join(named)}{more}"]


@dataclass(eq=False)
class File:
    """A source, and what is known of it so far."""

    source: Source
    stamp: tuple[int, ...] | None
    sha256: str
    map: FileMap = field(default_factory=FileMap)  # of its folders
    published_at: datetime | None = None
    done: int = 0  # of its progress
    sheets: list[Sheet] | None = None  # once it has been read
    spool: Spool = field(default_factory=Spool)
    error: InputError | None = None

    def map_digest(self, given: FileMap) -> str:
        """That of its folders' maps and, after a space, that of the one `given` with --map."""
        return f"{self.map.digest} {given.digest}".rstrip()

    def free(self) -> None:
        self.sheets = None
        self.spool.close()


@dataclass(frozen=True)
class Reader:
    catalogue: Catalogue
    tables: Mapping[str, InputTable]
    options: ReadOptions
    advance: Callable[[int], None]
    stop: Event = field(default_factory=Event)  # set when nobody waits for the file any more

    def read(self, file: File, may_wait: bool) -> File:
        """Give the file its `sheets` or its `error`. If it may wait and has a publication time, give it only that."""
        try:
            file.sheets = self._sheets(file, may_wait)
        except InputError as error:
            file.error = error
        except OSError as error:
            cause = f"its rows cannot be kept in the folder for temporary files (TMPDIR): {error.strerror}"
            file.error = refusal(file.source.name, cause)
        return file

    def _sheets(self, file: File, may_wait: bool) -> list[Sheet] | None:
        def advance(amount: int) -> None:
            if self.stop.is_set():
                raise refusal(source.name, "the load was stopped")
            file.done += amount
            self.advance(amount)

        source, sheets = file.source, []
        advance(-file.done)
        for reading in read(source, self.catalogue, replace(self.options, progress=advance)):
            file.published_at = reading.published_at
            if may_wait and reading.published_at:
                return None
            parts: dict[str, Staged] = {}
            for batch in reading.batches:
                if batch.rows.num_rows:
                    parts.setdefault(batch.table, Staged(batch.table, file.spool)).add(batch, reading.kind not in KINDS)
            title = f"!{reading.sheet}" if reading.sheet else ""
            sheets.append(
                Sheet(source.name + title, load_log.storable(source.path + title), reading, [*parts.values()])
            )
        if load_log.stamp(source) != file.stamp:
            raise refusal(source.name, "changed while it was being read; load it again when it is complete")
        if len(sheets) == 1 and len(sheets[0].parts) == 1 and sheets[0].reading.kind not in KINDS:
            [part] = sheets[0].parts
            part.fold_early(self.tables[part.table])
        return sheets
