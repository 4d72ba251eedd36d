"""Running a query of the user's own, which can change nothing."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any

import psycopg
from psycopg.types.json import set_json_loads

from caiso_settle.common.errors import UserError
from caiso_settle.server import Connection

Parameters = Sequence[Any] | Mapping[str, Any] | None


@contextmanager
def read_only(connection: Connection, query: str, parameters: Parameters = None) -> Iterator[psycopg.Cursor[Any]]:
    """Yield the query's rows. The views in schema `settlement` need no prefix."""
    # Whatever the statement does to the transaction's settings, it is the only one, and it is rolled back.
    with connection.transaction(force_rollback=True):
        set_json_loads(partial(json.loads, parse_float=Decimal), connection)
        connection.execute("SET TRANSACTION READ ONLY")
        connection.execute("SET LOCAL search_path TO DEFAULT")
        connection.execute("SELECT set_config('search_path', current_setting('search_path') || ', settlement', true)")
        try:
            # The server prepares only a single statement, so "COMMIT; DELETE ..." cannot leave the transaction.
            cursor = connection.execute(query.encode(), parameters, prepare=True)
        except psycopg.errors.ReadOnlySqlTransaction as error:
            raise UserError(f"A query only reads: {error.diag.message_primary}.") from error
        except psycopg.errors.SyntaxError as error:
            if "multiple commands" in str(error):
                raise UserError("Give one query at a time.") from error
            raise
        if cursor.description is None:
            raise UserError("Only a query that returns rows is run. Nothing was changed.")
        yield cursor
