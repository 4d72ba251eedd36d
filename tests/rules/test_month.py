"""A month close over time: before it, complete, stale, and closed again."""

from pathlib import Path

import psycopg
import pytest

EXAMPLE = Path(__file__).parents[1] / "scenarios" / "funding" / "whole_month"
CASE = {"trade_hour": 12, "constraint_id": "L1", "contingency_id": "Base Case"}


@pytest.fixture
def market(trial):
    """On 4 February 5001 and 5002 are 100 and 150 short. On the 5th 160 and 240 are reserved for them."""
    trial.set_scope("market")
    trial.load(EXAMPLE / "holdings.csv", EXAMPLE / "inputs.csv")
    return trial


def monthly(trial, column):
    rows = trial.query("SELECT * FROM settlement.statement_line WHERE charge_code IN (6701, 6706)")
    return {(row["ba_id"], row["charge_code"]): row[column] for row in rows}


def so_far(trial):
    rows = trial.query("SELECT ba_id, surplus, deficit, make_whole FROM settlement.make_whole_to_date")
    return {row.pop("ba_id"): tuple(row.values()) for row in rows}


def test_make_whole_so_far(market):
    market.settle("2019-02-04")
    assert so_far(market) == {"5001": (0, -100, 0), "5002": (0, -150, 0)}

    market.settle("2019-02-05")
    assert so_far(market) == {"5001": (160, -100, 100), "5002": (240, -150, 150)}
    assert monthly(market, "amount") == {}


def test_settling_a_day_again_makes_the_close_stale(market):
    close = market.settle("2019-02")[-1]
    assert set(monthly(market, "is_complete").values()) == {True}
    market.settle("2019-02-05")
    assert set(monthly(market, "is_stale").values()) == {False}, "nothing has changed"

    # The rent of the 5th falls to 900, so only 40 and 60 are reserved.
    market.load_rows([CASE | {"trade_date": "2019-02-05", "DAConstraintFlow": 90}])
    assert set(monthly(market, "is_stale").values()) == {True}
    market.settle("2019-02-05")
    assert set(monthly(market, "is_stale").values()) == {True}
    assert set(monthly(market, "run_id").values()) == {close}

    market.value("SELECT settlement.close_month('2019-02-01')")
    assert monthly(market, "amount") == {("5001", 6701): -40, ("5002", 6701): -60}
    assert set(monthly(market, "is_stale").values()) == {False}


def test_a_stale_day_stops_the_close(market):
    market.settle("2019-02-04..2019-02-05")
    market.load_rows([CASE | {"trade_date": "2019-02-05", "DAConstraintFlow": 90}])

    with pytest.raises(psycopg.Error, match=r"changed since.*2019-02-05"), market.undone():
        market.value("SELECT settlement.close_month('2019-02-01')")


def test_an_estimated_day_leaves_the_close_incomplete(market):
    hours = [{"trade_date": "2019-02-06", "trade_hour": hour} for hour in range(7, 23)]
    market.load_rows([hour | {"node": node, "DAMCC": mcc} for hour in hours for mcc, node in enumerate("ABC")])

    runs = market.settle("2019-02")

    assert monthly(market, "amount")["5001", 6701] == -100
    assert set(monthly(market, "is_complete").values()) == {False}
    [message] = {finding["message"] for finding in market.findings(runs) if finding["kind"] == "estimated_days"}
    assert "2019-02-06" in message


def test_a_stale_day_stops_a_second_close_too(market):
    market.settle("2019-02")
    market.load_rows([CASE | {"trade_date": "2019-02-05", "DAConstraintFlow": 90}])

    with pytest.raises(psycopg.Error, match=r"changed since.*2019-02-05"), market.undone():
        market.value("SELECT settlement.close_month('2019-02-01')")
