"""Which statement each row is of. The options, the map and the file may each say, and must agree."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, time
from functools import partial
from typing import NamedTuple, cast

from caiso_settle.readers.mapping import LABEL, PUBLISHED, FileMap
from caiso_settle.readers.model import Batch, Reading
from caiso_settle.readers.problems import CellError, refusal, shown
from caiso_settle.readers.statement.columns import RUNS, STATEMENT
from caiso_settle.readers.statement.spool import Spool
from caiso_settle.readers.table import keys
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import constant
from caiso_settle.readers.trading_day import PACIFIC, checked

_LABEL = re.compile(r"(?<![A-Z0-9])T ?\+? ?(\d{1,3}) ?([BM])(?:(?<=B)D)?(?![A-Z0-9])", re.IGNORECASE)
_MOST_STATEMENTS = 400  # each is staged in tables of its own, and all are stored in one transaction


class Statement(NamedTuple):
    label: str | None = None
    published: date | None = None


@dataclass(frozen=True)
class StatementBatch(Batch):
    statement: Statement


@dataclass(frozen=True)
class _Said:
    """What is known of a statement, and who said each part."""

    statement: Statement
    label_by: str
    published_by: str

    def with_label(self, label: str | None, by: str, is_run: bool = False) -> "_Said":
        known = self.statement.label
        if label and not known:
            return replace(self, statement=self.statement._replace(label=label), label_by=by)
        if label and known and _folded(label) not in (_folded(known), is_run and _label_in(known)):
            raise CellError(f"{by} says that the statement is {shown(label)}, but {self.label_by} says {shown(known)}")
        return self

    def with_date(self, day: date | None, by: str) -> "_Said":
        known = self.statement.published
        if day and not known:
            return replace(self, statement=self.statement._replace(published=day), published_by=by)
        if day and day != known:
            raise CellError(f"{by} says that it was published on {day}, but {self.published_by} says {known}")
        return self


class Statements:
    """Tells the statements of one file apart."""

    def __init__(self, table: Table, header: Mapping[str, str], expects_label: bool) -> None:
        self._table, self._expects_label = table, expects_label
        self._has_told_of_run = False
        self._columns = [column for column in STATEMENT if column in table.places]
        self._spellings: dict[str, str] = {}
        options = table.options
        said = _Said(Statement(options.statement, options.published), "--statement", "--published")
        try:
            said = said.with_label(options.map.label, "the map").with_date(options.map.published, "the map")
            for column in filter(header.__contains__, STATEMENT):
                said = self._adding(said, column, header[column], "the header")
        except CellError as error:
            raise refusal(table.name, str(error)) from error
        self._given = said

    def split(self, block: Block) -> Iterator[tuple[Block, Statement]]:
        said = constant(self._given, len(block))
        for column in self._columns:
            texts = block.clean(column, keys.identifier)
            said = block.combine(column, partial(self._adding_cell, column), said, texts)
        statements = said.map(self._as_first_spelled)
        for statement in statements.distinct():
            if self._expects_label and not statement.label:
                say = self._table.log.warn if self._has_told_of_run else self._table.log.note
                say(
                    "it is shaped like a statement, but has no label, so it counts as your own records; "
                    "--statement or a map gives one"
                )
            yield block.take(statements.equals(statement)), statement

    def reading(self, reading: Reading) -> Reading:
        label, published = self._given.statement
        whole = replace(reading, statement_label=label, published_date=published)
        return _Mixed(**vars(whole), file=self._table.name) if self._columns else whole

    def _as_first_spelled(self, said: _Said) -> Statement:
        label, published = said.statement
        return Statement(label and self._spellings.setdefault(_folded(label), label), published)

    def _adding_cell(self, column: str, said: _Said, text: str) -> _Said:
        try:
            return self._adding(said, column, text, "the file")
        except CellError as error:
            ignoring = f'"{self._table.heading_of(column)}" = ""'
            raise CellError(f"{error}. To overrule the file, put {ignoring} under [columns] in a map") from error

    def _adding(self, said: _Said, column: str, text: str, by: str) -> _Said:
        if not text:
            return said
        if column == PUBLISHED:
            moment = self._table.dates.moment(text)
            checked(moment.date())
            is_instant = moment.tzinfo and moment.time() != time(0)
            return said.with_date((moment.astimezone(PACIFIC) if is_instant else moment).date(), by)
        if column in RUNS and not _label_in(text) and not self._has_told_of_run:
            self._has_told_of_run = True
            self._table.log.note(f"{column} {shown(text)} names no single label such as T+9B, and was not used")
        return said.with_label(text if column == LABEL else _label_in(text), by, column in RUNS)


def _folded(label: str) -> str:
    return (_LABEL.fullmatch(label.replace("_", " ")) and _label_in(label)) or label.replace(" ", "").upper()


def _label_in(text: str) -> str | None:
    found = {f"T+{count}{unit.upper()}" for count, unit in _LABEL.findall(text.replace("_", " "))}
    return found.pop() if len(found) == 1 else None


def joined(folder: FileMap, given: FileMap) -> FileMap:
    """Lay --map over the folder's map. Raises CellError if they name different statements."""
    by_folder = _Said(Statement(folder.label, folder.published), *["the folder's map"] * 2)
    label, published = by_folder.with_label(given.label, "--map").with_date(given.published, "--map").statement
    return replace(folder.under(given), label=label, published=published)


@dataclass
class _Mixed(Reading):
    """A reading whose rows may be of several statements."""

    file: str = ""


def by_statement(reading: Reading) -> Iterator[Reading]:
    """Make a reading of each statement. Their rows may alternate, so the file is first read to its end."""
    if not isinstance(reading, _Mixed):
        yield reading
        return
    spool: Spool[Batch] = Spool()
    places: dict[Statement, list[int]] = {}
    for batch in cast(Iterator[StatementBatch], reading.batches):
        places.setdefault(batch.statement, []).append(spool.put(Batch(batch.table, batch.rows)))
        if len(places) > _MOST_STATEMENTS:
            raise refusal(reading.file, f"it holds more than {_MOST_STATEMENTS} statements; split it by month")
    if len({bool(statement.label) for statement in places}) > 1:
        reading.notes.append("some rows have no statement label, and were loaded apart from those that have one")
    if not places:
        yield reading
    for statement in sorted(places, key=lambda each: (bool(each.label), each.published or date.min)):
        batches = map(spool.get, places[statement])
        yield replace(reading, batches=batches, statement_label=statement.label, published_date=statement.published)
        # The file's notes are told once.
        reading = Reading(reading.kind, iter(()), reading.published_at, warnings=reading.warnings, sheet=reading.sheet)
