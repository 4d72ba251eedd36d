"""Showing a query's rows to a person. CSV and JSON keep every row, column and digit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.cli.output import as_column, print_rows, print_table
from caiso_settle.common.layout import Column
from caiso_settle.common.period import PACIFIC
from caiso_settle.common.wording import at_stake
from caiso_settle.server import Connection

MOST_ROWS = 100
FIVE_PLACES = ".5f"  # enough for a value of any unit, as prices are published to five

Record = Mapping[str, Any]


def print_records(
    connection: Connection, query: str, values: Record, output_format: str, brief: Mapping[str, str | Column]
) -> list[Record]:
    """Print a query's rows, and return them. A table has only those of the columns in `brief` that are not empty."""
    return print_query(connection, query, values, output_format, lambda rows: print_brief(rows, brief))


def print_query(
    connection: Connection, query: str, values: Record, output_format: str, as_table: Callable[[list[Record]], None]
) -> list[Record]:
    """As `print_records`, for a command that lays out its own table."""
    cursor = connection.cursor(row_factory=dict_row).execute(query, values)
    rows: list[Record] = list(cursor)
    if output_format != "table":
        names = [column.name for column in cursor.description or []]
        print_rows(names, [[*row.values()] for row in rows], output_format)
    else:
        as_table(rows)
    return rows


def print_brief(rows: Sequence[Record], brief: Mapping[str, str | Column], notes: Sequence[str] = ()) -> None:
    columns = [replace(as_column(column), is_optional=True) for column in brief.values()]
    print_table(columns, [[_in_pacific(row[name]) for name in brief] for row in rows], notes)


def summed(rows: Sequence[Record], column: str) -> Decimal:
    return sum((row[column] for row in rows if row[column]), Decimal(0))


def in_question(rows: Sequence[Record], column: str) -> str:
    """The dollars of some rows' questions, in words. They are unknown where `column` is null."""
    amounts = [row for row in rows if row[column] is not None]
    against, in_favour = (summed([row for row in amounts if (row[column] > 0) == way], column) for way in (True, False))
    at_most = any(row.get("is_upper_bound") for row in amounts)
    return at_stake(against, in_favour, len(rows) - len(amounts), at_most=at_most)


def source(file: str | None, line: int | None) -> str:
    return f"{PurePath(file).name}:{line}" if file else ""


def _in_pacific(value: Any) -> Any:
    return f"{value.astimezone(PACIFIC):%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value
