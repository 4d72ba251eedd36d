"""A list of paths to value. A holdings sheet will do. It is read for one command, and is not loaded."""

from collections.abc import Iterator
from pathlib import Path

from caiso_settle.readers import holdings, sides
from caiso_settle.readers.model import Batch, Catalogue, Reading
from caiso_settle.readers.options import ReadOptions
from caiso_settle.readers.recognise import read
from caiso_settle.readers.sources import find_sources
from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.column import zipped
from caiso_settle.readers.table.layout import Layout

_OPTIONAL = ("time_of_use", "mw", "hedge_type", *sides.SYNONYMS)
_SYNONYMS = {**holdings.SYNONYMS, **sides.SYNONYMS, "mw": (*holdings.SYNONYMS["mw"], "bid_mw", "awarded_mw")}


def _signed(row: tuple[str, ...]) -> str:
    mw, side = row
    return f"-{mw.lstrip('+-') or 1}" if side == "SELL" else mw


def _read(table: Table) -> Reading:
    def batches() -> Iterator[Batch]:
        sided = sides.Sides(table)
        for every in table.blocks():
            if not len(block := sides.standing(sides.without_totals(every))):
                continue
            sizes = block.clean("mw", lambda text: table.numbers.read(text) if text.strip() else "")
            mw = zipped(sizes, sided.of(block, may_lack=sizes.where(lambda _: True))).map(_signed)
            nodes = {name: block.key(name, required=True) for name in ("source", "sink")}
            codes = {name: block.key(name) for name in ("time_of_use", "hedge_type")}
            yield block.batch("path", {**nodes, **codes, "mw": mw})

    return table.reading("paths", batches())


PATHS = Layout("a list of paths", _read, ("source", "sink"), _OPTIONAL, _SYNONYMS, (), ("mw",), holdings.MOST_MW)


def read_paths(file: Path) -> tuple[list[dict[str, str]], list[str]]:
    """Each path's cells that are not blank, and what there is to say of the file."""
    paths, notes = [], []
    for source in find_sources([file]):
        for reading in read(source, Catalogue({}, ()), ReadOptions(), [PATHS]):
            rows = (row for batch in reading.batches for row in batch.rows.drop_columns("line").to_pylist())
            paths += [{name: cell for name, cell in row.items() if cell} for row in rows]
            notes += [f"{source.name}: {said}" for said in (*reading.notes, *reading.warnings)]
    return paths, notes
