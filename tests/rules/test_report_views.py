"""The views for the tariff's reports, on scenarios whose arithmetic their own README gives."""

from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from support.random_market import Market

SCENARIOS = Path(__file__).parents[1] / "scenarios"


def load(trial, case):
    trial.set_scope("market")
    trial.load(*(path for path in (SCENARIOS / case).glob("*.csv") if path.stem in ("holdings", "inputs", "prices")))


def rows(trial, query):
    return trial.connection.execute(query).fetchall()


def test_clearing_prices(trial):
    load(trial, "cc6798/prices")

    assert rows(
        trial,
        "SELECT start_date, end_date, time_of_use, clearing_price FROM settlement.auction_clearing_price "
        "WHERE auction = 'FEB' AND node = 'A' ORDER BY time_of_use",
    ) == [(date(2019, 2, 1), date(2019, 2, 28), "OFF", 1), (date(2019, 2, 1), date(2019, 2, 28), "ON", Decimal("7.5"))]


def test_holdings_show_a_transfer_once(trial):
    crr = {"crr_id": "1", "source": "A", "sink": "B", "time_of_use": "ON", "hedge_type": "OBL", "crr_type": "AUC"}
    trial.load_rows([crr | {"ba_id": "5001", "mw": 10, "start_date": "2019-02-01", "end_date": "2019-02-28"}])
    trial.load_rows([crr | {"ba_id": "5002", "mw": 6, "start_date": "2019-02-15", "end_date": "2019-02-28"}])

    assert rows(
        trial, "SELECT ba_id, source, sink, mw, start_date, end_date FROM settlement.crr_holding ORDER BY 1"
    ) == [
        ("5001", "A", "B", 10, date(2019, 2, 1), date(2019, 2, 14)),
        ("5002", "A", "B", 6, date(2019, 2, 15), date(2019, 2, 28)),
    ]


def test_adjustments_by_constraint_and_capacity_released(trial):
    load(trial, "clawback/reaches_the_fund_once")
    trial.settle("2019-02-04")

    assert rows(
        trial,
        "SELECT constraint_id, notional_value, deficit, surplus, clawback, circular, settlement_value "
        "FROM settlement.constraint_adjustment",
    ) == [("L1", 1000, -190, 0, 240, 0, 570)]
    assert rows(
        trial,
        "SELECT trade_hour, flow_limit, annual_capacity, monthly_capacity, long_term_capacity, crr_flow "
        "FROM settlement.capacity_release",
    ) == [(12, 100, 65, 100, 60, 40 + 60)]


def test_quantities_under_their_tariff_names(trial):
    load(trial, "funding/daily_make_whole")
    trial.settle("2019-02-04")
    expected = {
        ("IFMCongestionCharge", "1"): 500,
        ("IFMCongestionCharge", "12"): 250,
        ("HourlyCRRCongestionFund", "1"): 500,
        ("HourlyCRRCongestionFund", "12"): 250,
        ("NotionalCRRValue", "1"): 400,
        ("NotionalCRRValue", "12"): 400,
        ("CongestionSupportedCRRValue", "1"): 400,
        ("CongestionSupportedCRRValue", "12"): 250,
        ("DailyCRRCongestionFund", ""): 100,
        ("DailyCRRMakeWholePayment", ""): 100,
        ("DailyCRRSettlementValue", ""): 750,
    }

    assert trial.determinants({name for name, _ in expected}, ["trade_hour"]) == expected


def test_the_hourly_fund_holds_rent_and_counterflow_debits(trial):
    load(trial, "funding/only_counterflow")
    trial.settle("2019-02-04")

    assert trial.determinants(["HourlyCRRCongestionFund"], []) == {("HourlyCRRCongestionFund",): 550 + 200}


def test_the_hourly_value_of_each_crr(trial):
    load(trial, "cc6700/option_floored_each_hour")
    trial.settle("2019-03-25")

    assert rows(
        trial,
        "SELECT crr_id, trade_hour, notional_value FROM settlement.cc6700_crr_hour WHERE trade_hour IN (4, 5) "
        "ORDER BY crr_id, trade_hour",
    ) == [("1", 4, 0), ("1", 5, 10), ("2", 4, -100), ("2", 5, 10)]


def test_every_basis_is_kept(trial):
    load(trial, "cc6700/bases_in_order")
    trial.settle("2019-03-25")

    assert rows(
        trial,
        "SELECT basis, is_used, notional_value, coalesce(offset_revenue, 0) FROM settlement.crr_basis "
        "WHERE ba_id = '5001' ORDER BY basis",
    ) == [
        ("cmri", False, 50, 0),
        ("determinants", True, 50, -1),
        ("estimate", False, 50, 0),
        ("funding", False, 50, -10),
    ]


def test_five_minute_views_have_c_i_and_f(trial):
    load(trial, "cc6788/quarter_price_covers_three_intervals")
    trial.settle("2026-05-01")

    assert rows(trial, "SELECT c, i, f FROM settlement.cc6788_resource_contract_interval ORDER BY f") == [
        (1, 3, 3),
        (2, 1, 4),
        (4, 3, 12),
    ]


def test_supporting_data_adds_up_to_every_line(trial):
    for case in ("cc6700/pass_through_bills", "cc6750/pass_through_bills", "cc6788/pass_through_bills"):
        load(trial, case)
    award = {"ba_id": "5001", "crr_id": "99", "source": "A", "sink": "B", "mw": 10, "auction": "FEB", "price": 3}
    term = {"time_of_use": "ON", "hedge_type": "OBL", "start_date": "2019-02-01", "end_date": "2019-02-01"}
    trial.load_rows(
        [award | term | {"crr_type": "AUC"}],
        [{"trade_date": "2019-02-01", "trade_hour": 1, "constraint_id": "L1", "DAShadowPrice": 0}],
    )
    lines = trial.amounts([*trial.settle("2019-03-25"), *trial.settle("2026-05-01"), *Market(8).settle(trial)])
    assert {code for _, _, code in lines} == {6700, 6750, 6788, 6798, 6790, 6701, 6706, 6791}

    sums = Counter()
    for day, ba, code, amount in rows(
        trial, "SELECT trade_date, ba_id, charge_code, amount FROM settlement.supporting_data WHERE amount <> 0"
    ):
        sums[str(day), ba, code] += amount

    assert sums == pytest.approx(lines, abs=Decimal("0.005"), rel=0)
