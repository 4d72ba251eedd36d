"""The embedded server, through the commands that a user types."""

import multiprocessing
import os
import shutil
import stat
import subprocess

import psutil
import psycopg
import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.server import DEFAULT_DATABASE
from caiso_settle.server.cluster import SUPERUSER, Cluster
from support.commands import Cli, finish
from support.servers import closed_port, free_port, open_folder, own_cluster

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to change user")
NOBODY = 65534


@pytest.fixture(scope="module")
def server():
    """Its home is too long for a socket and needs quoting. Two commands race to make it."""
    with open_folder() as folder, own_cluster(folder / ("it's a long, long path " * 4) / "é") as cluster:
        racers = [Cli(None, cluster.home).spawn("sql", "SELECT 6700 AS code", "--format", "csv") for _ in range(2)]
        cluster.first_results = [finish(racer) for racer in racers]
        yield cluster


@pytest.fixture
def cli(server):
    cli = Cli(None, server.home)
    cli.ok("db", "start", "--no-tcp")
    return cli


def test_two_first_starts_at_once_both_work(server):
    assert [(result.stderr, result.rows) for result in server.first_results] == [("", [{"code": "6700"}])] * 2


def test_url_starts_the_server_and_psql_takes_it(cli, server):
    assert "Stopped" in cli.ok("db", "stop").stderr
    assert "not running" in cli.ok("db", "stop").stderr
    url = cli.ok("db", "url").stdout.strip()
    query = "SELECT rolsuper FROM pg_roles WHERE rolname = current_user"
    assert subprocess.check_output([server.programs() / "psql", url, "-XAtc", query], text=True) == "f\n"


def test_only_the_owner_can_reach_it(cli, server):
    assert stat.S_IMODE(server.socket_folder.stat().st_mode) == 0o700
    assert psutil.Process(server.server_pid()).uids().effective != 0
    with psycopg.connect(server.url("postgres", SUPERUSER)) as admin:
        assert admin.execute("SHOW listen_addresses").fetchone() == ("",)


def test_tcp_is_on_loopback_needs_the_password_and_lasts_until_turned_off(cli, server):
    port = free_port()
    started = cli.ok("db", "start", "--port", port)
    cli.ok("db", "stop")
    url = cli.ok("db", "url").stdout.strip()
    password = server.tcp["password"]
    assert password not in started.stderr
    assert stat.S_IMODE((server.folder / "tcp.json").stat().st_mode) == 0o600
    assert cli.rows("sql", "SHOW listen_addresses", "--dsn", url) == [{"listen_addresses": "127.0.0.1"}]

    refusal = cli.error("sql", "SELECT 1", "--dsn", url.replace(password, "hunter2"))
    assert "password authentication failed" in refusal
    assert "hunter2" not in refusal

    cli.ok("db", "start", "--no-tcp")
    assert "127.0.0.1" not in cli.ok("db", "url").stdout


def test_port_in_use_is_reported_and_forgotten(cli):
    with closed_port() as port:
        assert "Address already in use" in cli.error("db", "start", "--port", port)
        assert cli.rows("sql", "SHOW listen_addresses") == [{"listen_addresses": ""}]


def test_deleted_socket_is_made_again(cli, server):
    shutil.rmtree(server.socket_folder)
    assert cli.rows("sql", "SELECT 1 AS one") == [{"one": "1"}]


def test_process_id_reused_after_a_reboot_is_not_taken_for_the_server(cli, server):
    left_behind = (server.data / "postmaster.pid").read_text().split("\n", 1)[1]
    cli.ok("db", "stop")
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:
        (server.data / "postmaster.pid").write_text(f"{other.pid}\n{left_behind}")
        assert "not running" in cli.ok("db", "stop").stderr
        assert cli.rows("sql", "SELECT 1 AS one") == [{"one": "1"}]
        assert other.poll() is None


def test_users_own_postgresql_settings_do_not_redirect_it(cli, monkeypatch, tmp_path):
    cli.ok("db", "stop")
    for name, value in {"PGDATA": tmp_path, "PGHOST": tmp_path, "PGPORT": 1, "PGDATABASE": "x", "PGUSER": "x"}.items():
        monkeypatch.setenv(name, str(value))
    assert cli.rows("sql", "SELECT current_database() AS name") == [{"name": DEFAULT_DATABASE}]


def test_stop_makes_nothing(tmp_path):
    Cli(None, tmp_path / "home").ok("db", "stop")
    assert not (tmp_path / "home").exists()


def test_home_that_is_a_file_is_one_line(tmp_path):
    (tmp_path / "home").touch()
    assert str(tmp_path / "home") in Cli(None, tmp_path / "home").error("db", "start")


@as_root
def test_home_that_only_root_can_enter(tmp_path, capsys):
    tmp_path.chmod(0o700)
    with own_cluster(tmp_path / "home") as cluster:
        cluster.connect("any").close()
        assert not cluster.folder.is_relative_to(tmp_path)
        assert str(cluster.folder) in capsys.readouterr().err
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o700


@as_root
def test_socket_folder_of_another_user_is_not_trusted(cli, server):
    os.chown(server.socket_folder, 12345, 12345)
    try:
        with pytest.raises(UserError, match="belongs to another user"):
            server.connect(DEFAULT_DATABASE)
    finally:
        server.account.take(server.socket_folder)


def _use_as_nobody(home):
    os.setgid(NOBODY)
    os.setuid(NOBODY)
    cluster = Cluster(home, {"fsync": "off"})
    cluster.connect("any").close()
    assert cluster.folder == home / "server"
    assert cluster.stop()


@as_root
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_ordinary_user():
    # A fork, because a new interpreter may lie where only root can read it.
    with open_folder() as folder:
        os.chown(folder, NOBODY, NOBODY)
        user = multiprocessing.get_context("fork").Process(target=_use_as_nobody, args=[folder / "home"])
        user.start()
        user.join()
        assert user.exitcode == 0


def test_no_postgresql_and_no_way_to_fetch_it(monkeypatch):
    async def offline(*_arguments, **_options):
        raise RuntimeError("error sending request\nCaused by: tunnel error")

    monkeypatch.setattr("rattler.solve", offline)
    monkeypatch.setenv("CAISO_SETTLE_PG_BIN", "conda-forge")
    with open_folder() as folder:
        message = Cli(None, folder).error("db", "start")
    assert "could not be fetched (error sending request: tunnel error). Install it, name a mirror" in message


def test_pg_variables_meant_for_another_server_are_ignored(cli, server, tmp_path, monkeypatch):
    cli.ok("db", "stop")
    variables = {
        "PGSERVICE": "absent",
        "PGGSSENCMODE": "require",
        "PGHOSTADDR": "not an address",
        "PGOPTIONS": "-c no_such_setting=1 -c caiso_settle.today=2024-04-19",
        "PGTARGETSESSIONATTRS": "standby",
        "PGREQUIREPEER": "somebody",
        "PGCHANNELBINDING": "require",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert cli.rows("sql", "SELECT dim.today()") == [{"today": "2024-04-19"}]
    cli.ok("db", "backup", tmp_path / "settle.dump")
    cli.ok("db", "backup", tmp_path / "settle.dump", "--dsn", server.url(DEFAULT_DATABASE))
    assert os.environ["PGSERVICE"] == "absent"


def test_dsn_of_the_embedded_server_stops_and_starts_it(cli, server):
    exported = Cli(server.url(DEFAULT_DATABASE), server.home)
    assert "Stopped" in exported.ok("db", "stop").stderr
    assert server.server_pid() is None
    assert exported.rows("sql", "SELECT 1 AS n") == [{"n": "1"}]
