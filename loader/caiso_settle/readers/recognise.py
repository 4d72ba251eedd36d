"""Tell a file's kind by its content, and hand it to that kind's reader."""

from collections.abc import Iterator

from caiso_settle.readers.model import Catalogue, Reading
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.problems import refusal
from caiso_settle.readers.sources import Source

__all__ = ["ReadOptions", "read"]


def read(source: Source, catalogue: Catalogue, options: ReadOptions) -> Iterator[Reading]:
    """Yield a reading for each table in the source. Exhaust one before asking for the next."""
    raise refusal(source.name, "no format can be read yet")
