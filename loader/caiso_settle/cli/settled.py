"""Settling what is due before a command shows a check."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import psycopg

from caiso_settle.actions.catch_up import catch_up
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period
from caiso_settle.server import Connection

DIFFERENCES_FOUND = 3


def bring_up_to_date(
    connection: Connection, period: Period, tables: Sequence[str] | None = (), *, with_closes: bool = True
) -> bool:
    """As `catch_up`, saying what it did. False if something could not be settled."""
    result = catch_up(connection, period, tables, with_closes=with_closes, connect=connect, progress=progress)
    for sentence in (*result.done, *result.left):
        note(sentence)
    return result.is_whole


def settle_what_is_known(connection: Connection, period: Period | None, since: date = date.min) -> bool:
    """Bring `period` up to date, or else every day from `since` that has inputs. False if one could not be."""
    if not period:
        query = "SELECT min(trade_date), max(trade_date) FROM settlement.status WHERE trade_date >= %s"
        [(first, last)] = connection.execute(query, [since])
        period = Period(first, last) if first else None
    return not period or bring_up_to_date(connection, period)


def bring_history_up_to_date(connection: Connection, month: Period) -> None:
    """The expected deduction rests on the latest days with a statement or CMRI, whichever month they are in."""
    with suppress(psycopg.errors.InsufficientPrivilege):  # such a login cannot settle either
        [(first, last)] = connection.execute("SELECT * FROM desk.share_period(%s)", [month.first])
        if first:
            bring_up_to_date(connection, Period(first, last), ("cmri_detail", "cmri_summary"), with_closes=False)
