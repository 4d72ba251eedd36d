"""What needs a person, and remembering what has been said."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from psycopg.rows import class_row

from caiso_settle.common.period import spans
from caiso_settle.loading.load_log import storable
from caiso_settle.server import Connection

LEFT_OUT = "left_out"  # a kind that needs nobody: it is only noted

_NOTICES = """
    SELECT kind, message, trade_date, ba_id, charge_code, amount, dispute_id, deadline, subject, state, is_news,
        kind = 'holdings' OR subject IS NOT NULL AND deadline >= dim.today() AS will_change
    FROM daily.notice ORDER BY place, deadline, trade_date, ba_id, charge_code, dispute_id, message
"""
_OVERDUE = """
    SELECT ba_id, statement_label, trade_date FROM settlement.statement_due
    WHERE status = 'overdue' AND trade_date >= %s ORDER BY 1, 2
"""
_SAID = """
    INSERT INTO daily.said AS s (kind, subject, state, trade_date) VALUES (%s, %s, %s, %s)
    ON CONFLICT (kind, subject) DO UPDATE SET state = excluded.state, trade_date = excluded.trade_date, said_at = now()
    WHERE (s.state, s.trade_date) IS DISTINCT FROM (excluded.state, excluded.trade_date)
"""
_FORGET = """
    DELETE FROM daily.said
    WHERE coalesce(trade_date <@ (SELECT (%s::jsonb ->> 'days')::datemultirange), TRUE)
        AND (kind, subject) NOT IN (SELECT * FROM unnest(%s::text[], %s::text[]))
"""
_SAID_BEFORE = "SELECT kind, subject, state FROM daily.said WHERE kind = %s"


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
    will_change: bool | None = False  # as the days go by


def note_what_stands(connection: Connection) -> None:
    """Before anything is loaded: what was settled by hand stands as it is, and may move from there."""
    connection.execute("SELECT daily.note_as_seen(daily.unseen(only_new => TRUE))")


@contextmanager
def news(connection: Connection, since: date, left_out: Sequence[Notice]) -> Iterator[list[Notice]]:
    """Yield what the database has to say, and what is newly left out. It counts as said only if the block ends well.

    What no longer holds is forgotten, so that it is news if it comes back.
    """
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off")
        said = set(connection.execute(_SAID_BEFORE, [LEFT_OUT]))
        standing = connection.cursor(row_factory=class_row(Notice)).execute(_NOTICES).fetchall()
        standing += [replace(each, is_news=(each.kind, each.subject, each.state) not in said) for each in left_out]
        notices = [*(each for each in standing if each.is_news), *_overdue(connection, since)]
        [(unseen,)] = connection.execute("SELECT daily.unseen()::text")
        left_for_next = [day for (day,) in connection.execute("SELECT trade_date FROM daily.disputed_day")]
        left_for_next += [each.trade_date for each in standing if each.will_change]
    yield notices
    with connection.transaction(), connection.cursor() as cursor:
        kept = [each for each in standing if each.subject]
        cursor.execute(_FORGET, [unseen, [each.kind for each in kept], [each.subject for each in kept]])
        cursor.executemany(_SAID, [(each.kind, each.subject, each.state, each.trade_date) for each in kept])
        cursor.execute("SELECT daily.note_as_seen(%s::jsonb, %s::date [])", [unseen, left_for_next])


def keep_warnings(connection: Connection, file: str, notes: list[str]) -> None:
    for note in notes:
        if note.startswith("WARNING: "):
            warn(connection, f"{file}: {note.removeprefix('WARNING: ')}")


def warn(connection: Connection, message: str) -> None:
    connection.execute("INSERT INTO daily.warning (message) VALUES (%s) ON CONFLICT DO NOTHING", [storable(message)])


def _overdue(connection: Connection, since: date) -> Iterator[Notice]:
    days: dict[tuple[str, str], list[date]] = defaultdict(list)
    for ba_id, label, day in connection.execute(_OVERDUE, [since]):
        days[ba_id, label].append(day)
    for (ba_id, label), its_days in days.items():
        yield Notice("overdue", f"Statement {label} is overdue for {spans(its_days)}. Load it.", min(its_days), ba_id)
