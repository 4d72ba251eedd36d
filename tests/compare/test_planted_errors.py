"""Errors in any steps, carried through the rest and rounded for the statement, are named as the only causes."""

import pytest

from support.statements import DAY, MONTH_END, NEXT_DAY, determinants, faulty_statement, rounded, write

WRONG = "x * 0.75 - 0.125"
# A market and a day. Each of its statements is wrong in one of every so many determinants.
CASES = {("regulation", DAY): 2, ("contract", DAY): 4, ("crr", DAY): 4, ("crr", MONTH_END): 4}
# Spoiling one of these does not carry it into the next column, which with errors above it too would truly be wrong.
# And the wrong flag takes away the rows below it.
ALONE = [
    *("NotionalCRRValue", "HourlyCRRClawbackRevenue", "HourlyCRRCircularScheduleRevenue", "HourlyCRRDueAmount"),
    *("HourlyCRRCongestionFund", "SignificantFlowImpactFlag"),
]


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
    [(*case, share) for case in CASES for share in range(CASES[case])] + [("crr", DAY, each) for each in ALONE],
)
def test_errors_in_any_steps_are_the_only_causes(market, tmp_path, name, day, share):
    cli, db = market(name)
    others = [each for each in outputs(db, day) if each not in ALONE]
    planted = [share] if share in ALONE else others[share :: CASES[name, day]]
    shown = publishable(db)
    faults = {each: "1 - x" if each.endswith("Flag") else WRONG for each in planted}
    statement = faulty_statement(db, faults, [DAY] if day == DAY else [], close=day == MONTH_END)
    found = blamed(reconciled(cli, tmp_path, [row for row in statement if row["bill_determinant_name"] in shown], day))
    assert sorted({blame for blame, _ in found}) == planted
    # The month lacks most of its days, so nothing can be claimed on it.
    assert {role for _, role in found} <= {"cause", "harmless", "unverified" if day == MONTH_END else "cause"}


@pytest.mark.parametrize("name", ["BADailyCRRDeficitAmount", "BADailyCRRSurplusAmount", "BANetMeasuredDemand"])
def test_an_error_in_the_days_is_found_there_and_on_the_month(market, tmp_path, name):
    cli, db = market("crr")
    statement = faulty_statement(db, {name: "x * abs(x) / 9999"}, [DAY, NEXT_DAY, MONTH_END], close=True)
    found = reconciled(cli, tmp_path, statement, "2026-05")
    assert {blame for blame, role in found if role == "cause"} == {name}
    assert any(blame.startswith("BAMonthly") and role == "unverified" for blame, role in found)


@pytest.mark.parametrize(
    ("above", "below", "day"),
    [
        ("CRRPeriodClawbackAmount", "BAHourlyCRRClawbackAmount", DAY),
        ("BADailyCRRTotalSettlementValue", "BADailyCRRHeldAmount", DAY),
        ("BAHourlySourceCRR_NONMT_TORQuantity", "BAHourlySourceCRRTotalsQuantity", DAY),
        ("BACRRAuctionAmount", "CAISODailyCRRAuctionRevenueAmount", DAY),
        ("BAMonthlyCRRMakeWholeAmount", "BAMonthlyCRRHeldAmount", MONTH_END),
        ("BANetMeasuredDemand", "BAMonthlyCRRBAInterestAmount", MONTH_END),
    ],
    ids=["clawback", "held", "GMC", "auction", "held make-whole", "interest"],
)
def test_an_error_below_another_is_a_second_cause(market, tmp_path, above, below, day):
    cli, db = market("crr")
    faults = {above: "x * abs(x) / (abs(x) + 400)", below: "x * 0.5"}
    days = [DAY] if day == DAY else [DAY, NEXT_DAY, MONTH_END]
    statement = faulty_statement(db, faults, days, close=day == MONTH_END)
    found = blamed(reconciled(cli, tmp_path, statement, DAY if day == DAY else "2026-05"))
    assert {name for name, role in found if role != "unverified"} <= set(faults) <= {name for name, _ in found}
