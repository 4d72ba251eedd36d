"""Describe a format by its columns, and find them in a header however they are spelled."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from caiso_settle.readers.mapping import FileMap, squash
from caiso_settle.readers.model import Reading
from caiso_settle.readers.table.sheet import Heading

T = TypeVar("T")  # what a format's reader is given

# Only units that change nothing: "Amount ($000)" must not pass for "Amount".
_UNIT = re.compile(r"[(\[\uff08]\s*(US|USD)?\$?\s*/?\s*(MWh?)?\s*[)\]\uff09]\s*$", re.IGNORECASE)


@dataclass(frozen=True)
class Format(Generic[T]):
    """A format. A required entry such as `a|b` is met by either column."""

    title: str
    read: Callable[[T], Reading]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    synonyms: Mapping[str, Sequence[str]] = field(default_factory=dict)  # in order of preference
    dates: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    ceiling: int | None = None  # of its megawatts; tells 22.658 from 22,658
    excluded: tuple[str, ...] = ()  # columns that show a file to be something else
    keeps_other_columns: bool = False  # its reader decides which of them to pass over
    familiar: tuple[str, ...] = ()  # columns that the report always has, and that add nothing to the others
    beside: str = "(?!)"  # matches the squashed headings of megawatts that are plainly not the ones that it reads

    @cached_property
    def spellings(self) -> dict[str, tuple[int, str]]:
        """Each squashed spelling, with its rank and its column."""
        columns = [name for entry in (*self.required, *self.optional) for name in entry.split("|")]
        others = {
            squash(spelling): (rank, name)
            for name in columns
            for rank, spelling in enumerate(self.synonyms.get(name, ()), 1)
        }
        return others | {squash(name): (0, name) for name in columns}


@dataclass(frozen=True)
class Match(Generic[T]):
    """How a heading meets a layout."""

    layout: Format[T]
    heading: Heading
    names: Sequence[str]  # the heading's cells after the map, squashed
    places: Mapping[str, int]
    constants: Mapping[str, str]
    missing: Sequence[str]
    repeated: Sequence[str]


def header_names(heading: Heading, file_map: FileMap) -> list[str]:
    renamed = {**file_map.determinants, **file_map.columns}  # a wide file's columns are determinants
    return [squash(renamed.get(squash(cell), _UNIT.sub("", cell[:200]))) for cell in heading.cells]


def match(layout: Format[T], heading: Heading, names: Sequence[str], given: Mapping[str, str]) -> Match[T] | None:
    """Place the layout's columns in the heading; None if it has none of them, or is ruled out."""
    found = sorted((*layout.spellings[name], place) for place, name in enumerate(names) if name in layout.spellings)
    if not found or any(squash(name) in names for name in layout.excluded):
        return None
    places: dict[str, int] = {}
    for _, column, place in found:
        places.setdefault(column, place)
    repeated = [heading.cells[place] for place in places.values() if names.count(names[place]) > 1]
    constants = {
        column: value
        for name, value in given.items()
        if (column := layout.spellings.get(squash(name), (0, ""))[1]) and column not in places
    }
    present = places.keys() | constants.keys()
    missing = [entry for entry in layout.required if present.isdisjoint(entry.split("|"))]
    return Match(layout, heading, names, places, constants, missing, repeated)
