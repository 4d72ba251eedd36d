"""`value`: what a path earned, whether or not it is held."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING

import click

from caiso_settle.actions.value import Paths, fetch_prices, value_paths, with_defaults
from caiso_settle.cli.options import PERIOD, format_option, replies_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, progress, say
from caiso_settle.cli.session import connect
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted
from caiso_settle.server import Connection

if TYPE_CHECKING:
    from caiso_settle.oasis.command import Fetch

_ALWAYS = ("source", "sink", "time_of_use", "hours", "missing_hours", "notional", "cost", "margin")


def _megawatts(_context: click.Context, _parameter: click.Parameter, text: str | None) -> str | None:
    with suppress(InvalidOperation):
        if text is None or abs(Decimal(text)) < 10**6:
            return text and str(Decimal(text))
    raise click.BadParameter(f"{text!r} is not a number of megawatts, such as 22.5.")


@click.command()
@click.argument("words", nargs=-1, metavar="SOURCE SINK PERIOD")
@click.option("--paths", "file", metavar="FILE", type=click.Path(path_type=Path), help="In place of SOURCE and SINK.")
@click.option(
    "--tou", type=click.Choice(["ON", "OFF"], case_sensitive=False), help="Only this, for a path that names none."
)
@click.option("--mw", metavar="N", callback=_megawatts, help="The megawatts. Default: 1.")
@click.option("--option", "is_option", is_flag=True, help="As an option, which is never charged for an hour.")
@click.option("--fetch", is_flag=True, help="First download the prices from OASIS, and load them.")
@replies_option
@format_option
def value(
    words: tuple[str, ...],
    file: Path | None,
    tou: str | None,
    mw: str | None,
    is_option: bool,
    fetch: bool,
    folder: Path,
    output_format: str,
) -> None:
    """Show what a path earned by month and time of use, against what it cleared at. Nothing is settled.

    FILE has the columns source and sink. It may have time_of_use, mw and hedge_type, which come before the options.
    The exit status is 1 if no hour has both its prices, or --fetch failed.
    """
    if len(words) != (1 if file else 3):
        raise click.UsageError("Give SOURCE SINK PERIOD, or --paths FILE PERIOD.")
    period = PERIOD.convert(words[-1], None, click.get_current_context())
    given = _read(file) if file else [{"source": words[0].strip(), "sink": words[1].strip()}]
    paths = with_defaults(given, tou, mw, is_option)
    with connect() as connection:
        problems = _fetch(connection, paths, period, folder) if fetch else []
        with progress("Valuing"):
            found = value_paths(connection, paths, period)
    if output_format == "table":
        varied = [name for name in ("mw", "hedge_type") if len({row[name] for row in found.rows}) > 1]
        names = [*_ALWAYS[:3], *varied, *_ALWAYS[3:]]
        cells = [[f"{row['trade_month']:%Y-%m}", *map(row.get, names)] for row in found.rows]
        print_table([Column("month"), *names], cells)
    else:
        print_rows(found.columns, [[*row.values()] for row in found.rows], output_format)
    for sentence in (*problems, *found.caveats()):
        say(sentence)
    if problems or (found.rows and all(row["notional"] is None for row in found.rows)):
        raise SystemExit(1)


def _read(file: Path) -> Paths:
    from caiso_settle.readers.paths import read_paths  # imported here so that --help does not wait for Arrow

    paths, notes = read_paths(file)
    for said in notes:
        note(said)
    return paths


def _fetch(connection: Connection, paths: Paths, period: Period, folder: Path) -> list[str]:
    with ExitStack() as stack:

        def watch(work: "Fetch") -> Callable[[int], None]:
            if work.requests:
                note(f"Making {counted(len(work.requests), 'request')} of OASIS.")
            return stack.enter_context(progress(f"Fetching {period}", len(work.requests), in_logs=True))

        return fetch_prices(connection, connect, paths, period, folder, watch, note)
