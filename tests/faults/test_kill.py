"""The command, or the embedded server under it, is killed in the middle of its work."""

import psutil
import pytest

from caiso_settle.server import DEFAULT_DATABASE
from caiso_settle.server.connection import open_connection
from support.commands import Cli, finish
from support.gates import DURING_LOAD, DURING_SETTLE, WAIT_AT_GATE, gate
from support.next_release import next_release
from support.notional import amounts, notional_file
from support.servers import open_folder, own_cluster, wait_until, wait_until_blocked

DAY = "2019-03-25"
BEFORE = [(DAY, "5001", "-100.00")]
AFTER = [(DAY, "5001", "-250.00")]

pytestmark = pytest.mark.parametrize("victim", ["command", "server"])


@pytest.fixture(scope="module")
def server():
    """Its database `settled` has one settled day."""
    with open_folder() as folder, own_cluster(folder / "home") as cluster:
        cluster.connect("settled").close()
        with (cluster.data / "postgresql.conf").open("a") as settings:
            settings.write("fsync = off\n")  # also when a command restarts it
        cli = Cli(cluster.url("settled"), cluster.home)
        cli.ok("load", notional_file(folder / "first.csv", (DAY, "5001", 100)))
        cli.ok("settle", DAY)
        yield cluster


@pytest.fixture
def cli(server):
    server.drop_database(DEFAULT_DATABASE)
    with server.connect("postgres") as connection:
        # After a copy through the log, a crash sets the sequences back to where they were when copied.
        connection.execute(f"CREATE DATABASE {DEFAULT_DATABASE} TEMPLATE settled STRATEGY FILE_COPY")
    return Cli(None, server.home)


@pytest.fixture
def kill_during(server, cli, victim):
    def run(table, *arguments, **options):
        with gate(server.url(DEFAULT_DATABASE), table) as keeper:
            command = cli.spawn(*arguments, **options)
            wait_until_blocked(keeper)
            if victim == "command":
                command.kill()
                finish(command)
                waiting = "SELECT 1 FROM pg_locks WHERE NOT granted"
                wait_until(lambda: not keeper.execute(waiting).fetchone(), "the server to notice")
                return
            postmaster = psutil.Process(server.server_pid())
            postmaster.suspend()
            processes = [postmaster, *postmaster.children()]
            for process in processes:  # all stop before any dies, or the gate would open
                process.suspend()
            for process in processes:
                process.kill()
            keeper.close()
        result = finish(command)
        assert result.exit_code == 1
        assert "connection to the database was lost" in result.stderr
        assert "Traceback" not in result.stderr

    return run


def count(cli, table):
    return int(cli.rows("sql", f"SELECT count(*) FROM {table}")[0]["count"])


def test_load(cli, kill_during, tmp_path):
    second = notional_file(tmp_path / "second.csv", (DAY, "5001", 250))
    kill_during(DURING_LOAD, "load", second)

    assert [count(cli, table) for table in ("input.load", "input.slice", DURING_LOAD)] == [1, 1, 1]
    assert amounts(cli.rows("settle", DAY)) == BEFORE
    cli.ok("load", second)
    assert amounts(cli.rows("settle", DAY)) == AFTER


def test_settle(cli, kill_during, tmp_path):
    cli.ok("load", notional_file(tmp_path / "second.csv", (DAY, "5001", 250)))
    kill_during(DURING_SETTLE, "settle", DAY)

    assert [count(cli, table) for table in ("input.load", "result.run", "result.line")] == [2, 1, 1]
    assert amounts(cli.rows("statement", DAY)) == BEFORE
    assert amounts(cli.rows("settle", DAY)) == AFTER


def test_upgrade(server, cli, kill_during, tmp_path):
    release = next_release(tmp_path, WAIT_AT_GATE)
    kill_during(None, "db", "upgrade", checkout=release)

    assert amounts(cli.rows("statement", DAY)) == BEFORE
    assert cli.rows("sql", "SELECT to_regclass('state.trial') AS trial") == [{"trial": ""}]
    assert amounts(finish(cli.spawn("statement", DAY, "--format", "csv", checkout=release)).rows) == BEFORE
    with open_connection(server.url(DEFAULT_DATABASE)) as connection:
        assert connection.execute("SELECT count(*) FROM state.trial").fetchone() == (0,)
