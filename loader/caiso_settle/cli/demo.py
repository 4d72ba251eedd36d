"""`demo`: a sample market, from files to findings."""

import shlex
from pathlib import Path

import click
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from caiso_settle import database
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import progress
from caiso_settle.cli.session import current_dsn
from caiso_settle.demo import database as demo_database
from caiso_settle.demo import sample, scheduling_files
from caiso_settle.demo.folder import DEFAULT_NAME, Folder
from caiso_settle.demo.market import EXAMPLE_DAY, EXAMPLE_HOUR, MONTH
from caiso_settle.loading.model import LoadOptions

_TOTALS = """
    SELECT charge_code, name, count(*), sum(amount)
    FROM settlement.statement_line INNER JOIN settlement.charge_code USING (charge_code)
    GROUP BY charge_code, name ORDER BY charge_code
"""
_EXAMPLE = """
    SELECT source, sink, trim_scale(mw), sink_mcc, source_mcc, round(notional_value, 2)
    FROM settlement.cc6700_crr_hour
    WHERE crr_id = '1031' AND trade_date = %s AND trade_hour = %s
"""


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
    from caiso_settle.demo import steps  # imported here so that --help does not wait for Arrow

    texts = {f"inputs/{name}": text for name, text in sample.input_files().items()}
    folder = Folder.choose(wanted, texts)
    files = [folder.write(name, text) for name, text in texts.items()]
    with progress("Making the database"):
        dsn = demo_database.remake(current_dsn())
        connection = database.connect(dsn)
    with connection:
        connection.execute("UPDATE state.setting SET scope = 'market'")
        with progress("Loading"):
            count = steps.load(connection, files, LoadOptions())
        _heading(f"Loaded a made-up market: {count:,} values from {folder.path / 'inputs'}, to copy as templates.")

        days = [*MONTH.days, scheduling_files.DAY]
        with progress("Settling", len(days)) as advance:
            steps.settle(connection, dsn, days, advance)
        _heading(f"Settled and closed {MONTH}, and settled {scheduling_files.DAY}. Negative amounts are paid by CAISO.")
        print_rows(["code", "name", "lines", "amount"], connection.execute(_TOTALS), "table")
        _show_example(connection)
    _show_next_steps(dsn)


def _heading(text: str) -> None:
    click.secho(f"\n{text}", bold=True)


def _show_example(connection: database.Connection) -> None:
    [(source, sink, mw, sink_mcc, source_mcc, value)] = connection.execute(_EXAMPLE, [EXAMPLE_DAY, EXAMPLE_HOUR])
    _heading("CAISO's published example, as the SQL computed it:")
    click.echo(f"CRR 1031, {source} to {sink}, hour ending {EXAMPLE_HOUR} on {EXAMPLE_DAY}")
    click.echo(f"{mw} MW x ({sink_mcc} - ({source_mcc})) $/MWh = ${value}")


def _show_next_steps(dsn: str) -> None:
    parameters = conninfo_to_dict(dsn)
    password = parameters.pop("password", None)
    _heading("Any command works on the demo's database, until you unset CAISO_SETTLE_DSN:")
    click.echo(f"export CAISO_SETTLE_DSN={shlex.quote(make_conninfo('', **parameters) if password else dsn)}")
    if password:
        click.echo("export PGPASSWORD=...")
    click.echo("caiso-settle sql 'SELECT * FROM statement_line LIMIT 10'")
