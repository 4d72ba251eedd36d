"""Making and dropping the roles of read-only logins and analysts'. What they may do is decided in sql/base/access/."""

import secrets
from typing import NamedTuple

import psycopg
from psycopg import sql

from caiso_settle.common.errors import UserError
from caiso_settle.server.connection import Connection

_MARK = "Read-only login made by `caiso-settle db grant`."
_LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one short
_SETTINGS = {"search_path": "settlement", "jit": "off"}


class Rights(NamedTuple):
    ba_ids: list[str] | None = None  # for all
    is_analyst: bool = False


def granted(connection: Connection) -> dict[str, Rights]:
    """A restored database may name roles that this server lacks."""
    rows = connection.execute("SELECT role_name::text, ba_ids, is_analyst FROM access.login ORDER BY role_name")
    return {name: Rights(*rights) for name, *rights in rows}


def grant(connection: Connection, name: str, rights: Rights, *, new_password: bool) -> str | None:
    """Make the login if the server lacks it, and give it these rights. Returns its password, if one was set."""
    if not 0 < len(name.encode()) <= _LONGEST_NAME:
        raise UserError(f"A login's name has 1 to {_LONGEST_NAME} bytes.")
    role = sql.Identifier(name)
    with connection.transaction():
        is_new = not connection.execute("SELECT 1 FROM pg_roles WHERE rolname = %s", [name]).fetchone()
        if is_new:
            _create(connection, name)
        elif new_password and not _is_ours(connection, name):
            raise UserError(f"`db grant` did not make the role {name}, so it leaves its password alone.")
        connection.execute("CALL access.grant_reading(%s, %s::text[], %s)", [name, *rights])
        if _is_ours(connection, name):
            database = sql.Identifier(connection.info.dbname)
            read_only = {"default_transaction_read_only": "off" if rights.is_analyst else "on"}
            for setting, value in (_SETTINGS | read_only).items():
                statement = sql.SQL("ALTER ROLE {} IN DATABASE {} SET {} = {}")
                connection.execute(statement.format(role, database, sql.Identifier(setting), value))
        if not (is_new or new_password):
            return None
        password = secrets.token_hex(16)
        # Hashed here, so that it is in no server's log.
        hashed = connection.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256").decode()
        connection.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(role, hashed))
        return password


def revoke(connection: Connection, name: str) -> bool:
    """Take the grant away. Returns whether the role went too: it stays if it is not ours, or is used elsewhere."""
    connection.execute("CALL access.revoke_reading(%s)", [name])
    if not _is_ours(connection, name):
        return False
    try:
        connection.execute(sql.SQL("DROP ROLE {}").format(sql.Identifier(name)))
    except (psycopg.errors.DependentObjectsStillExist, psycopg.errors.InsufficientPrivilege):
        return False
    return True


def _create(connection: Connection, name: str) -> None:
    try:
        connection.execute(sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(name)))
    except psycopg.errors.InsufficientPrivilege as error:
        raise UserError(
            f"Making a login takes CREATEROLE. Have your administrator create the role {name}, then run this again."
        ) from error
    connection.execute(sql.SQL("COMMENT ON ROLE {} IS {}").format(sql.Identifier(name), _MARK))


def _is_ours(connection: Connection, name: str) -> bool:
    query = "SELECT shobj_description(oid, 'pg_authid') FROM pg_roles WHERE rolname = %s"
    return connection.execute(query, [name]).fetchone() == (_MARK,)
