"""Servers of a test's own, for tests that stop, crash or fill them."""

import os
import shutil
import socket
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from caiso_settle.server.cluster import Cluster


def scratch_root():
    """Memory, where there is room: a database is thousands of files, and each test makes one and deletes it."""
    memory = Path("/dev/shm")
    if memory.is_dir() and shutil.disk_usage(memory).free > 4 * 2**30 and not os.statvfs(memory).f_flag & os.ST_NOEXEC:
        return memory
    return Path(tempfile.gettempdir())


@contextmanager
def open_folder():
    """A temporary folder that the server's account can enter, even when that is not the tests' own."""
    with tempfile.TemporaryDirectory(prefix="caiso-", dir=scratch_root()) as folder:
        Path(folder).chmod(0o755)
        yield Path(folder).resolve()


@contextmanager
def own_cluster(home):
    """The cluster that commands with this CAISO_SETTLE_HOME use. It is not started.

    Started from here, it skips fsync, which guards against the machine's crash and not a process's.
    """
    cluster = Cluster(home, {"fsync": "off"})
    try:
        yield cluster
    finally:
        cluster.destroy()


@contextmanager
def closed_port():
    """A loopback port that is ours and refuses connections."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def free_port():
    with closed_port() as port:
        return port


def wait_until(condition, what):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def wait_until_blocked(connection, count=1):
    """Wait until `count` sessions of this database are waiting for a lock."""
    query = """
        SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND cardinality(pg_blocking_pids(pid)) > 0
    """

    def are_blocked():
        connection.execute("SELECT pg_stat_clear_snapshot()")
        return connection.execute(query).fetchone()[0] >= count

    wait_until(are_blocked, f"{count} blocked session(s)")
