"""`sql`: one read-only query."""

import sys

import click

from caiso_settle.actions.query import read_only
from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.session import connect


@click.command()
@click.argument("query")
@format_option
def sql(query: str, output_format: str) -> None:
    """Run one read-only query.

    With - as QUERY it is read from stdin. The views in schema `settlement` need no prefix.
    """
    if query == "-":
        query = sys.stdin.read()
    with connect() as connection, read_only(connection, query) as cursor:
        print_cursor(cursor, output_format)
