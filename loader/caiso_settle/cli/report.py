"""`report`: a period as an HTML page, or as a dispute pack."""

from pathlib import Path

import click

from caiso_settle.cli.options import PERIOD
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import ba_option, choose_runs
from caiso_settle.cli.session import connect
from caiso_settle.files import written_whole
from caiso_settle.period import Period


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="An .html or .xlsx file.")
@ba_option
def report(period: Period, out: Path, bas: tuple[str, ...]) -> None:
    """Write PERIOD as one HTML page that works offline, or as an .xlsx dispute pack.

    Both show the current runs, and settle nothing. The page flags stale days; the pack refuses them.
    """
    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise click.BadParameter(
            "end the name in .html for the page, or .xlsx for the dispute pack.", param_hint="--out"
        )
    # Imported here so that --help does not wait for them.
    from caiso_settle.reports import html, pack
    from caiso_settle.reports.figures import snapshot

    write = pack.write if out.suffix.lower() == ".xlsx" else html.write
    with connect() as connection, snapshot(connection, period, bas) as figures:
        choose_runs(connection, period, None, "pooled")
        with written_whole(out) as file, progress("Writing"):
            summary = write(figures, file)
    note(f"Wrote {out}: {summary}.")
