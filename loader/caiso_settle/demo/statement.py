"""What CAISO sends one holder once the market is settled: a CMRI report, and a statement with two errors in it."""

from importlib.resources import files

import psycopg
from psycopg.rows import dict_row

from caiso_settle.demo.network import COAST, TRADER
from caiso_settle.demo.tables import as_csv
from caiso_settle.period import Period
from caiso_settle.server import Connection

DAYS = Period.parse("2019-03-21..2019-03-25")
LABEL = "T+9B"
_LEFT_OFF = "1047"


def bill_determinants(connection: Connection) -> str:
    return _table(connection, "statement.sql", COAST.constraint_id, _LEFT_OFF)


def cmri_details(connection: Connection) -> str:
    return _table(connection, "cmri.sql")


def _table(connection: Connection, query: str, *more: str) -> str:
    with psycopg.RawCursor(connection, row_factory=dict_row) as cursor:
        text = files(__package__).joinpath(query).read_bytes()
        return as_csv(cursor.execute(text, [DAYS.first, DAYS.last, TRADER, *more]))
