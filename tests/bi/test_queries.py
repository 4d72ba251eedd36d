"""The ten queries of docs/bi.md, as they are printed there, on the demo's market."""

import re
from decimal import Decimal

import psycopg
import pytest
from psycopg.rows import namedtuple_row

from support.commands import ROOT
from support.twin_crrs import settle_twin_crrs

QUERIES = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/bi.md").read_text(encoding="utf-8"), re.DOTALL)
OUTAGE = range(11, 23)  # the days on which the underfunded constraint is derated


@pytest.fixture
def ask(demo):
    """Runs the query of that number, or any other."""
    with psycopg.connect(demo.dsn, row_factory=namedtuple_row, options="-c search_path=settlement") as connection:
        yield lambda query: connection.execute(QUERIES[query - 1] if isinstance(query, int) else query).fetchall()


def test_there_are_ten():
    assert len(QUERIES) == 10


def test_1_the_month_by_code(ask, demo):
    lines = demo.cli.rows("statement", "2019-03", "--ba", "5001")
    due = {
        code: sum(Decimal(x["amount"]) for x in lines if x["charge_code"] == str(code)) for code in (6700, 6701, 6798)
    }
    assert {row.charge_code: row.amount for row in ask(1) if row.is_sound} == due


def test_2_less_is_paid_in_the_outage(ask):
    days = ask(2)
    assert len(days) == 31
    assert [day.trade_date.day for day in days if day.paid < day.notional * Decimal("0.85")] == list(OUTAGE)


def test_3_the_underfunded_constraint_is_first(ask):
    first, second, *_ = ask(3)
    assert first.constraint_id == "COAST_230_XF_2" and first.deficit < 10 * second.deficit < 0


def test_4_its_underfunded_hours_are_in_the_outage(ask):
    hours = ask(4)
    assert {hour.trade_date.day for hour in hours} == set(OUTAGE)
    assert all(hour.collected < hour.owed for hour in hours)


def test_5_the_hours_of_caisos_example(ask):
    hours = {row.trade_hour: row.notional for row in ask(5)}
    assert list(hours) == list(range(7, 23)) and hours[8] == Decimal("201.47")


def test_6_each_purchase_has_its_cost(ask):
    bought = ask(6)
    [(charged,)] = ask("SELECT amount + held_amount FROM statement_line WHERE ba_id = '5001' AND charge_code = 6798")
    assert len(bought) == 14
    assert abs(sum(row.cost for row in bought) - charged) <= Decimal("0.005") * len(bought)
    assert all(abs(row.earned - row.cost - row.margin) <= Decimal("0.01") for row in bought)


def test_6_counts_each_crr_as_it_is_held(cli, tmp_path):
    settle_twin_crrs(cli, tmp_path)
    rows = [(row["crr_id"], row["earned"], row["cost"], row["margin"]) for row in cli.rows("sql", QUERIES[5])]
    assert sorted(rows) == [(crr_id, "2359.43", "4000.00", "-1640.57") for crr_id in "12"]


def test_7_the_make_whole_is_what_the_close_paid(ask):
    paid = ask("SELECT ba_id, -amount AS amount FROM statement_line WHERE charge_code = 6701")
    assert len(paid) == 4 and {row.ba_id: row.make_whole for row in ask(7) if row.make_whole} == dict(paid)


def test_8_the_virtual_trader_is_clawed_back(ask):
    assert [(row.trade_date.day, row.ba_id) for row in ask(8)] == [(19, "5005"), (20, "5005")]


def test_9_the_planted_errors(ask):
    causes = {(row.trade_date.day, row.bill_determinant_name) for row in ask(9)}
    assert causes == {(21, "BADailyCRRDeficitAmount"), (22, "BADailyCRRNotionalValue")}


def test_10_the_statements_days_are_open(ask):
    days = ask(10)
    assert [(day.trade_date.day, day.statement_label) for day in days] == [(n, "T+9B") for n in range(21, 26)]
    assert all(day.days_left >= 28 for day in days)  # 22 business days
