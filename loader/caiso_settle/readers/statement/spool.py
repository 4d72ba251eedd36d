"""Keep what has been read on disk, until the end of the file says how to hand it on."""

import pickle
import tempfile
import weakref
from typing import Generic, TypeVar, cast

T = TypeVar("T")


class Spool(Generic[T]):
    """A temporary file with no name, which goes when the spool does."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, item: T) -> int:
        """Return the item's place."""
        place = self._file.seek(0, 2)
        pickle.dump(item, self._file)
        return place

    def get(self, place: int) -> T:
        self._file.seek(place)
        return cast(T, pickle.load(self._file))
