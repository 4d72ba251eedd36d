"""What needs a person, and remembering what has been said."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from psycopg.rows import class_row

from caiso_settle.common.period import spans
from caiso_settle.server import Connection

_NOTICES = """
    SELECT kind, message, trade_date, ba_id, charge_code, amount, dispute_id, deadline, subject, state, is_news
    FROM daily.notice ORDER BY place, deadline, trade_date, ba_id, charge_code, dispute_id, message
"""
_OVERDUE = """
    SELECT ba_id, statement_label, trade_date FROM settlement.statement_due
    WHERE status = 'overdue' AND trade_date >= %s ORDER BY 1, 2
"""
_SAID = """
    INSERT INTO daily.said VALUES (%s, %s, %s)
    ON CONFLICT (kind, subject) DO UPDATE SET state = excluded.state, said_at = now()
"""
_FORGET = "DELETE FROM daily.said WHERE (kind, subject) NOT IN (SELECT * FROM unnest(%s::text[], %s::text[]))"
_SEEN = """
    INSERT INTO daily.seen AS s SELECT * FROM unnest(%s::date[], %s::integer[])
    ON CONFLICT (trade_date) DO UPDATE SET run_id = excluded.run_id WHERE s.run_id <> excluded.run_id
"""


@dataclass(frozen=True)
class Notice:
    """One with a `subject` is said once, and again only if its `state` changes."""

    kind: str
    message: str
    trade_date: date | None = None
    ba_id: str | None = None
    charge_code: int | None = None
    amount: Decimal | None = None
    dispute_id: int | None = None
    deadline: date | None = None
    subject: str | None = None
    state: str | None = None
    is_news: bool = True


def note_runs(connection: Connection) -> None:
    """Before anything is loaded: days that were settled by hand stand as they are, and may move from there."""
    connection.execute("INSERT INTO daily.seen SELECT * FROM daily.own_run ON CONFLICT DO NOTHING")


@contextmanager
def news(connection: Connection, since: date) -> Iterator[list[Notice]]:
    """Yield what the database has to say. It counts as said only if the block ends well.

    What no longer holds is forgotten, so that it is news if it comes back.
    """
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        standing = connection.cursor(row_factory=class_row(Notice)).execute(_NOTICES).fetchall()
        notices = [*(each for each in standing if each.is_news), *_overdue(connection, since)]
        runs = connection.execute("SELECT * FROM daily.own_run").fetchall()
    yield notices
    with connection.transaction(), connection.cursor() as cursor:
        kept = [each for each in standing if each.subject]
        cursor.execute(_FORGET, [[each.kind for each in kept], [each.subject for each in kept]])
        cursor.executemany(_SAID, [(each.kind, each.subject, each.state) for each in notices if each.subject])
        cursor.execute(_SEEN, [[day for day, _ in runs], [run_id for _, run_id in runs]])


def _overdue(connection: Connection, since: date) -> Iterator[Notice]:
    days: dict[tuple[str, str], list[date]] = defaultdict(list)
    for ba_id, label, day in connection.execute(_OVERDUE, [since]):
        days[ba_id, label].append(day)
    for (ba_id, label), its_days in days.items():
        yield Notice("overdue", f"Statement {label} is overdue for {spans(its_days)}. Load it.", min(its_days), ba_id)
