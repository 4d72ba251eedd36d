"""Keeping two commands from doing the same long job on one database at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from caiso_settle.server import Connection


@contextmanager
def alone(connect: Callable[[], Connection], job: str, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Wait for the job's lock, and hold it for the block.

    It belongs to an idle transaction on a connection of its own, so it holds behind a connection pooler, and is
    freed if the process is killed.
    """
    key = [f"caiso_settle.{job}"]
    with connect() as connection, connection.transaction(force_rollback=True):
        connection.execute("SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0")
        [(is_mine,)] = connection.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", key)
        if not is_mine:
            on_wait()
            connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", key)
        yield
