"""Opening a connection."""

import os
import re
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psycopg
from platformdirs import user_data_dir
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from caiso_settle.common.errors import UserError
from caiso_settle.server.environment import without_pg_variables
from caiso_settle.server.messages import describe
from caiso_settle.server.session import Session

if TYPE_CHECKING:
    from caiso_settle.server.cluster import Cluster

Connection = psycopg.Connection[tuple[Any, ...]]

DEFAULT_DATABASE = "caiso_settle"
CONNECT_TIMEOUT_SECONDS = 10


def open_connection(dsn: str | None = None, database: str = DEFAULT_DATABASE) -> Connection:
    """Return an autocommit connection to a database, whatever is installed in it.

    Without a DSN it is to `database` on the embedded server; both are made and started if need be.
    """
    connection = _connect_to_dsn(dsn) if dsn else embedded_cluster().connect(database)
    try:
        connection.apply_settings()
        if not dsn or _is_embedded_socket(parse_dsn(dsn)):  # everybody has the same login there
            connection.execute("SELECT set_config('caiso_settle.who', %s, FALSE)", [_system_user()])
    except BaseException:
        connection.close()
        raise
    return connection


def _system_user() -> str:
    import pwd  # Unix-only, as the embedded server is

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # a container may run as a user that has no name
        return f"uid {os.getuid()}"


def embedded_cluster() -> "Cluster":
    if sys.platform == "win32":
        raise UserError("The embedded server needs Linux, macOS or WSL. Name a PostgreSQL server with --dsn.")
    # Imported here because the cluster's code is Unix-only.
    from caiso_settle.server.cluster import Cluster

    return Cluster(home())


def home() -> Path:
    """Where the embedded server, and anything fetched, is kept."""
    return Path(os.environ.get("CAISO_SETTLE_HOME") or user_data_dir("caiso-settle")).expanduser()


def parse_dsn(dsn: str) -> dict[str, Any]:
    """Split a DSN, without ever quoting it: the part that libpq cannot read is often the password."""
    unreadable = UserError(
        "The DSN cannot be read. Write it as postgresql://user:password@host:port/database, "
        "with any @, / or % in the password as %40, %2F or %25."
    )
    try:
        parameters = conninfo_to_dict(dsn)
    except (psycopg.ProgrammingError, UnicodeError):
        raise unreadable from None
    host, port, database = (str(parameters.get(key, "")) for key in ("host", "port", "dbname"))
    password_spilled_over = "@" in host[1:] or ("@" in database and "user" not in parameters)
    if password_spilled_over or not re.fullmatch(r"[\d,]*", port):
        raise unreadable
    return parameters


def _is_embedded_socket(parameters: dict[str, Any]) -> bool:
    """The demo's DSN names the embedded server, which `db stop` or a reboot may have stopped since."""
    might_be = sys.platform != "win32" and str(parameters.get("host")).startswith("/") and (home() / "server").exists()
    return might_be and embedded_cluster().is_named_by(parameters)


def _connect_to_dsn(dsn: str) -> Session:
    parameters = {"fallback_application_name": "caiso-settle"} | parse_dsn(dsn)
    if is_embedded := _is_embedded_socket(parameters):
        embedded_cluster().start_if_stopped()
    if "PGCONNECT_TIMEOUT" not in os.environ:
        parameters.setdefault("connect_timeout", str(CONNECT_TIMEOUT_SECONDS))
    try:
        with without_pg_variables() if is_embedded else nullcontext():
            return Session.connect(make_conninfo(**parameters), autocommit=True)
    except psycopg.Error as error:
        raise UserError(f"Cannot connect to the database: {describe(error)}") from None
