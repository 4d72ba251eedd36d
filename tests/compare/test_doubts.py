"""Where own records can bear out neither the statement nor a claim. The values are model-worked."""

import pytest

from support.ledger import BA, CRR_TOTAL, DAY, NOTIONAL, REG_UP, billed, imports, pooled
from support.statements import row, write

HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,start_date,end_date\n{},1,A,B,{},ON,OBL,{}\n"
PTB = "PTBChargeAdjustmentBADailyCRRSettlementAmount"
CREDIT = "BA5MRTMCongestionCreditSettlementAmount"


@pytest.fixture
def hold(cli, tmp_path):
    """A megawatt from A to B is worth $10, all in hour 18."""

    def load(mw, term="2024-03-01,2024-03-31"):
        (tmp_path / "holdings.csv").write_text(HOLDINGS.format(BA, mw, term))
        prices = [
            row("DAMCC", 10 * ((node, hour) == ("B", 18)), DAY, trade_hour=hour, node=node)
            for node in "AB"
            for hour in range(7, 23)
        ]
        cli.ok("load", tmp_path / "holdings.csv", write(tmp_path / "prices.csv", prices))

    return load


def total(amount):
    return row(CRR_TOTAL, amount, DAY, ba_id=BA)


def cmri(notional):
    keys = {"ba_id": BA, "trade_hour": 18, "crr_id": "1", "hedge_type": "OBL", "constraint_id": "L1"}
    return [row("CMRINotionalRevenue", notional, DAY, **keys)]


def contract(factor):
    """10 MWh at -$6 is a credit of $60."""
    when, keys = {"trade_hour": 18, "trade_interval": 1}, {"ba_id": BA, "contract_id": "C1", "contract_type": "TOR"}
    schedule = "SettlementIntervalPostDAChangeBalancedContractSS"
    yield row(schedule, 10, DAY, **when, **keys, resource_id="G1", resource_type="GEN", pnode="P")
    yield row("ContractBillingSCFactor", factor, DAY, **keys)
    for name in ("FMMIntervalBAANodalMCCPrice", "DispatchIntervalBAANodalMCCPrice"):
        yield row(name, -6, DAY, **when, pnode="P")


@pytest.mark.parametrize(("mw", "verdict"), [(100, "agrees"), (102, "unverified")])
def test_cmri_bears_a_statement_out_only_if_holdings_bear_it_out(check, hold, mw, verdict):
    hold(mw)
    lines, found = check(cmri(1000), [total(-1000)])
    assert lines == [("-1000.00", "-1000.00", verdict)]
    assert found == ([] if verdict == "agrees" else [("unverified", CRR_TOTAL, "")])


def test_a_charge_for_crrs_that_have_expired_is_not_taken_on_trust(check, hold):
    hold(100, "2024-02-01,2024-02-29")
    assert check([], [*pooled(-300, 0), total(300)])[0] == [("300.00", "300.00", "unverified")]


def test_an_estimate_with_no_offsets_claims_no_deficit(check, hold):
    hold(100)
    lines, found = check([], [pooled(1000, 0)[0], total(-900)])
    assert (lines, found) == ([("-900.00", "-1000.00", "unverified")], [("unverified", CRR_TOTAL, "")])


def test_a_contingency_that_only_the_statement_has_is_no_difference(check):
    stated = [each | {"contingency_id": "Base Case"} for each in pooled(1000, 0)]
    assert check(cmri(1000), [*stated, total(-1000)]) == ([("-1000.00", "-1000.00", "agrees")], [])


def test_a_price_that_neither_side_has_is_no_ground_for_a_claim(check):
    award, _ = imports(R1=30)
    assert check([award], [billed(300)]) == ([("300.00", "0.00", "unverified")], [("unverified", REG_UP, "")])


def test_a_quantity_that_neither_side_has_is_named_beside_the_claim(cli, check):
    assert check([*imports(R1=30)], [billed(350)])[1] == [("cause", REG_UP, "50.00")]
    assert "DARegUpNonContractEligibleQSP of BA 7002. Neither side has it" in cli("reconcile", DAY).stderr


def test_a_code_is_not_left_off_until_unknown_names_are_ruled_out(cli, check, tmp_path):
    stated = [*imports(R1=30), billed(300), row("BA_5M_CONG_CREDIT", -60, DAY, ba_id=BA)]
    assert check([*imports(R1=30), *contract(1)], stated)[1] == [("unverified", CREDIT, "")]
    (tmp_path / "map.toml").write_text('[determinants]\n"*" = ""\n')
    load = "load", tmp_path / "stated.csv", "--statement", "T+9B", "--map", tmp_path / "map.toml"
    assert "still stands as it was read then; nothing changed" in cli.ok(*load).stderr
    cli.ok(*load, "--again")
    found = cli("reconcile", DAY, "--format", "csv").rows
    assert [(each["role"], each["overcharge"]) for each in found] == [("cause", "60.00")]


def test_a_statement_whose_own_values_come_to_nothing_billed_nothing(check):
    lines, found = check([*contract(1)], [*contract(0)])
    assert (lines, found) == ([("0.00", "-60.00", "differs")], [("cause", "ContractBillingSCFactor", "60.00")])


def test_workings_with_no_amount_do_not_pass_for_no_differences(cli, check):
    keys = {"trade_hour": 18, "ba_id": BA, "resource_id": "R1", "resource_type": "ITIE"}
    lines, found = check([*imports(R1=30)], [row("DACongestionRegUpAmount", 300, DAY, **keys)])
    assert (lines, found) == ([("", "300.00", "unverified")], [("unverified", REG_UP, "")])
    assert cli.ok("ledger", DAY).stderr.endswith(
        "1 line has no billed amount that we can read. Ours comes to $300.00.\n"
    )


def test_a_second_pass_through_bill_is_for_review_too(check):
    known, other = (row(PTB, amount, DAY, ba_id=BA, ptb_id=amount) for amount in (25, 90))
    lines, found = check([*pooled(1000, 0), known], [*pooled(1000, 0), known, other, total(-885)])
    assert (lines, found) == ([("-885.00", "-885.00", "agrees_on_trust")], [("review", PTB, "")])


def test_pass_through_bills_shown_only_as_a_sum_are_not_claimed(check):
    name = "BADailyPTBChargeAdjustmentCRRSettlementAmount"
    _, found = check(pooled(1000, 0), [*pooled(1000, 0), row(name, 90, DAY, ba_id=BA), total(-910)])
    assert found == [("unverified", name, "")]


def test_an_attribute_that_one_side_lacks_for_one_resource_is_left_out(check):
    first, first_price, second, second_price = imports(R1=30, R2=20)
    rest = [first_price, second | {"constraint_id": "MALIN"}, second_price]
    stated = [first | {"constraint_id": "NOB"}, *rest, billed(500)]
    assert check([first, *rest], stated) == ([("500.00", "500.00", "agrees")], [])


def test_an_option_that_is_there_is_not_said_to_be_left_off(cli, check, hold, tmp_path):
    hold(100)
    (tmp_path / "option.csv").write_text(
        HOLDINGS.format(BA, 5, "2024-03-01,2024-03-31").replace("1,A", "2,A").replace("OBL", "OPT")
    )
    cli.ok("load", tmp_path / "option.csv")
    check([], [*pooled(1000, 0), row(NOTIONAL, -20, DAY, ba_id=BA, crr_id="2", hedge_type="OPT", constraint_id="L1")])
    result = cli("reconcile", DAY)
    assert "crr_id=2" in result.stdout
    assert "left off" not in result.stdout
