"""`config`: the database's settings."""

import click
from psycopg import sql

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect


@click.group(invoke_without_command=True)
@format_option
@click.pass_context
def config(context: click.Context, output_format: str) -> None:
    """Show or change the database's settings."""
    if context.invoked_subcommand is None:
        with connect() as connection:
            print_cursor(connection.execute("SELECT scope, dispute_window FROM state.setting"), output_format)


@config.command()
@click.argument("value", type=click.Choice(["participant", "market"]), required=False)
def scope(value: str | None) -> None:
    """Whether the database holds one participant's data or the whole market's."""
    if _show_or_set("scope", value):
        note("Days settled in the other scope are stale until they are settled again.")


@config.command("dispute-window")
@click.argument("business_days", type=click.IntRange(0, 1000), required=False)
def dispute_window(business_days: int | None) -> None:
    """How many business days after its publication a statement can be disputed."""
    _show_or_set("dispute_window", business_days)


def _show_or_set(name: str, value: str | int | None) -> bool:
    """Return whether the setting changed."""
    column = sql.Identifier(name)
    with connect() as connection:
        [(before,)] = connection.execute(sql.SQL("SELECT {} FROM state.setting").format(column))
        if value is None:
            click.echo(before)
            return False
        connection.execute(sql.SQL("UPDATE state.setting SET {} = %s").format(column), [value])
    note(f"The {name.replace('_', ' ')} is {value}.")
    return bool(value != before)
