"""What CAISO sends once the market is settled: a holder's CMRI report and statement, and a scheduler's papers."""

from datetime import date
from importlib.resources import files
from typing import Any

import psycopg
from psycopg.rows import dict_row

from caiso_settle.common.period import Period
from caiso_settle.demo import scheduling_files
from caiso_settle.demo.network import COAST, NORTH_UTILITY, TRADER
from caiso_settle.demo.tables import as_csv
from caiso_settle.server import Connection

DAYS = Period.parse("2019-03-21..2019-03-25")
LABEL = "T+9B"
_LEFT_OFF = "1047"
_HOLDER = DAYS.first, DAYS.last, TRADER
_SCHEDULER = scheduling_files.DAY, NORTH_UTILITY


def bill_determinants(connection: Connection) -> str:
    return as_csv(_rows(connection, "statement.sql", *_HOLDER, COAST.constraint_id, _LEFT_OFF))


def cmri_details(connection: Connection) -> str:
    with connection.transaction():
        connection.execute("SET LOCAL enable_nestloop = off")  # the planner takes new days for empty
        return as_csv(_rows(connection, "cmri.sql", *_HOLDER))


def regulation(connection: Connection, label: str, published: date, extra_mw: int) -> str:
    """Make it before any is loaded, while the day's inputs are still the scheduler's own."""
    given = label, published, extra_mw, scheduling_files.LATE_HOUR
    return as_csv(_rows(connection, "regulation_statement.sql", *_SCHEDULER, *given))


def invoice(connection: Connection, number: str, issued: date) -> str:
    return as_csv(_rows(connection, "invoice.sql", *_SCHEDULER, number, issued))


def standing(connection: Connection) -> dict[str, Any]:
    [row] = _rows(connection, "standing.sql", *_SCHEDULER)
    return row


def _rows(connection: Connection, query: str, *given: object) -> list[dict[str, Any]]:
    with psycopg.RawCursor(connection, row_factory=dict_row) as cursor:
        return cursor.execute(files(__package__).joinpath(query).read_bytes(), given).fetchall()
