"""`config`: the database's settings."""

from collections.abc import Sequence
from datetime import datetime

import click
from psycopg import sql

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period, spans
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


@config.command("business-day")
@click.argument("day", type=click.DateTime(["%Y-%m-%d"]), metavar="DAY")
@click.argument("answer", type=click.Choice(["yes", "no", "default"]))
@click.option("--note", "reason", default="", help="Why, for whoever reads the calendar next.")
def business_day(day: datetime, answer: str, reason: str) -> None:
    """Say whether DAY is one of CAISO's business days. Deadlines follow at once; `default` undoes the correction."""
    with connect() as connection:
        is_working = None if answer == "default" else answer == "yes"
        connection.execute("CALL dispute.correct_calendar(%s, %s, %s)", [day.date(), is_working, reason])
    state = {"yes": "a business day", "no": "not a business day", "default": "as the usual calendar has it"}[answer]
    note(f"{day:%Y-%m-%d} is {state}.")


@config.command()
@click.argument("year", type=click.IntRange(2018, 9998), required=False)
@format_option
def holidays(year: int | None, output_format: str) -> None:
    """List a year's holidays, with your corrections. Default: this year."""
    with connect() as connection:
        [(today,)] = connection.execute("SELECT dim.today()")
        query = "SELECT * FROM settlement.holiday WHERE extract(YEAR FROM day) = %s ORDER BY day"
        print_cursor(connection.execute(query, [year or today.year]), output_format)
    note("A blank is in doubt, and counts towards a deadline. To correct a day: config business-day DAY yes|no.")


@config.command("same-ba")
@click.argument("other_id", required=False)
@click.argument("main_id", required=False)
@click.option("--forget", is_flag=True, help="Take it back for OTHER_ID.")
@format_option
def same_ba(other_id: str | None, main_id: str | None, forget: bool, output_format: str) -> None:
    """Say that OTHER_ID and MAIN_ID are one BA, such as an SC's letters and its number. Alone, list the pairs.

    Rows under either ID then count once, as MAIN_ID's, whenever they were loaded.
    """
    if (other_id is None and forget) or (other_id is not None and forget == (main_id is not None)):
        raise click.UsageError("Give two IDs, or one ID and --forget.")
    with connect() as connection:
        if other_id is None:
            print_cursor(connection.execute("SELECT * FROM loading.same_ba ORDER BY main_id, other_id"), output_format)
            return
        connection.execute("SELECT settlement.set_same_ba(%s, %s)", [other_id.strip(), main_id and main_id.strip()])
        note(f"{other_id} is a BA of its own again." if forget else f"{other_id} and {main_id} are one BA.")
        stale = connection.execute("SELECT trade_date FROM settlement.run WHERE is_current AND is_stale ORDER BY 1")
        if days := [day for (day,) in stale]:
            note(f"Settle the stale days again: {spans(days)}.")


@config.command()
@click.argument("name", required=False)
@click.argument("state", type=click.Choice(["complete", "partial", "default"], case_sensitive=False), required=False)
@click.option("--ba", "bas", multiple=True, metavar="ID", help="Only this BA's records. May be repeated.")
@click.option("--for", "period", type=PERIOD, help="Only these trade dates.")
@format_option
def records(name: str | None, state: str | None, bas: Sequence[str], period: Period | None, output_format: str) -> None:
    """Say how far your own records go. Alone, list what has been said.

    NAME is a determinant, a charge code for all its inputs, holdings or cmri. If they are complete, what they lack is
    zero, and a statement that has it is wrong. If partial, what only the statement has is taken on trust. By default
    it raises a question.
    """
    if state is None and (name or bas or period):
        raise click.UsageError("Give a NAME, and complete, partial or default. To list the settings, give nothing.")
    with connect() as connection:
        if state is None:
            print_cursor(connection.execute("SELECT * FROM settlement.records ORDER BY place"), output_format)
            return
        dates = [period.first, period.last] if period else [None, None]
        with connection.transaction():
            for ba_id in bas or (None,):
                call = "SELECT settlement.set_records(%s, %s, %s, %s, %s)"
                [(name,)] = connection.execute(call, [name, state, ba_id, *dates])
        query = "SELECT DISTINCT ba_id FROM loading.load_part WHERE ba_id = ANY(%s)"
        unknown = set(bas) - {ba_id for (ba_id,) in connection.execute(query, [list(bas)])}
    whose = f" of BA {', '.join(bas)}" if bas else ""
    when = f" for {period}" if period else ""
    note(f"The records {name}{whose}{when} are {'as by default' if state == 'default' else state}.")
    if unknown:
        note(f"Nothing is loaded under BA {', '.join(sorted(unknown))} so far.")
    note("`caiso-settle ledger PERIOD` judges the statements again.")


def _show_or_set(connection: Connection, name: str, value: str | int | None) -> None:
    column = sql.Identifier(name)
    if value is None:
        [(current,)] = connection.execute(sql.SQL("SELECT {} FROM state.setting").format(column))
        click.echo(current)
    else:
        connection.execute("CALL state.change_setting(%s, %s)", [name, str(value)])
        note(f"The {name.replace('_', ' ')} is {value}.")
