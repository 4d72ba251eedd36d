"""The demo, run once in each test process. Import the fixture `demo` in a conftest.py."""

from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest

from caiso_settle.demo.database import NAME
from caiso_settle.server.cluster import SUPERUSER
from support.commands import Cli


@dataclass(frozen=True)
class Demo:
    stdout: str
    folder: Path
    dsn: str
    cli: Cli
    beside: str  # the DSN that it was given, of a database with no schema


_done = []  # pytest would set a session fixture up again for each conftest.py that imports it


@pytest.fixture(scope="session")
def demo(cluster, tmp_path_factory):
    """Only read its database. To change it, take `new_database(copy_of=demo.dsn)`."""
    if not _done:
        folder = tmp_path_factory.mktemp("demo")
        cluster.connect("beside_the_demo").close()
        beside, dsn = cluster.url("beside_the_demo"), cluster.url(NAME)
        result = Cli(beside, folder / "home").ok("demo", "--dir", folder / "files")
        with psycopg.connect(cluster.url(NAME, SUPERUSER), autocommit=True) as admin:
            admin.execute("VACUUM (ANALYZE)")  # as autovacuum would, which this cluster has turned off
        _done.append(Demo(result.stdout, folder / "files", dsn, Cli(dsn, folder / "home"), beside))
    return _done[0]
