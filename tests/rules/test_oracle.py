"""Random markets against the oracle, line by line."""

from collections import Counter
from fractions import Fraction

import pytest

from support.oracle import Oracle
from support.random_market import Market

DAILY_INPUTS = {
    "BADailyCRRNotionalValue": "notional",
    "BADailyCRROffsetRevenue": "offset",
    "BADailyCRRClawbackRevenue": "clawback",
    "BADailyCRRCircularScheduleRevenue": "circular",
}
GRAIN = ["trade_date", "ba_id", "crr_id", "hedge_type", "crr_type", "constraint_id", "contingency_id"]


def exact(amounts):
    return {key: Fraction(amount) for key, amount in amounts.items()}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pooled_market(trial, seed):
    market = Market(seed)
    oracle = Oracle(market)
    assert {code for _, _, code in oracle.lines} == {6700, 6790, 6701, 6706, 6791}

    runs = market.settle(trial)

    differences = Counter(exact(trial.determinants(DAILY_INPUTS, GRAIN)))
    for name, ledger in DAILY_INPUTS.items():
        values = getattr(oracle, ledger)
        assert any(values.values()), f"this market has no {ledger}"
        differences.subtract({(name, str(day), *unit, *case): value for (day, unit, case), value in values.items()})
    assert not {key: float(value) for key, value in differences.items() if abs(value) > Fraction(1, 10**8)}
    assert exact(trial.amounts(runs)) == oracle.lines


@pytest.mark.parametrize("seed", [4, 5])
def test_per_crr_market(trial, seed):
    market = Market(seed)
    expected = Oracle(market, "per-crr").lines
    assert expected != Oracle(market).lines

    assert exact(trial.amounts(market.settle(trial, "per-crr"))) == expected
