"""What counts as one dispute, and how later statements, own records and the calendar move it."""

import pytest

DAY = "2024-03-06"


def crr_statement(desk, rows):
    """Each row is (CRR, constraint, notional, offset) of an option. The total is what they come to."""
    total = -sum(notional + offset for _, _, notional, offset in rows)
    desk.load([*crr_rows(rows), {"name": "BADailyCRRTotalSettlementAmount", "value": total}], "T+9B")


def crr_rows(rows):
    for crr_id, constraint, *values in rows:
        for name, value in zip(("BADailyCRRNotionalValue", "BADailyCRROffsetRevenue"), values, strict=True):
            yield {"name": name, "crr_id": crr_id, "hedge_type": "OPT", "constraint_id": constraint, "value": value}


OPTIONS = [("11", "L1", 1000, -100), ("11", "L2", 400, 0), ("12", "L1", 500, -50), ("12", "L2", 200, -10)]
RIGHT = ("13", "L1", 10, 0)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        # An option is left off: 500 - 50 + 200 - 10.
        (OPTIONS[:2], ["640.00 BADailyCRRNotionalValue"]),
        # Two are left off.
        ([], ["1300.00 BADailyCRRNotionalValue", "640.00 BADailyCRRNotionalValue"]),
        # An option is settled at half its megawatts, on both constraints.
        ([*OPTIONS[:2], ("12", "L1", 250, -25), ("12", "L2", 100, -5)], ["320.00 BADailyCRRNotionalValue"]),
        # Its offset is $7 out on one constraint and $30 on the other.
        ([*OPTIONS[:2], ("12", "L1", 500, -57), ("12", "L2", 200, -40)], ["37.00 BADailyCRROffsetRevenue"]),
    ],
    ids=["left off", "two left off", "wrong megawatts", "two offsets"],
)
def test_one_error_is_one_dispute_and_two_are_two(desk, stated, expected):
    desk.load(crr_rows([*OPTIONS, RIGHT]))
    crr_statement(desk, [*stated, RIGHT])
    assert desk.disputes("amount bill_determinant_name") == expected


def test_one_wrong_weight_in_twelve_intervals(desk, cli):
    """4 MWh at -$20 in FMM and -$41 in RTD. A weight of 0.5 gives -$122 an interval; CAISO's 0.75 gives -$101."""
    contract = {"contract_id": "E9", "contract_type": "ETC"}

    def inputs():
        yield {"name": "ContractBillingSCFactor", "value": 1} | contract
        for interval in range(1, 13):
            at = {"trade_hour": 17, "trade_interval": interval}
            unit = at | {"resource_id": "G1", "resource_type": "GEN", "pnode": "N1"} | contract
            yield unit | {"name": "SettlementIntervalPostDAChangeBalancedContractSS", "value": 4}
            yield at | {"name": "DispatchIntervalBAANodalMCCPrice", "ba_id": "", "pnode": "N1", "value": -41}
            if interval <= 4:
                yield at | {"name": "FMMIntervalBAANodalMCCPrice", "ba_id": "", "pnode": "N1", "value": -20}

    def outputs():
        for interval in range(1, 13):
            at = {"trade_hour": 17, "trade_interval": interval}
            unit = at | {"resource_id": "G1", "resource_type": "GEN", "pnode": "N1"} | contract
            yield unit | {"name": "BA5MResourceFMMEnergyWeightFactor", "value": "0.75"}
            yield at | {"name": "BA5MRTMCongestionCreditSettlementAmount", "value": -101}

    desk.load(inputs())
    desk.load([*inputs(), *outputs()], "T+9B")
    assert desk.disputes("amount trade_hours bill_determinant_name") == ["252.00 17 BA5MResourceFMMEnergyWeightFactor"]
    assert len(cli.rows("sql", "SELECT * FROM dispute_evidence WHERE dispute_id = 1")) == 12


def test_a_description_says_a_repeated_value_once(desk):
    def inputs(*megawatts):
        for hour, mw in enumerate(megawatts, 7):
            keys = {"trade_hour": hour, "resource_id": "R1", "resource_type": "ITIE"}
            yield keys | {"name": "DARegUpAward", "value": mw}
            yield keys | {"name": "HourlyResourceDARegUpImportShadowPrice", "ba_id": "", "value": -10}

    desk.load(inputs(30, 30, 30, 30, 30))
    file = desk.load(inputs(40, 40, 31, 30, 40), "T+9B").name
    [description] = desk.disputes("description")
    assert "hours ending 7-9, 11," in description and description.endswith("claim $310.00.")
    assert (
        f"R1, hours 7-8, 11: the statement has 40 MW ({file}, first on line 2), and we have 30 MW. "
        f"DARegUpAward, resource R1, hour 9: the statement has 31 MW ({file}, line 6), and we have 30 MW. "
        "In all, 4 values differ."
    ) in description


def test_a_description_leads_from_the_notional_value_to_the_claim(desk):
    desk.load(crr_rows([*OPTIONS, RIGHT]))
    crr_statement(desk, [*OPTIONS[:2], RIGHT])
    [description] = desk.disputes("description")
    facts = ["we have $500.00", "we have $200.00", "BADailyCRROffsetRevenue moved in step, by $60.00", "claim $640.00"]
    assert [fact for fact in facts if fact not in description] == []


def test_an_error_that_was_mended_and_comes_back_asks_for_attention(desk, cli):
    desk.own(R1=30, R2=20)
    desk.statement("T+9B", R1=40, R2=26)
    desk.disputes()
    cli.ok("dispute", "file", 1, "--case", "C1")
    cli.ok("dispute", "dismiss", 2)
    desk.statement("T+70B", R1=30, R2=20)
    desk.statement("T+11M", R1=40, R2=26)
    assert desk.disputes("claimable status needs_attention") == ["100.00 filed true", "30.00 open true"]
    cli.ok("dispute", "file", 1, "--case", "C2")
    cli.ok("dispute", "dismiss", 2)
    assert desk.disputes("status needs_attention") == ["filed false", "dismissed false"]


def test_a_description_says_what_a_statement_closed_to_disputes_has_mended(desk):
    desk.own(R1=30)
    desk.statement("T+70B", R1=40)
    desk.statement("T+11M", R1=36)
    assert desk.disputes("statement_label claimable") == ["T+70B 60.00"]
    assert desk.disputes("description")[0].endswith("T+11M, it has been corrected in part, and $60.00 is left.")


def test_the_description_stands_alone(desk, cli, tmp_path):
    desk.own(R1=30)
    file = desk.statement("T+9B", "2024-03-19", R1=40)
    desk.disputes()
    shown = cli.ok("dispute", "show", 1).stdout
    description = shown.splitlines()[-1]
    facts = [DAY, "hour ending 18", "T+9B", "CC 6750 3.", "DARegUpAward", "resource R1", "40 MW", "30 MW", file.name]
    assert [fact for fact in [*facts, "$400.00", "$300.00", "claim $100.00"] if fact not in description] == []
    assert str(tmp_path) not in shown + cli.ok("sql", "SELECT * FROM dispute_evidence").stdout


def test_a_partial_recovery_asks_for_attention_again(desk, cli):
    columns = "dispute_id amount recovered outstanding status needs_attention"
    desk.own(R1=30, R2=20)
    desk.statement("T+9B", R1=40, R2=26)
    desk.disputes()
    cli.ok("dispute", "file", 1, "--case", "C1")
    cli.ok("dispute", "dismiss", 2)
    desk.statement("T+70B", R1=34, R2=60)
    assert desk.disputes(columns) == ["1 100.00 60.00 40.00 filed true", "2 200.00 0.00 200.00 open true"]
    cli.ok("dispute", "file", 1, 2, "--case", "C2")
    assert desk.disputes("case_number needs_attention") == ["C2 false"] * 2
    assert desk.table("event", "dispute", "history", 1) == ["found", "filed", "recovered", "filed"]


def test_correcting_own_records_recovers_nothing(desk, cli):
    desk.own(R1=30, R2=20)
    desk.statement("T+9B", R1=40, R2=26)
    desk.disputes()
    cli.ok("dispute", "file", 1, "--case", "C1")
    mistake = desk.own(R1=40, R2=26)
    assert desk.disputes("dispute_id recovered status needs_attention") == ["1 0.00 withdrawn true"]
    cli.ok("unload", mistake)
    assert desk.disputes() == ["1 100.00 0.00 filed", "2 30.00 0.00 open"]


def test_unloading_the_only_statement_withdraws_its_disputes(desk, cli):
    file = desk.statement("T+9B", billed=650, R1=40)
    assert desk.disputes() == ["1 250.00 0.00 open"]
    cli.ok("unload", file)
    assert "no longer current" in cli("settle", DAY).stderr
    assert desk.disputes() == []
    assert desk.table("event", "dispute", "history") == ["found", "withdrawn"]


def test_the_order_of_loading_and_an_error_that_comes_later(desk):
    desk.own(R1=30, R2=20)
    desk.statement("T+70B", R1=30, R2=26)
    assert desk.disputes() == ["1 30.00 0.00 open"]
    desk.statement("T+9B", R1=40, R2=20)
    columns = "dispute_id first_statement_label amount recovered status"
    assert desk.disputes(columns) == ["1 T+70B 30.00 0.00 open", "2 T+9B 100.00 100.00 corrected"]


def test_an_error_in_our_favour_is_listed_and_never_claimed(desk, cli):
    desk.own(R1=30)
    desk.statement("T+9B", R1=40)
    desk.statement("T+70B", R1=28)
    assert desk.disputes("amount recovered claimable status") == [
        "100.00 100.00 0.00 corrected",
        "-20.00 0.00 0.00 open",
    ]
    said = "$100.00 in all, $100.00 recovered. Apart from that, $20.00 stands in your favour. Waiting for you: No. 2."
    assert said in cli.ok("dispute", "list").stderr
    assert desk.table("in_dispute in_favour", "accrual", "2024-03") == ["0.00 20.00"]


def test_a_statement_that_cannot_be_checked_mends_nothing(desk):
    desk.own(R1=30)
    desk.statement("T+9B", R1=40)
    desk.load([{"name": "DARegUpAward", "trade_hour": 18, "resource_id": "R1", "value": 30}], "T+70B")
    assert desk.disputes() == ["1 100.00 0.00 open"]


def test_an_error_on_a_statement_with_no_amount_is_a_dispute_but_no_recovery(desk):
    def awarded(mw, label):
        keys = {"trade_hour": 18, "resource_id": "R1", "resource_type": "ITIE"}
        desk.load([keys | {"name": "DARegUpAward", "value": mw}], label)

    desk.own(R1=30)
    awarded(40, "T+9B")
    assert desk.disputes() == ["1 100.00 0.00 open"]
    assert desk.table("billed claim verdict", "ledger", DAY, status=3) == ["- 100.00 differs"]
    awarded(35, "T+70B")
    assert desk.disputes() == ["1 100.00 0.00 open"]


@pytest.mark.parametrize(("billed", "paid"), [(400, "0.00"), (370, "30.00")])
def test_the_same_error_told_in_less_detail_recovers_only_what_was_paid(desk, billed, paid):
    desk.own(R1=30)
    desk.statement("T+9B", R1=40)
    desk.statement("T+70B", billed=billed)
    assert desk.disputes() == [f"1 100.00 {paid} open"]


def test_it_expires_the_day_after_its_deadline_and_opens_with_the_next_statement(desk, today):
    desk.own(R1=30)
    desk.statement("T+9B", "2024-03-19", R1=40)
    for day, status in {"2024-04-18": "open", "2024-04-19": "expired"}.items():
        today(day)
        assert desk.disputes("status") == [status]
    desk.statement("T+70B", "2024-06-13", R1=40)
    assert desk.disputes("dispute_id statement_label deadline status") == ["1 T+70B 2024-07-16 open"]


def test_only_a_change_can_be_disputed_on_a_late_statement(desk, today):
    """22 business days from 2025-02-06, less Presidents' Day, is March 11."""
    columns = "statement_label amount claimable deadline status"
    today("2025-02-07")
    desk.own(R1=30, R2=20)
    desk.statement("T+70B", "2024-06-13", R1=40, R2=26)
    desk.statement("T+11M", "2025-02-06", R1=40, R2=30)
    assert desk.disputes(columns) == ["T+70B 100.00 100.00 2024-07-16 expired", "T+11M 50.00 20.00 2025-03-11 open"]


def test_nothing_can_be_disputed_on_the_last_statement(desk, cli):
    desk.statement("T+24M", "2024-03-19", billed=650, R1=40)
    assert desk.disputes("amount claimable deadline status") == ["250.00 0.00 - expired"]
    assert "cannot be filed on T+24M" in cli.ok("dispute", "file", 1, "--case", "C1").stderr


def test_a_pass_through_bill_is_not_claimed(desk):
    desk.own(R1=30)
    desk.statement("T+9B", R1=30)
    desk.load(
        [{"name": "PTBChargeAdjustmentDACongestionRegUpAmount", "trade_hour": 18, "ptb_id": "P1", "value": 9}], "T+9B"
    )
    assert desk.table("role", "reconcile", DAY) == ["review"]
    assert desk.disputes() == []


def test_decisions_are_all_or_nothing(desk, cli):
    desk.statement("T+9B", billed=650, R1=40)
    desk.disputes()
    assert "There is no dispute 9" in cli.error("dispute", "dismiss", 1, 9)
    assert "open, so it cannot be denied" in cli.error("dispute", "deny", 1)
    assert "case number" in cli.error("dispute", "file", 1, "--case", " ")
    assert cli("dispute", "file", 1).exit_code == 2
    steps = {"file --case C1": "filed", "deny": "denied", "note --note Called": "denied", "reopen": "open"}
    for step, status in steps.items():
        cli.ok("dispute", *step.split(), 1)
        assert desk.disputes("status case_number") == [f"{status} C1"]
    assert desk.table("event", "dispute", "history") == ["found", "filed", "denied", "noted", "reopened"]


@pytest.mark.parametrize(("other_mw", "is_named"), [(70, True), (10, False)])
def test_a_description_names_a_crr_only_if_no_other_would_fit(desk, cli, tmp_path, other_mw, is_named):
    """Each megawatt earns $3, and the statement's pool lacks the $30 of CRR 41."""
    header = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
    crrs = [f"7002,{n},A,{sink},{mw},ON,OBL,LSE,{DAY},{DAY}" for n, sink, mw in [(41, "B", 10), (42, "C", other_mw)]]
    (tmp_path / "holdings.csv").write_text("\n".join([header, *crrs]))
    cli.ok("load", tmp_path / "holdings.csv")
    desk.load(
        {"name": "DAMCC", "ba_id": "", "trade_hour": hour, "node": node, "value": 3 * (hour == 8 and node != "A")}
        for hour in range(1, 25)
        for node in "ABC"
    )
    pool = {"name": "BADailyCRRNotionalValue", "crr_id": 0, "hedge_type": "OBL", "value": 3 * other_mw}
    desk.load([pool, {"name": "BADailyCRRTotalSettlementAmount", "value": -3 * other_mw}], "T+9B")
    [dispute] = cli.rows("dispute", "list")
    assert (dispute["amount"], "CRR 41" in dispute["description"]) == ("30.00", is_named)
