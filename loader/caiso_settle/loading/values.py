"""Storing determinant rows. Where a file gives one value more than once, the database decides what it is."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from caiso_settle.loading.catalogue import TIME_KEYS, InputTable
from caiso_settle.loading.columns import Numbers, ahead, copy_rows, escaped, scalar
from caiso_settle.loading.folding import Folded, Spellings
from caiso_settle.loading.messages import describe_key
from caiso_settle.loading.staging import Staged
from caiso_settle.readers import limits
from caiso_settle.readers.model import Determinant
from caiso_settle.readers.problems import Problems
from caiso_settle.readers.table.column import Column, constant, integers, strings, zipped
from caiso_settle.server import Connection


@dataclass
class ValueWriter:
    """Stores one load's values and slices. Two values for one key are added to `problems`."""

    connection: Connection
    determinants: Mapping[str, Determinant]
    load_id: int
    problems: Problems
    counts: Counter[str] = field(default_factory=Counter)  # of the values stored, by table
    repeats: int = 0
    summed: int = 0

    def store(self, table: InputTable, part: Staged, spellings: Spellings) -> None:
        slices: Counter[tuple[str, ...]] = Counter()
        for folded in ahead(part.folded(table, spellings), 1):
            self._settle_crowded(table, folded)
            if self.problems:
                continue
            self._copy(table, folded)
            self.counts[table.name] += sum(values.count for values in folded.values.values())
            blank = constant("", folded.count)
            slices.update(
                zipped(*(folded.keys.get(key, blank) for key in ("ba_id", "trade_date", "term_end"))).counts()
            )
        if slices:
            ba_ids, days, term_ends = (list(cells) for cells in zip(*slices, strict=True))
            self.connection.execute(
                "SELECT loading.add_parts(%s, %s, %s, %s::date [], %s::date [], %s::bigint [])",
                [self.load_id, table.name, ba_ids, days, [end or None for end in term_ends], list(slices.values())],
            )

    def _copy(self, table: InputTable, folded: Folded) -> None:
        texts = {
            key: escaped(strings([text or None for text in column.values] if key in TIME_KEYS else column.values))
            for key, column in folded.keys.items()
        }

        def columns_of(rows: slice) -> dict[str, pa.Array | pa.Scalar]:
            columns = {"load_id": scalar(str(self.load_id))}
            for key, column in folded.keys.items():
                columns[key] = texts[key][0] if len(texts[key]) == 1 else texts[key].take(integers(column.codes[rows]))
            lines = [scalar("NULL")] * len(table.value_columns)
            for place, values in folded.values.items():
                chosen = values.chosen[rows]
                columns[table.value_columns[place]] = values.texts.take(integers(chosen))
                lines[place] = _line_texts(values.lines[chosen])
            listed = pc.binary_join_element_wise(*lines, scalar(","), null_handling="replace", null_replacement="NULL")
            return columns | {"lines": pc.binary_join_element_wise(scalar("{"), listed, scalar("}"), scalar(""))}

        copy_rows(self.connection, f"input.{table.name}", folded.count, columns_of)

    def _settle_crowded(self, table: InputTable, folded: Folded) -> None:
        """A *cell* is the number of a folded row and value column."""
        crowded = {place: texts for place, values in folded.values.items() if len(texts := values.crowded())}
        if not crowded:
            return
        self.connection.execute("SELECT loading.make_crowded()")
        for place, texts in crowded.items():
            self._send_crowded(table, folded, place, texts)

        conflicts = self.connection.execute("SELECT * FROM loading.conflicts(%s)", [limits.BAD_ROWS_SHOWN + 1])
        for cell, name, line, value, first_line, first_value in conflicts:
            key = {key: column.values[column.codes[cell % folded.count]] for key, column in folded.keys.items()}
            described = describe_key(key | {"determinant": ""})
            cause = f"two values for one key: line {first_line} has {first_value:f} for {name} ({described})"
            self.problems.add(line, None, f"{value:f}", cause)

        settled = self.connection.execute("SELECT * FROM loading.settle_crowded(%s)", [self.load_id]).fetchall()
        self.repeats += sum(map(len, crowded.values())) - sum(parts for *_, parts in settled)
        self.summed += sum(parts for *_, parts in settled if parts > 1)
        for place, found in groupby(settled, lambda row: row[0] // folded.count):
            cells, lines, totals, _ = zip(*found, strict=True)
            folded.values[place].settle([cell % folded.count for cell in cells], lines, totals)

    def _send_crowded(self, table: InputTable, folded: Folded, place: int, crowded: Numbers) -> None:
        values = folded.values[place]
        names = folded.keys.get("determinant") or constant(table.determinants[place], folded.count)
        is_additive = names.where(lambda name: self.determinants[name].additive)
        keys = {
            "determinant": names,
            "ba_id": folded.keys.get("ba_id") or constant("", folded.count),
            "trade_date": folded.keys["trade_date"],
        }
        extra = Column([*folded.extra.values, ""], folded.extra.codes)
        texts = {key: escaped(strings(column.values)) for key, column in (keys | {"summand": extra}).items()}

        def columns_of(part: slice) -> dict[str, pa.Array]:
            chosen = crowded[part]
            rows = values.rows[chosen]
            summands = np.where(is_additive[rows], extra.codes[values.origins[chosen]], len(extra.values) - 1)
            return {key: texts[key].take(integers(column.codes[rows])) for key, column in keys.items()} | {
                "cell": integers(place * folded.count + rows).cast(pa.string()),
                "line": _line_texts(values.lines[chosen]),
                "value": values.texts.take(integers(chosen)),
                "summand": texts["summand"].take(integers(summands)),
            }

        copy_rows(self.connection, "pg_temp.crowded", len(crowded), columns_of)


def _line_texts(lines: Numbers) -> pa.Array:
    """Line 0 is a null."""
    valid = None if lines.all() else pa.py_buffer(np.packbits(lines != 0, bitorder="little"))
    data = pa.py_buffer(np.ascontiguousarray(lines, np.int32))
    return pa.Array.from_buffers(pa.int32(), len(lines), [valid, data]).cast(pa.string())
