"""`statement`: the lines of settled days."""

import click

from caiso_settle.cli.lines import print_lines
from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.runs import asked_runs, method_option, run_option
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period


@click.command()
@click.argument("period", type=PERIOD)
@ba_option
@run_option
@method_option
@format_option
def statement(period: Period, bas: tuple[str, ...], run: int | None, method: str, output_format: str) -> None:
    """Print the statement lines of settled days.

    A payment by CAISO is negative. The lines of a month's close are dated its last day.
    """
    with connect() as connection:
        print_lines(connection, asked_runs(connection, period, run, method, lines_only=True), output_format, bas)
