"""Showing a query's rows to a person. CSV and JSON keep every row, column and digit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.cli.output import as_column, print_rows, print_table
from caiso_settle.common.layout import Column
from caiso_settle.common.period import PACIFIC
from caiso_settle.server import Connection

MOST_ROWS = 100
FIVE_PLACES = ".5f"  # enough for a value of any unit, as prices are published to five

Record = Mapping[str, Any]


def print_records(
    connection: Connection, query: str, values: Record, output_format: str, brief: Mapping[str, str | Column]
) -> list[Record]:
    """Print a query's rows, and return them. A table has only those of the columns in `brief` that are not empty."""
    cursor = connection.cursor(row_factory=dict_row).execute(query, values)
    rows: list[Record] = list(cursor)
    if output_format != "table":
        names = [column.name for column in cursor.description or []]
        print_rows(names, [[*row.values()] for row in rows], output_format)
    else:
        columns = [replace(as_column(column), is_optional=True) for column in brief.values()]
        print_table(columns, [[_in_pacific(row[name]) for name in brief] for row in rows])
    return rows


def summed(rows: Sequence[Record], column: str) -> Decimal:
    return sum((row[column] for row in rows if row[column]), Decimal(0))


def source(file: str | None, line: int | None) -> str:
    return f"{PurePath(file).name}:{line}" if file else ""


def _in_pacific(value: Any) -> Any:
    return f"{value.astimezone(PACIFIC):%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value
