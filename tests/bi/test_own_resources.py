"""A row that names a resource or a contract but no BA is its owner's to see, and no other BA's."""

import re

import psycopg
import pytest

from caiso_settle.server.connection import open_connection
from support.commands import Cli
from support.two_schedulers import DAY, OWN_FILES, PRICE

NAMING = """
    SELECT DISTINCT 'settlement.' || table_name FROM information_schema.columns
    WHERE table_schema = 'settlement' AND column_name IN ('resource_id', 'contract_id', 'keys')
"""
PRICES = f"SELECT DISTINCT resource_id FROM settlement.bill_determinant WHERE bill_determinant_name = '{PRICE}'"


def test_each_view_gives_a_login_all_its_rows_and_none_of_the_others(schedulers):
    def naming(connection, relation, letters):
        rows = connection.execute(f"SELECT v::text FROM {relation} AS v")
        return sorted(row for (row,) in rows if re.search(f"(IMPORT|PLANT|LOAD|TOR)_[{letters}]", row))

    with (
        psycopg.connect(schedulers.dsn) as owner,
        psycopg.connect(schedulers.logins["A"]) as a,
        psycopg.connect(schedulers.logins["B"]) as b,
    ):
        tried = set()
        for relation in [view for (view,) in owner.execute(NAMING)] + [f"settlement.reconcile('{DAY}', '{DAY}')"]:
            for letter, login in (("A", a), ("B", b)):
                due = naming(owner, relation, letter)
                assert naming(login, relation, "AB") == due, relation
                tried |= {relation.removeprefix("settlement.")} if due else set()
    assert tried >= {"input_reg_up_resource_hour", "cc6788_contract_interval", "run_determinant", "last_change"}
    assert tried >= {"reconciliation", "reconciliation_history", "compared_input", "resource", "contract"}


def test_its_shadow_price_and_its_contracts_total(schedulers):
    prices = "SELECT resource_id, da_shadow_price FROM cc6750_oasis_price_hour WHERE trade_hour = 18"
    total = "SELECT contract_id, sum(contract_total_congestion_credit_amount) FROM cc6788_contract_interval GROUP BY 1"
    assert schedulers.rows(prices, "B") + schedulers.rows(total, "B") == [("IMPORT_B", -7), ("TOR_B", -168)]


@pytest.mark.parametrize(
    ("options", "imports"),
    [((), ["IMPORT_A", "IMPORT_B"]), (("--ba", 7001), ["IMPORT_A IMPORT_B", None])],
    ids=["a list of no BA's", "A's own list, with B's resources"],
)
def test_the_days_rows_say_whose_a_resource_is(schedulers, new_database, tmp_path, options, imports):
    """TOR_A goes to B, which is billed for it from then on, though A still schedules on it."""
    (tmp_path / "resources.csv").write_text(re.sub(r",\w+\n", "\n", OWN_FILES["resources.csv"]))
    (tmp_path / "contracts.csv").write_text(OWN_FILES["contracts.csv"].replace("7001", "7002"))
    contracts = "SELECT DISTINCT contract_id FROM settlement.cc6788_contract_interval ORDER BY 1"
    with new_database(copy_of=schedulers.dsn) as dsn, open_connection(dsn) as db:
        Cli(dsn, tmp_path).ok("load", tmp_path / "resources.csv", *options)
        Cli(dsn, tmp_path).ok("load", tmp_path / "contracts.csv")
        name = db.info.dbname
        with (
            psycopg.connect(schedulers.logins["A"], dbname=name) as a,
            psycopg.connect(schedulers.logins["B"], dbname=name) as b,
        ):
            assert [login.execute(PRICES).fetchall() for login in (a, b)] == [[("IMPORT_A",)], [("IMPORT_B",)]]
            assert [login.execute(contracts).fetchall() for login in (a, b)] == [[], [("TOR_A",), ("TOR_B",)]]
            listed = "SELECT string_agg(resource_id, ' ' ORDER BY resource_id) FROM settlement.resource"
            listed += " WHERE resource_type = 'ITIE'"
            assert [login.execute(listed).fetchone()[0] for login in (a, b)] == imports
