"""What a login for one BA sees and can do, on the demo's market. Views are enumerated, so a new one is covered."""

import json
import re
import subprocess
from collections import Counter

import psycopg
import pytest
import sqlalchemy

from caiso_settle.demo import network
from caiso_settle.server.connection import open_connection
from support.commands import Cli

OWN, OTHER = network.TRADER, network.SOUTH_UTILITY  # one has a statement, the other contracts and demand
PRIVATE = {crr.ba_id: {crr.ba_id} for crr in network.HOLDINGS} | {"8001": {"8001"}}  # the words that give a BA away
for crr in network.HOLDINGS:
    PRIVATE[crr.ba_id].add(str(crr.crr_id))
PRIVATE[network.NORTH_UTILITY] |= {"MALIN_REG_IMP"}
PRIVATE[network.SOUTH_UTILITY] |= {"DESERT_SOLAR_1", "TOR_101"}

DAYS = ("2019-03-01", "2019-03-19", "2019-03-22", "2019-03-31", "2026-05-01")  # between them, every kind of row
VIEWS = "SELECT 'settlement.' || viewname FROM pg_views WHERE schemaname = 'settlement' ORDER BY viewname"
RUN = "(SELECT {}(run_id) FROM settlement.run WHERE trade_date = '2019-03-22')"
CALLS = {"reconcile": "'2019-03-22', '2019-03-22', 0.5", "diff": f"{RUN.format('min')}, {RUN.format('max')}"}


@pytest.fixture(scope="module")
def market(demo, new_database, tmp_path_factory):
    """The DSNs of the owner, of a login for one BA, and of a login for another."""
    with new_database(copy_of=demo.dsn) as dsn:
        cli = Cli(dsn, tmp_path_factory.mktemp("home"))
        logins = {"one_ba": OWN, "another_ba": OTHER}
        yield dsn, *(cli.ok("db", "grant", name, "--ba", ba_id).stdout.strip() for name, ba_id in logins.items())


def survey(connection, relation):
    """The number of each BA's rows, and every word of the text of all rows."""
    described = connection.execute(f"SELECT * FROM {relation} LIMIT 0").description
    names = {column.name for column in described}
    texts = [column.name for column in described if column.type_display.startswith("text")]
    text = ", ".join(f'"{name}"' for name in texts if not name.endswith(("path", "file", "sha256"))) or "NULL"
    ba_id = "ba_id" if "ba_id" in names else "''::text"
    if "later_value" in names:  # under its own line, a diff rightly hides another BA's changed input
        ba_id = "CASE kind WHEN 'line' THEN ba_id END"
    where = f"trade_date IN {DAYS}" if "trade_date" in names else "TRUE"
    query = f"SELECT {ba_id}, concat_ws(' ', {text}), count(*) FROM {relation} WHERE {where} GROUP BY 1, 2"
    counts, words = Counter(), set()
    for ba_id, text, count in connection.execute(query):
        counts[ba_id] += count
        words.update(re.findall(r"\w+(?:\.\d+)?", text))
    return counts, words


def test_every_view_and_function_shows_all_of_a_bas_rows_and_none_of_anothers(market):
    with (
        open_connection(market[0]) as owner,
        psycopg.connect(market[1]) as one,
        psycopg.connect(market[2]) as another,
    ):
        calls = [f"settlement.{name}({arguments})" for name, arguments in CALLS.items()]
        could_leak = set()
        for relation in [view for (view,) in owner.execute(VIEWS)] + calls:
            due, everything = survey(owner, relation)
            assert due[OWN] or relation not in calls, relation
            could_leak |= everything
            for ba_id, login in ((OWN, one), (OTHER, another)):
                theirs = {word for holder, words in PRIVATE.items() if holder != ba_id for word in words}
                counts, seen = survey(login, relation)
                assert (counts[ba_id], seen & theirs) == (due[ba_id], set()), relation
        assert could_leak >= set().union(*PRIVATE.values())


def test_a_sum_over_holders_is_only_its_own(market):
    with psycopg.connect(market[0]) as owner, psycopg.connect(market[1]) as login:
        own = "SELECT sum(ba_daily_crr_notional_value) FROM settlement.cc6700_crr_constraint_day WHERE ba_id = %s"
        summed = "SELECT sum(notional_value) FROM settlement.constraint_adjustment"
        assert login.execute(summed).fetchone() == owner.execute(own, [OWN]).fetchone()
        assert login.execute(summed).fetchone() != owner.execute(summed).fetchone()
    with psycopg.connect(market[0]) as owner, psycopg.connect(market[2]) as another:
        total = "SELECT line_count FROM settlement.ledger_total('2019-03-01', '2019-03-31', %s)"
        assert owner.execute(total, [[OWN]]).fetchone() > (0,) == another.execute(total, [[OWN]]).fetchone()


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
            may_read = is_public or name == "access.viewer"  # which shows a login its own BAs
            assert (can_read, can_write) == (may_read, False) and (is_barrier or not is_public), name
        # A function that runs with the login's own rights can read no table.
        callable_as_owner = owner.execute("""
            SELECT oid::regproc::text FROM pg_proc
            WHERE
                prosecdef AND has_function_privilege('one_ba', oid, 'EXECUTE')
                AND has_schema_privilege('one_ba', pronamespace, 'USAGE')
        """)
        assert callable_as_owner.fetchall() == []


def test_it_may_call_only_the_functions_that_were_surveyed(market):
    with psycopg.connect(market[1]) as login:
        functions = login.execute(
            "SELECT proname::text, has_function_privilege(oid, 'EXECUTE') FROM pg_proc "
            "WHERE pronamespace = 'settlement'::regnamespace"
        )
        writing = ["settle", "close_month", "set_same_ba", "set_records", "decide", "post"]
        reading = [*CALLS, "ledger_total"]  # whose sums are in test_a_sum_over_holders_is_only_its_own
        reading += ["path_value", "path_values"]  # prices belong to no BA
        assert dict(functions.fetchall()) == dict.fromkeys(writing, False) | dict.fromkeys(reading, True)


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT settlement.settle('2019-03-25')",
        "SELECT settlement.close_month('2019-03-01')",
        "SELECT * FROM result.line",
        "SELECT * FROM engine.published_rows(1)",
        "UPDATE settlement.charge_code SET name = ''",
        "CALL dispute.decide('{1}', 'dismissed', NULL, NULL)",
        "DELETE FROM dispute.event",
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
