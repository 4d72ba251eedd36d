"""Running the queries in queries/, which do all of a report's sums."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, TypeVar

import psycopg
from psycopg import sql
from psycopg.rows import namedtuple_row

from caiso_settle.common.errors import UserError
from caiso_settle.common.period import Period
from caiso_settle.reports.ledger import statement_label
from caiso_settle.server import Connection

Row = Any  # a named tuple of the query's columns
Result = TypeVar("Result")

_ONE_MOMENT = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"


@dataclass(frozen=True)
class Figures:
    """What a report is about. No `bas` means every BA that the login may see, and no `statement` the latest.

    `connect` opens another connection to the same database.
    """

    connection: Connection
    period: Period
    bas: tuple[str, ...] = ()
    statement: str | None = None
    connect: Callable[[], Connection] | None = None

    def rows(self, query: str, *more: object) -> list[Row]:
        """A query takes the first day and the last day, the BAs (null: all) if it asks for them, and `more`."""
        text = files(__package__).joinpath("queries", f"{query}.sql").read_bytes()
        bas = [list(self.bas) or None] if b"$3::text[]" in text else []
        with (
            self.connection.transaction(force_rollback=True),
            psycopg.RawCursor(self.connection, row_factory=namedtuple_row) as cursor,
        ):
            # The planner takes a BA-filtered view for a few rows, and would join 5,000 CRRs to 5,000 one by one.
            cursor.execute("SET LOCAL enable_nestloop = off")
            return cursor.execute(text, [self.period.first, self.period.last, *bas, *more]).fetchall()

    @contextmanager
    def meanwhile(self, work: Callable[["Figures"], Result]) -> Iterator[Callable[[], Result]]:
        """Start `work` on a second connection that sees the same moment, and give a function that waits for it.

        With no second connection to be had, that function does the work.
        """
        with ExitStack() as stack:
            try:
                other = stack.enter_context(self.connect()) if self.connect else None
            except (psycopg.OperationalError, UserError):
                other = None
            if other is None:
                yield lambda: work(self)
                return
            [(moment,)] = self.connection.execute("SELECT pg_export_snapshot()")
            stack.enter_context(other.transaction())
            other.execute(_ONE_MOMENT)
            other.execute(sql.SQL("SET TRANSACTION SNAPSHOT {}").format(moment))
            future = stack.enter_context(ThreadPoolExecutor(1)).submit(work, replace(self, connection=other))
            try:
                yield future.result
            finally:
                if not future.done():
                    other.cancel()


@contextmanager
def snapshot(
    connection: Connection,
    period: Period,
    bas: Iterable[str],
    statement: str | None = None,
    connect: Callable[[], Connection] | None = None,
) -> Iterator[Figures]:
    """Figures of one moment, so that a settle meanwhile cannot make a report disagree with itself."""
    with connection.transaction():
        connection.execute(_ONE_MOMENT)
        yield Figures(
            connection, period, tuple(sorted(set(bas))), statement_label(connection, period, statement), connect
        )


def grouped(rows: Iterable[Row], column: str = "grain") -> defaultdict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return groups
