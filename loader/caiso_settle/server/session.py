"""A connection that works under our settings, whatever the server's defaults and whatever pooler is in between."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

import psycopg
from psycopg.pq import TransactionStatus

_SETTINGS = {
    "jit": "off",  # compiling a step's many numeric expressions takes longer than running them
    "datestyle": "'ISO, MDY'",
    "intervalstyle": "postgres",
    "client_encoding": "'UTF8'",
    "standard_conforming_strings": "on",
    "search_path": "public",  # so that a name of ours is always printed with its schema
}
# Where the server has this setting, pg_dump uses it to forbid views, and behind a pooler others inherit that.
_RESTRICTION = "restrict_nonsystem_relation_kind"


class Session(psycopg.Connection[tuple[Any, ...]]):
    """Transactions are read committed: whoever waited for a lock has to see what its holder committed.

    A pooler such as PgBouncer may give each transaction to another server process, which other clients share.
    Behind one, nothing is left in that process: settings last for a transaction, and no statement is prepared.
    """

    is_pooled = False
    _settings = _SETTINGS

    def apply_settings(self) -> None:
        self.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
        # A pooler announces a process number of its own making.
        [(pid, restriction)] = self.execute(f"SELECT pg_backend_pid(), current_setting('{_RESTRICTION}', TRUE)")
        self.is_pooled = pid != self.info.backend_pid
        if self.is_pooled:
            self.prepare_threshold = None
            self.cursor_factory = _PooledCursor
            self._settings = _SETTINGS | ({} if restriction is None else {_RESTRICTION: "''"})
            # psycopg encodes a query before its transaction starts. Poolers keep this one setting for each client.
            self.execute("SET client_encoding = 'UTF8'")
        else:
            self.execute(f"{self._set('SESSION')}; SET default_transaction_isolation = 'read committed'")

    def reset_pool(self) -> None:
        """Clear what another program has set in the pool's processes, as far as the pooler hands them to us."""
        if self.is_pooled:
            ours = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND usename = session_user"
            [(count,)] = self.execute(ours)
            for _ in range(2 * count):
                self.execute("RESET ALL; SET client_encoding = 'UTF8'")

    @contextmanager
    def transaction(
        self, savepoint_name: str | None = None, force_rollback: bool = False
    ) -> Iterator[psycopg.Transaction]:
        needs_settings = self.is_pooled and _is_idle(self)
        with super().transaction(savepoint_name, force_rollback) as transaction:
            if needs_settings:
                super().execute(self._set("LOCAL").encode())
            yield transaction

    def _set(self, scope: str) -> str:
        return "; ".join(f"SET {scope} {name} = {value}" for name, value in self._settings.items())


class _PooledCursor(psycopg.Cursor[Any]):
    """Gives a statement that is in no transaction one of its own, and so our settings."""

    def execute(self, query: Any, params: Any = None, *, prepare: bool | None = None, binary: Any = None) -> Self:
        if _is_idle(self.connection):
            try:
                with self.connection.transaction():
                    return self.execute(query, params, prepare=prepare, binary=binary)
            except psycopg.errors.ActiveSqlTransaction:
                pass  # it cannot run in a transaction, like CREATE DATABASE
        # A caller that asks to prepare counts on the server taking only one statement. So it does in a pipeline.
        with self.connection.pipeline() if prepare else nullcontext():
            return super().execute(query, params, binary=binary)


def _is_idle(connection: psycopg.Connection[Any]) -> bool:
    return connection.info.transaction_status == TransactionStatus.IDLE
