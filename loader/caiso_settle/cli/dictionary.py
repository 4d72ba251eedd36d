"""`dictionary`: what each view, column and determinant is."""

import click

from caiso_settle.cli.session import connect
from caiso_settle.reports.dictionary import render


@click.command()
def dictionary() -> None:
    """Print the data dictionary, as Markdown."""
    with connect() as connection:
        click.echo(render(connection), nl=False)
