"""The ten queries of docs/bi.md, as they are printed there, on the demo's market and on two schedulers'."""

import re
from datetime import datetime
from decimal import Decimal

import pandas as pd
import psycopg
import pytest
import sqlalchemy
from psycopg.rows import namedtuple_row

from support.commands import ROOT
from support.twin_crrs import settle_twin_crrs

PAGE = (ROOT / "docs/bi.md").read_text(encoding="utf-8")
QUERIES = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
OUTAGE = range(11, 23)  # the days on which the underfunded constraint is derated


@pytest.fixture
def ask(demo):
    """Runs the query of that number, or any other."""
    with psycopg.connect(demo.dsn, row_factory=namedtuple_row, options="-c search_path=settlement") as connection:
        yield lambda query: connection.execute(QUERIES[query - 1] if isinstance(query, int) else query).fetchall()


@pytest.fixture
def engine(demo):
    engine = sqlalchemy.create_engine(demo.dsn.replace("postgresql:", "postgresql+psycopg:"))
    yield engine
    engine.dispose()


def test_pandas_reads_all_ten(engine):
    assert [pd.read_sql(query, engine).empty for query in QUERIES] == [False] * 10


def test_the_page_names_every_view_with_a_column_named_keys_and_no_more_have_one(ask):
    of_release_2 = {"dispute", "dispute_evidence", "dispute_statement", "last_change"}
    of_release_2 |= {"reconciliation", "reconciliation_history"}
    views = ask(
        "SELECT table_name FROM information_schema.columns WHERE table_schema = 'settlement' AND column_name = 'keys'"
    )
    named = re.findall(r"`(\w+)`", PAGE.split("named `keys`")[1].split("have one")[0])
    assert {view for (view,) in views} == of_release_2 == set(named)


def test_the_pages_python_reads_such_a_view_whole(engine, ask):
    [code] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, names := {"engine": engine, "pd": pd})
    assert sorted(zip(names["frame"]["dispute_id"], names["frame"]["keys"], strict=True)) == ask(
        "SELECT dispute_id, keys FROM dispute ORDER BY 1"
    )


def test_1_is_what_own_records_give_and_not_what_the_statements_inputs_do(schedulers):
    query = QUERIES[0].replace("2019-03-01", "2026-05-01").replace("5001", "7001")
    lines = {row.charge_code: row[1:] for row in schedulers.rows(query)}
    assert lines[6750] == (300, 400, True)
    assert lines[6788] == (-336, -336, False)  # the plant's energy is on trust
    assert schedulers.rows("SELECT amount FROM statement_line WHERE charge_code = 6750", "A") == [(400,)]


def test_2_less_is_paid_in_the_outage(ask):
    days = ask(2)
    assert len(days) == 31
    assert [day.trade_date.day for day in days if day.paid < day.notional * Decimal("0.85")] == list(OUTAGE)


def test_3_the_underfunded_constraint_is_first(ask):
    first, second, *_ = ask(3)
    assert first.constraint_id == "COAST_230_XF_2" and first.deficit < 10 * second.deficit < 0


def test_4_the_hours_of_caisos_example(ask):
    hours = {row.trade_hour: row.notional for row in ask(4)}
    assert list(hours) == list(range(7, 23)) and hours[8] == Decimal("201.47")


def test_5_each_purchase_has_its_cost(ask):
    bought = ask(5)
    [(charged,)] = ask("SELECT amount + held_amount FROM statement_line WHERE ba_id = '5001' AND charge_code = 6798")
    assert len(bought) == 14
    assert abs(sum(row.cost for row in bought) - charged) <= Decimal("0.005") * len(bought)
    assert all(abs(row.earned - row.cost - row.margin) <= Decimal("0.01") for row in bought)


def test_5_counts_each_crr_as_it_is_held(cli, tmp_path):
    settle_twin_crrs(cli, tmp_path)
    rows = [(row["crr_id"], row["earned"], row["cost"], row["margin"]) for row in cli.rows("sql", QUERIES[4])]
    assert sorted(rows) == [(crr_id, "2359.43", "4000.00", "-1640.57") for crr_id in "12"]


def test_6_is_on_our_awards(schedulers):
    five, six = datetime(2026, 5, 1, 17), datetime(2026, 5, 1, 18)
    assert schedulers.rows(QUERIES[5]) == [("IMPORT_A", five, 200), ("IMPORT_A", six, 100), ("IMPORT_B", five, 35)]


def test_7_each_contracts_credit(schedulers):
    assert schedulers.rows(QUERIES[6]) == [("TOR_A", "7001", 100, -336), ("TOR_B", "7002", 80, -168)]


def test_8_has_the_awards_that_agree_too(schedulers):
    awards = [("IMPORT_A", 18, 20, 30, 10), ("IMPORT_A", 19, 20, 20, 0), ("IMPORT_B", 18, 5, 5, 0)]
    assert schedulers.rows(QUERIES[7]) == awards


def test_9_the_wrong_award(schedulers):
    [cause] = schedulers.rows(QUERIES[8])
    assert (cause.published_value, cause.computed_value, cause.dollars) == (30, 20, 100)
    assert "resource_id=IMPORT_A" in cause.key_text


def test_9_the_planted_errors(ask):
    causes = {(row.trade_date.day, row.bill_determinant_name) for row in ask(9) if row.trade_date.year == 2019}
    assert causes == {(21, "BADailyCRRDeficitAmount"), (22, "BADailyCRRNotionalValue")}


def test_10_one_claim_is_paid_back_and_one_is_not(schedulers):
    price, award = schedulers.rows(QUERIES[9])
    assert (price.status, price.amount, price.recovered, award.amount, award.recovered) == (
        "corrected",
        900,
        900,
        100,
        0,
    )
    assert price.found_on <= price.filed_on <= price.recovered_on
    assert (award.filed_on, award.recovered_on) == (None, None)
