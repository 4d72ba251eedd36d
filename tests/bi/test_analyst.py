"""An analyst's login decides, notes and posts for its own BAs, does nothing else that writes, and is named."""

import getpass

import psycopg
import pytest

from support.commands import Cli
from support.desk import BA, DAY, MONTH, OTHER_BA, Desk
from support.servers import open_folder, own_cluster

CALLABLE = """
    SELECT oid::regproc::text FROM pg_proc
    WHERE
        provolatile = 'v' AND pronamespace = 'settlement'::regnamespace AND has_function_privilege(oid, 'EXECUTE')
        AND proname <> ALL('{reconcile,diff}')
"""


@pytest.fixture(scope="module")
def office(new_database, tmp_path_factory):
    """The commands of the owner, of an analyst for one BA, and of a read-only login; and each BA's open dispute."""
    folder = tmp_path_factory.mktemp("office")
    with new_database() as dsn:
        owner = Cli(dsn, folder)
        Desk(owner, folder).some_of_everything()
        owner.ok("accrual", MONTH)
        logins = [("analyst_1", "--analyst"), ("reader_1",)]
        analyst, reader = (Cli(owner.ok("db", "grant", *each, "--ba", BA).stdout.strip(), folder) for each in logins)
        disputes = owner.rows(
            "sql", "SELECT ba_id, max(dispute_id) AS id FROM dispute WHERE outstanding > 0 GROUP BY 1"
        )
        yield owner, analyst, reader, {row["ba_id"]: row["id"] for row in disputes}


def audit(cli, action):
    return [
        (row["done_by"], row["detail"]) for row in cli.rows("sql", f"SELECT * FROM audit WHERE action = '{action}'")
    ]


def test_it_decides_only_its_own_bas_disputes_and_is_named(office):
    owner, analyst, reader, ids = office
    assert f"no dispute {ids[OTHER_BA]}" in analyst.error("dispute", "dismiss", ids[BA], ids[OTHER_BA])
    assert "--analyst" in reader.error("dispute", "note", ids[BA], "--note", "Mine too")
    with psycopg.connect(analyst.dsn, autocommit=True) as psql:
        psql.execute("SET default_transaction_read_only = off; SET caiso_settle.who = 'another'")
        with pytest.raises(psycopg.errors.RaiseException, match="no dispute"):
            psql.execute("SELECT settlement.decide(%s, 'dismissed')", [[int(ids[OTHER_BA])]])
        psql.execute("SELECT settlement.decide(%s, 'noted', note => 'Called them')", [[int(ids[BA])]])
    analyst.ok("dispute", "file", ids[BA], "--case", "77")
    assert sorted(audit(owner, "decision")) == [("analyst_1", "filed as case 77"), ("analyst_1", "noted: Called them")]


def test_it_posts_only_for_its_own_bas(office):
    owner, analyst, reader, _ = office
    assert (
        reader("accrual", MONTH, "--post").exit_code
        == analyst("accrual", MONTH, "--post", "--ba", OTHER_BA).exit_code
        == 1
    )
    analyst.ok("accrual", MONTH, "--post")
    assert {(row["posted_by"], row["ba_id"]) for row in owner.rows("journal")} == {("analyst_1", BA)}
    assert {who for who, _ in audit(reader, "posting")} == {"analyst_1"}


def test_it_can_do_nothing_else_that_writes(office, tmp_path):
    owner, analyst, *_ = office
    file = Desk(owner, tmp_path).invoice_file("X", "2024-03-27", (DAY, "T+9B", 6750, 1))
    before = owner.rows("sql", "SELECT count(*) FROM audit")
    for command in (
        *(("load", file), ("unload", "1"), ("settle", DAY), ("config", "scope", "market"), ("db", "prune", "--yes")),
        *(("config", "records", "holdings", "complete"), ("db", "grant", "friend", "--analyst")),
    ):
        assert analyst(*command).exit_code == 1, command
    assert owner.rows("sql", "SELECT count(*) FROM audit") == before
    with psycopg.connect(analyst.dsn) as psql:
        assert sorted(psql.execute(CALLABLE)) == [("decide",), ("post",)]
        writable = "SELECT relname FROM pg_class WHERE relowner <> 10 AND has_table_privilege(oid, %s)"
        assert psql.execute(writable, ["INSERT, UPDATE, DELETE, TRUNCATE"]).fetchall() == []


def test_on_the_embedded_server_who_is_the_systems_user(tmp_path):
    with open_folder() as folder, own_cluster(folder / "home") as server:
        cli = Cli(None, server.home)
        file = Desk(cli, tmp_path).own(R1=1)
        cli.ok("config", "scope", "market")
        cli.ok("unload", file)
        rows = cli.rows("sql", "SELECT action, done_by FROM audit ORDER BY done_at")
    assert [[*row.values()] for row in rows] == [[each, getpass.getuser()] for each in ("load", "setting", "unload")]
