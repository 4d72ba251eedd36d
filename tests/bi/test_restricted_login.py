"""What a login for one BA sees and can do, on the demo's market. Views are enumerated, so a new one is covered."""

import json
import re
import subprocess

import psycopg
import pytest
import sqlalchemy

from caiso_settle.database import connect
from caiso_settle.demo import network
from support.commands import Cli

OWN = network.TRADER
THEIRS = {crr.ba_id for crr in network.HOLDINGS} - {OWN} | {"8001", "MALIN_REG_IMP", "DESERT_SOLAR_1", "TOR_101"}
THEIRS |= {str(crr.crr_id) for crr in network.HOLDINGS if crr.ba_id != OWN}
DAYS = ("2019-03-01", "2019-03-19", "2019-03-25", "2019-03-31", "2026-05-01")  # between them, every kind of row
VIEWS = "SELECT 'settlement.' || viewname FROM pg_views WHERE schemaname = 'settlement' ORDER BY viewname"


@pytest.fixture(scope="module")
def market(demo, new_database, cluster, tmp_path_factory):
    """The DSNs of the owner, and of a login for one BA."""
    with new_database(copy_of=demo.dsn) as dsn:
        url = Cli(dsn, tmp_path_factory.mktemp("home")).ok("db", "grant", "one_ba", "--ba", OWN).stdout.strip()
        yield dsn, url


def survey(connection, relation):
    """The number of rows that are the BA's own, and every word of the text of all rows."""
    described = connection.execute(f"SELECT * FROM {relation} LIMIT 0").description
    names = {column.name for column in described}
    texts = [column.name for column in described if column.type_display.startswith("text")]
    text = ", ".join(f'"{name}"' for name in texts if not name.endswith(("path", "file", "sha256"))) or "NULL"
    is_own = f"ba_id = '{OWN}'" if "ba_id" in names else "FALSE"
    where = f"trade_date IN {DAYS}" if "trade_date" in names else "TRUE"
    query = f"SELECT concat_ws(' ', {text}), count(*) FILTER (WHERE {is_own}) FROM {relation} WHERE {where} GROUP BY 1"
    found = dict(connection.execute(query).fetchall())
    return sum(found.values()), {word for text in found for word in re.findall(r"\w+(?:\.\d+)?", text)}


def test_every_view_shows_all_of_its_own_rows_and_none_of_another_ba(market):
    with connect(market[0], install=False) as owner, psycopg.connect(market[1]) as login:
        could_leak = set()
        for relation in [view for (view,) in owner.execute(VIEWS)]:
            (own_rows, seen), (due_rows, everything) = survey(login, relation), survey(owner, relation)
            assert (own_rows, seen & THEIRS) == (due_rows, set()), relation
            could_leak |= everything
        assert could_leak >= THEIRS


def test_a_sum_over_holders_is_only_its_own(market):
    with psycopg.connect(market[0]) as owner, psycopg.connect(market[1]) as login:
        own = "SELECT sum(ba_daily_crr_notional_value) FROM settlement.cc6700_crr_constraint_day WHERE ba_id = %s"
        summed = "SELECT sum(notional_value) FROM settlement.constraint_adjustment"
        assert login.execute(summed).fetchone() == owner.execute(own, [OWN]).fetchone()
        assert login.execute(summed).fetchone() != owner.execute(summed).fetchone()


def test_every_view_is_a_barrier_and_nothing_else_is_within_reach(market):
    with psycopg.connect(market[0]) as owner:
        relations = owner.execute("""
            SELECT
                oid::regclass::text, relnamespace = 'settlement'::regnamespace,
                coalesce('security_barrier=true' = ANY(reloptions), FALSE),
                has_table_privilege('one_ba', oid, 'SELECT'),
                has_table_privilege('one_ba', oid, 'INSERT, UPDATE, DELETE, TRUNCATE')
            FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'm') AND relowner = current_user::regrole
        """).fetchall()
        assert len(relations) > 100
        for name, is_public, is_barrier, can_read, can_write in relations:
            assert (can_read, can_write) == (is_public, False) and (is_barrier or not is_public), name
        # A function that runs with the login's own rights can read no table.
        callable_as_owner = owner.execute("""
            SELECT oid::regproc::text FROM pg_proc
            WHERE
                prosecdef AND has_function_privilege('one_ba', oid, 'EXECUTE')
                AND has_schema_privilege('one_ba', pronamespace, 'USAGE')
        """)
        assert callable_as_owner.fetchall() == []


def test_the_only_functions_are_the_two_that_settle_and_it_may_call_neither(market):
    with psycopg.connect(market[1]) as login:
        functions = login.execute(
            "SELECT proname::text, has_function_privilege(oid, 'EXECUTE') FROM pg_proc "
            "WHERE pronamespace = 'settlement'::regnamespace"
        )
        assert dict(functions.fetchall()) == {"settle": False, "close_month": False}, "test a new function's rows here"


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT settlement.settle('2019-03-25')",
        "SELECT settlement.close_month('2019-03-01')",
        "SELECT * FROM result.line",
        "SELECT * FROM engine.published_rows(1)",
        "UPDATE settlement.charge_code SET name = ''",
        "UPDATE access.login SET ba_ids = NULL",
        "CREATE TABLE settlement.mine (n integer)",
    ],
)
def test_it_cannot_write_or_settle_even_with_read_only_turned_off(market, statement):
    with psycopg.connect(market[1], autocommit=True) as login:
        login.execute("SET default_transaction_read_only = off")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            login.execute(statement)


def test_through_psql(market, cluster):
    def psql(query):
        command = [cluster.programs() / "psql", "-XAt", market[1], "-c", query]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert psql("SELECT DISTINCT ba_id FROM statement_line").stdout == f"{OWN}\n"
    assert "permission denied" in psql("SELECT settle('2019-03-25')").stderr


def test_through_sqlalchemy(market):
    engine = sqlalchemy.create_engine(market[1].replace("postgresql:", "postgresql+psycopg:"))
    try:
        assert "statement_line" in sqlalchemy.inspect(engine).get_view_names("settlement")
        line = sqlalchemy.Table("statement_line", sqlalchemy.MetaData(), schema="settlement", autoload_with=engine)
        assert isinstance(line.c.amount.type, sqlalchemy.Numeric) and "to the cent" in line.c.amount.comment
        with engine.connect() as connection:
            assert connection.scalars(sqlalchemy.select(line.c.ba_id).distinct()).all() == [OWN]
    finally:
        engine.dispose()


def test_commands_that_only_read_work_for_it(market, tmp_path):
    cli = Cli(market[1], tmp_path)
    assert {row["ba_id"] for row in json.loads(cli.ok("statement", "2019-03", "--format", "json").stdout)} == {OWN}
    assert "permission denied" in cli.error("settle", "2019-03-25")
