"""However profit is summed it is one figure, and that figure is the lines'. Checked on seeded random markets."""

import itertools
from collections import Counter
from decimal import Decimal

import pytest

from caiso_settle.common.period import Period
from caiso_settle.reports.figures import Figures
from caiso_settle.reports.profit import AMOUNTS, KEYS, profits
from support.oracle import Oracle, time_of_use
from support.random_market import DAYS, HOLDERS, HOURS, MONTH, NODES, Market


def holdings(market):
    """Half are bought, at prices of either sign, and are in one of two books."""
    bought = {"auction": "M2"}
    return [
        row | {"book": market.random.choice(["east", "west"])} | bought | {"price": market.number(-50, 200, 3)}
        if market.random.random() < 0.5
        else row
        for row in market.holding_rows()
    ]


def prices(market):
    return [
        {"trade_date": day, "trade_hour": hour, "node": node, "DAMCC": market.mcc(day, hour, node)}
        if hour in HOURS
        else {"trade_date": day, "trade_hour": hour, "node": node, "DAMCC": 0}
        for day, hour, node in itertools.product(DAYS, range(1, 25), NODES)
    ]


def determinants(market):
    oracle = Oracle(market)
    return [
        {"trade_date": day, **unit._asdict(), "constraint_id": case[0], "contingency_id": case[1]}
        | {"BADailyCRRNotionalValue": f"{float(notional):.5f}"}
        | {"BADailyCRROffsetRevenue": f"{float(oracle.offset.get((day, unit, case), 0)):.5f}"}
        for (day, unit, case), notional in oracle.notional.items()
    ]


def bills(market):
    name = "PTBChargeAdjustmentBADailyCRRSettlementAmount"
    return [{"trade_date": DAYS[1], "ba_id": ba, "ptb_id": "P", name: market.number(-99, 99)} for ba in HOLDERS[:2]]


def notional(market, crr):
    total = 0
    for day, hour in itertools.product(DAYS, HOURS):
        if time_of_use(day, hour) == crr.time_of_use:
            spread = market.mcc(day, hour, crr.sink) - market.mcc(day, hour, crr.source)
            derate = market.inputs["BAHourlyMTTORCRRDerateFactor"].get((day, hour, crr.ba_id, crr.crr_id, "MT_TOR"), 1)
            total += crr.mw * derate * (max(spread, 0) if crr.hedge_type == "OPT" else spread)
    return total


def derates(market):
    return [row for row in market.input_rows() if row["bill_determinant_name"] == "BAHourlyMTTORCRRDerateFactor"]


# Each way of loading a market, its basis, and whether that is enough to value every CRR.
LOADED = {
    "shift factors": ([holdings, Market.input_rows, bills], "funding", True),
    "shift factors and prices": ([holdings, Market.input_rows, prices], "funding", True),
    "prices": ([holdings, prices, derates, bills], "estimate", True),
    "determinants and prices": ([holdings, determinants, prices, derates, bills], "determinants", True),
    "determinants and holdings": ([holdings, determinants], "determinants", False),
    "determinants": ([determinants, bills], "determinants", False),
}


@pytest.mark.parametrize(("seed", "loaded"), list(enumerate(LOADED)))
def test_profit_is_one_figure_and_ties_to_the_lines(trial, seed, loaded):
    market = Market(seed)
    files, basis, values_every_crr = LOADED[loaded]
    trial.set_scope("market" if basis == "funding" else "participant")
    trial.load_rows(*(rows(market) for rows in files))
    lines = trial.lines(trial.settle(MONTH, allow_missing=True)).values()
    assert {line["basis"] for line in lines if line["charge_code"] == 6700} == {basis}
    assert any(line["charge_code"] == 6701 for line in lines) == (basis != "estimate")

    earned, due = Counter(), Counter()
    for line in lines:
        if line["charge_code"] in (6700, 6701):
            earned[line["trade_date"], line["ba_id"]] -= line["amount"]
        if line["charge_code"] in (6700, 6701, 6798):
            due[line["ba_id"]] -= line["amount"] + line["held_amount"]
    for view in ("crr_pnl", "constraint_pnl"):
        rows = trial.query(f"SELECT * FROM settlement.{view}")
        by_day, by_ba = Counter(), Counter()
        for row in rows:
            by_day[row["trade_date"], row["ba_id"]] += row["notional"] + row["adjustment"]
            by_ba[row["ba_id"]] += row["margin"]
        assert (by_day, by_ba) == (earned, due)
        # Rounding is what is left over, so it must not be where a mistake hides.
        assert all(abs(row["adjustment"]) + abs(row["cost"]) <= 0.02 for row in rows if row["item"] == "rounding")

    summed = profits(Figures(trial.connection, Period.parse(MONTH)), list(KEYS))
    totals = {tuple(sum(getattr(row, name) for row in by.rows) for name in AMOUNTS) for by in summed.values()}
    assert totals == {tuple(getattr(summed["crr"].total, name) for name in AMOUNTS)}
    assert summed["crr"].total.margin == due.total()

    if values_every_crr:
        shown = {row.crr_id: row.notional for row in summed["crr"].rows}
        assert all(abs(shown[crr.crr_id] - notional(market, crr)) <= Decimal("0.005") for crr in market.crrs)
        assert all(abs(row.notional) < 0.05 for row in summed["crr"].rows if row.item == "unassigned")
