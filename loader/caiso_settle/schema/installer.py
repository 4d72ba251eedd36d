"""Installing and upgrading the schema."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from caiso_settle.common.errors import UserError
from caiso_settle.schema.sources import Migration, Sources, read_sources
from caiso_settle.server.connection import DEFAULT_DATABASE, Connection, open_connection
from caiso_settle.server.installation import LOCK_KEY, OLDEST_POSTGRESQL, is_installed
from caiso_settle.server.messages import describe

_CATALOGUE_DONE = "rules/install/keep_catalogue.sql"
_NOT_THERE_YET = psycopg.errors.UndefinedTable | psycopg.errors.UndefinedColumn | psycopg.errors.UndefinedFunction
_STATE = """
    SELECT code_version, package_version, (SELECT json_object_agg(version, ARRAY[name, sha256]) FROM meta.migration)
    FROM meta.code_version
    WHERE code_version = meta.current_code_version()
"""


@dataclass(frozen=True)
class Upgrade:
    """What is to be applied, or was."""

    migrations: list[Migration] = field(default_factory=list)
    code: bool = False


def connect(dsn: str | None = None, *, database: str = DEFAULT_DATABASE) -> Connection:
    """Return an autocommit connection to a database whose schema is up to date."""
    connection = open_connection(dsn, database)
    try:
        install(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def install(connection: psycopg.Connection[Any], sources: Sources | None = None) -> Upgrade:
    """Bring the schema up to date, wholly or not at all. The connection must be in autocommit mode."""
    sources = sources or read_sources()
    try:
        if not _pending(connection, sources).code:
            return Upgrade()
    except psycopg.errors.UndefinedTable:
        pass
    except psycopg.errors.InsufficientPrivilege:
        return Upgrade()  # a read-only login uses the schema as its owner left it

    if connection.info.server_version < OLDEST_POSTGRESQL * 10_000:
        found = connection.info.server_version // 10_000
        raise UserError(f"The server runs PostgreSQL {found}; caiso-settle needs {OLDEST_POSTGRESQL} or later.")
    with connection.transaction():
        # Whoever waited for the lock has to see what its holder committed.
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [LOCK_KEY])
        if not is_installed(connection):
            _run(connection, "meta.sql", Path(__file__).with_name("meta.sql").read_text(encoding="utf-8"))
        upgrade = _pending(connection, sources)
        if upgrade.code:
            _record_code(connection, sources)
            _migrate(connection, upgrade.migrations)
            _apply_code(connection, sources)
    return upgrade


def _pending(connection: psycopg.Connection[Any], sources: Sources) -> Upgrade:
    """Compare the database with the sources, and refuse one that they cannot lead on from."""
    code_version, package_version, applied = connection.execute(_STATE).fetchone() or (None, "0", None)
    ours = {migration.version: migration for migration in sources.migrations}
    newer = f"The database is newer than this caiso-settle ({sources.package_version})"
    for version, (name, sha256) in (applied or {}).items():
        migration = ours.pop(int(version), None)
        if migration is None:
            raise UserError(f"{newer}: it has migration {name}. Upgrade caiso-settle.")
        if migration.sha256 != sha256:
            raise UserError(
                f"migrations/{migration.name} was edited after it was applied to this database. "
                "Put the file back as it was, and make the change in a new migration."
            )
    changed = code_version != sources.code_version
    if changed and _release(package_version) > _release(sources.package_version):
        raise UserError(f"{newer}: its SQL is from {package_version}. Upgrade caiso-settle.")
    # A migration may drop a view that stood in its way, so sql/ is applied again after any.
    return Upgrade(list(ours.values()), code=changed or bool(ours))


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _migrate(connection: psycopg.Connection[Any], migrations: list[Migration]) -> None:
    for migration in migrations:
        _run(connection, f"migrations/{migration.name}", migration.body)
        connection.execute(
            "INSERT INTO meta.migration (version, name, sha256) VALUES (%s, %s, %s)",
            [migration.version, migration.name, migration.sha256],
        )


def _record_code(connection: psycopg.Connection[Any], sources: Sources) -> None:
    version = sources.code_version
    connection.execute(
        """INSERT INTO meta.code_version (code_version, package_version) VALUES (%s, %s)
        ON CONFLICT (code_version) DO UPDATE SET package_version = excluded.package_version, applied_at = now()""",
        [version, sources.package_version],
    )
    connection.execute(
        "INSERT INTO meta.code_file SELECT %s, * FROM unnest(%s::text[], %s::text[]) ON CONFLICT DO NOTHING",
        [version, list(sources.code), list(sources.code.values())],
    )
    connection.execute(
        sql.SQL(
            "CREATE OR REPLACE FUNCTION meta.current_code_version() RETURNS text "
            "LANGUAGE sql STABLE PARALLEL SAFE RETURN {}"
        ).format(version)
    )


def _apply_code(connection: psycopg.Connection[Any], sources: Sources) -> None:
    for is_rule, paths in groupby(sources.code, sources.is_rule):
        if is_rule:
            _apply_rules(connection, {path: sources.code[path] for path in paths})
            continue
        for path in paths:
            _run(connection, f"sql/{path}", sources.code[path])
            if path == _CATALOGUE_DONE:
                from caiso_settle.schema import digests, lineage  # sqlglot is slow to import

                lineage.record_lineage(connection, sources.code_version)
                digests.record_digests(connection)


def _apply_rules(connection: psycopg.Connection[Any], files: dict[str, str]) -> None:
    """A step's table is made from its view, so a file that reads what is not there yet waits for the others."""
    errors: dict[str, UserError] = {}
    for path, body in files.items():
        try:
            with connection.transaction():
                _run(connection, f"sql/{path}", body)
        except UserError as error:
            if not isinstance(error.__cause__, _NOT_THERE_YET):
                raise
            errors[path] = error
    if len(errors) == len(files):
        raise UserError("\n".join(map(str, errors.values())))
    if errors:
        _apply_rules(connection, {path: files[path] for path in errors})


def _run(connection: psycopg.Connection[Any], name: str, body: str) -> None:
    try:
        connection.execute(body.encode(), prepare=False)
    except psycopg.Error as error:
        if position := error.diag.statement_position:
            line = body.count("\n", 0, int(position)) + 1
            name = f"{name}, line {line}"
        raise UserError(f"Cannot apply {name}, so the schema is unchanged: {describe(error)}") from error
