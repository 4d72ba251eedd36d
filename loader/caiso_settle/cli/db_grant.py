"""`db grant`: logins for analysts and BI tools."""

from urllib.parse import quote

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note
from caiso_settle.cli.session import connect, current_dsn
from caiso_settle.server import Connection, logins
from caiso_settle.server.connection import embedded_cluster


@click.command()
@click.argument("name", required=False)
@click.option("--ba", "bas", metavar="ID", multiple=True, help="Show it only this BA's rows. Repeat it, or use commas.")
@click.option("--all-bas", is_flag=True, help="Show it every BA's rows, as a new login with no --ba does.")
@click.option(
    "--analyst/--read-only",
    "is_analyst",
    default=None,
    help="Whether it may also decide on its BAs' disputes, add notes and post. A new login is read-only.",
)
@click.option("--new-password", is_flag=True, help="Give an existing login a new password.")
@click.option("--revoke", is_flag=True, help="Take the login away.")
@format_option
def grant(
    name: str | None,
    bas: tuple[str, ...],
    all_bas: bool,
    is_analyst: bool | None,
    new_password: bool,
    revoke: bool,
    output_format: str,
) -> None:
    """Make, change or revoke the login NAME, and print its URL. With no NAME, list the logins.

    A login reads the views in schema `settlement`, and can neither load nor settle. --ba replaces the BAs that it had.
    """
    ba_ids = sorted({ba_id.strip() for given in bas for ba_id in given.split(",")})
    if "" in ba_ids:
        raise click.UsageError("A --ba is empty.")
    if bool(bas) + all_bas + revoke > 1 or (revoke and (new_password or is_analyst is not None)):
        raise click.UsageError("Give --ba or --all-bas, not both, and --revoke by itself.")
    if name is None and (bas or all_bas or new_password or revoke or is_analyst is not None):
        raise click.UsageError("Name the login.")
    with connect() as connection:
        before = logins.granted(connection)
        if name is None:
            rows = [(login, rights.ba_ids or "all", rights.is_analyst) for login, rights in before.items()]
            print_rows(["login", "ba_ids", "is_analyst"], rows, output_format)
        elif revoke:
            is_dropped = logins.revoke(connection, name)
            note(f"Dropped {name}." if is_dropped else f"{name} can no longer read this database. Its role stays.")
        else:
            had = before.get(name, logins.Rights())
            allowed = logins.Rights(
                ba_ids or (None if all_bas else had.ba_ids), had.is_analyst if is_analyst is None else is_analyst
            )
            password = logins.grant(connection, name, allowed, new_password=new_password)
            _describe(connection, name, allowed)
            _show_how_to_connect(connection, name, password)


def _describe(connection: Connection, name: str, rights: logins.Rights) -> None:
    ba_ids = rights.ba_ids
    whose = f"BA {', '.join(ba_ids)} and CAISO-wide rows" if ba_ids else "all BAs"
    note(f"{name} can read schema settlement, for {whose}.")
    if rights.is_analyst:
        note("It may also decide on their disputes, add notes and post.")
    query = 'SELECT unnest(%s::text[]) EXCEPT SELECT ba_id::text COLLATE "default" FROM input.slice ORDER BY 1'
    if unknown := [ba_id for (ba_id,) in connection.execute(query, [ba_ids])]:
        note(f"Nothing is loaded yet for BA {', '.join(unknown)}.")


def _show_how_to_connect(connection: Connection, name: str, password: str | None) -> None:
    host, port, database = connection.info.host, connection.info.port, connection.info.dbname
    if not current_dsn() and embedded_cluster().tcp:
        host = "127.0.0.1"
    user = quote(name, safe="") + (f":{password}" if password else "")
    if host.startswith("/"):
        click.echo(f"postgresql://{user}@/{quote(database, safe='')}?host={quote(host)}&port={port}")
        hint = "" if current_dsn() else " `caiso-settle db start --port 5433` opens one on 127.0.0.1."
        note(f"This URL uses a socket, and most BI tools need a TCP port.{hint}")
    else:
        click.echo(f"postgresql://{user}@{f'[{host}]' if ':' in host else host}:{port}/{quote(database, safe='')}")
        note(f"In a BI tool: server {host}:{port}, database {database}, user {name}.")
    note(f"Its password, {password}, is shown only this once." if password else "Its password is unchanged.")
