"""`unload`: a load out of force."""

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.outcomes import print_outcomes
from caiso_settle.cli.progress import progress
from caiso_settle.cli.session import connect
from caiso_settle.loading import unloading


@click.command()
@click.argument("loads", metavar="LOAD...", nargs=-1, required=True)
@format_option
def unload(loads: tuple[str, ...], output_format: str) -> None:
    """Take loads out of force. Their rows stay for the runs that used them.

    LOAD is a load's number, or the path of a file, zip or folder, which stands for every load made from it.
    """
    with connect() as connection, progress("Unloading"):
        outcomes = unloading.unload(connection, loads)
    print_outcomes(outcomes, output_format)
