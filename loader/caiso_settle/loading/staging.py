"""A file's rows, read to the end and set aside, so that storing it takes one short transaction."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import IO

import numpy as np
import pyarrow as pa

from caiso_settle.loading.catalogue import InputTable
from caiso_settle.loading.columns import numbered, text_column
from caiso_settle.loading.folding import Folded, Spellings, fold
from caiso_settle.readers.model import Batch
from caiso_settle.readers.table.column import integers

# The keys whose text the database may change: sql/inputs/loading/storing.sql says how.
SPELLED_KEYS = ("ba_id", "constraint_id", "contingency_id")
BYTES_IN_MEMORY = 12 * 2**20  # so that a small file needs no room in TMPDIR
VALUES_AT_ONCE = 500_000  # that are folded in memory
_HOURS = 26  # 0 stands for none


class Spool:
    """Holds one file's batches: the first in memory, the rest in a temporary file."""

    def __init__(self) -> None:
        self._bytes = 0
        self._file: IO[bytes] | None = None

    def put(self, rows: pa.Table) -> pa.Table | slice:
        self._bytes += rows.nbytes
        if self._bytes <= BYTES_IN_MEMORY:
            return rows
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        start = self._file.tell()
        with pa.ipc.new_stream(self._file, rows.schema) as writer:
            writer.write_table(rows)
        return slice(start, self._file.tell())

    def get(self, place: pa.Table | slice) -> pa.Table:
        if not isinstance(place, slice):
            return place
        assert self._file
        self._file.seek(place.start)
        return pa.ipc.open_stream(self._file.read(place.stop - place.start)).read_all()

    def close(self) -> None:
        if self._file:
            self._file.close()


@dataclass(frozen=True)
class _Piece:
    place: pa.Table | slice
    spread: tuple[str, ...]
    first: int  # of its moments: a row's day and hour as one number
    last: int


@dataclass
class Staged:
    """The rows of a file or worksheet that are for one input table."""

    table: str
    spool: Spool
    names: dict[str, dict[str, None]] = field(default_factory=dict)  # in each spelled key, in the file's order
    _pieces: list[_Piece] = field(default_factory=list)
    _counts: Counter[int] = field(default_factory=Counter)  # of values, by moment
    _folded: Folded | None = None

    def add(self, batch: Batch, is_dated: bool) -> None:
        rows = batch.rows
        for key in SPELLED_KEYS:
            if key in rows.column_names:
                self.names.setdefault(key, {}).update(dict.fromkeys(filter(None, text_column(rows, key).values)))
        if not is_dated:
            self._pieces.append(_Piece(self.spool.put(rows), (), 0, 0))
            return
        days = numbered(rows, "trade_date", lambda text: date.fromisoformat(text).toordinal())
        moments = days * _HOURS + numbered(rows, "trade_hour", int)
        first, last = int(moments.min()), int(moments.max())
        counts = np.bincount(moments - first) * max(1, len(batch.spread))
        self._counts.update({first + place: int(counts[place]) for place in np.flatnonzero(counts).tolist()})
        rows = rows.append_column("moment", integers(moments))
        self._pieces.append(_Piece(self.spool.put(rows), batch.spread, first, last))

    @property
    def months(self) -> list[date]:
        return sorted({date.fromordinal(moment // _HOURS).replace(day=1) for moment in self._counts})

    def batches(self) -> Iterator[pa.Table]:
        """All the rows, in the file's order."""
        return (self.spool.get(piece.place) for piece in self._pieces)

    def fold_early(self, table: InputTable) -> None:
        """Fold a small file while the server is busy with another. Its names are seldom spelled anew."""
        if self._counts.total() <= VALUES_AT_ONCE:
            [self._folded] = self.folded(table, {})

    def folded(self, table: InputTable, spellings: Spellings) -> Iterator[Folded]:
        if self._folded and not any(spellings.values()):
            return iter([self._folded])
        return (fold(table, share, spellings) for share in self._shares())

    def _shares(self) -> Iterator[list[Batch]]:
        """The dated rows, some hours at a time. All the rows of a key are in one share."""
        moments, count = sorted(self._counts), 0
        first = moments[0]
        for moment in moments:
            count += self._counts[moment]
            if count >= VALUES_AT_ONCE or moment == moments[-1]:
                yield list(self._between(first, moment))
                first, count = moment + 1, 0

    def _between(self, first: int, last: int) -> Iterator[Batch]:
        for piece in self._pieces:
            if piece.first <= last and first <= piece.last:
                rows = self.spool.get(piece.place)
                if piece.first < first or last < piece.last:
                    moments = np.from_dlpack(rows["moment"].combine_chunks())
                    rows = rows.take(integers(np.flatnonzero((first <= moments) & (moments <= last))))
                if rows.num_rows:
                    yield Batch(self.table, rows, spread=piece.spread)
