"""`db backup` and `db restore`."""

import stat
from pathlib import Path

import psutil
import psycopg
import pytest

from caiso_settle.schema import connect
from caiso_settle.server.backup import back_up
from support.commands import Cli, finish
from support.notional import amounts, notional_file
from support.servers import wait_until_blocked
from support.small_market import DAY, PERIOD, settle_small_market

REPORTS = [
    ("statement", PERIOD, "--format", "csv"),
    ("status", PERIOD, "--format", "csv"),
    ("export", PERIOD, "--out", "-"),
    ("explain", DAY, "--ba", "5001", "--code", "6700"),
    ("explain", "2019-03-26", "--ba", "5002", "--code", "6700"),
]
RIGHTS = """
    SELECT oid::regclass::text, nullif(relacl, acldefault('r', relowner))::text
    FROM pg_class WHERE relkind IN ('r', 'v')
    UNION ALL
    SELECT oid::regprocedure::text, proacl::text FROM pg_proc WHERE oid > 16383
    ORDER BY 1
"""


@pytest.fixture(scope="module")
def original(new_database, tmp_path_factory):
    """Its commands, with the backup as `file`. A role that had a grant then is gone now."""
    folder = tmp_path_factory.mktemp("original")
    with new_database() as dsn, connect(dsn) as connection:
        cli = Cli(dsn, folder)
        settle_small_market(cli, folder)
        connection.execute("""
            CREATE VIEW public.mine AS SELECT amount FROM settlement.statement_line;
            CREATE ROLE "Left behind"; GRANT SELECT ON public.mine TO "Left behind";
            CREATE ROLE came_along; GRANT SELECT ON public.mine TO came_along;
        """)
        cli.file = folder / "settle.dump"
        cli.ok("db", "backup", cli.file)
        connection.execute('REVOKE ALL ON public.mine FROM "Left behind"; DROP ROLE "Left behind"')
        yield cli


def test_restore_gives_identical_statements_explanations_and_rights(original, cli, tmp_path):
    assert stat.S_IMODE(original.file.stat().st_mode) == 0o600
    assert '"Left behind"' in cli.ok("db", "restore", original.file).stderr
    for command in [*REPORTS, ("sql", RIGHTS), ("sql", "SELECT * FROM mine ORDER BY 1")]:
        assert cli.ok(*command).stdout == original.ok(*command).stdout

    cli.ok("load", notional_file(tmp_path / "later.csv", ("2019-04-01", "5001", 1)))
    assert amounts(cli.rows("settle", "2019-04-01")) == [("2019-04-01", "5001", "-1.00")]


def test_database_in_use_is_overwritten_only_on_request_and_by_a_whole_backup(original, cli, db, tmp_path):
    cli.ok("load", notional_file(tmp_path / "own.csv", (DAY, "7", 1)))
    cli.ok("settle", DAY)
    db.execute("CREATE VIEW public.mine AS SELECT 1")
    assert "--replace" in cli.error("db", "restore", original.file)

    cut_short = tmp_path / "cut.dump"
    cut_short.write_bytes(original.file.read_bytes()[:-200])
    assert "end of file" in cli.error("db", "restore", cut_short, "--replace")
    assert "not a backup" in cli.error("db", "restore", Path(__file__), "--replace")
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "7", "-1.00")]

    cli.ok("db", "restore", original.file, "--replace")
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "5001", "-120.51")]


def test_backup_from_a_later_release_is_refused(cli, db, tmp_path):
    db.execute("INSERT INTO meta.migration (version, name, sha256) VALUES (999, '999_later.sql', 'abc')")
    back_up(db, tmp_path / "later.dump", tmp_path)
    assert "999_later.sql" in cli.error("db", "restore", tmp_path / "later.dump")


def test_large_object_of_a_read_only_login_does_not_stop_a_backup(cli, cluster, db, tmp_path):
    cli.ok("db", "grant", "hoarder")
    with psycopg.connect(cluster.url(db.info.dbname, "hoarder")) as reader:
        reader.execute("SET TRANSACTION READ WRITE; SELECT lo_from_bytea(0, 'mine')")
    assert "Large objects were left out" in cli.ok("db", "backup", tmp_path / "settle.dump").stderr


def kill_with_its_programs(command):
    for process in [psutil.Process(command.pid), *psutil.Process(command.pid).children()]:
        process.kill()
    finish(command)


def test_next_backup_removes_the_partial_file_of_a_killed_one_but_not_of_a_running_one(original, cli, db, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    with db.transaction():
        db.execute("LOCK input.load")
        backup = cli.spawn("db", "backup", folder / "monday.dump")
        wait_until_blocked(db)
        original.ok("db", "backup", folder / "tuesday.dump")
        assert len(list(folder.iterdir())) == 2
        kill_with_its_programs(backup)
    cli.ok("db", "backup", folder / "wednesday.dump")
    assert sorted(file.name for file in folder.iterdir()) == ["tuesday.dump", "wednesday.dump"]


def test_killed_restore_changes_nothing_and_the_next_clears_up_after_it(original, cli, db, tmp_path):
    cli.ok("load", notional_file(tmp_path / "own.csv", (DAY, "7", 1)))
    cli.ok("settle", DAY)
    scrap = "SELECT count(*) > 0 FROM pg_namespace WHERE nspname LIKE 'caiso_scrap%'"
    with db.transaction():
        db.execute("SELECT FROM settlement.statement_line")  # which holds up the restore's last transaction
        restore = cli.spawn("db", "restore", original.file, "--replace")
        wait_until_blocked(db)
        kill_with_its_programs(restore)
    assert db.execute(scrap).fetchone() == (True,)
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "7", "-1.00")]
    cli.ok("db", "backup", tmp_path / "meanwhile.dump")
    assert b"caiso_scrap" not in (tmp_path / "meanwhile.dump").read_bytes()

    cli.ok("db", "restore", original.file, "--replace")
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "5001", "-120.51")]
    assert db.execute(scrap).fetchone() == (False,)


def test_ten_years_restore_over_ten_years_on_default_settings(cli, db, tmp_path):
    """A restore into a new database does the same, less dropping the old years."""
    assert db.execute("SHOW max_locks_per_transaction").fetchone() == ("64",)
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
    cli.ok("settle", DAY)
    for year in range(2019, 2029):
        db.execute("SELECT storage.ensure_results(make_date(%s, m, 1)) FROM generate_series(1, 12) AS m", [year])
    attached = "SELECT relnamespace::regnamespace, relkind, count(*) FROM pg_class WHERE relispartition GROUP BY 1, 2"
    before = sorted(db.execute(attached))
    cli.ok("db", "backup", tmp_path / "ten.dump")
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 2)))
    cli.ok("db", "restore", tmp_path / "ten.dump", "--replace")
    assert sorted(db.execute(attached)) == before
    assert amounts(cli.rows("settle", DAY)) == [(DAY, "5001", "-1.00")]
