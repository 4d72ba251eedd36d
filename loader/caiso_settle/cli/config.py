"""`config`: the database's settings."""

import click
from psycopg import sql

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect
from caiso_settle.period import spans
from caiso_settle.server import Connection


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
    with connect() as connection:
        _show_or_set(connection, "scope", value)
        other = "SELECT trade_date FROM settlement.run WHERE is_current AND scope <> %s"
        if days := [day for (day,) in connection.execute(other, [value])]:
            note(f"Settled in the other scope, and so stale: {spans(days)}.")


@config.command("dispute-window")
@click.argument("business_days", type=click.IntRange(0, 1000), required=False)
def dispute_window(business_days: int | None) -> None:
    """How many business days after its publication a statement can be disputed."""
    with connect() as connection:
        _show_or_set(connection, "dispute_window", business_days)


def _show_or_set(connection: Connection, name: str, value: str | int | None) -> None:
    column = sql.Identifier(name)
    if value is None:
        [(current,)] = connection.execute(sql.SQL("SELECT {} FROM state.setting").format(column))
        click.echo(current)
    else:
        connection.execute(sql.SQL("UPDATE state.setting SET {} = %s").format(column), [value])
        note(f"The {name.replace('_', ' ')} is {value}.")
