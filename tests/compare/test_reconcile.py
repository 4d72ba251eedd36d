"""`reconcile` as a user runs it: load a statement, and ask."""

from decimal import ROUND_HALF_UP, Decimal

import pytest

from support.statements import (
    DAY,
    HOLDINGS,
    contract_market,
    crr_market,
    determinants,
    faulty_statement,
    rounded,
    row,
    write,
)

WEIGHT = "BA5MResourceFMMEnergyWeightFactor"
CREDIT = "BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount"
BILLED = "BA5MRTMCongestionCreditSettlementAmount"
NOTIONAL = "BADailyCRRNotionalValue"
TOTAL = "BADailyCRRTotalSettlementAmount"


@pytest.fixture
def reconcile(tmp_path):
    def run(cli, rows, *options, period=DAY):
        cli.ok("load", write(tmp_path / "statement.csv", rows))
        return cli("reconcile", period, "--format", "csv", *options)

    return run


def ours(db):
    return determinants(db, [run for (run,) in db.execute("SELECT run_id FROM state.current_run")])


def causes(result, *columns):
    found = [each for each in result.rows if each["role"] == "cause"]
    return sorted((each["bill_determinant_name"], *map(each.get, columns)) for each in found)


def load_holdings_and_prices(cli, tmp_path):
    (tmp_path / "holdings.csv").write_text(HOLDINGS)
    prices = [each for each in crr_market() if each["bill_determinant_name"] == "DAMCC"]
    cli.ok("load", tmp_path / "holdings.csv", write(tmp_path / "prices.csv", prices))


def unit(name, value, crr_id="0", hedge_type="OBL", **keys):
    return row(name, value, **{"ba_id": "5001", "crr_id": crr_id, "hedge_type": hedge_type} | keys)


@pytest.mark.parametrize(("name", "places"), [("crr", 5), ("regulation", 2), ("contract", 2)])
def test_a_clean_rounded_statement_shows_nothing(market, reconcile, name, places):
    cli, db = market(name)
    result = reconcile(cli, rounded(ours(db), places), period="2026-05")
    # The CRRs' month lacks most of its days.
    assert (result.exit_code, result.rows) == (int(name == "crr"), []), result.stdout + result.stderr
    assert f"Settled {DAY}" in result.stderr


def test_working_from_rounded_values_is_no_difference(market, reconcile):
    """Weights to two places move each credit by dollars."""
    cli, db = market("contract")
    statement = faulty_statement(db, {WEIGHT: "round(x, 2)", CREDIT: "round(x, 2)"})
    billed = [
        sum(each["value"] for each in rows if each["bill_determinant_name"] == BILLED) for rows in (statement, ours(db))
    ]
    assert abs(billed[0] - billed[1]) > 1
    assert reconcile(cli, rounded(statement, 2)).exit_code == 0


def test_a_wrong_weight_is_priced_and_outlasts_any_tolerance(market, reconcile, tmp_path):
    """G1's weight in interval 4 is 1.3 / 6.6. At 0.2, 20.65 MWh x 0.0030303 x (-10.371 + 134.9) is $7.79."""
    cli, db = market("contract")
    fault = "CASE WHEN resource_id = 'G1' AND trade_interval = 4 THEN 0.2 ELSE x END"
    result = reconcile(cli, rounded(faulty_statement(db, {WEIGHT: fault})))
    assert result.exit_code == 3
    assert causes(result, "resource_id", "trade_interval", "dollars", "overcharge") == [
        (WEIGHT, "G1", "4", "7.79", "7.79")
    ]
    assert ("7000", "effect") in {(each["ba_id"], each["role"]) for each in result.rows}
    [cause] = [each for each in result.rows if each["role"] == "cause"]
    line = (tmp_path / "statement.csv").read_text().splitlines()[int(cause["line"]) - 1]
    assert cause["file"].endswith("statement.csv")
    assert line.startswith(WEIGHT)
    assert line.endswith(",0.20000")

    wide = cli("reconcile", DAY, "--tolerance", "1000", "--format", "csv")
    assert (causes(wide), {each["unit"] for each in wide.rows}) == ([(WEIGHT,)], {"factor"})


def test_errors_do_not_mask_each_other(market, reconcile):
    """The last is in a total that the first two have already made wrong, and is reached through unpublished steps."""
    cli, db = market("contract")
    faults = {
        WEIGHT: "CASE WHEN resource_id = 'G1' THEN x * 1.5 ELSE x END",
        CREDIT: "CASE WHEN resource_id = 'G2' AND trade_interval = 4 THEN x + 50 ELSE x END",
        BILLED: "CASE WHEN trade_interval = 4 THEN x + 3 ELSE x END",
    }
    statement = [each for each in faulty_statement(db, faults) if each["bill_determinant_name"] in faults]
    result = reconcile(cli, rounded(statement))
    assert causes(result, "resource_id", "trade_interval") == [
        (BILLED, "", "4"),
        *((WEIGHT, "G1", interval) for interval in "456"),
        (CREDIT, "G2", "4"),
    ]
    assert round(Decimal(causes(result, "dollars")[0][1])) == 3
    dollars = [Decimal(each["dollars"]) for each in result.rows]
    assert dollars == sorted(dollars, reverse=True)


def test_rows_missing_on_either_side(market, reconcile):
    """BA 5002 has no statement, so none of its rows is missing. A row of 0 is no row."""
    cli, db = market("regulation")
    name = "DACongestionRegUpAmount"
    [kept] = rounded(
        each for each in ours(db) if (each["bill_determinant_name"], each["resource_id"]) == (name, "IMP1")
    )
    result = reconcile(
        cli, [kept, kept | {"resource_id": "GHOST", "value": 9}, kept | {"resource_id": "NIL", "value": 0}]
    )
    assert causes(result, "resource_id", "published_value", "note") == [
        (name, "GHOST", "9", "We have no such row."),
        (name, "IMP2", "", "CAISO has no such row."),
    ]


def test_the_balancing_area_is_ignored_before_the_rules_had_one(cli, db, reconcile, tmp_path):
    cli.ok("load", write(tmp_path / "inputs.csv", contract_market("2026-04-30")))
    cli.ok("settle", "2026-04-30")
    statement = [each | {"baa_id": "CISO"} for each in rounded(ours(db)) if each["bill_determinant_name"] == BILLED]
    assert reconcile(cli, statement, period="2026-04-30").exit_code == 0


@pytest.mark.parametrize(("error", "found"), [("0", []), ("0.30", [(TOTAL,)])])
def test_rounding_that_adds_up_is_not_a_cause(cli, reconcile, error, found):
    """200 options of $1.0040: CAISO publishes each as 1.00, and their total as 200.00 where ours is 200.80."""
    statement = [unit(NOTIONAL, "1.0040", crr, "OPT") for crr in range(1, 201)]
    statement += [row("BADailyCRRSettlementValue", "-1.00", ba_id="5001", crr_id=crr) for crr in range(1, 201)]
    result = reconcile(cli, [*statement, row(TOTAL, Decimal(error) - 200, ba_id="5001")])
    assert [each[:1] for each in causes(result)] == found


def test_inputs_rounded_for_the_statement_are_allowed_for(cli, reconcile):
    """CAISO summed twenty notionals of 10.114, and published each as 10.11."""
    statement = [unit(NOTIONAL, "10.11", constraint_id=f"L{n}") for n in range(20)]
    result = reconcile(cli, [*statement, row(TOTAL, "-202.28", ba_id="5001")])
    assert result.exit_code == 0
    assert f"Not checked on {DAY}: {NOTIONAL} of BA 5001. It takes the BA's holdings and prices" in result.stderr


def test_a_participant_is_told_which_totals_are_not_checked(cli, reconcile):
    totals = [row("CAISODailyCRRSettlementAmount", -99999), row("CAISODailyIFMCongestionCharge", 88888)]
    result = reconcile(cli, [unit(NOTIONAL, 100), row(TOTAL, -100, ba_id="5001"), *totals])
    assert (result.exit_code, result.rows) == (0, [])
    assert "CAISODailyCRRSettlementAmount, CAISODailyIFMCongestionCharge. A participant cannot" in result.stderr


@pytest.mark.parametrize(("left_off", "crr_id", "dollars"), [("2", "0", "210.26"), ("7", "7", "164.57")])
def test_a_crr_left_off_the_statement_is_found_and_named(cli, reconcile, tmp_path, left_off, crr_id, dollars):
    """The day's shadow prices add up to 18.28, and each CRR's flow is MW x (source's - sink's shift factor)."""
    flows = {"1": Decimal("100.137") * Decimal("0.517"), "2": Decimal("40.5") * Decimal("-0.284")}
    flows["7"] = Decimal("31.7") * Decimal("0.284")
    values = {crr: (flow * Decimal("18.28")).quantize(Decimal("0.01"), ROUND_HALF_UP) for crr, flow in flows.items()}
    del values[left_off]
    statement = [unit(NOTIONAL, values.pop("7"), "7", "OPT")] if "7" in values else []
    load_holdings_and_prices(cli, tmp_path)
    result = reconcile(cli, [*statement, unit(NOTIONAL, sum(values.values()), constraint_id="L1")])
    assert causes(result, "crr_id", "dollars", "compared_with") == [(NOTIONAL, crr_id, dollars, "estimate")]
    assert f"CRR {left_off} (" in result.rows[0]["note"]
    assert "left off the statement" in result.rows[0]["note"]


@pytest.mark.parametrize(
    ("name", "source"), [("BADailyCRROffsetRevenue", "funding"), ("HourlyCRROffsetRevenue", "formula")]
)
def test_the_statements_inputs_are_held_against_funding(market, reconcile, name, source):
    cli, db = market("crr")
    statement = faulty_statement(db, {name: "CASE WHEN ba_id = '5002' THEN x * 2 ELSE x END"})
    result = reconcile(cli, rounded(statement))
    assert {(cause, keys.split("ba_id=")[1][:4]) for cause, keys in causes(result, "keys")} == {(name, "5002")}
    assert set(causes(result, "compared_with")) == {(name, source)}


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("crr", NOTIONAL),
        ("crr", "BADailySourceFinancialNodeCRRQty"),
        ("regulation", "CAISOHourlyTotalDACongestionRegUpAmount"),
    ],
)
def test_a_wrong_input_under_right_outputs_is_the_only_cause(market, reconcile, name, wrong):
    cli, db = market(name)
    statement = [each for each in rounded(ours(db)) if str(each["trade_date"]) == DAY]
    next(each for each in statement if each["bill_determinant_name"] == wrong)["value"] += 10
    result = reconcile(cli, statement)
    assert len(set(causes(result, "keys"))) == 1
    assert set(causes(result)) == {(wrong,)}
    assert len(result.rows) > 1


@pytest.mark.parametrize("name", ["CAISOHourlyTotalDACongestionRegUpAmount", "DACongestionRegUpQSPChargeAmount"])
def test_an_input_that_we_also_compute_is_compared(market, reconcile, name):
    cli, db = market("regulation")
    result = reconcile(cli, rounded(faulty_statement(db, {name: "x + 10"})))
    assert set(causes(result)) == {(name,)}
    assert "calculation" in {each["compared_with"] for each in result.rows}


def test_the_statements_inputs_are_held_against_cmri(cli, reconcile):
    """Two obligations pool to $30 on each constraint."""
    report = [
        unit("CMRINotionalRevenue", value, crr, trade_hour=8, constraint_id=constraint)
        for crr, value in (("1", 10), ("2", 20))
        for constraint in ("L1", "L2")
    ]
    result = reconcile(cli, [*report, unit(NOTIONAL, 30, constraint_id="L1"), unit(NOTIONAL, 26, constraint_id="L2")])
    assert causes(result, "constraint_id", "overcharge", "compared_with") == [(NOTIONAL, "L2", "4.00", "cmri")]


def test_an_estimate_is_compared_with_the_total_alone(cli, reconcile, tmp_path):
    load_holdings_and_prices(cli, tmp_path)
    pooled = row("BADailyCRRSettlementValue", -500, ba_id="5001", crr_id="0")
    result = reconcile(cli, [pooled, row(TOTAL, -500, ba_id="5001")])
    assert [(each["role"], each["bill_determinant_name"], each["overcharge"]) for each in result.rows] == [
        ("unverified", TOTAL, "")
    ]
    assert "Ours is an estimate, which has no offsets or adjustments." in result.rows[0]["note"]
    assert "BADailyCRRSettlementValue of BA 5001. Our estimate has neither" in result.stderr


def test_with_nothing_published_it_says_so(market):
    cli, _ = market("regulation")
    assert "Nothing published" in cli.error("reconcile", DAY)
    assert cli("reconcile", DAY, "--tolerance", "-1").exit_code == 2


def test_a_day_that_cannot_be_settled_is_not_compared(cli, reconcile):
    result = reconcile(cli, [row(TOTAL, -100, ba_id="5001")])
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"Not compared: No inputs for {DAY}" in result.stderr


def test_what_crrs_are_due_is_not_checked_without_holdings(cli, reconcile):
    """The rent, 10 x 55, needs no holdings. What CRRs are due from it does."""
    cli.ok("config", "scope", "market")
    case = {"trade_hour": 12, "constraint_id": "L1"}
    values = {"DAShadowPrice": 10, "DAConstraintFlow": 55, "IFMCongestionCharge": 550}
    result = reconcile(
        cli, [row(name, value, **case) for name, value in (values | {"CAISOHourlyCRRPositiveDueAmount": 1000}).items()]
    )
    assert (result.exit_code, result.rows) == (0, [])
    assert "CAISOHourlyCRRPositiveDueAmount" in result.stderr
