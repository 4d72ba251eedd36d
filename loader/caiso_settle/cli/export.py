"""`export`: determinants in the long form."""

import sys
from pathlib import Path

import click

from caiso_settle.cli.options import PERIOD, ba_option
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.runs import asked_runs, method_option, run_option
from caiso_settle.cli.session import connect
from caiso_settle.common.errors import UserError
from caiso_settle.common.files import written_whole
from caiso_settle.common.period import Period


@click.command()
@click.argument("period", type=PERIOD)
@click.option(
    "--out",
    metavar="FILE",
    required=True,
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="The CSV file to write, or - for stdout.",
)
@click.option(
    "--origin",
    type=click.Choice(["input", "computed", "published"]),
    help="Only these values. Default: inputs and computed values.",
)
@ba_option
@run_option
@method_option
def export(period: Period, out: Path, origin: str | None, bas: tuple[str, ...], run: int | None, method: str) -> None:
    """Write the determinants of settled days, in the long form that `load` reads.

    Where a value was both supplied and computed, the supplied one is written. --ba keeps the rows that have no BA too.
    """
    if out.suffix.lower() in (".xlsx", ".xls", ".html", ".json", ".zip"):
        raise click.UsageError("export writes CSV. For a workbook or a page, use `report`.")
    from caiso_settle.exporting import long_file, sources  # imported here so that --help does not wait for Arrow

    origins = [origin] if origin else ["input", "computed"]
    with connect() as connection, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        runs = asked_runs(connection, period, run, method)
        with progress(f"Reading {period}"):
            parts = sources.find_parts(connection, runs, origins, bas)
        if not parts:
            raise UserError(f"{period} has no {' or '.join(origins)} determinants to export.")
        with progress(f"Exporting {period}", len(parts)) as advance:
            if out == Path("-"):
                long_file.write(connection, parts, sys.stdout.buffer, advance)
                return
            with written_whole(out) as partial, partial.open("wb") as file:
                count = long_file.write(connection, parts, file, advance)
    note(f"Wrote {count:,} determinant values to {out}.")
