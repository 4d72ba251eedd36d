"""Printing rows to stdout as a table, CSV or JSON."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TextIO

import psycopg

from caiso_settle.common.formula_guard import guard

Row = Sequence[Any]

# rich lays out about a thousand rows a second; longer tables are padded directly.
_MOST_RICH_ROWS = 1000
_PROSE_WIDTH = 40
_GAP = 2
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_cursor(cursor: psycopg.Cursor[Any], output_format: str) -> None:
    """Print a query's rows under their SQL names."""
    print_rows([column.name for column in cursor.description or []], cursor, output_format)


def print_rows(columns: Sequence[str], rows: Iterable[Row], output_format: str) -> None:
    if output_format == "csv":
        write_csv(sys.stdout, columns, rows)
    elif output_format == "json":
        _print_json(columns, rows)
    else:
        _print_table(columns, list(rows))


def write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Row]) -> int:
    """Return the number of rows written."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(guard, columns))
    count = 0
    for row in rows:
        writer.writerow([as_text(value) if _is_number(value) else guard(as_text(value)) for value in row])
        count += 1
    return count


def as_text(value: Any) -> str:
    """A value as it is printed: decimals in full and never with an exponent, NULL as nothing."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case Decimal():
            return format(value, "f")
        case date():
            return value.isoformat()
        case bytes():
            return f"\\x{value.hex()}"
        case list() | tuple():
            return ", ".join(map(as_text, value))
        case dict():
            return as_json(value)
    return str(value)


def printable(text: str) -> str:
    """Text from a file must not be able to move the cursor or break a row."""
    return _CONTROL.sub(" ", text)


def as_json(value: Any) -> str:
    """JSON in which a decimal is a number with all its digits, which the json module cannot write."""
    match value:
        case None | bool():
            return json.dumps(value)
        case list() | tuple():
            return f"[{', '.join(map(as_json, value))}]"
        case dict():
            return _json_object(value.items())
    is_finite_number = value.is_finite() if isinstance(value, Decimal) else _is_number(value) and math.isfinite(value)
    return as_text(value) if is_finite_number else json.dumps(as_text(value))


def _json_object(items: Iterable[tuple[Any, Any]]) -> str:
    return "{" + ", ".join(f"{json.dumps(str(name))}: {as_json(value)}" for name, value in items) + "}"


def _is_number(value: Any) -> bool:
    return isinstance(value, Decimal | int | float) and not isinstance(value, bool)


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    before = "[\n"
    for row in rows:
        sys.stdout.write(f"{before}  {_json_object(zip(columns, row, strict=True))}")
        before = ",\n"
    sys.stdout.write("[]\n" if before == "[\n" else "\n]\n")


def _print_table(columns: Sequence[str], rows: list[Row]) -> None:
    from rich.cells import cell_len

    cells = [[printable(as_text(value)) for value in row] for row in [columns, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(_is_number(row[index]) for row in rows) for index in range(len(columns))]
    if sys.stdout.isatty() and len(rows) <= _MOST_RICH_ROWS:
        _print_to_terminal(cells, widths, numeric)
        return
    for line in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        padded = []
        for text, width, right in zip(line, widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            padded.append(padding + text if right else text + padding)
        print((" " * _GAP).join(padded).rstrip())


def _print_to_terminal(cells: list[list[str]], widths: list[int], numeric: list[bool]) -> None:
    """Only sentences are wrapped to fit, and only between words. A table that still does not fit overflows."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    excess = sum(widths) + _GAP * len(widths) - Console().width
    columns = []
    for (header, *texts), width, right in zip(zip(*cells, strict=True), widths, numeric, strict=True):
        if excess > 0 and any(len(text) > _PROSE_WIDTH and text.count(" ") > 4 for text in texts):
            longest_word = max(len(word) for text in (header, *texts) for word in text.split())
            cut = max(min(excess, width - max(_PROSE_WIDTH, longest_word)), 0)
            width, excess = width - cut, excess - cut
        columns.append(Column(Text(header), width=width, justify="right" if right else "left", overflow="fold"))
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for line in cells[1:]:
        table.add_row(*map(Text, line))
    Console(width=sum(widths) + _GAP * len(widths)).print(table)
