"""`db grant`: making, changing and revoking logins. Roles belong to the whole server, so each test has its own."""

from dataclasses import replace

import psycopg
import pytest

from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from support.commands import Cli
from support.desk import BA, DAY, OTHER_BA, Desk
from support.servers import free_port, open_folder, own_cluster

HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date\n" + "".join(
    f"500{n},{n},A,B,1,ON,OBL,AUC,2019-03-01,2019-03-31\n" for n in (1, 2, 3)
)


@pytest.fixture
def holders(cli, tmp_path):
    (tmp_path / "holdings.csv").write_text(HOLDINGS)
    cli.ok("load", tmp_path / "holdings.csv")


def visible(url):
    with psycopg.connect(url.strip()) as login:
        return [ba_id for (ba_id,) in login.execute("SELECT ba_id FROM settlement.crr_holding ORDER BY ba_id")]


def test_a_grant_is_changed_only_when_asked_and_then_revoked(cli, holders, db):
    url = cli.ok("db", "grant", "Desk @ 1").stdout
    assert visible(url) == ["5001", "5002", "5003"]
    changed = cli.ok("db", "grant", "Desk @ 1", "--ba", "5003, 5001", "--ba", "501")
    assert "Nothing is loaded yet for BA 501." in changed.stderr and "password is unchanged" in changed.stderr
    assert visible(url) == ["5001", "5003"]
    assert cli.ok("db", "grant", "Desk @ 1", "--new-password").stdout != url
    assert cli.rows("db", "grant") == [{"login": "Desk @ 1", "ba_ids": "5001, 5003, 501", "is_analyst": "false"}]
    cli.ok("db", "grant", "Desk @ 1", "--all-bas")
    assert visible(url) == ["5001", "5002", "5003"]

    assert cli.ok("db", "grant", "Desk @ 1", "--revoke").stderr == "Dropped Desk @ 1.\n"
    with pytest.raises(psycopg.OperationalError, match="does not exist"):
        visible(url)
    assert "has no grant" in cli.error("db", "grant", "Desk @ 1", "--revoke")


def test_a_group_made_by_an_administrator_is_granted_and_never_altered(cli, holders, db, cluster):
    db.execute("CREATE ROLE analysts; CREATE ROLE an_analyst LOGIN IN ROLE analysts")
    url = cluster.url(db.info.dbname, "an_analyst")
    cli.ok("db", "grant", "analysts", "--ba", "5002")
    assert visible(url) == ["5002"]
    assert "leaves its password alone" in cli.error("db", "grant", "analysts", "--new-password")
    assert "Its role stays" in cli.ok("db", "grant", "analysts", "--revoke").stderr
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        visible(url)


def test_a_login_of_two_databases_outlives_one_grant(cli, new_database, tmp_path):
    with new_database() as other:
        url = Cli(other, tmp_path).ok("db", "grant", "of_two").stdout
        cli.ok("db", "grant", "of_two")
        assert "Its role stays" in cli.ok("db", "grant", "of_two", "--revoke").stderr
        assert visible(url) == []


@pytest.mark.parametrize(("name", "said"), [("caiso_settle", "wider rights"), ("x" * 64, "1 to 63 bytes")])
def test_a_name_that_cannot_be_restricted_is_refused(cli, name, said):
    assert said in cli.error("db", "grant", name, "--ba", "5001")
    assert cli.rows("db", "grant") == []


@pytest.mark.parametrize("options", [("x", "--ba", ""), ("x", "--ba", "1", "--all-bas"), ("--ba", "1")])
def test_unclear_options_grant_nothing(cli, options):
    assert cli("db", "grant", *options).exit_code == 2


def test_a_later_release_shares_its_new_view_but_not_the_owners_own_table(cli, db):
    url = cli.ok("db", "grant", "upgraded", "--ba", "5001").stdout.strip()
    db.execute("CREATE TABLE settlement.my_copy AS TABLE result.line")
    sources = read_sources()
    addition = "\nCREATE VIEW settlement.added WITH (security_barrier) AS SELECT 7 AS n;"
    path = "public/run.sql"
    install(db, replace(sources, code=sources.code | {path: sources.code[path] + addition}))
    with psycopg.connect(url) as login:
        assert login.execute("TABLE settlement.added").fetchall() == [(7,)]
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            login.execute("TABLE settlement.my_copy")


def test_on_the_embedded_server_the_printed_url_works_over_tcp():
    port = free_port()
    with open_folder() as folder, own_cluster(folder / "home") as server:
        cli = Cli(None, server.home)
        cli.ok("db", "start", "--port", port)
        first = cli.ok("db", "grant", "dashboard").stdout
        assert f"@127.0.0.1:{port}/caiso_settle" in first and visible(first) == []
        assert visible(cli.ok("db", "grant", "dashboard", "--new-password").stdout) == []
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            visible(first)


def test_a_change_does_not_name_another_bas_file(cli, db, tmp_path):
    desk, keys = Desk(cli, tmp_path), {"trade_hour": 18, "resource_id": "R1", "resource_type": "ITIE"}
    award = keys | {"name": "DARegUpAward", "value": 10}
    price = keys | {"name": "HourlyResourceDARegUpImportShadowPrice", "ba_id": "", "value": -5}
    own = desk.load([dict(award), dict(price)])
    cli.ok("settle", DAY)
    theirs = desk.load([award | {"ba_id": OTHER_BA}, price | {"value": -6}])
    cli.ok("settle", DAY)
    files = f"SELECT earlier_file, later_file FROM settlement.last_change WHERE ba_id = '{BA}' AND kind = 'input'"
    assert db.execute(files).fetchall() == [(str(own), str(theirs))]
    with psycopg.connect(cli.ok("db", "grant", "one_files", "--ba", BA).stdout.strip()) as login:
        assert login.execute(files).fetchall() == [(str(own), None)]
