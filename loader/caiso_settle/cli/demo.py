"""`demo`: a sample market, from files to findings."""

from pathlib import Path

import click

from caiso_settle.cli.session import current_dsn
from caiso_settle.demo.folder import DEFAULT_NAME


@click.command()
@click.option(
    "--dir",
    "wanted",
    type=click.Path(file_okay=False, path_type=Path),
    help=f"Where to leave the sample files. Default: ./{DEFAULT_NAME}.",
)
def demo(wanted: Path | None) -> None:
    """Settle a sample market, in a database of its own.

    The database, caiso_settle_demo, is made anew each time. With --dsn it is on that server, beside yours.
    """
    from caiso_settle.cli import demo_tour  # imported here so that --help does not wait for Arrow

    demo_tour.run(current_dsn(), wanted)
