"""Split delimited text into cells, a chunk at a time, keeping each row's true line number."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from caiso_settle.readers import limits
from caiso_settle.readers.problems import refusal
from caiso_settle.readers.table.column import matching, strings
from caiso_settle.readers.table.lines import line_chunks
from caiso_settle.readers.table.sheet import Cells, Heading, Log, Row, data_rows, gathered

_SEPARATORS = ",;\t|"
_TOP_BYTES = 2**16
_HEADER_LINES = 40  # a header's cells may be wrapped
_HINT = re.compile(r'"?sep=', re.IGNORECASE)
_UNCLOSED = "a quote is opened here and not closed"


class DelimitedSheet:
    """CSV and its kin. Arrow splits a chunk that is one full row to a line; the csv module splits any other."""

    def __init__(self, name: str, pieces: Iterator[bytes]) -> None:
        self.name = name
        self._chunks = line_chunks(name, pieces)
        self._count, self._start = 0, b""
        for _, count, text in self._chunks:
            self._count += count
            self._start += text
            if len(self._start) >= _TOP_BYTES:
                break
        self._top = self._start[: self._start.find(b"\n", _TOP_BYTES) + 1 or None].decode().split("\n")

    def headings(self) -> Iterator[Heading]:
        filled = (place for place, text in enumerate(self._top) if text.strip() and not _HINT.match(text))
        for place in islice(filled, limits.TITLE_ROWS + 1):
            for separator in [each for each in _SEPARATORS if each in self._top[place]] or ",":
                lines = (text + "\n" for text in self._top[place : place + _HEADER_LINES])
                reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
                try:
                    cells = next(reader)
                except csv.Error as error:
                    raise refusal(self.name, _too_long(), place + 1) from error
                yield Heading(place + reader.line_num, cells, separator)

    def body(self, heading: Heading, wanted: Sequence[int], log: Log) -> Iterator[Cells]:
        separator = heading.separator or ","
        width = self._usual_width(heading, separator)
        below = self._start.split(b"\n", heading.line)[heading.line :]
        chunks = chain([(heading.line + 1, self._count - heading.line, b"".join(below))], self._chunks)
        self._start = b""
        for line, count, text in chunks:
            columns = _split_plain(text, count, separator, width, wanted, range(len(heading.cells), width))
            if columns is not None:
                yield Cells(np.arange(line, line + count, dtype=np.int32), columns)
                continue
            rows = data_rows(self._split(line, text, chunks, separator, width), heading, log)
            yield gathered([row for row in rows if _fits(row, heading, width, log)], wanted)

    def _usual_width(self, heading: Heading, separator: str) -> int:
        """The header, or the rows, may end in separators that the other lacks."""
        lines = [text for text in self._top[heading.line : heading.line + 50] if len(text) < _TOP_BYTES]
        rows = [cells for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True) if any(cells)]
        size, named = len(heading.cells), _named_width(heading)
        widths = Counter(len(cells) for cells in rows if len(cells) >= named and not any(cells[size:]))
        return max([size, *widths], key=widths.__getitem__)

    def _split(
        self, first: int, text: bytes, chunks: Iterator[tuple[int, int, bytes]], separator: str, width: int
    ) -> Iterator[Row]:
        """Split a chunk, and the next one too if a quoted cell runs on into it."""
        lines = text.decode().split("\n")[:-1]
        done = 0

        def feed() -> Iterator[str]:
            place = 0
            while place < len(lines) or place > done:
                if place == len(lines):
                    more = next(chunks, None)
                    if more is None:
                        raise refusal(self.name, _UNCLOSED, first + done)
                    lines.extend(more[2].decode().split("\n")[:-1])
                yield lines[place] + "\n"
                place += 1

        reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
        try:
            for cells in reader:
                # A stray quote swallows the rows below it, up to the next quote.
                if any("\n" in cell and cell.count(separator) >= width - 1 for cell in cells):
                    raise refusal(self.name, _UNCLOSED, first + done)
                yield first + done, cells
                done = reader.line_num
        except csv.Error as error:
            raise refusal(self.name, _too_long(), first + done) from error


def _split_plain(
    text: bytes, count: int, separator: str, width: int, wanted: Sequence[int], empty: Sequence[int]
) -> list[pa.Array] | None:
    """Split a chunk with Arrow; None if any line of it is not exactly one row of data."""
    if not count or (b'"' in text and not _plainly_quoted(text, separator)):
        return None
    names = [str(place) for place in range(width)]
    kept = [names[place] for place in (*wanted, *empty) if place < width]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(kept, pa.string()), include_columns=kept, check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != count:
        return None
    if any(matching(table[names[place]].unique(), ".").any() for place in empty):
        return None
    # The header may end in separators that the rows lack.
    columns = [_joined(table[names[place]]) if place < width else strings([""] * count) for place in wanted]
    # A row of bare separators, a total, a remark or a repeated header has no date or number here.
    return columns if matching(columns[0].unique(), r"^ *\d[^ ]*( +[^a-z ]+)* *$").all() else None


def _joined(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _plainly_quoted(text: bytes, separator: str) -> bool:
    """Arrow keeps a quote that follows a space, and takes an open quote on the last line as closed."""
    last = text[text.rfind(b"\n", 0, -1) + 1 :].decode()
    try:
        next(csv.reader([last], delimiter=separator, strict=True))
    except csv.Error:
        return False
    return b' "' not in text


def _named_width(heading: Heading) -> int:
    return max(place for place, cell in enumerate(heading.cells, 1) if cell.strip())


def _fits(row: Row, heading: Heading, width: int, log: Log) -> bool:
    line, cells = row
    size, named = len(heading.cells), _named_width(heading)
    if (len(cells) == width and not any(cells[size:])) or (len(cells) == size and not any(cells[named:])):
        return True
    if len(cells) < width:
        cause = f"the row is cut short: it has {len(cells)} of {width} cells"
    else:
        cause = (
            f"the row has {len(cells)} cells, and the header {size}; "
            f"a number or name that holds {heading.separator!r} must be in quotes"
        )
    log.problems.add(line, None, None, cause)
    return False


def _too_long() -> str:
    return f"a cell is longer than the limit of {limits.FIELD_CHARACTERS} characters, or {_UNCLOSED}"
