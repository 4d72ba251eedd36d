"""Backing a database up to one file, in pg_dump's custom format."""

from pathlib import Path

from caiso_settle.common.files import written_whole
from caiso_settle.server import binaries
from caiso_settle.server.client import Client
from caiso_settle.server.connection import Connection
from caiso_settle.server.restoring import SCRAP
from caiso_settle.server.session import Session

_OTHERS_LARGE_OBJECTS = "SELECT count(*) FROM pg_largeobject_metadata WHERE NOT pg_has_role(lomowner, 'USAGE')"


def back_up(connection: Connection, file: Path, downloads: Path) -> bool:
    """Write everything committed at one moment. Loads and settles may go on meanwhile.

    Returns whether large objects were left out. We store none, but any login can, and only it could read them.
    """
    major = connection.info.server_version // 10_000
    client = Client(binaries.find("pg_dump", downloads, major=major, or_later=True), connection)
    [(unreadable,)] = connection.execute(_OTHERS_LARGE_OBJECTS)
    options = ["--format=custom", f"--exclude-schema={SCRAP}*", *(["--no-blobs"] if unreadable else [])]
    with written_whole(file) as partial:
        partial.chmod(0o600)
        try:
            client.output("pg_dump", *client.target, *options, "--file", partial)
        finally:
            if isinstance(connection, Session):
                connection.reset_pool()
    return bool(unreadable)
