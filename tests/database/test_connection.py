"""Reaching the user's own server."""

import subprocess
import sys

import pytest

from caiso_settle.cli import COMMANDS
from caiso_settle.common.errors import UserError
from caiso_settle.server.connection import parse_dsn
from support.commands import ROOT, Cli
from support.servers import closed_port

PASSWORD = "hunter2"


@pytest.fixture
def nowhere(tmp_path):
    return Cli(f"host={tmp_path} password={PASSWORD}", tmp_path / "home")


def test_dsn_may_come_before_or_after_the_command_and_beats_the_environment(nowhere, dsn):
    assert nowhere.rows("--dsn", dsn, "sql", "SELECT 1 AS n") == [{"n": "1"}]
    assert nowhere.rows("sql", "--dsn", dsn, "SELECT 1 AS n") == [{"n": "1"}]
    assert "up to date" in nowhere.ok("db", "upgrade", "--dsn", dsn).stderr


def test_unreachable_server_is_one_line_without_the_password(nowhere):
    with closed_port() as port:
        refused = nowhere.error("sql", "SELECT 1", "--dsn", f"postgresql://me:{PASSWORD}@127.0.0.1:{port}/crr")
    assert f"port {port}" in refused
    assert "Connection refused" in refused
    no_socket = nowhere.error("sql", "SELECT 1")
    assert no_socket.startswith("Error: Cannot connect to the database")
    assert PASSWORD not in refused + no_socket


@pytest.mark.parametrize(
    "dsn",
    [
        "postgresql://me:hunter2%zz@db:5432/crr",
        "postgresql://me:x@hunter2@db:5432/crr",
        "postgresql://me:hunter2/x@db:5432/crr",
        "postgres//me:hunter2@db:5432/crr",
        "host=db password=my hunter2",
    ],
)
def test_unreadable_dsn_is_never_quoted(dsn):
    with pytest.raises(UserError, match="cannot be read") as refusal:
        parse_dsn(dsn)
    assert PASSWORD not in str(refusal.value)


def test_start_and_stop_leave_the_users_server_alone(nowhere):
    assert "embedded" in nowhere.error("db", "start")
    assert "embedded" in nowhere.error("db", "stop")


def test_schema_installs_for_a_login_that_may_only_create_schemas(cluster, new_database, tmp_path):
    with new_database(empty=True) as dsn, cluster.connect(name := dsn.split("/")[3].partition("?")[0]) as owner:
        owner.execute("CREATE ROLE plain_login LOGIN")
        cli = Cli(cluster.url(name, "plain_login"), tmp_path)
        assert "permission denied" in cli.error("db", "upgrade")
        owner.execute(f"GRANT CREATE ON DATABASE {name} TO plain_login")
        assert cli.rows("sql", "SELECT count(*) FROM settlement.statement_line") == [{"count": "0"}]


def test_nothing_unix_only_is_imported_with_a_dsn(dsn):
    script = f"""
import sys
from caiso_settle.cli import main
for name in {COMMANDS}:
    main([name, "--help"], standalone_mode=False)
main(["--dsn", {dsn!r}, "sql", "SELECT 1"], standalone_mode=False)
unix_only = {{"caiso_settle.server.cluster", "caiso_settle.server.account", "psutil", "rattler"}}
assert not unix_only & set(sys.modules), unix_only & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "loader", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
