"""`db`: looking after the database."""

from pathlib import Path
from typing import TYPE_CHECKING

import click
import psycopg

from caiso_settle import schema
from caiso_settle.actions.runs import out_of_date
from caiso_settle.cli.db_grant import grant
from caiso_settle.cli.db_prune import prune
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect, current_dsn
from caiso_settle.common.errors import UserError
from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from caiso_settle.server import DEFAULT_DATABASE, restoring
from caiso_settle.server import backup as backups
from caiso_settle.server.connection import embedded_cluster, home, open_connection, parse_dsn
from caiso_settle.server.installation import is_installed

if TYPE_CHECKING:
    from caiso_settle.server.cluster import Cluster


@click.group()
def db() -> None:
    """Start, stop, upgrade, share, prune or back up the database."""


db.add_command(grant)
db.add_command(prune)


@db.command()
@click.option("--port", type=click.IntRange(1, 65535), help="Also listen on this port of 127.0.0.1, with a password.")
@click.option("--no-tcp", is_flag=True, help="Stop listening on the port.")
def start(port: int | None, no_tcp: bool) -> None:
    """Start the embedded server. It keeps its --port until --no-tcp."""
    if port and no_tcp:
        raise click.UsageError("Give --port or --no-tcp, not both.")
    cluster = _embedded()
    if port or no_tcp:
        cluster.listen(port)
    with schema.connect() as connection:
        version = connection.info.server_version // 10_000
    note(f"PostgreSQL {version} is running, with its data in {cluster.data}.")
    if cluster.tcp:
        note(f"It listens on 127.0.0.1:{cluster.port}. `db url` prints the password; `db grant` makes other logins.")


@db.command()
def stop() -> None:
    """Stop the embedded server. The next command that needs it starts it again."""
    note("Stopped the server." if _embedded().stop() else "The server is not running.")


@db.command()
def url() -> None:
    """Print a URL that psql takes, starting the server if need be."""
    connect().close()
    if dsn := current_dsn():
        click.echo(dsn)
    else:
        cluster = embedded_cluster()
        click.echo(cluster.tcp_url(DEFAULT_DATABASE) or cluster.url(DEFAULT_DATABASE))


@db.command()
def upgrade() -> None:
    """Bring the schema up to date now. Every other command but `db backup` does so too."""
    with open_connection(current_dsn()) as connection:
        done = install(connection)
        [(code_version,)] = connection.execute("SELECT meta.current_code_version()")
        outdated = list(out_of_date(connection))
    for migration in done.migrations:
        note(f"Applied migrations/{migration.name}.")
    note(f"{'Applied sql/' if done.code else 'The schema is up to date'}: code version {code_version}.")
    for sentence in outdated:
        note(sentence)


@db.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Write the whole database to FILE, as it is: nothing is upgraded first, so no fault in sql/ can prevent it."""
    with open_connection(current_dsn()) as connection, progress("Backing up"):
        if not is_installed(connection):
            install(connection)
        lacks_large_objects = backups.back_up(connection, file, _downloads())
    note(f"Wrote {file} ({file.stat().st_size:,} bytes).")
    if lacks_large_objects:
        note("Large objects were left out, as another login has stored some. caiso-settle keeps nothing in them.")


@db.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--replace", is_flag=True, help="Overwrite a database that is in use. What it holds is lost.")
def restore(file: Path, replace: bool) -> None:
    """Fill a new database from a backup, wholly or not at all."""
    with open_connection(current_dsn()) as connection, progress("Restoring"):
        missing_roles = restoring.restore(connection, file, _downloads(), read_sources(), replace=replace)
        try:
            install(connection)
        except UserError as error:
            then = "Mend that, and run `db upgrade`."
            raise UserError(f"Restored {file}, but could not upgrade it. {error}\n{then}") from error
        connection.execute("CALL access.put_settlement_on_path()")
        psycopg.Cursor(connection).execute("ANALYZE")  # never in a transaction, which would lock every table at once
    note(f"Restored {file}.")
    if missing_roles:
        note(f"This server lacks these roles, so their grants were left out: {', '.join(missing_roles)}.")
        note("Make the logins again with `db grant`.")


def _downloads() -> Path:
    return home() / "programs" if current_dsn() else embedded_cluster().folder


def _embedded() -> "Cluster":
    dsn = current_dsn()
    if dsn and not embedded_cluster().is_named_by(parse_dsn(dsn)):
        raise UserError("This command is for the embedded server, but --dsn or CAISO_SETTLE_DSN names another.")
    return embedded_cluster()
