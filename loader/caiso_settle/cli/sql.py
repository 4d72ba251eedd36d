"""`sql`: one read-only query."""

import json
import sys
from decimal import Decimal
from functools import partial

import click
import psycopg
from psycopg.types.json import set_json_loads

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.session import connect
from caiso_settle.errors import UserError


@click.command()
@click.argument("query")
@format_option
def sql(query: str, output_format: str) -> None:
    """Run one read-only query.

    With - as QUERY it is read from stdin. The views in schema `settlement` need no prefix.
    """
    if query == "-":
        query = sys.stdin.read()
    # Whatever the statement does to the transaction's settings, it is the only one, and it is rolled back.
    with connect() as connection, connection.transaction(force_rollback=True):
        set_json_loads(partial(json.loads, parse_float=Decimal), connection)
        connection.execute("SET TRANSACTION READ ONLY")
        connection.execute("SET LOCAL search_path TO DEFAULT")
        connection.execute("SELECT set_config('search_path', current_setting('search_path') || ', settlement', true)")
        try:
            # The server prepares only a single statement, so "COMMIT; DELETE ..." cannot leave the transaction.
            cursor = connection.execute(query.encode(), prepare=True)
        except psycopg.errors.ReadOnlySqlTransaction as error:
            raise UserError(f"`sql` only reads: {error.diag.message_primary}.") from error
        except psycopg.errors.SyntaxError as error:
            if "multiple commands" in str(error):
                raise UserError("`sql` runs one query at a time.") from error
            raise
        if cursor.description is None:
            raise UserError("`sql` only runs a query that returns rows. Nothing was changed.")
        print_cursor(cursor, output_format)
