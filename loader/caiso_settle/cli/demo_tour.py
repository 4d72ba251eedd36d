"""What the demo does and says, in order."""

import shlex
from datetime import date
from pathlib import Path

import click
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from caiso_settle import schema
from caiso_settle.actions import check
from caiso_settle.actions.demo import cycle, steps
from caiso_settle.cli import ledger, reconcile
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import progress
from caiso_settle.common.layout import wrap
from caiso_settle.common.wording import dollars
from caiso_settle.demo import database as demo_database
from caiso_settle.demo import sample, scheduling_files, statement
from caiso_settle.demo.folder import Folder
from caiso_settle.demo.market import EXAMPLE_DAY, EXAMPLE_HOUR, MONTH
from caiso_settle.demo.network import NORTH_UTILITY, TRADER
from caiso_settle.loading.model import LoadOptions
from caiso_settle.reports import html, pack
from caiso_settle.reports.figures import snapshot
from caiso_settle.server import Connection

_CMRI, _STATEMENT = "statement/cmri-details.csv", "statement/bill-determinants.csv"
_PAGE, _PACK = "report.html", "disputes.xlsx"
_EXAMPLE = """
    SELECT source, sink, trim_scale(mw), sink_mcc, source_mcc, round(notional_value, 2)
    FROM settlement.cc6700_crr_hour
    WHERE crr_id = '1031' AND trade_date = %s AND trade_hour = %s
"""


def run(server: str | None, wanted: Path | None) -> None:
    """`server` is the user's DSN, or None for the embedded server."""
    texts = {f"inputs/{name}": text for name, text in sample.input_files().items()}
    folder = Folder.choose(wanted, [*texts, _CMRI, _STATEMENT, *cycle.FILES, _PAGE, _PACK])
    files = [folder.write(name, text) for name, text in texts.items()]
    with progress("Making the database"):
        dsn = demo_database.remake(server)
        connection = schema.connect(dsn)
    with connection:
        _settle_the_market(connection, dsn, files)
        _check_a_statement(connection, dsn, folder)
        _recover_an_error(connection, folder)
        _show_example(connection)
        _write_reports(connection, folder)
    _show_next_steps(dsn)


def _settle_the_market(connection: Connection, dsn: str, files: list[Path]) -> None:
    connection.execute("UPDATE state.setting SET scope = 'market'")
    with progress("Loading"):
        count = steps.load(connection, files, LoadOptions())
    _heading(f"Loaded a made-up market of {count:,} values. Its files, in {files[0].parent}, serve as templates.")
    days = [*MONTH.days, scheduling_files.DAY]
    with progress("Settling", len(days)) as advance:
        steps.settle(connection, dsn, days, advance)
    click.echo(f"Settled and closed {MONTH}, and settled {scheduling_files.DAY}.")


def _check_a_statement(connection: Connection, dsn: str, folder: Folder) -> None:
    with progress("Checking a statement") as advance:
        texts = {_CMRI: statement.cmri_details(connection), _STATEMENT: statement.bill_determinants(connection)}
        files = [folder.write(name, text) for name, text in texts.items()]
        steps.load(connection, files, LoadOptions(statement=statement.LABEL, published=date.today()))
        steps.settle(connection, dsn, statement.DAYS.days, advance)
    lines = check.ledger(connection, statement.DAYS, [TRADER])
    _heading(f"The ledger of BA {TRADER}, a CRR holder. Negative amounts are paid by CAISO.")
    ledger.print_ledger(lines.rows)
    _heading("Its statement has two planted errors, and these are the causes that were found:")
    _show_causes(check.differences(connection, statement.DAYS), TRADER)


def _recover_an_error(connection: Connection, folder: Folder) -> None:
    with progress("Following a dispute"):
        done = cycle.go_round(connection, folder)
    _heading(f"BA {NORTH_UTILITY}, a scheduler, is billed for an hour that its records lack. That is only a question:")
    asked = f"Question {done.question['dispute_id']}, for {dollars(done.question['amount'])}: "
    click.echo("\n".join(wrap(asked + done.question["question"])))
    click.echo("It loads late-awards.csv, which has that hour. CAISO was right, so the question is withdrawn.")
    _heading("Two claims stand, as it is also billed by the right formulas on two wrong inputs:")
    _show_causes(done.found, NORTH_UTILITY)
    _heading("It files one dispute and dismisses the other. A later statement pays the first back:")
    print_rows(list(done.steps[0]), [list(step.values()) for step in done.steps], "table")


def _show_causes(found: check.Rows, ba_id: str) -> None:
    reconcile.print_differences([row for row in found.rows if row["ba_id"] == ba_id and row["role"] != "effect"])
    click.echo(found.total)


def _write_reports(connection: Connection, folder: Folder) -> None:
    with progress("Writing"), snapshot(connection, MONTH, [TRADER]) as figures:
        for name, write in ((_PAGE, html.write), (_PACK, pack.write)):
            with folder.writing(name) as file:
                write(figures, file)
    _heading(f"Open the report, {folder.path / _PAGE}, and the dispute pack, {folder.path / _PACK}.")


def _heading(text: str) -> None:
    click.secho(f"\n{text}", bold=True)


def _show_example(connection: Connection) -> None:
    [(source, sink, mw, sink_mcc, source_mcc, value)] = connection.execute(_EXAMPLE, [EXAMPLE_DAY, EXAMPLE_HOUR])
    _heading("CAISO's published example, as the SQL computed it:")
    click.echo(f"CRR 1031, {source} to {sink}, hour ending {EXAMPLE_HOUR} on {EXAMPLE_DAY}")
    click.echo(f"{mw} MW x ({sink_mcc} - ({source_mcc})) $/MWh = {dollars(value)}")


def _show_next_steps(dsn: str) -> None:
    parameters = conninfo_to_dict(dsn)
    password = parameters.pop("password", None)
    _heading("Any command works on the demo's database, until you unset CAISO_SETTLE_DSN:")
    click.echo(f"export CAISO_SETTLE_DSN={shlex.quote(make_conninfo('', **parameters) if password else dsn)}")
    if password:
        click.echo("export PGPASSWORD=...")
    click.echo(f"caiso-settle ledger {MONTH} --ba {TRADER}")
    click.echo(f"caiso-settle reconcile {MONTH}")
    click.echo("caiso-settle dispute list")
    click.echo(f"caiso-settle pnl {MONTH} --ba {TRADER}")
    click.echo(f"caiso-settle explain {EXAMPLE_DAY} --ba {TRADER} --code 6700")
    click.echo(f"caiso-settle validate {EXAMPLE_DAY}")
    click.echo("caiso-settle sql 'SELECT * FROM ledger LIMIT 10'")
