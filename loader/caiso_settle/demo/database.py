"""The demo's own database, beside the user's on the same server."""

import psycopg
from psycopg import sql
from psycopg.conninfo import make_conninfo

from caiso_settle.common.errors import UserError
from caiso_settle.server import Connection
from caiso_settle.server.connection import embedded_cluster, open_connection

NAME = "caiso_settle_demo"
_MARK = "Made by `caiso-settle demo`, which drops it each time it runs."


def remake(dsn: str | None) -> str:
    """Drop the last demo's database, make an empty one, and return its DSN. Only one with our mark is dropped."""
    with _outside(dsn) as server:
        name = sql.Identifier(NAME)
        query = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = %s"
        if server.execute(query, [NAME]).fetchone() not in (None, (_MARK,)):
            raise UserError(f"This server has a database {NAME} that the demo did not make. Rename it, or drop it.")
        try:
            server.execute(sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(name))
            server.execute(sql.SQL("CREATE DATABASE {}").format(name))
        except psycopg.errors.InsufficientPrivilege as error:
            raise UserError(
                f"The demo needs a database of its own, {NAME}: {error.diag.message_primary}. "
                "Use a login with CREATEDB, or the embedded server."
            ) from error
        server.execute(sql.SQL("COMMENT ON DATABASE {} IS {}").format(name, _MARK))
    return make_conninfo(dsn, dbname=NAME) if dsn else embedded_cluster().url(NAME)


def _outside(dsn: str | None) -> Connection:
    """A connection to the server, but not to the demo's database: no session can drop its own."""
    connection = open_connection(dsn, database="postgres")
    if dsn and connection.info.dbname == NAME:
        connection.close()
        return open_connection(make_conninfo(dsn, dbname="postgres"))
    return connection
