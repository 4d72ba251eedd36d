"""`status`: where each day stands."""

from datetime import date

import click

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted
from caiso_settle.server import Connection

_COLUMNS = "trade_date, period, loaded, missing, run_id, is_stale, statement_label, published_date, dispute_deadline"
_LATEST = 62
_DATES = "SELECT DISTINCT trade_date FROM settlement.status ORDER BY 1"
_OPEN_DATES = "SELECT trade_date FROM settlement.open_deadline"
_KNOWN_DAYS = f"SELECT {_COLUMNS} FROM settlement.status WHERE trade_date = ANY(%s::date[]) ORDER BY 1, 2"
_MOST_QUESTIONS = 5
_QUESTIONS = """
    SELECT dispute_id, trade_date, ba_id, charge_code, question FROM settlement.dispute
    WHERE trade_date = ANY(%s::date[]) AND status = 'unconfirmed'
    ORDER BY days_left < 0, deadline, dispute_id
"""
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
@click.option("--all", "shows_all", is_flag=True, help="Without PERIOD, leave no old day out of the table.")
@format_option
def status(period: Period | None, shows_all: bool, output_format: str) -> None:
    """Show what is loaded, missing, settled and stale.

    One row for each day of PERIOD, or without it for each day that has dated inputs or a run, and one for a month's
    close. Of those, a table has the latest 62, and any that can still be disputed. Of several BAs' dispute deadlines
    the earliest is shown; `dispute deadlines` has each one. Unanswered questions follow the table.
    """
    with connect() as connection:
        [(is_owner,)] = connection.execute("SELECT has_schema_privilege('engine', 'USAGE')")
        known = shown = period.days if period else _dates(connection, _DATES)
        if len(known) > _LATEST and not (period or shows_all) and output_format == "table":
            shown = list({*known[-_LATEST:], *_dates(connection, _OPEN_DATES)})
        if period and is_owner:
            closes = [period.last] if period.is_month else []
            periods = ["day"] * len(period.days) + ["month"] * len(closes)
            cursor = connection.execute(_CHOSEN_DAYS, [period.days + closes, periods])
        else:
            cursor = connection.execute(_KNOWN_DAYS, [shown])
        if cursor.rowcount == 0:
            note("No day has prices, determinants or a run yet. Start with `caiso-settle load PATH`.")
        print_cursor(cursor, output_format)
        _say_questions(connection, shown)
    if left_out := len(known) - len(shown):
        note(f"Not shown, and not checked for staleness: {counted(left_out, 'earlier day')}. Add --all, or a PERIOD.")


def _say_questions(connection: Connection, days: list[date]) -> None:
    questions = connection.execute(_QUESTIONS, [days]).fetchall()
    for number, day, ba_id, code, question in questions[:_MOST_QUESTIONS]:
        say(f"Question {number}, on {day}, CC {code} of BA {ba_id}: {question}")
    if questions:
        say(f"{counted(len(questions), 'question')} to answer: see `caiso-settle dispute list`.")


def _dates(connection: Connection, query: str) -> list[date]:
    return [day for (day,) in connection.execute(query)]
