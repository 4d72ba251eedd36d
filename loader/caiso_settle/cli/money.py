"""What `dispute`, `invoice` and `accrual` share."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from psycopg.rows import dict_row

from caiso_settle.cli.output import print_rows
from caiso_settle.cli.settled import bring_up_to_date
from caiso_settle.cli.tables import WIDTH, Record
from caiso_settle.common.period import PACIFIC, Period
from caiso_settle.server import Connection

_NAME = "bill_determinant_name"
_LEAST_ROOM = 20  # for a determinant's name, however wide the other columns are


def settle_what_is_known(connection: Connection, period: Period | None, since: date = date.min) -> bool:
    """Bring `period` up to date, or else every day from `since` that has inputs. False if one could not be."""
    if not period:
        query = "SELECT min(trade_date), max(trade_date) FROM settlement.status WHERE trade_date >= %s"
        [(first, last)] = connection.execute(query, [since])
        period = Period(first, last) if first else None
    return not period or bring_up_to_date(connection, period)


def print_records(
    connection: Connection, query: str, values: Mapping[str, object], output_format: str, brief: Mapping[str, str]
) -> list[Record]:
    """Print a query's rows, and return them. A table has only the columns in `brief`, under the headings there."""
    cursor = connection.cursor(row_factory=dict_row).execute(query, values)
    rows: list[Record] = list(cursor)
    if output_format != "table":
        print_rows(
            [column.name for column in cursor.description or []], [[*row.values()] for row in rows], output_format
        )
    elif rows:
        shown = [name for name in brief if any(row[name] not in (None, "") for row in rows)]
        others = (max(len(brief[name]), *(len(str(row[name])) for row in rows)) for name in shown if name != _NAME)
        room = max(WIDTH - sum(width + 2 for width in others), _LEAST_ROOM)
        cells = [[_short(name, row[name], room) for name in shown] for row in rows]
        print_rows([brief[name] for name in shown], cells, "table")
    return rows


def total(rows: Sequence[Record], column: str) -> str:
    return f"{sum((row[column] or 0 for row in rows), Decimal('0.00')):,}"


def _short(name: str, value: Any, room: int) -> Any:
    if isinstance(value, datetime):
        return f"{value.astimezone(PACIFIC):%Y-%m-%d %H:%M}"
    if name == _NAME and value and len(value) > room:
        return f"...{value[3 - room :]}"  # the guides' names differ most at their ends
    return value
