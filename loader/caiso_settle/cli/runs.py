"""The options by which a command is told which runs to read."""

import click

from caiso_settle.actions.runs import choose_runs
from caiso_settle.cli.progress import note
from caiso_settle.common.period import Period
from caiso_settle.server import Connection

run_option = click.option("--run", type=click.IntRange(1, 2**31 - 1), help="This run, in place of the current ones.")
method_option = click.option(
    "--method",
    type=click.Choice(["pooled", "per-crr"]),
    default="pooled",
    show_default=True,
    help="How obligations are funded. per-crr is a what-if, and never the current run.",
)


def asked_runs(
    connection: Connection, period: Period, run: int | None = None, method: str = "pooled", *, lines_only: bool = False
) -> list[int]:
    if run and method != "pooled":
        raise click.UsageError("Give --run or --method, not both.")
    return choose_runs(connection, period, run, method, note, lines_only=lines_only)
