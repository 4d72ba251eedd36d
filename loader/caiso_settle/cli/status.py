"""`status`: where each day stands."""

from datetime import date

import click

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect
from caiso_settle.period import Period

_COLUMNS = "trade_date, period, loaded, missing, run_id, is_stale, statement_label, published_date, dispute_deadline"
_KNOWN_DAYS = f"SELECT {_COLUMNS} FROM settlement.status WHERE trade_date BETWEEN %s AND %s ORDER BY 1, 2"
_CHOSEN_DAYS = f"""
    SELECT {_COLUMNS}
    FROM
        unnest(%s::date[], %s::text[]) AS chosen (trade_date, period),
        engine.input_status(trade_date, period, NULL),
        engine.statement_status(trade_date, period, NULL)
    ORDER BY 1, 2
"""


@click.command()
@click.argument("period", type=PERIOD, required=False)
@format_option
def status(period: Period | None, output_format: str) -> None:
    """Show what is loaded, missing, settled and stale.

    One row for each day of PERIOD, or without it for each day that has dated inputs or a run, and one for a month's
    close. Of several BAs' dispute deadlines the earliest is shown; `dispute deadlines` has each one.
    """
    with connect() as connection:
        [(is_owner,)] = connection.execute("SELECT has_schema_privilege('engine', 'USAGE')")
        if period and is_owner:
            closes = [period.last] if period.is_month else []
            periods = ["day"] * len(period.days) + ["month"] * len(closes)
            cursor = connection.execute(_CHOSEN_DAYS, [period.days + closes, periods])
        else:
            cursor = connection.execute(_KNOWN_DAYS, [period.first, period.last] if period else [date.min, date.max])
        if cursor.rowcount == 0:
            note("No day has prices, determinants or a run yet. Start with `caiso-settle load PATH`.")
        print_cursor(cursor, output_format)
