"""Other people's servers: their defaults and their privileges."""

import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from caiso_settle.server.cluster import SUPERUSER
from support.commands import ROOT, Cli
from support.notional import amounts, notional_file
from support.servers import wait_until_blocked
from support.small_market import DAY, HOLDINGS, prices, write

PARTITIONS = """
    SELECT DISTINCT right(relname, 7) FROM pg_class
    WHERE relnamespace = 'storage'::regnamespace AND relkind = 'r' AND relispartition AND relname LIKE 'result%'
"""


def test_settle_works_with_our_schemas_on_the_search_path(cli, dsn, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
    with psycopg.connect(dsn, options="-c search_path=result,input,used,cc6700,settlement,storage") as psql:
        psql.execute("SELECT settle(%s)", [DAY])
    assert amounts(cli.rows("statement", DAY)) == [(DAY, "5001", "-1.00")]


def test_install_adds_settlement_to_the_end_of_the_owners_path(new_database, tmp_path):
    with new_database(empty=True) as dsn:
        with psycopg.connect(dsn) as psql:
            psql.execute(f"ALTER DATABASE {psql.info.dbname} SET search_path = public, result, input")
        cli = Cli(dsn, tmp_path)
        cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
        cli.ok("settle", DAY)
        with psycopg.connect(dsn) as psql:
            assert psql.execute("SHOW search_path").fetchone() == ("public, result, input, settlement",)
            assert psql.execute("SELECT amount FROM statement_line").fetchall() == [(-1,)]


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_settles_that_wait_for_each_other_finish_under_any_default_isolation(cli, db, tmp_path, level):
    days = [f"2019-03-{day}" for day in (25, 26, 27)]
    cli.ok("load", notional_file(tmp_path / "a.csv", *[(day, "5001", 1) for day in days]))
    db.execute(f"ALTER DATABASE {db.info.dbname} SET default_transaction_isolation = '{level}'")
    with ThreadPoolExecutor() as pool:
        with db.transaction():
            db.execute("SELECT settlement.settle(day) FROM unnest(%s::date[]) AS day", [days])
            settling = pool.submit(cli.rows, "settle", f"{days[0]}..{days[-1]}", "--jobs", 3)
            wait_until_blocked(db, 3)
        assert amounts(settling.result()) == [(day, "5001", "-1.00") for day in days]


def test_the_first_day_of_a_month_holds_up_no_other(cli, db, dsn, tmp_path):
    days = ["2019-03-25", "2019-03-26", "2019-04-01"]
    cli.ok("load", notional_file(tmp_path / "a.csv", *[(day, "5001", 1) for day in days]))
    with db.transaction(), psycopg.connect(dsn, autocommit=True, options="-c lock_timeout=5s") as other:
        db.execute("SELECT settlement.settle(%s)", [days[0]])
        for day in days[1:]:
            other.execute("SELECT settlement.settle(%s)", [day])
        assert amounts(cli.rows("statement", f"{days[0]}..{days[-1]}")) == [(day, "5001", "-1.00") for day in days[1:]]


def test_twenty_years_with_one_day_of_prices_leave_one_months_partitions(cli, db, tmp_path):
    held = HOLDINGS.replace("2019-03-26,2019-03-27", "2019-01-01,2033-12-31")
    cli.ok("load", write(tmp_path / "held.csv", held), write(tmp_path / "prices.csv", prices("2019-03-26")))
    result = cli("settle", "2019-01-01..2038-12-31", "--format", "csv")
    assert result.exit_code == 1
    assert amounts(result.rows) == [("2019-03-26", "5002", "-600.00")]
    assert "Cannot settle 2019-01-01..2019-03-25, 2019-03-27..2033-12-31: CRRs are held, but no" in result.stderr
    assert "No inputs for 2034-01-01..2038-12-31" in result.stderr
    assert "SOUTH" in cli("settle", "2020-01-02..2020-01-03").stderr
    assert db.execute(PARTITIONS).fetchall() == [("2019_03",)]


def test_documented_privileges_are_enough_and_a_lacking_one_is_named(cluster, new_database, tmp_path):
    with new_database(empty=True) as dsn, cluster.connect(name := conninfo_to_dict(dsn)["dbname"]) as owner:
        owner.execute(f"REVOKE ALL ON DATABASE {name} FROM public; CREATE ROLE tenant LOGIN CREATEROLE")
        owner.execute(f"GRANT CONNECT, CREATE ON DATABASE {name} TO tenant")
        cli, file = Cli(cluster.url(name, "tenant"), tmp_path), notional_file(tmp_path / "a.csv", (DAY, "5001", 1))
        cli.ok("load", file, "--statement", "T+9B")
        for command in ("settle", "ledger"):  # both check the statement
            refused = cli(command, DAY)
            assert (refused.exit_code, "needs the TEMP privilege" in refused.stderr) == (1, True), refused.stderr
        owner.execute(f"GRANT TEMP ON DATABASE {name} TO tenant")
        cli.ok("settle", DAY)

        remedy = cli.error("db", "grant", "tenants_reader").partition("try again: ")[2]
        assert cli.rows("db", "grant") == []
        owner.execute(remedy)
        cli.ok("db", "grant", "tenants_reader")
        reader = Cli(cluster.url(name, "tenants_reader"), tmp_path)
        assert amounts(reader.rows("statement", DAY)) == [(DAY, "5001", "-1.00")]


def test_the_documented_set_up_works_for_an_administrator_who_is_no_superuser(cluster, tmp_path):
    [block] = re.findall(r"```sql\n(CREATE ROLE .*?)```", (ROOT / "docs" / "database.md").read_text(), re.DOTALL)
    with psycopg.connect(cluster.url("postgres", SUPERUSER), autocommit=True) as superuser:
        superuser.execute("CREATE ROLE hosted_admin LOGIN CREATEROLE CREATEDB")
    with psycopg.connect(cluster.url("postgres", "hosted_admin"), autocommit=True) as administrator:
        for statement in block.splitlines():
            administrator.execute(statement)
    Cli(cluster.url("settle", "settle"), tmp_path).ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
