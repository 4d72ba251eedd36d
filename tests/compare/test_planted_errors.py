"""Errors in any steps, carried through the rest and rounded for the statement, are named as the only causes."""

import pytest

from support.statements import DAY, MONTH_END, NEXT_DAY, determinants, faulty_statement, rounded, write

UNSURE = {"question", "unverified"}
WRONG = "x * 0.75 - 0.125"
# A market and a day. Each of its statements is wrong in one of every so many determinants.
CASES = {("regulation", DAY): 2, ("contract", DAY): 4, ("crr", DAY): 4, ("crr", MONTH_END): 4}
# Spoiling one of these does not carry it into the next column, which with errors above it too would truly be wrong.
# And the wrong flag takes away the rows below it.
APART = {
    "notional": ["NotionalCRRValue"],
    "side by side": ["HourlyCRRCircularScheduleRevenue", "HourlyCRRClawbackRevenue", "HourlyCRRCongestionFund"],
    "due": ["HourlyCRRDueAmount"],
    "flag": ["SignificantFlowImpactFlag"],
}
# A determinant, and one that is worked out from it.
BELOW = {
    DAY: {
        "CRRPeriodClawbackAmount": "BAHourlyCRRClawbackAmount",
        "BADailyCRRTotalSettlementValue": "BADailyCRRHeldAmount",
        "BAHourlySourceCRR_NONMT_TORQuantity": "BAHourlySourceCRRTotalsQuantity",
        "BACRRAuctionAmount": "CAISODailyCRRAuctionRevenueAmount",
    },
    MONTH_END: {
        "BAMonthlyCRRMakeWholeAmount": "BAMonthlyCRRHeldAmount",
        "BANetMeasuredDemand": "BAMonthlyCRRBAInterestAmount",
    },
}


def reconciled(cli, tmp_path, statement, day):
    cli.ok("load", write(tmp_path / "statement.csv", rounded(statement)), "--statement", "T+9B")
    result = cli("reconcile", day, "--format", "csv")
    assert result.exit_code == 3, result.stderr
    return {(row["bill_determinant_name"], row["role"]) for row in result.rows}


def blamed(found):
    return {(name, role) for name, role in found if role != "effect"}


def publishable(db):
    """An output that is also an input would be loaded as that."""
    return {name for (name,) in db.execute("SELECT name FROM catalog.loadable WHERE table_name ~ '^published'")}


def outputs(db, day):
    query = "SELECT run_id FROM state.current_run WHERE trade_date = %s AND period = %s"
    runs = db.execute(query, [day, "month" if day == MONTH_END else "day"]).fetchone()
    return sorted({row["bill_determinant_name"] for row in determinants(db, runs) if row["value"]} & publishable(db))


def test_the_markets_have_a_value_for_every_step(market):
    planted = set()
    for name, day in CASES:
        _, db = market(name)
        planted.update(outputs(db, day))
    assert publishable(db) - planted == {"CAISOMonthlyCRRUnallocatedAmount"}  # it takes a month with no demand


@pytest.mark.parametrize(
    ("name", "day", "share"),
    [(*case, share) for case in CASES for share in range(CASES[case])] + [("crr", DAY, each) for each in APART],
)
def test_errors_in_any_steps_are_the_only_causes(market, tmp_path, name, day, share):
    cli, db = market(name)
    others = [each for each in outputs(db, day) if not any(each in names for names in APART.values())]
    planted = APART[share] if share in APART else others[share :: CASES[name, day]]
    shown = publishable(db)
    faults = {each: "1 - x" if each.endswith("Flag") else WRONG for each in planted}
    statement = faulty_statement(db, faults, [DAY] if day == DAY else [], close=day == MONTH_END)
    found = blamed(reconciled(cli, tmp_path, [row for row in statement if row["bill_determinant_name"] in shown], day))
    assert sorted({blame for blame, _ in found}) == planted
    # The month lacks most of its days, so nothing can be claimed on it.
    assert {role for _, role in found} <= (UNSURE if day == MONTH_END else {"cause", "harmless"})


def test_errors_in_the_days_are_found_there_and_on_the_month(market, tmp_path):
    cli, db = market("crr")
    on_the_month = {
        "BADailyCRRDeficitAmount": "BAMonthlyCRRDeficitAmount",
        "BADailyCRRSurplusAmount": "BAMonthlyCRRSurplusAmount",
        "BANetMeasuredDemand": "BAMonthlyCRRBAInterestAmount",
    }
    faults = dict.fromkeys(on_the_month, "x * abs(x) / 9999")
    found = reconciled(cli, tmp_path, faulty_statement(db, faults, [DAY, NEXT_DAY, MONTH_END], close=True), "2026-05")
    assert {blame for blame, role in found if role == "cause"} == set(faults)
    assert {blame for blame, role in found if role in UNSURE} >= set(on_the_month.values())


@pytest.mark.parametrize("day", BELOW)
def test_an_error_below_another_is_a_second_cause(market, tmp_path, day):
    cli, db = market("crr")
    faults = dict.fromkeys(BELOW[day], "x * abs(x) / (abs(x) + 400)") | dict.fromkeys(BELOW[day].values(), "x * 0.5")
    days = [DAY] if day == DAY else [DAY, NEXT_DAY, MONTH_END]
    statement = faulty_statement(db, faults, days, close=day == MONTH_END)
    found = blamed(reconciled(cli, tmp_path, statement, DAY if day == DAY else "2026-05"))
    assert {name for name, role in found if role not in UNSURE} <= set(faults) <= {name for name, _ in found}
