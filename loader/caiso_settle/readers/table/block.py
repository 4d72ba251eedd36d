"""A recognised table, read in blocks of rows whose columns are cleaned on demand."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NoReturn, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from caiso_settle.readers import limits
from caiso_settle.readers.mapping import squash
from caiso_settle.readers.model import Batch, Catalogue, Reading
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.problems import BadRow, CellError, InputError, Problems, refusal
from caiso_settle.readers.table import column as columns
from caiso_settle.readers.table import keys, unread
from caiso_settle.readers.table.column import Column, Indices, Mask
from caiso_settle.readers.table.dates import DateStyle
from caiso_settle.readers.table.match import Match
from caiso_settle.readers.table.numbers import NumberStyle
from caiso_settle.readers.table.sheet import Log, Sheet

T = TypeVar("T", bound=Hashable)

NO_ROWS = "there is a header but no rows"
NAME_THE_BA = "if every row is one BA's, give its ID with --ba, as in --ba 5001"
_LACKING = "is needed, but the file lacks it"
_MINUS = r"^[\s$]*[-(\x{2212}]|-\s*$"
_SAMPLE = 300  # cells of a column that show its decimal mark


class Table:
    """A sheet under its header. A column outside the layout is named by its place: `#7`."""

    def __init__(self, sheet: Sheet, match: Match["Table"], catalogue: Catalogue, options: ReadOptions) -> None:
        self.name, self.catalogue, self.options = sheet.name, catalogue, options
        self.sheet = sheet
        self.log = Log(Problems(sheet.name))
        self.unknown: Counter[str] = Counter()
        self.match = match
        self.places = dict(match.places)
        self.unread: dict[str, int] = {}  # the columns that `blocks` names and watches
        self.asked_for: set[str] = set()  # the columns that the reader has read
        known = {*map(squash, match.layout.familiar)}
        for place, name in enumerate(match.names):
            is_ignored = not name and squash(match.heading.cells[place]) in options.map.columns
            if place not in match.places.values() and name not in known and not is_ignored:
                (self.places if name and match.layout.keeps_other_columns else self.unread)[f"#{place}"] = place
        self.known_sales: Callable[[Block], Mask] = lambda block: np.zeros(len(block), np.bool_)
        self.dates = DateStyle(match.heading.separator, options.map.dates, self.log.note)
        self.numbers = NumberStyle(match.heading.separator, options.map.decimal, self.log.note)
        self._blocks = self._read(sheet)

    def __contains__(self, name: str) -> bool:
        return name in self.places or name in self.match.constants

    def heading_of(self, name: str) -> str:
        """A column's name as the file spells it."""
        place = self.places.get(name, self.unread.get(name))
        return name if place is None else unread.title(self.match, place)

    def take_up(self, name: str) -> None:
        """Say, before asking for `blocks`, that a column outside the layout will be read after all."""
        if name in self.unread:
            self.places[name] = self.unread.pop(name)

    def pass_over(self, *names: str) -> None:
        """Say, before asking for `blocks`, that these columns will not be read."""
        self.unread |= {name: self.places[name] for name in names}

    @cached_property
    def first(self) -> "Block":
        block = next(self._blocks, None)
        if block is None:
            self.log.problems.check()
            raise refusal(self.name, NO_ROWS, self.match.heading.line)
        return block

    @cached_property
    def names_ba(self) -> bool:
        """A BA column that is left empty names none."""
        return "ba_id" in self.places and bool(self.first.filled("ba_id").any())

    def blocks(self) -> Iterator["Block"]:
        self._name_unread()
        if (ba := self.options.ba or self.options.map.constants.get("ba_id")) and self.names_ba:
            self.log.note(f"the file names its BA, in column {self.heading_of('ba_id')}, so it was not given BA {ba}")
        familiar = {*map(squash, self.match.layout.familiar)}
        idle = {name for name, place in self.places.items() if self.match.names[place] not in familiar}
        filled: set[str] = set()
        for block in chain([self.first], self._blocks):
            self._watch(block)
            yield block
            if self.log.problems.full:
                self.log.problems.check()
            idle -= {*self.asked_for, *self.unread}
            filled |= {name for name in idle - filled if block.peek(name).where(_says_something).any()}
        for name in sorted(filled & idle, key=self.places.__getitem__):
            self.log.note(f"column {self.heading_of(name)} was not read, as no row of this file has a use for it")

    def reading(self, kind: str, batches: Iterator[Batch], if_empty: str = "no row holds a value") -> Reading:
        """After a bad row the reading goes on only to find more of them."""

        def checked() -> Iterator[Batch]:
            empty = True
            for batch in batches:
                if not self.log.problems:
                    empty = False
                    yield batch
            self.log.problems.check()
            if empty and not self.unknown:
                raise refusal(self.name, if_empty)

        return Reading(kind, checked(), notes=self.log.notes, warnings=self.log.warnings, unknown=self.unknown)

    def _read(self, sheet: Sheet) -> Iterator["Block"]:
        layout = self.match.layout
        places = self.places | self.unread
        names = sorted(places, key=lambda name: name not in layout.dates)
        heading = replace(
            self.match.heading,
            numbers=frozenset(places[name] for name in layout.numbers if name in places),
            dates=frozenset(places[name] for name in layout.dates if name in places),
            unread=frozenset(self.unread.values()),
        )
        for cells in sheet.body(heading, [places[name] for name in names], self.log):
            if len(cells.lines):
                block = Block(self, cells.lines, dict(zip(names, cells.columns, strict=True)))
                self._learn(block)
                yield block
            elif self.log.problems.full:
                return

    def _name_unread(self) -> None:
        def is_worth_naming(name: str, place: int) -> bool:
            """A column with no heading is not, if it is empty or only numbers the rows."""
            pattern = r"\S" if place else r"[^\d\s]"
            return bool(
                self.match.heading.cells[place].strip() or columns.matching(self.first.cells(name), pattern).any()
            )

        in_order = sorted(self.unread.items(), key=lambda item: item[1])
        if named := [self.heading_of(name) for name, place in in_order if is_worth_naming(name, place)]:
            self.log.note(f"{'these columns were' if named[1:] else 'this column was'} not read: {', '.join(named)}")

    def _watch(self, block: "Block") -> None:
        for name, place in self.unread.items():
            rival = unread.rival_of(self.match, place)
            if not rival and not unread.may_mark_rows(self.match, place, block.cells(name)):
                continue
            cells, sales = block.raw(name), self.known_sales(block)
            figure = next((each for each in self.match.layout.numbers if each in self.places), name)
            found = unread.objection(self.match, place, cells, sales, columns.matching(block.cells(figure), _MINUS))
            if rival and not found:
                mark = self.numbers.mark or "."
                found = unread.disagreement(self.match, place, cells, rival, block.raw(rival), mark, sales)
            if found:
                block.stop_at(name, found)

    def _learn(self, block: "Block") -> None:
        layout, asked_for = self.match.layout, set(self.asked_for)
        self.dates.learn(chain.from_iterable(block.raw(name).distinct() for name in layout.dates if name in self))
        for name in layout.numbers:
            if name in self.places and self.numbers.mark is None:
                cells = block.cells(name).unique()
                marked = cells.filter(pc.match_substring_regex(cells, "[.,]"))
                sample = marked[:_SAMPLE].to_pylist()
                decisive = marked.filter(pc.invert(pc.match_substring_regex(marked, r"[.,]\d{3}\b")))
                self.numbers.learn(
                    sample + decisive[:_SAMPLE].to_pylist(), layout.ceiling if name.endswith("mw") else None
                )
        self.asked_for = asked_for


class Block:
    """Some rows of a table. A bad cell is reported to the table's log, and cleans to None."""

    def __init__(self, table: Table, lines: Indices, cells: Mapping[str, pa.Array]) -> None:
        self.table, self.lines = table, lines
        self._cells = cells
        self._rows: Indices | None = None  # of `_cells`, if not all
        self._encoded: dict[str, Column[str]] = {}  # shared with the blocks taken from this one

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, chosen: Mask) -> "Block":
        if chosen.all():
            return self
        part = Block(self.table, self.lines[chosen], self._cells)
        part._rows = np.flatnonzero(chosen) if self._rows is None else self._rows[chosen]
        part._encoded = self._encoded
        return part

    def raw(self, name: str) -> Column[str]:
        """A column's text, after the map. One that the file lacks is blank."""
        self.table.asked_for.add(name)
        return self.peek(name)

    def peek(self, name: str) -> Column[str]:
        """The same, without its counting as read."""
        if name not in self._cells:
            return columns.constant(self.table.match.constants.get(name, ""), len(self))
        if name not in self._encoded:
            column = columns.from_arrow(self._cells[name])
            if renamed := self.table.options.map.values.get(squash(name)):
                column = column.map(lambda text: renamed.get(text.strip().casefold(), text))
            self._encoded[name] = column
        return self._encoded[name] if self._rows is None else self._encoded[name].take(self._rows)

    def cells(self, name: str) -> pa.Array:
        """The same as `raw`, for a column with too many distinct values for Python."""
        self.table.asked_for.add(name)
        if name not in self._cells or squash(name) in self.table.options.map.values:
            return columns.to_arrow(self.raw(name)).dictionary_decode()
        return self._cells[name] if self._rows is None else self._cells[name].take(columns.integers(self._rows))

    def clean(self, name: str, clean: Callable[[str], T]) -> Column[T]:
        return self._apply(name, self.raw(name), lambda text: clean(_within_limit(text)))

    def combine(self, name: str, work: Callable[..., T], *parts: Column[Any]) -> Column[T]:
        """Work out a value from cleaned columns, once per distinct row. A fault is laid to column `name`."""
        return self._apply(name, columns.zipped(*parts), lambda row: work(*row))

    def key(self, name: str, required: bool = False, clean: keys.Cleaner | None = None) -> Column[str]:
        cleaner = clean or keys.cleaner(name)
        is_unnamed_ba = name == "ba_id" and name in self.table.places and required and not self.table.names_ba
        if is_unnamed_ba and (ba := self.table.options.ba):
            return self.clean(name, lambda text: cleaner(text) or cleaner(ba))
        if required and name not in self.table and len(self):  # said once, and not for every row
            hint = f"; {NAME_THE_BA}" if name == "ba_id" else ""
            self.table.log.problems.add(int(self.lines[0]), name, None, _LACKING + hint)
            return Column([None], np.zeros(len(self), np.int32))
        return self.clean(name, lambda text: cleaner(text) or (self._missing(name) if required else ""))

    def count(self, name: str) -> Column[int]:
        """A column of hours or intervals."""
        return self.clean(name, lambda text: keys.whole_number(text.strip() or self._missing(name)))

    def refuse(self, name: str, cause: str) -> None:
        """Report every row of this block as bad."""
        for line in self.lines[: limits.BAD_ROWS_SHOWN + 1].tolist():
            self.table.log.problems.add(line, self.table.heading_of(name), None, cause)

    def stop_at(self, name: str, found: unread.Objection) -> NoReturn:
        """Refuse the file for one cell, whose cause stands for the whole column."""
        line, value = int(self.lines[found.row]), self.cells(name)[found.row].as_py()
        raise InputError([BadRow(self.table.name, line, self.table.heading_of(name), value, found.cause)])

    def _missing(self, name: str) -> NoReturn:
        raise CellError("is empty, but this row needs it" if name in self.table else _LACKING)

    def filled(self, name: str) -> Mask:
        return columns.matching(self.cells(name), r"[^\s\x{a0}]")

    def numbers(self, name: str, optional: bool = False) -> pa.Array:
        """A column of plain decimals, null where an optional one is blank. Only odd cells reach Python."""
        style, cells = self.table.numbers, self.cells(name)
        odd = ~columns.matching(cells, style.plain)
        plain = pc.replace_substring(cells, ",", ".") if style.mark == "," else cells
        if not odd.any():
            return plain
        texts = columns.from_arrow(cells.take(columns.integers(np.flatnonzero(odd))))
        cleaned = self.take(odd)._apply(
            name, texts, lambda text: None if optional and not text.strip() else style.read(_within_limit(text))
        )
        return columns.replaced(plain, odd, columns.strings(cleaned.values).take(columns.integers(cleaned.codes)))

    def batch(self, table: str, content: Mapping[str, Column[str] | pa.Array]) -> Batch:
        arrays = [columns.to_arrow(each) if isinstance(each, Column) else each for each in content.values()]
        return Batch(table, pa.Table.from_arrays([columns.integers(self.lines), *arrays], names=["line", *content]))

    def spread(
        self, table: str, content: Mapping[str, Column[str]], determinants: Mapping[str, str], needed: str
    ) -> Iterator[Batch]:
        """Make a batch with a determinant for each column. An empty cell gives no value, but is refused in `needed`."""
        values = {
            determinant: self.numbers(name, optional=name != needed)
            for name, determinant in determinants.items()
            if name in self.table or name == needed
        }
        filled = {determinant: cells for determinant, cells in values.items() if cells.null_count < len(cells)}
        yield replace(self.batch(table, {**content, **filled}), spread=tuple(filled))

    def _apply(self, name: str, column: Column[Any], work: Callable[[Any], T | None]) -> Column[T]:
        causes: dict[Hashable, str] = {}

        def attempt(value: Any) -> T | None:
            try:
                return work(value)
            except CellError as error:
                causes[value] = str(error)
                return None

        result = column.map(attempt)
        if causes:
            cells = self.cells(name)
            for row in np.flatnonzero(column.where(causes.__contains__))[: limits.BAD_ROWS_SHOWN + 1].tolist():
                cause = causes[column.values[column.codes[row]]]
                self.table.log.problems.add(
                    int(self.lines[row]), self.table.heading_of(name), cells[row].as_py(), cause
                )
        return result


def _says_something(text: str) -> bool:
    """Reports put 0 or 1 for the interval of a value that has none."""
    return text.strip() not in ("", "0", "1")


def _within_limit(text: str) -> str:
    if len(text) > limits.FIELD_CHARACTERS:
        raise CellError(f"is longer than the limit of {limits.FIELD_CHARACTERS} characters")
    return text
