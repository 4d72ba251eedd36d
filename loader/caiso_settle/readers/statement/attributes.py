"""Positional attributes: which key each one is, for each determinant."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import filterfalse

from caiso_settle.readers.mapping import ANY, quoted, squash
from caiso_settle.readers.model import Catalogue, Determinant
from caiso_settle.readers.problems import InputError, refusal, shown
from caiso_settle.readers.statement import names
from caiso_settle.readers.statement.columns import ATTRIBUTES, NAME, name_of
from caiso_settle.readers.table.block import Block, Table
from caiso_settle.readers.table.column import zipped
from caiso_settle.readers.table.keys import is_blank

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
        for name, *titles in kinds.distinct():
            part = block.take(kinds.equals((name, *titles)))
            holders = self._holders(part, name.strip(), determinant, dict(zip(self.columns, titles, strict=True)))
            if holders is not None:
                yield part, holders

    def _holders(
        self, part: Block, name: str, determinant: Determinant, titles: Mapping[str, str]
    ) -> dict[str, str] | None:
        """Give None if an attribute that nothing explains could be one of the keys."""
        table = self._table
        examples = {column: next(filterfalse(is_blank, part.raw(column).distinct()), "") for column in self.columns}
        meant = {
            column: self._key(name, determinant, column, titles[column]) for column in examples if examples[column]
        }
        holders: dict[str, str] = {}
        for column, key in meant.items():
            if key in determinant.keys and holders.setdefault(key, column) != column:
                part.refuse(column, f"is {key} for {name}, and so is {table.heading_of(holders[key])}")
        given = {*holders, *table.places, *table.match.constants.keys() & {"ba_id"}}
        free = [key for key in determinant.keys if key in self._keys and key not in given]
        if free and (unplaced := [column for column, key in meant.items() if key is None]):
            self._unplaced.setdefault(name, _Unplaced(int(part.lines[0]), free)).examples |= {
                ATTRIBUTES[column]: f"{titles[column][:60]} such as {shown(examples[column])}" for column in unplaced
            }
            return None
        if spare := [
            str(ATTRIBUTES[column]) for column in meant if meant[column] != "" and column not in holders.values()
        ]:
            table.log.note(f"attributes of {name} that are not its keys, and not stored: {', '.join(spare)}")
        return holders

    def _key(self, name: str, determinant: Determinant, column: str, title: str) -> str | None:
        """Our key; '' if the map says that it is none; None if nothing says."""
        file_map, position = self._table.options.map, str(ATTRIBUTES[column])
        by_title = self._ours(file_map.columns.get(squash(title), title or None))
        spellings = (name, names.parts(name)[0], determinant.name, *determinant.aliases)
        for section in (*map(squash, spellings), ANY):
            lines = file_map.attributes.get(section, {})
            key = self._ours(lines.get(position, lines.get(squash(title))))
            # A line for every determinant says nothing of one that has no such key.
            if key is not None and (section != ANY or key in ("", *determinant.keys)):
                if by_title in determinant.keys and by_title != key:
                    self._table.log.warn(
                        f"the file calls attribute {position} of {name} {shown(title)}, "
                        f"but the map makes it {key or 'no key'}; the map was followed"
                    )
                return key
        return by_title

    def _ours(self, spelling: str | None) -> str | None:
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
