"""Positional attributes: which key each one is, for each determinant."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from caiso_settle.readers.mapping import ANY, quoted, squash
from caiso_settle.readers.model import Catalogue, Determinant
from caiso_settle.readers.problems import InputError, refusal, shown
from caiso_settle.readers.statement import names
from caiso_settle.readers.statement.columns import ATTRIBUTES, NAME, name_of
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import zipped

_MOST_SHOWN = 60  # determinants in a starter map


def text_keys(catalogue: Catalogue) -> list[str]:
    """The keys that an attribute can be."""
    return [key for key in catalogue.attributes if not key.startswith("trade_")]


def is_positional(table: Table) -> bool:
    """A file with key columns of its own may have a stray `ATTR_2`, which is then a column like any other."""
    if table.places.keys().isdisjoint(ATTRIBUTES):
        return False
    has_keys = any(key in table.places for key in text_keys(table.catalogue) if key not in ("ba_id", "sc_id"))
    return not has_keys or bool(table.options.map.attributes) or name_of("attribute_1") in table.places


@dataclass
class _Unplaced:
    """A determinant with attributes that nothing explains."""

    line: int
    free_keys: list[str]
    examples: dict[int, str] = field(default_factory=dict)  # by position


class Attributes:
    """Places one file's attributes, and remembers those that it could not."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.columns = [column for column in ATTRIBUTES if column in table.places]
        self._keys = text_keys(table.catalogue)
        self._unplaced: dict[str, _Unplaced] = {}

    def place(self, block: Block, determinant: Determinant) -> Iterator[tuple[Block, dict[str, str]]]:
        """Split one determinant's rows into parts, each with the column that holds each key."""
        kinds = zipped(block.raw(NAME), *(block.raw(name_of(column)) for column in self.columns))
        for kind in kinds.distinct():
            part = block.take(kinds.equals(kind))
            name, titles = kind[0].strip(), dict(zip(self.columns, kind[1:], strict=True))
            filled = [column for column in self.columns if any(map(str.strip, part.raw(column).distinct()))]
            meant = {column: self._key(name, determinant, column, titles[column]) for column in filled}
            holders: dict[str, str] = {}
            for column, key in meant.items():
                if key in determinant.keys and holders.setdefault(key, column) != column:
                    part.refuse(column, f"is {key} for {name}, and so is {self._table.heading_of(holders[key])}")
            unplaced = [column for column, key in meant.items() if key is None]
            free = [key for key in determinant.keys if key in self._keys and key not in (*holders, *self._table.places)]
            if free := [key for key in free if key != "ba_id" or key not in self._table]:
                for column in unplaced:
                    entry = self._unplaced.setdefault(name, _Unplaced(int(part.lines[0]), free))
                    example = next(filter(str.strip, part.raw(column).distinct()))
                    entry.examples[ATTRIBUTES[column]] = f"{titles[column][:60]} such as {shown(example)}".strip()
            elif unplaced:
                listed = ", ".join(str(ATTRIBUTES[column]) for column in unplaced)
                self._table.log.note(f"attributes of {name} that are not its keys, and not stored: {listed}")
            if not (free and unplaced):
                yield part, holders

    def _key(self, name: str, determinant: Determinant, column: str, title: str) -> str | None:
        """Our key; '' if the map says that it is none; None if nothing says."""
        file_map, title = self._table.options.map, squash(title)
        spellings = (name, names.parts(name)[0], determinant.name, *determinant.aliases)
        said = [
            lines[entry]
            for lines in (file_map.attributes.get(each, {}) for each in (*map(squash, spellings), ANY))
            for entry in (str(ATTRIBUTES[column]), title)
            if entry in lines
        ]
        spelling = said[0] if said else file_map.columns.get(title, title or None)
        if not spelling:
            return spelling
        key = self._table.match.layout.spellings.get(squash(spelling), (0, ""))[1]
        return key if key in self._keys else None

    def error(self, rest_of_map: str) -> InputError | None:
        """Guessing a key would put a value on the wrong CRR or node, and leaving it blank would pool them."""
        if not self._unplaced:
            return None
        sections = [
            f"[attributes.{quoted(name)}]  # its keys: {', '.join(entry.free_keys)}\n"
            + "".join(f'# {n} = ""  # {" ".join(entry.examples[n].split())}\n' for n in sorted(entry.examples))
            for name, entry in list(self._unplaced.items())[:_MOST_SHOWN]
        ]
        cause = (
            "attributes go by position, and nothing says which keys these are.\n"
            'Give each its key, or "" if it is none. Save the map as caiso-settle.toml in the folder, '
            "or give it to --map:\n\n"
        )
        first = min(entry.line for entry in self._unplaced.values())
        return refusal(self._table.name, cause + "\n".join([*sections, rest_of_map]), first)
