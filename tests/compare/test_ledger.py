"""The ledger's verdicts, and the causes behind them, on model-worked days."""

from decimal import Decimal

import pytest

from support.commands import Cli
from support.ledger import BA, CRR_TOTAL, DAY, NOTIONAL, OFFSET, billed, imports, pooled
from support.statements import row, write


def test_with_no_own_records_it_agrees_only_on_trust(cli, check):
    assert check([], [*imports(R1=30), billed(300)]) == ([("300.00", "300.00", "agrees_on_trust")], [])
    result = cli.ok("ledger", DAY)
    assert "On trust for CC 6750: DARegUpAward, HourlyResourceDARegUpImportShadowPrice." in result.stderr
    assert "Billed $300.00: $0.00 verified, $300.00 on trust, $0.00 unverified, $0.00 to claim" in result.stderr


def test_one_input_on_trust_is_enough_to_say_so(cli, check):
    award, _ = imports(R1=30)
    assert check([award], [*imports(R1=30), billed(300)]) == ([("300.00", "300.00", "agrees_on_trust")], [])
    assert cli.rows("ledger", DAY)[0]["on_trust"] == "HourlyResourceDARegUpImportShadowPrice"


def test_with_every_input_of_its_own_it_agrees(check):
    assert check([*imports(R1=30)], [*imports(R1=30), billed(300)]) == ([("300.00", "300.00", "agrees")], [])


@pytest.mark.parametrize(
    ("own", "stated", "overcharge"),
    [({"R1": 30, "R2": 20}, {"R1": 30}, "-200.00"), ({"R1": 30}, {"R1": 30, "R2": 20}, "200.00")],
    ids=["left off", "not ours"],
)
def test_a_resource_that_only_one_side_has(cli, check, own, stated, overcharge):
    cli.ok("config", "records", "DARegUpAward", "complete")
    _, found = check([*imports(**own)], [*imports(**stated), billed(10 * sum(stated.values()))])
    assert found == [("cause", "DARegUpAward", overcharge)]


def test_errors_that_cancel_out_are_both_found(cli, check):
    lines, found = check([*imports(R1=30, R2=20)], [*imports(R1=35, R2=15), billed(500)])
    assert lines == [("500.00", "500.00", "differs")]
    assert found == [("cause", "DARegUpAward", "-50.00"), ("cause", "DARegUpAward", "50.00")]
    for command in ("ledger", "reconcile"):
        assert "the causes of CC 6750 of BA 7002 cancel out" in cli(command, DAY).stderr


def test_a_wrong_award_and_a_wrong_price_add_up_to_the_variance(check):
    """40 MW at $12 for 30 MW at $10. Whichever is taken first, they come to $180."""
    lines, found = check([*imports(R1=30)], [*imports(-12, R1=40), billed(480)])
    assert lines == [("480.00", "300.00", "differs")]
    assert [Decimal(overcharge) for _, _, overcharge in found] in ([100, 80], [120, 60])


@pytest.mark.parametrize(
    ("offset", "total", "causes"),
    [
        ("-50.00", -450, [("cause", NOTIONAL, "450.00")]),
        ("-100.00", -400, [("cause", NOTIONAL, "500.00")]),
        ("-20.00", -480, [("cause", NOTIONAL, "500.00"), ("cause", OFFSET, "-80.00")]),
    ],
    ids=["in step", "unmoved", "beyond its step"],
)
def test_an_offset_is_an_effect_only_if_it_moved_in_step(check, offset, total, causes):
    """Half the notional of $1,000 is left off. A tenth of it is offset, so we are owed $900."""
    _, found = check(pooled(1000, -100), [*pooled("500.00", offset), row(CRR_TOTAL, total, DAY, ba_id=BA)])
    assert found == causes


def test_errors_within_the_tolerance_cannot_pass_for_none(check):
    """Ten notionals are each 60 cents low."""
    own, stated = ([each for n in range(10) for each in pooled(value, 0, f"L{n}")] for value in (100, "99.40"))
    lines, found = check(own, [*stated, row(CRR_TOTAL, -994, DAY, ba_id=BA)], "--tolerance", "1")
    assert lines == [("-994.00", "-1000.00", "differs")]
    assert found == [("unexplained", NOTIONAL, "6.00")]


def test_a_price_is_held_against_oasis(check):
    """With no deviation, 10 MWh is priced half at FMM's -8 and half at RTD's price, which OASIS has as -4."""
    when, contract = {"trade_hour": 18, "trade_interval": 1}, {"contract_id": "C1", "contract_type": "TOR"}
    plant = {"ba_id": BA, "resource_id": "G1", "resource_type": "GEN", "pnode": "P"}
    both = [
        row("SettlementIntervalPostDAChangeBalancedContractSS", 10, DAY, **when, **plant, **contract),
        row("ContractBillingSCFactor", 1, DAY, ba_id=BA, **contract),
    ]
    oasis = [row("FMMMCC", -8, DAY, **when, node="P"), row("RTDMCC", -4, DAY, **when, node="P")]
    stated = [
        row("FMMIntervalBAANodalMCCPrice", -8, DAY, **when, pnode="P"),
        row("DispatchIntervalBAANodalMCCPrice", -1, DAY, **when, pnode="P"),
        row("BA5MRTMCongestionCreditSettlementAmount", -45, DAY, **when, ba_id=BA),
    ]
    assert check([*both, *oasis], [*both, *stated]) == (
        [("-45.00", "-60.00", "differs")],
        [("cause", "DispatchIntervalBAANodalMCCPrice", "15.00")],
    )


def test_a_statement_that_is_not_settled_yet_is_never_taken_to_agree(cli, db, tmp_path):
    cli.ok("load", write(tmp_path / "stated.csv", [*imports(R1=30), billed(300)]), "--statement", "T+9B")
    assert db.execute("SELECT billed, shadow, verdict FROM settlement.ledger").fetchall() == [(300, None, "unverified")]
    assert db.execute("SELECT role FROM settlement.reconciliation").fetchall() == [("unverified",)]


def test_a_database_of_the_first_release_gains_the_three_amounts(first_release, new_database, tmp_path):
    """Its two statements have a notional of 100 and of 120.505, and no billed amount."""
    with new_database(copy_of=first_release) as dsn:
        lines = Cli(dsn, tmp_path).rows("ledger", "2019-03-25", "--history")
    columns = "statement_label", "billed", "recomputed", "shadow", "verdict"
    assert [tuple(map(line.get, columns)) for line in lines] == [
        ("T+9B", "", "-100.00", "-100.00", "unverified"),
        ("T+70B", "", "-120.51", "-120.51", "unverified"),
    ]
