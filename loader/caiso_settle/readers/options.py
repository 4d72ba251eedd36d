"""What the user can tell the readers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from caiso_settle.readers.mapping import FileMap


@dataclass(frozen=True)
class ReadOptions:
    """The options of `load` that change how a file is read."""

    sequential_hours: bool = False  # hours run 1-23 or 1-25 in order, not as OASIS numbers them
    map: FileMap = field(default_factory=FileMap)
    ba: str | None = None  # of the files that name none
    progress: Callable[[int], None] | None = None  # told how many more bytes have been read
    statement: str | None = None  # this and `published` are for determinant files alone
    published: date | None = None
