"""Rule 2.1 on random schedules, against exact fractions."""

import random
from collections import Counter
from fractions import Fraction

import pytest

SIGNS = {"G1": 1, "G2": 1, "I1": 1, "L1": -1, "E1": -1, "E2": -1}
TYPES = {"G": "GEN", "I": "ITIE", "L": "LOAD", "E": "ETIE"}
CAPACITIES = {"T1": "1000", "T2": "70.5", "T3": "0"}
# Both clock changes, with the hours around them, and each side of version 5.5.
HOURS = {"2026-03-08": [2, 4], "2026-04-30": [24], "2026-05-01": [1], "2026-11-01": [2, 25, 3]}
LEGS = """
    SELECT trade_hour, trade_interval, contract_id, resource_id, value FROM settlement.bill_determinant
    WHERE bill_determinant_name = 'SettlementIntervalPostDAChangeBalancedContractSS'
"""


def random_sheet(chance, hours):
    """Day-ahead and real-time MW by hour, interval, contract and resource. A blank interval is the whole hour."""

    def megawatts():
        return f"{chance.choice([0, 1, 1, 1]) * chance.randint(1, 90_000) / 1000:.3f}"

    return {
        (hour, interval, contract, resource): (megawatts(), megawatts())
        for hour in hours
        for contract in CAPACITIES
        for resource in sorted({"G1", "E1", *chance.sample(sorted(SIGNS), 3)})
        for interval in chance.choice([[""], range(1, 13)])
    }


def balanced_changes(sheet):
    legs = {
        (hour, each, contract, resource): [Fraction(mw) for mw in both]
        for (hour, interval, contract, resource), both in sheet.items()
        for each in ([interval] if interval else range(1, 13))
    }
    changes = Counter(dict.fromkeys(legs, Fraction(0)))
    for market, direction in enumerate([-1, 1]):
        sides = Counter()
        for (*place, resource), both in legs.items():
            sides[*place, SIGNS[resource]] += both[market]
        for (*place, resource), both in legs.items():
            portion = min(sides[*place, 1], sides[*place, -1], Fraction(CAPACITIES[place[2]]))
            share = portion * both[market] / sides[*place, SIGNS[resource]] if portion else 0
            changes[*place, resource] += direction * SIGNS[resource] * Fraction(share) / 12
    return changes


@pytest.mark.parametrize("day", HOURS)
def test_each_leg_is_the_oracles_and_each_contracts_add_up_to_0(trial, day):
    chance = random.Random(day)
    sheet = random_sheet(chance, HOURS[day])
    prices = {resource: chance.randint(-50, 50) for resource in SIGNS}
    keys = "trade_hour", "trade_interval", "contract_id", "resource_id", "da_mw", "rt_mw"
    terms = {"contract_type": "TOR", "billing_sc": "7002", "start_date": day, "end_date": day}
    trial.load_rows(
        [{"resource_id": r, "resource_type": TYPES[r[0]], "node": f"N_{r}", "baa_id": "CISO"} for r in SIGNS],
        [{"contract_id": name, "max_mw": mw, **terms} for name, mw in CAPACITIES.items()],
        [{"trade_date": day, **dict(zip(keys, (*key, *both), strict=True))} for key, both in sheet.items()],
        [
            {"trade_date": day, "trade_hour": hour, "trade_interval": n, "node": f"N_{resource}", "RTDMCC": price}
            | ({"FMMMCC": price} if n <= 4 else {})
            for hour in HOURS[day]
            for n in range(1, 13)
            for resource, price in prices.items()
        ],
    )
    runs = trial.settle(day)

    expected, hair = balanced_changes(sheet), Fraction(1, 10**18)
    legs = {tuple(key): Fraction(value) for *key, value in trial.connection.execute(LEGS)}
    assert legs.keys() == expected.keys()
    assert [key for key in legs if abs(legs[key] - expected[key]) > hair] == []
    totals = Counter()
    for (*place, _), value in legs.items():
        totals[*place] += value
    assert max(map(abs, totals.values())) < hair < max(map(abs, legs.values()))

    line = sum(change * prices[key[-1]] for key, change in expected.items())
    assert abs(Fraction(trial.amounts(runs)[day, "7002", 6788]) - line) <= Fraction(1, 200)
    assert trial.findings(runs) == []
