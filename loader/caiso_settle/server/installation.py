"""What the installer, backups and the embedded server all need to know of an installation."""

from typing import Any

import psycopg

LOCK_KEY = 6700_6750_6788
OLDEST_POSTGRESQL = 15


def is_installed(connection: psycopg.Connection[Any]) -> bool:
    query = "SELECT 1 FROM pg_tables WHERE schemaname = 'meta' AND tablename = 'code_version'"
    return connection.execute(query).fetchone() is not None
