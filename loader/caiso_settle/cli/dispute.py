"""`dispute`: each error that was found, from filing it to being paid back."""

from collections.abc import Sequence
from datetime import date

import click

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect
from caiso_settle.period import Period

_CHOSEN = "trade_date BETWEEN %(first)s AND %(last)s AND (%(bas)s::text[] IS NULL OR ba_id = ANY(%(bas)s))"

ba_option = click.option("--ba", "bas", multiple=True, metavar="ID", help="Only this BA. May be repeated.")


def _chosen(period: Period | None, bas: Sequence[str]) -> dict[str, object]:
    first, last = (period.first, period.last) if period else (date.min, date.max)
    return {"first": first, "last": last, "bas": list(bas) or None}


@click.group()
def dispute() -> None:
    """Follow each error from the statement that has it to the one that pays it back."""


@dispute.command()
@click.argument("period", type=PERIOD, required=False)
@ba_option
@format_option
def deadlines(period: Period | None, bas: Sequence[str], output_format: str) -> None:
    """Show each statement, and the last day on which it can be disputed."""
    brief = "trade_date, ba_id, statement_label, published_date, deadline, note"
    query = f"SELECT {brief if output_format == 'table' else '*'} FROM settlement.deadline WHERE {_CHOSEN}"
    with connect() as connection:
        cursor = connection.execute(f"{query} ORDER BY 1, 2, is_latest, published_date", _chosen(period, bas))
        print_cursor(cursor, output_format)
        if cursor.rowcount:
            note("If CAISO's calendar differs, correct ours with `caiso-settle config business-day`.")
        else:
            note("No statement is loaded. Load one with `caiso-settle load PATH --statement LABEL --published DATE`.")
