"""One BA's own files and CAISO's totals give the lines that it has in the whole market."""

from decimal import Decimal

import pytest

from support.random_market import DAYS, LOADS, MONTH, Market

BA = "5001"  # holds CRRs and serves demand
DAILY_TOTALS = ["CAISODailyIFMCongestionCharge", "CAISODailyCRRSettlementAmount", "CAISOTotalDailyCRRSurplusAmount"]
MONTHLY_TOTALS = ["CAISOMonthlyCRRSurplusClearingAmount"]
HOURLY_TOTALS = ["CAISOHourlyCRROffsetAmount", "CAISOHourlyCRRPositiveDueAmount"]
DETERMINANTS = [
    "BADailyCRRNotionalValue",
    "BADailyCRROffsetRevenue",
    "BADailyCRRClawbackRevenue",
    "BADailyCRRCircularScheduleRevenue",
]
ACCOUNT_INPUTS = ("MeasuredDemand", "AuctionRevenue", "AccruedInterest")


def published(trial, names):
    """The whole market's determinants, as CAISO would hand them to the BA."""
    return trial.query(
        "SELECT bill_determinant_name, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, "
        "contingency_id, round(value, 5) AS value FROM settlement.bill_determinant "
        "WHERE origin = 'computed' AND bill_determinant_name = ANY(%s) AND ba_id IN ('', %s)",
        names,
        BA,
    )


def demand_totals(market):
    for day in DAYS:
        demand, contracts, converted = (
            sum(market.inputs[name][day, ba] for ba in LOADS)
            for name in ("MeasuredDemand", "ETCTORMeasuredDemand", "CVRMeasuredDemand")
        )
        yield {"bill_determinant_name": "CAISONetMeasuredDemand", "trade_date": day, "value": demand - contracts}
        yield {"bill_determinant_name": "CAISOCVRMeasuredDemand", "trade_date": day, "value": converted}


@pytest.mark.parametrize("basis", ["determinants", "funding"])
def test_own_files_and_totals_give_the_whole_market_lines(trial, basis):
    market = Market(6)
    own = [row for row in market.input_rows() if row.get("ba_id", BA) == BA]
    with trial.undone():
        whole = {key: amount for key, amount in trial.amounts(market.settle(trial)).items() if key[1] == BA}
        totals = [*published(trial, DAILY_TOTALS + MONTHLY_TOTALS), *demand_totals(market)]
        if basis == "determinants":
            account = [row for row in own if row["bill_determinant_name"].endswith(ACCOUNT_INPUTS)]
            files = [published(trial, DETERMINANTS), account]
        else:
            holdings = [row for row in market.holding_rows() if row["ba_id"] == BA]
            files = [published(trial, HOURLY_TOTALS), holdings, own]
    assert {code for _, _, code in whole} == {6700, 6790, 6701, 6706, 6791}

    trial.load_rows(totals, *files)
    lines = trial.lines(trial.settle(MONTH, allow_missing=True))

    assert {key: line["amount"] for key, line in lines.items()} == pytest.approx(whole, abs=Decimal("0.01"), rel=0)
    assert {line["basis"] for key, line in lines.items() if key[2] == 6700} == {basis}
