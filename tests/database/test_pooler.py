"""Every command through PgBouncer in transaction mode, on a server with awkward defaults."""

from contextlib import ExitStack

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from support.commands import Cli
from support.desk import BA, CRR_DAY, DAY, MONTH, Desk
from support.notional import amounts, notional_file
from support.oasis_server import standing_in
from support.pooler import pgbouncer
from support.small_market import prices, write

LEFT_BEHIND = """
    SELECT name FROM pg_settings
    WHERE source = 'session' AND name !~ '^(application_name|client_encoding|transaction_)'
    UNION ALL SELECT name FROM pg_prepared_statements
    UNION ALL SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()
    UNION ALL SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
"""
READING = [
    ("statement", MONTH),
    ("status",),
    ("export", MONTH, "--out", "-"),
    ("reconcile", MONTH),
    ("diff", DAY),
    ("config",),
    ("sql", "SELECT trade_date::text, amount FROM statement_line ORDER BY 1"),
    ("explain", CRR_DAY, "--ba", BA, "--code", "6700"),
    ("dictionary",),
    ("ledger", MONTH),
    ("dispute", "list"),
    ("dispute", "deadlines"),
    ("invoice",),
    ("accrual", MONTH),
    ("pnl", MONTH),
]


def in_each_server_process(dsn, query):
    with ExitStack() as stack:
        clients = [stack.enter_context(psycopg.connect(dsn)) for _ in range(6)]
        return [row for client in clients for row in client.execute(query)]


@pytest.fixture(scope="module")
def pooled(cluster, new_database, tmp_path_factory):
    """Its commands go through the pooler, from the install on. `direct` has the same without it."""
    folder = tmp_path_factory.mktemp("pooled")
    with new_database(empty=True) as dsn, pgbouncer(cluster) as through:
        name = conninfo_to_dict(dsn)["dbname"]
        with psycopg.connect(dsn) as admin:
            for setting in ("datestyle = 'SQL, DMY'", "default_transaction_isolation = serializable"):
                admin.execute(f"ALTER DATABASE {name} SET {setting}")
        cli = Cli(through(name), folder)
        cli.direct = Cli(dsn, folder)
        in_each_server_process(cli.dsn, "SELECT 1")  # fills the pool
        desk = Desk(cli, folder)
        desk.own(R1=29, R2=20)
        cli.ok("settle", DAY)
        desk.some_of_everything()
        cli.ok("settle", MONTH, "--allow-missing")
        yield cli


@pytest.mark.parametrize("command", READING, ids=lambda each: each[0])
def test_command_prints_what_it_does_without_the_pooler(pooled, command):
    result = pooled(*command)
    assert result.exit_code in (0, 3) and result.stdout, result.stderr
    assert result == pooled.direct(*command)


def test_writing_commands_work_and_leave_nothing_for_other_clients(pooled, tmp_path, monkeypatch):
    days = [f"2019-04-{day}" for day in range(10, 24)]
    [load] = pooled.rows("load", notional_file(tmp_path / "a.csv", *[(day, "5001", 1) for day in days]))
    assert amounts(pooled.rows("settle", f"{days[0]}..{days[-1]}")) == [(day, "5001", "-1.00") for day in days]
    assert pooled("validate", days[0]) == pooled.direct("validate", days[0])
    pooled.ok("unload", load["load_id"])
    with standing_in(monkeypatch):
        fetched = pooled.rows("fetch", "2025-03-25", "--node", "NORTH", "--to", tmp_path / "fetched")
    assert [row["status"] for row in fetched] == ["loaded"]
    assert "is filed" in pooled.ok("dispute", "file", 2, "--case", "00123").stderr
    assert "Dispute 3 is about" in pooled("daily", tmp_path / "fetched").stdout
    for price in (3, 4, 5):
        pooled.ok("load", write(tmp_path / f"{price}.csv", prices(CRR_DAY, [("SOUTH", price)])))
        pooled.ok("settle", CRR_DAY)
    assert "Pruned " in pooled.ok("db", "prune", "--yes").stderr
    pooled.ok("report", MONTH, "--out", tmp_path / "report.html")
    pooled.ok("db", "grant", "behind_the_pooler")
    pooled.ok("db", "grant", "behind_the_pooler", "--revoke")
    assert "one query" in pooled.error("sql", "COMMIT; DELETE FROM state.setting")
    assert in_each_server_process(pooled.dsn, LEFT_BEHIND) == []


def test_backup_and_restore(pooled, tmp_path):
    before = pooled.rows("statement", MONTH)
    for _ in range(2):
        pooled.ok("db", "backup", tmp_path / "settle.dump")
    assert in_each_server_process(pooled.dsn, LEFT_BEHIND) == []
    pooled.ok("db", "restore", tmp_path / "settle.dump", "--replace")
    assert in_each_server_process(pooled.dsn, LEFT_BEHIND) == []
    assert pooled.rows("statement", MONTH) == before
