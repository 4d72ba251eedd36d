"""Printing rows to stdout as a table, CSV or JSON."""

import csv
import json
import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, TextIO

import psycopg

from caiso_settle.common.formula_guard import guard
from caiso_settle.common.layout import WIDTH, Column, escaped, table

Row = Sequence[Any]


def print_cursor(cursor: psycopg.Cursor[Any], output_format: str) -> None:
    """Print a query's rows under their SQL names."""
    print_rows([column.name for column in cursor.description or []], cursor, output_format)


def print_rows(columns: Sequence[str | Column], rows: Iterable[Row], output_format: str) -> None:
    names = [as_column(column).heading for column in columns]
    if output_format == "csv":
        write_csv(sys.stdout, names, map(_for_a_terminal, rows) if sys.stdout.isatty() else rows)
    elif output_format == "json":
        _print_json(names, rows)
    else:
        print_table(columns, list(rows))


def print_table(columns: Sequence[str | Column], rows: Sequence[Row], notes: Sequence[str] = ()) -> None:
    """Numbers are aligned right. On a terminal, a column of sentences is wrapped to the window."""
    cells = [[as_text(value) for value in row] for row in rows]
    declared, width = [as_column(column) for column in columns], WIDTH
    for n, column in enumerate(declared):
        if any(_is_number(row[n]) for row in rows):
            declared[n] = replace(column, is_right_aligned=True)
        elif sys.stdout.isatty() and not column.fit and any(_is_sentence(row[n]) for row in cells):
            declared[n], width = replace(column, fit="wrap"), shutil.get_terminal_size().columns
    for line in table(declared, cells, notes, width):
        print(line)


def as_column(column: str | Column) -> Column:
    return Column(column) if isinstance(column, str) else column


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


def _for_a_terminal(row: Row) -> Row:
    return [value if _is_number(value) else escaped(as_text(value), but="\n\t") for value in row]


def _is_number(value: Any) -> bool:
    return isinstance(value, Decimal | int | float) and not isinstance(value, bool)


def _is_sentence(text: str) -> bool:
    return len(text) > 40 and text.count(" ") > 4


def _print_json(columns: Sequence[str], rows: Iterable[Row]) -> None:
    before = "[\n"
    for row in rows:
        sys.stdout.write(f"{before}  {_json_object(zip(columns, row, strict=True))}")
        before = ",\n"
    sys.stdout.write("[]\n" if before == "[\n" else "\n]\n")
