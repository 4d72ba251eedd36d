"""What holds of CRR funding in any market."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from support.oracle import Oracle, time_of_use
from support.random_market import DAYS, HOURS, NODES, Market

HAIR = Decimal("1e-9")
UNIT = ["ba_id", "crr_id", "hedge_type", "crr_type"]
UNIT_HOUR = ["trade_date", "trade_hour", *UNIT, "constraint_id", "contingency_id"]


def values(trial, name, keys):
    return Counter({key[1:]: value for key, value in trial.determinants([name], keys).items()})


def due(trial, keys):
    amounts = values(trial, "NotionalCRRValue", keys)
    amounts.subtract(values(trial, "HourlyCRRClawbackRevenue", keys))
    amounts.subtract(values(trial, "HourlyCRRCircularScheduleRevenue", keys))
    return amounts


@pytest.fixture(params=[11, 12, 13])
def market(request):
    return Market(request.param)


def test_no_unit_is_overpaid_and_counterflow_pays_in_full(trial, market):
    market.settle(trial)

    owed, supported = due(trial, UNIT_HOUR), values(trial, "CongestionSupportedCRRValue", UNIT_HOUR)
    assert all(supported[key] <= owed[key] + HAIR for key in owed.keys() | supported.keys())
    assert any(supported[key] < owed[key] - 1 for key in owed)
    counterflow = {key: amount for key, amount in owed.items() if amount < 0}
    assert counterflow
    assert {key: supported[key] for key in counterflow} == pytest.approx(counterflow, abs=HAIR, rel=0)

    # Nor over the month, with both make-whole payments. The unit of MT_TOR shares its crr_id, so it is added in.
    paid = values(trial, "MonthlyCRRMakeWholePayment", UNIT[:2])
    assert sum(paid.values()) > 0
    paid.subtract(values(trial, "BADailyCRRSettlementValue", UNIT[:2]))
    owed = due(trial, UNIT[:2])
    assert all(paid[key] <= owed[key] + HAIR for key in paid)


def test_notional_over_constraints_is_mw_times_the_mcc_difference(trial, market):
    expected = Counter()
    for day in DAYS:
        for hour in HOURS:
            for crr in (crr for crr in market.crrs if crr.time_of_use == time_of_use(day, hour)):
                derate = market.inputs["BAHourlyMTTORCRRDerateFactor"].get((day, hour, *crr[:2], "MT_TOR"), 1)
                value = crr.mw * derate * (market.mcc(day, hour, crr.sink) - market.mcc(day, hour, crr.source))
                expected[str(day), str(hour), crr.ba_id] += max(0, value) if crr.hedge_type == "OPT" else value
    prices = [
        {
            "trade_date": day,
            "trade_hour": hour,
            "node": node,
            "DAMCC": market.mcc(day, hour, node) if hour in HOURS else 0,
        }
        for day in DAYS
        for hour in range(1, 25)
        for node in NODES
    ]
    trial.load_rows(prices)

    runs = market.settle(trial)

    assert values(trial, "NotionalCRRValue", ["trade_date", "trade_hour", "ba_id"]) == expected
    assert not {"mcc_disagrees", "partial_basis"} & {finding["kind"] for finding in trial.findings(runs)}
    by_basis = trial.query("SELECT basis, sum(notional_value) FROM settlement.crr_basis GROUP BY basis")
    total = sum(expected.values())
    assert {row["basis"]: row["sum"] for row in by_basis} == {"estimate": total, "funding": total}


@pytest.mark.parametrize(("seed", "method"), [(14, "pooled"), (15, "pooled"), (16, "per-crr")])
def test_splitting_every_crr_in_two_changes_no_line(trial, seed, method):
    market = Market(seed)
    with trial.undone():
        lines = trial.amounts(market.settle(trial, method))

    derates = market.inputs["BAHourlyMTTORCRRDerateFactor"]
    derates |= {(day, hour, ba, f"{z}00", kind): factor for (day, hour, ba, z, kind), factor in derates.items()}
    market.crrs = [
        part
        for crr in market.crrs
        for part in (
            crr._replace(mw=crr.mw - Decimal("0.7")),
            crr._replace(crr_id=f"{crr.crr_id}00", mw=Decimal("0.7")),
        )
    ]

    assert lines
    assert trial.amounts(market.settle(trial, method)) == lines


def test_the_months_money_adds_up_to_nothing(trial, market):
    oracle = Oracle(market)
    revenue = sum(oracle.congestion_charge(day) + oracle.auction_share(day) for day in DAYS)
    interest = sum(market.inputs["CRRBAAccruedInterest"].values())

    lines = trial.amounts(market.settle(trial)).values()

    assert abs(Fraction(sum(lines) + interest) + revenue) <= Fraction(len(lines), 200)
