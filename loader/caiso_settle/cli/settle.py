"""`settle`: days into runs, and a month into its close."""

from functools import partial

import click

from caiso_settle.actions.settle import caveats, settle_period
from caiso_settle.actions.settle_again import settle_stale
from caiso_settle.actions.settle_days import Options
from caiso_settle.cli.lines import print_lines
from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_cursor
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import method_option
from caiso_settle.cli.session import connect
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted
from caiso_settle.loading.statements import known_spelling
from caiso_settle.server.parallel import MOST_JOBS, default_jobs


@click.command()
@click.argument("period", type=PERIOD, required=False)
@click.option(
    "--stale",
    is_flag=True,
    help="Settle again only what is out of date, in PERIOD or anywhere, and print the lines that moved.",
)
@click.option("--allow-missing", is_flag=True, help="Go on without missing prices or days, and record a finding.")
@method_option
@click.option("--statement", metavar="LABEL", help="Settle on this earlier statement, as a what-if.")
@click.option(
    "--jobs", type=click.IntRange(1, 64), help=f"Days to settle at once. Default: the cores, at most {MOST_JOBS}."
)
@format_option
def settle(
    period: Period | None,
    stale: bool,
    allow_missing: bool,
    method: str,
    statement: str | None,
    jobs: int | None,
    output_format: str,
) -> None:
    """Settle each day of PERIOD and print the lines.

    A month is also closed. A day that fails does not stop the others, but makes the exit status 1.
    """
    if stale:
        if Options(allow_missing, method, statement) != Options():
            raise click.UsageError("--stale does not go with --allow-missing, --method or --statement.")
        _settle_stale(period, jobs or default_jobs(), output_format)
        return
    if period is None:
        raise click.UsageError("Missing argument 'PERIOD'. Give it, or --stale.")
    with connect() as connection:
        options = Options(allow_missing, method, statement and known_spelling(connection, statement))
        with progress(f"Settling {period}", len(period.days), in_logs=True) as advance:
            settled = settle_period(connection, connect, period, options, jobs or default_jobs(), advance)
        for reason in settled.reasons:
            note(reason)
        if settled.run_ids:
            for caveat in caveats(connection, settled.run_ids, options):
                note(caveat)
            print_lines(connection, settled.run_ids, output_format)
    if not settled.is_done:
        raise SystemExit(1)


def _settle_stale(period: Period | None, jobs: int, output_format: str) -> None:
    with connect() as connection:
        settled, moved = settle_stale(connection, connect, period, jobs, partial(progress, in_logs=True))
        for sentence in (*settled.reasons, *caveats(connection, settled.run_ids, Options())):
            note(sentence)
        if moved.rowcount or output_format != "table":
            print_cursor(moved, output_format)
    if settled.run_ids:
        note(
            f"Brought {counted(len(settled.run_ids), 'run')} up to date, and {counted(moved.rowcount, 'line')} moved. "
            "`ledger` and `dispute list` show what that did to verdicts and disputes."
        )
    elif not settled.reasons:
        note("Nothing that is settled is out of date.")
    if not settled.is_done:
        raise SystemExit(1)
