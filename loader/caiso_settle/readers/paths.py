"""A list of paths to value. A holdings sheet will do. It is read for one command, and is not loaded."""

from collections.abc import Iterator
from pathlib import Path

from caiso_settle.readers import holdings
from caiso_settle.readers.model import Batch, Catalogue, Reading
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.recognise import read
from caiso_settle.readers.sources import find_sources
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.layout import Layout

_OPTIONAL = ("time_of_use", "mw", "hedge_type")


def _read(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        for block in table.blocks():
            nodes = {name: block.key(name, required=True) for name in ("source", "sink")}
            codes = {name: block.key(name) for name in ("time_of_use", "hedge_type")}
            yield block.batch("path", {**nodes, **codes, "mw": block.numbers("mw", optional=True)})

    return table.reading("paths", batches())


PATHS = Layout(
    "a list of paths", _read, ("source", "sink"), _OPTIONAL, holdings.SYNONYMS, (), ("mw",), holdings.MOST_MW
)


def read_paths(file: Path) -> tuple[list[dict[str, str]], list[str]]:
    """Each path's cells that are not blank, and what there is to say of the file."""
    paths, notes = [], []
    for source in find_sources([file]):
        for reading in read(source, Catalogue({}, ()), ReadOptions(), [PATHS]):
            rows = (row for batch in reading.batches for row in batch.rows.drop_columns("line").to_pylist())
            paths += [{name: cell for name, cell in row.items() if cell} for row in rows]
            notes += [f"{source.name}: {said}" for said in (*reading.notes, *reading.warnings)]
    return paths, notes
