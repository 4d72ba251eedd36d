"""`daily`: the morning's work, and only what needs a person."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import as_text, print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND
from caiso_settle.common.layout import wrap
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import counted
from caiso_settle.server.locks import alone

if TYPE_CHECKING:
    from caiso_settle.actions.daily.notices import Notice

_COLUMNS = ("kind", "trade_date", "ba_id", "charge_code", "amount", "dispute_id", "deadline", "message")


@click.command()
@click.argument("folder", default="data", type=click.Path(file_okay=False, path_type=Path))
@click.option("--fetch", is_flag=True, help="Also download what the days need from OASIS, into FOLDER/oasis.")
@click.option("--ba", metavar="ID", help="The BA of the files that name none.")
@click.option(
    "--since",
    metavar="DAY",
    type=PERIOD,
    help="Expect prices and statements from this day on, and for no earlier day.",
)
@click.option("--report", metavar="FILE", type=click.Path(dir_okay=False, path_type=Path), help="Also write this page.")
@format_option
def daily(
    folder: Path, fetch: bool, ba: str | None, since: Period | None, report: Path | None, output_format: str
) -> None:
    """Load FOLDER (default: data), settle what is new or stale, and print only what needs a person.

    When nothing does it exits with 0, and prints nothing but a note of files newly left out. Otherwise it exits with 3.
    """
    # Imported here so that --help does not wait for Arrow.
    from caiso_settle.actions.daily import notices, tasks
    from caiso_settle.actions.daily.folder import FETCHED, load_folder
    from caiso_settle.readers.not_records import one_note

    if ba is not None and not ba.strip():
        raise click.UsageError("--ba needs an ID, such as 5001.")
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("end the name in .html.", param_hint="--report")
    earliest = since.first if since else date.min
    with connect() as connection, alone(connect, "daily"):
        with progress("Working"):
            notices.note_what_stands(connection)
            troubles, left_out = load_folder(connection, folder, ba)
            first_day = earliest if since else tasks.first_watched_day(connection, fetch)
            if fetch:
                troubles += tasks.fetch_prices(connection, connect, folder / FETCHED, first_day, earliest)
            troubles += tasks.settle_all(connection, connect, first_day, earliest)
        with notices.news(connection, earliest, left_out) as said:
            news = [each for each in said if each.kind != notices.LEFT_OUT]
            if noted := [(each.message, each.state or "") for each in said if each.kind == notices.LEFT_OUT]:
                note(one_note(noted))
            if report:
                troubles += tasks.write_report(connection, report, news)
            found = [*news, *troubles]
            _print(found, output_format)
            sys.stdout.flush()
    if found:
        raise SystemExit(DIFFERENCES_FOUND)


def _print(notices: Sequence["Notice"], output_format: str) -> None:
    if not notices:
        return
    if output_format != "table":
        print_rows(_COLUMNS, [[getattr(notice, name) for name in _COLUMNS] for notice in notices], output_format)
        return
    days: dict[Notice, list[date]] = {}  # those that differ only in their day are printed as one
    for notice in notices:
        alike = days.setdefault(replace(notice, trade_date=None, subject=None), [])
        alike += [notice.trade_date] if notice.trade_date else []
    for notice, its_days in days.items():
        facts = {"": spans(its_days), "BA ": notice.ba_id, "CC ": notice.charge_code, "amount ": notice.amount}
        heading = "  ".join([notice.kind, *(name + as_text(fact) for name, fact in facts.items() if fact)])
        message = [line for text in notice.message.splitlines() for line in wrap(text, "    ", "    ")]
        print(*wrap(heading), *message, sep="\n")
    disputed = any(notice.kind in ("dispute", "deadline", "question") for notice in notices)
    print(f"{counted(len(days), 'thing')} to look at.{' Start with: caiso-settle dispute list' if disputed else ''}")
