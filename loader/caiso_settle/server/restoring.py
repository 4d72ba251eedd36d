"""Restoring a backup on any server, wholly or not at all.

Years of partitions need more locks than one transaction may hold on a server with default settings. So they are built
beforehand, a few in each transaction, in schemas with scrap names. Each of those transactions gives the schemas their
real names while it works, and takes them back before it commits, so that nobody else sees a change. The last one adds
everything else and lets the names stand. Only then are the old schemas dropped.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol, TypeVar

import psycopg

from caiso_settle.common.errors import UserError
from caiso_settle.server import binaries
from caiso_settle.server.archive import Archive, Entry, oldest_reader
from caiso_settle.server.client import Client
from caiso_settle.server.connection import Connection
from caiso_settle.server.installation import LOCK_KEY, is_installed

SCRAP = "caiso_scrap_"
_NEW, _OLD = f"{SCRAP}new_", f"{SCRAP}old_"
_AT_ONCE = 400  # objects. Each takes up to five locks, and a default server has room for about 7,000.

_T = TypeVar("_T")


class Release(Protocol):
    """What a restore needs to know of the release that will open the database."""

    @property
    def migration_hashes(self) -> set[str]: ...

    @property
    def schemas(self) -> list[str]: ...


def restore(connection: Connection, file: Path, downloads: Path, release: Release, *, replace: bool) -> list[str]:
    """Returns the roles whose grants were left out because the server lacks them."""
    client = Client(binaries.find("pg_restore", downloads, major=oldest_reader(file), or_later=True), connection)
    archive = Archive(file, client)
    archive.check_migrations(release.migration_hashes)
    grants, missing_roles = archive.grants(_column(connection, "SELECT quote_ident(rolname) FROM pg_roles"))
    with connection.transaction():  # psql does the work, and this connection only holds the locks
        connection.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        connection.execute("SELECT pg_advisory_xact_lock(hashtext('caiso_settle.restore'))")
        _drop_scrap(client)
        try:
            with connection.transaction(force_rollback=True):  # loads and settles wait until this ends
                connection.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_KEY])
                old = _schemas_to_replace(connection, release, replace)
                try:
                    client.run_script(_script(archive, release, old, grants, replace))
                except UserError as error:
                    raise UserError(f"Cannot restore {file}, so nothing was changed: {error}") from None
        finally:
            with suppress(UserError, psycopg.Error):  # what is left, the next restore drops
                _drop_scrap(client)
    return missing_roles


def _script(archive: Archive, release: Release, old: list[str], grants: list[str], replace: bool) -> Iterator[bytes]:
    early = _partitions_and_what_they_need(archive.entries, release.schemas)
    new = [entry.schema for entry in early if entry.kind == "SCHEMA"]
    built: list[str] = []
    for batch in _batches(early):
        yield _begin([*_rename(old, "", _OLD), *_rename(built, _NEW, "")])
        yield from archive.script(batch, "--no-acl")
        built += [entry.schema for entry in batch if entry.kind == "SCHEMA"]
        yield _commit([*_rename(built, "", _NEW), *_rename(old, _OLD, "")])
    # The user's views on the old ones go with them, before the backup's take their names.
    yield _begin([*_rename(old, "", _OLD), *_rename(new, _NEW, ""), f"DROP SCHEMA IF EXISTS {_OLD}settlement CASCADE"])
    done = {entry.number for entry in early}
    rest = [entry for entry in archive.entries if entry.number not in done]
    yield from archive.script(rest, "--no-acl", *(["--clean", "--if-exists"] if replace else []))
    yield _commit(grants)


def _partitions_and_what_they_need(entries: list[Entry], our_schemas: list[str]) -> list[Entry]:
    ours = {entry.number: entry for entry in entries if entry.schema in our_schemas}
    waiting = [number for number, entry in ours.items() if entry.schema == "storage" or entry.kind == "SCHEMA"]
    needed = set(waiting)
    while waiting:
        more = {number for number in ours[waiting.pop()].needs if number in ours} - needed
        needed |= more
        waiting += more
    return [entry for entry in entries if entry.number in needed]


def _drop_scrap(client: Client) -> None:
    """Drop the schemas that a restore has replaced, or was building when it failed."""
    scrap = f"FROM pg_namespace AS n WHERE starts_with(nspname, '{SCRAP}')"
    partitions = "SELECT oid::regclass::text FROM pg_class WHERE relispartition AND relkind = 'r' AND relnamespace IN"
    tables = _column(client.connection, f"{partitions} (SELECT n.oid {scrap})")
    schemas = _column(client.connection, f"SELECT quote_ident(nspname) {scrap}")
    drops = [f"DROP TABLE {', '.join(batch)} CASCADE" for batch in _batches(tables)]
    drops += [f"DROP SCHEMA {schema} CASCADE" for schema in schemas]
    if drops:
        client.run_script(_begin([drop]) + _commit([]) for drop in drops)


def _schemas_to_replace(connection: Connection, release: Release, replace: bool) -> list[str]:
    """Those that caiso-settle made. Any command installs them, so a database with nothing in them counts as new."""
    if not is_installed(connection):
        return []
    found = connection.execute("SELECT nspname FROM pg_namespace WHERE nspname = ANY(%s)", [release.schemas])
    schemas = [name for (name,) in found]
    uses = """
        SELECT 1 FROM input.load
        UNION ALL
        SELECT 1 FROM information_schema.view_table_usage
        WHERE table_schema = ANY(%(ours)s) AND view_schema != ALL(%(ours)s)
        LIMIT 1
    """
    with connection.transaction(force_rollback=True):  # which lets go of the table
        if not replace and connection.execute(uses, {"ours": schemas}).fetchone():
            raise UserError(
                "This database is already in use. Restore into a new one, or give --replace to overwrite it."
            )
    return schemas


def _rename(schemas: Iterable[str], prefix: str, new_prefix: str) -> list[str]:
    return [f"ALTER SCHEMA {prefix}{schema} RENAME TO {new_prefix}{schema}" for schema in schemas]


def _begin(statements: list[str]) -> bytes:
    opening = ["BEGIN ISOLATION LEVEL READ COMMITTED", "SET client_min_messages = error", "SET statement_timeout = 0"]
    return _joined([*opening, *statements])


def _commit(statements: list[str]) -> bytes:
    """Behind a pooler, settings that outlived the transaction would pass to other clients."""
    return _joined([*statements, "RESET ALL", "COMMIT"])


def _joined(statements: list[str]) -> bytes:
    return "".join(f"{statement};\n" for statement in statements).encode()


def _batches(items: Sequence[_T]) -> list[Sequence[_T]]:
    return [items[start : start + _AT_ONCE] for start in range(0, len(items), _AT_ONCE)]


def _column(connection: Connection, query: str) -> list[str]:
    return [value for (value,) in connection.execute(query)]
