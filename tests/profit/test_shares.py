"""Model-worked profits. 2019-03-25 is a Monday, with 16 on-peak hours; March 2019 has 416."""

from decimal import Decimal

import pytest

DAY = "2019-03-25"


def crr(crr_id, source, sink, mw, **more):
    term = {"start_date": DAY, "end_date": DAY, "auction": "", "price": "", "book": ""}
    kind = {"time_of_use": "ON", "hedge_type": "OBL", "crr_type": "LSE"}
    return {"ba_id": "5001", "crr_id": crr_id, "source": source, "sink": sink, "mw": mw} | kind | term | more


def prices(*days, **mccs):
    """Each node has its price in hour 8, and 0 in the others."""
    return [
        {"trade_date": day, "trade_hour": hour, "node": node, "DAMCC": mcc if hour == 8 else 0}
        for day in days or [DAY]
        for hour in range(1, 25)
        for node, mcc in mccs.items()
    ]


def unit(constraint_id, notional, offset=0, crr_id=0, hedge_type="OBL", day=DAY):
    keys = {"trade_date": day, "ba_id": "5001", "crr_id": crr_id, "hedge_type": hedge_type}
    return keys | {
        "constraint_id": constraint_id,
        "BADailyCRRNotionalValue": notional,
        "BADailyCRROffsetRevenue": offset,
    }


def profit(trial, columns="notional adjustment cost", where="TRUE"):
    sums = ", ".join(f"round(sum({name}), 2) AS {name}" for name in columns.split())
    rows = trial.query(f"SELECT coalesce(crr_id, item) AS id, {sums} FROM settlement.crr_pnl WHERE {where} GROUP BY 1")
    return {row.pop("id"): tuple(row.values()) for row in rows}


def notes(trial):
    return {row["crr_id"]: row["note"] for row in trial.query("SELECT * FROM settlement.crr_pnl WHERE note <> ''")}


def test_two_crrs_on_one_path_each_lose(trial):
    bought = {"crr_type": "AUC", "auction": "M3", "price": 400}
    trial.load_rows([crr(1, "A", "B", 10, **bought), crr(2, "A", "B", 10, **bought)], prices(A=0, B="235.943"))
    trial.settle(DAY)
    each = (Decimal("2359.43"), 4000, Decimal("-1640.57"))
    assert profit(trial, "notional cost margin") == {"1": each, "2": each}


def test_crrs_that_net_to_nothing_keep_their_own_values(trial):
    trial.load_rows([crr(1, "A", "B", 10), crr(2, "B", "A", 10)], prices(A=1, B=4))
    trial.settle(DAY)
    assert profit(trial, "margin") == {"1": (30,), "2": (-30,)}


def test_a_pools_deficit_goes_by_the_days_value_when_constraints_are_not_known(trial):
    """A to B nets to 20 MW and 60, A to C is worth 20, and A to D owes. So they bear 3/4, 1/4 and none of the 16."""
    held = [crr(1, "A", "B", 30), crr(2, "B", "A", 10), crr(3, "A", "C", 10), crr(4, "A", "D", 10)]
    trial.load_rows(held, prices(A=0, B=3, C=2, D=-1), [unit("L1", 70, -16)])
    trial.settle(DAY)
    assert profit(trial) == {"1": (90, -18, 0), "2": (-30, 6, 0), "3": (20, -4, 0), "4": (-10, 0, 0)}


@pytest.mark.parametrize("has_prices", [True, False])
def test_a_constraints_deficit_goes_to_the_crrs_that_were_owed_on_it(trial, has_prices):
    """CMRI has CRRs 1 and 2 netted. Only they flow on L1, which pays 20 short."""
    detail = {"trade_date": DAY, "trade_hour": 8, "ba_id": "5001", "hedge_type": "OBL", "crr_type": "LSE"}
    cmri = [
        detail | {"crr_id": 1, "constraint_id": "L1", "CMRINotionalRevenue": 120, "CMRIOffsetRevenue": -20},
        detail | {"crr_id": 3, "constraint_id": "L2", "CMRINotionalRevenue": 20, "CMRIOffsetRevenue": 0},
    ]
    held = [crr(1, "A", "B", 30), crr(2, "A", "B", 10), crr(3, "A", "C", 10)]
    trial.load_rows(held, cmri, *[prices(A=0, B=3, C=2)] * has_prices)
    trial.settle(DAY)
    assert profit(trial) == {"1": (90, -15, 0), "2": (30, -5, 0), "3": (20, 0, 0)}


def test_the_make_whole_goes_on_the_last_day_to_those_that_bore_the_deficit(trial):
    """CRRs 1 and 2 lose 8 on the 25th. On the 26th only CRR 3 is held, and 6 is reserved."""
    later = "2019-03-26"
    held = [crr(1, "A", "B", 30), crr(2, "A", "C", 10), crr(3, "A", "B", 5, start_date=later, end_date=later)]
    trial.load_rows(held, prices(DAY, later, A=0, B=1, C=1), [unit("L1", 40, -8), unit("L1", 5, 6, day=later)])
    trial.settle("2019-03", allow_missing=True)
    assert profit(trial, "adjustment make_whole", "trade_date = '2019-03-31'") == {"1": (4.5, 4.5), "2": (1.5, 1.5)}
    assert profit(trial, "margin") == {"1": (28.5,), "2": (9.5,), "3": (5,)}


def test_what_belongs_to_no_crr_has_its_own_row(trial):
    """With no holdings the pool cannot be shared. The option is floored, and the line is 75.005 less a bill of 25."""
    bill = {"trade_date": DAY, "ba_id": "5001", "ptb_id": "P", "PTBChargeAdjustmentBADailyCRRSettlementAmount": 25}
    trial.load_rows([unit("L1", "100.005", -25), unit("L1", 50, -80, 7, "OPT")], [bill])
    trial.settle(DAY)
    rows = trial.query("SELECT coalesce(crr_id, item) AS id, notional, adjustment FROM settlement.crr_pnl")
    assert {row.pop("id"): tuple(row.values()) for row in rows} == {
        "7": (50, -50),
        "unassigned": (Decimal("100.005"), -25),
        "pass_through": (0, -25),
        "rounding": (0, Decimal("0.005")),
    }
    assert notes(trial) == {"7": "not in the holdings"}


def test_a_suspended_payment_is_earned_and_then_held(trial):
    trial.load_rows([crr(1, "A", "B", 10)], prices(A=0, B=3), [{"trade_date": DAY, "CRRPaymentSuspendedFlag": 1}])
    trial.settle(DAY)
    assert profit(trial, "margin") == {"1": (30,), "held": (-30,)}


def test_a_day_bears_its_hours_share_of_each_award(trial):
    """The first quarter of 2019 has 1,216 on-peak hours, and the year 4,912. March has 327 off-peak hours."""
    march = {"crr_type": "AUC", "auction": "M3", "start_date": "2019-03-01", "end_date": "2019-03-31"}
    season = march | {"auction": "Q1", "start_date": "2019-01-01"}
    held = [
        crr(1, "A", "B", 10, **march, price=26),
        crr(2, "A", "B", 10, **march, price=-52),
        crr(3, "A", "B", -5, **march, price=26),
        crr(4, "A", "B", 10, **season, price=76),
        crr(5, "A", "B", 1, **march, price=327, time_of_use="OFF"),
        crr(6, "A", "B", 10, **march),
        crr(7, "A", "B", 10, crr_type="AUC"),
        crr(8, "A", "B", 1, **season | {"end_date": "2019-12-31"}, price=4912),
    ]
    trial.load_rows(held, prices(DAY, "2019-07-01", A=0, B=0))
    trial.settle(DAY)
    costs = {"1": 10, "2": -20, "3-SALE-M3": -5, "4": 10, "5": 8, "6": 0, "7": 0, "8": 16}
    assert profit(trial, "cost") == {crr_id: (cost,) for crr_id, cost in costs.items()}
    assert notes(trial) == {"6": "cost unknown", "7": "cost unknown"}
    trial.settle("2019-07-01")
    assert profit(trial, "cost", "trade_date = '2019-07-01'") == {"8": (16,)}


def test_the_buyer_bears_the_cost_after_a_transfer(trial):
    later = "2019-03-26"
    trial.load_rows([crr(1, "A", "B", 10, crr_type="AUC", auction="M3", price=10, end_date=later, book="north")])
    trial.load_rows(
        [crr(1, "A", "B", 10, ba_id="5002", start_date=later, end_date=later)], prices(DAY, later, A=0, B=3)
    )
    trial.settle(f"{DAY}..{later}")
    rows = trial.query("SELECT ba_id, book, notional, cost, note FROM settlement.crr_pnl ORDER BY trade_date, ba_id")
    assert [tuple(row.values()) for row in rows] == [
        ("5001", "north", 30, 50, None),
        ("5001", "north", 0, 50, "no longer held"),
        ("5002", "", 30, 0, None),
    ]
