"""Running the queries in queries/, which do all of a report's sums."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import psycopg
from psycopg.rows import namedtuple_row

from caiso_settle.period import Period
from caiso_settle.server import Connection

Row = Any  # a named tuple of the query's columns


@dataclass(frozen=True)
class Figures:
    """What a report is about. No `bas` means every BA that the login may see."""

    connection: Connection
    period: Period
    bas: tuple[str, ...] = ()

    def rows(self, query: str, *more: object) -> list[Row]:
        """A query takes the first day, the last day, the BAs (null: all), and then `more`."""
        text = files(__package__).joinpath("queries", f"{query}.sql").read_bytes()
        bas = [list(self.bas) or None] if b"$3" in text else []
        with (
            self.connection.transaction(force_rollback=True),
            psycopg.RawCursor(self.connection, row_factory=namedtuple_row) as cursor,
        ):
            # The planner takes a BA-filtered view for a few rows, and would join 5,000 CRRs to 5,000 one by one.
            cursor.execute("SET LOCAL enable_nestloop = off")
            return cursor.execute(text, [self.period.first, self.period.last, *bas, *more]).fetchall()


@contextmanager
def snapshot(connection: Connection, period: Period, bas: Iterable[str]) -> Iterator[Figures]:
    """Figures of one moment, so that a settle meanwhile cannot make a report disagree with itself."""
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield Figures(connection, period, tuple(sorted(set(bas))))


def grouped(rows: Iterable[Row], column: str = "grain") -> defaultdict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return groups
