"""PgBouncer in transaction mode, in front of a test's cluster."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

from caiso_settle.server.cluster import OWNER
from support.servers import open_folder, wait_until

# Round robin hands each transaction to another server process, as a busy pool does.
_CONFIGURATION = """
[databases]
* = host={cluster.socket_folder} port={cluster.port}
[pgbouncer]
listen_addr =
listen_port = 6432
unix_socket_dir = {folder}
pidfile = {folder}/pid
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
server_round_robin = 1
"""


@contextmanager
def pgbouncer(cluster):
    """Yields a function from a database's name to its DSN through the pooler."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed (on Debian: apt-get install pgbouncer)")
    with open_folder() as outer, ThreadPoolExecutor() as threads:
        cluster.account.make_private_folder(folder := outer / "pooler")
        (folder / "users").write_text(f'"{OWNER}" ""\n')
        (folder / "ini").write_text(_CONFIGURATION.format(cluster=cluster, folder=folder))
        running = threads.submit(cluster.account.run, program, folder / "ini")
        pid = folder / "pid"
        wait_until(lambda: running.done() or (pid.exists() and pid.read_text()), "PgBouncer")
        assert not running.done(), running.result().stderr
        try:
            wait_until((folder / ".s.PGSQL.6432").exists, "PgBouncer's socket")
            yield lambda database: f"postgresql://{OWNER}@/{database}?host={folder}&port=6432"
        finally:
            psutil.Process(int(pid.read_text())).kill()
