"""What `load` is asked to do, and what it reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.problems import InputError

Status = Literal["loaded", "refused", "skipped", "already loaded", "superseded", "unloaded"]

# What is shown of an Outcome and its changes.
OUTCOME_COLUMNS = (
    "load_id",
    "status",
    "kind",
    "statement_label",
    "first_date",
    "last_date",
    "added",
    "changed",
    "dropped",
    "file",
)


@dataclass(frozen=True)
class LoadOptions:
    read: ReadOptions = field(default_factory=ReadOptions)
    statement: str | None = None  # this and `published` are for determinant files alone
    published: date | None = None
    replace: bool = False
    keep: bool = False
    again: bool = False
    fresh: frozenset[Path] = frozenset()  # made just now: each loads again if its like was superseded or unloaded


@dataclass
class Changes:
    """What a load did to the inputs in force, in values, CRRs or the IDs of a list."""

    added: int = 0
    changed: int = 0
    dropped: int = 0

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(self.added + other.added, self.changed + other.changed, self.dropped + other.dropped)


@dataclass
class Outcome:
    """What became of one file, zip member or worksheet."""

    file: str
    status: Status
    load_id: int | None = None
    kind: str | None = None
    statement_label: str | None = None
    first_date: date | None = None
    last_date: date | None = None
    changes: Changes = field(default_factory=Changes)
    notes: list[str] = field(default_factory=list)
    error: InputError | None = None
    suggestions: dict[str, str] = field(default_factory=dict)  # for each unknown name, our likeliest or ''


@dataclass(frozen=True)
class NewLoad:
    """A load whose transaction is still open."""

    load_id: int
    name: str
    options: LoadOptions
    rivals: Mapping[int, str]  # the names of the loads that it has no right to overrule
    notes: list[str]  # for the user; added to as it is stored


class Disagreement(InputError):
    """Two files of one command differ, and nothing says which is the later."""

    load_ids: tuple[int, ...] = ()
