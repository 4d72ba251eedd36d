"""`diff` and the history of statements. Each expected dollar is worked from the rule beside it."""

import secrets
from collections import Counter
from decimal import Decimal
from pathlib import Path

import psycopg
import pytest

from support.commands import Cli
from support.statements import DAY, HOLDINGS, MONTH_END, NEXT_DAY, row, write

CORRECTED = Path(__file__).parent / "shadow" / "corrected-later"
PEAK = range(7, 23)
TOTAL = "BADailyCRRTotalSettlementAmount"


def notional(value, ba_id="5001", crr_id="0", hedge_type="OBL", name="BADailyCRRNotionalValue", **keys):
    return row(name, value, ba_id=ba_id, crr_id=crr_id, hedge_type=hedge_type, **keys)


def changes(cli, *arguments, columns=("ba_id", "kind", "keys", "dollars")):
    """Whatever is asked, the causes under each line add up to it, and the table fits."""
    result = cli("diff", *arguments, "--format", "csv")
    assert result.exit_code == (3 if any(each["kind"] == "line" for each in result.rows) else 0), result.stderr
    left = Counter()
    for each in result.rows:
        line = each["later_run_id"], each["ba_id"], each["charge_code"]
        left[line] += Decimal(each["dollars"] or 0) * (1 if each["kind"] == "line" else -1)
    assert not any(left.values()), result.stdout
    return [tuple(each[column] for column in columns) for each in result.rows]


@pytest.fixture
def load(cli, tmp_path):
    def run(name, rows, label=None):
        cli.ok("load", write(tmp_path / f"{name}.csv", rows), *(["--statement", label] if label else []))

    return run


@pytest.fixture
def hold(cli, tmp_path):
    def run(holdings):
        (tmp_path / "holdings.csv").write_text(holdings)
        cli.ok("load", tmp_path / "holdings.csv")

    return run


@pytest.fixture
def estimated(cli, load, hold):
    """HOLDINGS, settled on MCCs of 1, 2 and 3 at A, B and C. Nobody has a CRR at Z."""
    hold(HOLDINGS)
    mccs = {"A": 1, "B": 2, "C": 3, "Z": 4}
    load("prices", [row("DAMCC", mcc, trade_hour=hour, node=node) for hour in PEAK for node, mcc in mccs.items()])
    cli.ok("settle", DAY)


def test_a_later_statement_moves_a_line_and_its_history(cli, db, load):
    load("first", [notional(100), notional(7, "5002"), notional(5, "5003")], "T+9B")
    cli.ok("settle", DAY)
    assert "settled only once" in cli.error("diff", DAY)
    load("later", [notional(7, "5002"), notional(130), notional(0, "5003")], "T+70B")

    columns = ("ba_id", "kind", "earlier_value", "later_value", "change", "earlier_line", "later_line", "dollars")
    assert changes(cli, DAY, columns=columns) == [
        ("5001", "line", "-100.00", "-130.00", "-30.00", "", "", "-30.00"),
        ("5001", "input", "100", "130", "30", "2", "3", "-30.00"),
        ("5003", "line", "-5.00", "0.00", "5.00", "", "", "5.00"),
        ("5003", "input", "5", "0", "-5", "4", "4", "5.00"),
    ]
    table = cli("diff", DAY)
    assert "first.csv:2 -> later.csv:3" in " ".join(table.stdout.split())
    assert "T+" not in table.stdout, "neither statement says what was billed"
    assert table.stderr == "2 lines moved from run 1 to run 2: our amounts by -$25.00, where plus is a charge.\n"
    assert changes(cli, DAY, 2, 1, columns=["change"])[0] == ("30.00",)
    assert "has no run 9" in cli.error("diff", DAY, 1, 9)
    history = """
        SELECT ba_id, statement_label, amount, change, billed FROM settlement.statement_history ORDER BY ba_id, run_id
    """
    assert db.execute(history).fetchall() == [
        ("5001", "T+9B", -100, None, None),
        ("5001", "T+70B", -130, -30, None),
        ("5002", "T+9B", -7, None, None),
        ("5002", "T+70B", -7, 0, None),
        ("5003", "T+9B", -5, None, None),
        ("5003", "T+70B", 0, 5, None),
    ]


@pytest.mark.parametrize("order", ["T+9B settle T+70B", "T+9B T+70B", "T+70B settle T+9B"])
def test_a_mended_amount_shows_though_no_input_moved(cli, db, order):
    """40 MW at $10 is $400 on both statements, and T+9B billed $650."""
    for step in order.split():
        cli.ok(
            *(
                ("settle", "2024-03-06")
                if step == "settle"
                else ("load", CORRECTED / f"{step}.csv", "--statement", step)
            )
        )
    columns = ("kind", "book", "earlier_billed", "later_billed", "earlier_value", "later_value", "dollars")
    assert changes(cli, "2024-03-06", columns=columns) == [
        ("line", "billed", "650.00", "400.00", "400.00", "400.00", "-250.00"),
        ("output", "", "", "", "650", "400", "-250.00"),
    ]
    table = cli("diff", "2024-03-06")
    assert "CAISO billed $650.00 on T+9B, then $400.00 on T+70B." in " ".join(table.stdout.split())
    assert "DACongestionRegUpAwardChargeAmount" in table.stdout
    assert max(map(len, table.stdout.splitlines())) <= 120
    assert "CAISO's bill by -$250.00" in table.stderr
    history = """
        SELECT statement_label, amount, change, billed, earlier_billed, billed_change
        FROM settlement.statement_history ORDER BY billed DESC
    """
    assert db.execute(history).fetchall() == [("T+9B", 400, None, 650, None, None), ("T+70B", 400, 0, 400, 650, -250)]


def test_each_corrected_input_is_priced_by_the_rule(cli, load):
    """An option is floored at 0, and an offset counts only as a deficit. T+70B also adds up $3 wrong."""
    option = {"crr_id": "7", "hedge_type": "OPT"}
    offset = {"name": "BADailyCRROffsetRevenue"}
    ptb = row("PTBChargeAdjustmentBADailyCRRSettlementAmount", 12, ba_id="5001", ptb_id="1")
    load(
        "first",
        [notional(100), notional(-20, **offset), notional(30, **option), row(TOTAL, -110, ba_id="5001")],
        "T+9B",
    )
    load(
        "later",
        [notional(90), notional(50, **offset), notional(-70, **option), ptb, row(TOTAL, -75, ba_id="5001")],
        "T+70B",
    )
    assert changes(cli, DAY, columns=("name", "change", "dollars")) == [
        ("CRR settlement", "32.00", "35.00"),
        ("BADailyCRRNotionalValue", "-100", "30.00"),
        ("BADailyCRROffsetRevenue", "70", "-20.00"),
        ("PTBChargeAdjustmentBADailyCRRSettlementAmount", "12", "12.00"),
        ("BADailyCRRNotionalValue", "-10", "10.00"),
        (TOTAL, "35", "3.00"),
    ]
    assert changes(cli, DAY, "--inputs", 1, columns=("kind", "dollars")) == [
        ("line", "35.00"),
        ("input", "30.00"),
        ("more", "5.00"),
    ]


def test_any_statement_can_be_held_against_the_one_before(cli, load):
    for label, value in (("T+9B", 100), ("T+70B", 130), ("T+11M", 131)):
        load(label, [notional(value), row(TOTAL, -value, ba_id="5001")], label)
    columns = ("earlier_label", "later_label", "dollars")
    assert changes(cli, DAY, columns=columns)[0] == ("T+70B", "T+11M", "-1.00")
    assert changes(cli, DAY, "--statement", "T+70B", columns=columns)[0] == ("T+9B", "T+70B", "-30.00")
    assert "no settled statement T+9B that follows another" in cli.error("diff", DAY, "--statement", "T+9B")


def test_a_code_that_a_statement_drops_was_billed_nothing(cli, load):
    regulation = {"trade_hour": 18, "resource_id": "R1", "resource_type": "ITIE"}
    inputs = [
        row("DARegUpAward", 40, ba_id="5001", **regulation),
        row("HourlyResourceDARegUpImportShadowPrice", -10, **regulation),
        row("BAHourlyDACongestionRegUpAmount", 400, ba_id="5001", trade_hour=18),
    ]
    crrs = [notional(100), row(TOTAL, -100, ba_id="5001")]
    load("first", inputs + crrs, "T+9B")
    load("later", crrs, "T+70B")
    assert changes(cli, DAY, columns=("charge_code", "earlier_billed", "later_billed", "dollars"))[0] == (
        ("6750", "400.00", "0.00", "-400.00")
    )


def test_runs_with_no_stored_comparison_still_show_the_bill(cli, db, load):
    """As 0.1.0 left them."""
    for label, billed in (("T+9B", -90), ("T+70B", -100)):
        load(label, [notional(100), row(TOTAL, billed, ba_id="5001")], label)
        db.execute("SELECT books.recomputed_run(%s, 'day', FALSE, 'pooled', NULL)", [DAY])
    assert changes(cli, DAY, 1, 2, columns=("name", "earlier_billed", "later_billed", "dollars")) == [
        ("CRR settlement", "-90.00", "-100.00", "-10.00"),
        ("billed less recomputed", "", "", "-10.00"),
    ]


def test_an_earlier_statement_enters_the_history_as_a_what_if(cli, db, load):
    load("later", [notional(130)], "T+70B")
    load("first", [notional(100)], "T+9B")
    cli.ok("settle", DAY)
    history = "SELECT statement_label, change, is_current FROM settlement.statement_history ORDER BY run_id"
    assert db.execute(history).fetchall() == [("T+70B", Decimal(-30), True), ("T+9B", None, False)]


def test_own_records_stay_out_of_the_history_and_show_between_shadow_runs(cli, db, load):
    shadow = "SELECT shadow_run_id FROM settlement.ledger"
    load("first", [notional(100)], "T+9B")
    load("later", [notional(130)], "T+70B")
    runs = []
    for value in (120, 125):
        load(f"own{value}", [notional(value)])
        cli.ok("settle", DAY)
        runs += db.execute(shadow).fetchone()
    history = "SELECT statement_label, amount FROM settlement.statement_history ORDER BY amount DESC"
    assert db.execute(history).fetchall() == [("T+9B", -100), ("T+70B", -130)]
    assert changes(cli, DAY, *runs, columns=("book", "change", "dollars")) == [
        ("shadow", "-5.00", "-5.00"),
        ("", "5", "-5.00"),
    ]


@pytest.mark.usefixtures("estimated")
def test_a_price_correction_and_a_holding_are_put_under_the_lines_that_they_moved(cli, load, hold):
    """C falls by 3 in hour 8. 5001 gains on 40.5 MW out of C, and its 31.7 MW option into C loses the 2 that it was
    worth. 5002 loses on 240.09 MW into C and gains on 17.3 out of it. 5003 is charged $1 on 10.01 MW less for 16 hours,
    and has a new CRR to a node that nobody had, worth 3 x 16.
    """
    hold(HOLDINGS.replace("40.01", "30") + "5003,9,A,Z,1,ON,OBL,LSE,2026-05-01,2026-05-31,,\n")
    load(
        "corrected",
        [row("DAMCC", 0, trade_hour=8, node=node) for node in "CY"] + [row("DAMCL", 1, trade_hour=8, node="C")],
    )
    assert changes(cli, DAY) == [
        ("5001", "line", "", "-58.10"),
        ("5001", "input", "trade_hour=8, node=C", "-58.10"),
        ("5002", "line", "", "668.37"),
        ("5002", "input", "trade_hour=8, node=C", "668.37"),
        ("5003", "line", "", "-208.16"),
        ("5003", "holding", "ba_id=5003, crr_id=4", "-160.16"),
        ("5003", "holding", "ba_id=5003, crr_id=9", "-48.00"),
        ("", "input", "trade_hour=8, node=C", ""),
        ("", "input", "trade_hour=8, node=Y", ""),
    ]


@pytest.mark.usefixtures("estimated")
def test_many_changed_prices_are_priced_by_the_hour(cli, load):
    """B rises by 1 in hour 8 and by 2 in hour 9, against 5003's 40.01 MW out of B."""
    others = [row("DAMCC", 1, trade_hour=hour, node=f"N{n}") for hour in (8, 9) for n in range(30)]
    load("corrected", [row("DAMCC", 3, trade_hour=8, node="B"), row("DAMCC", 4, trade_hour=9, node="B"), *others])
    assert changes(cli, DAY, columns=("ba_id", "keys", "dollars", "note"))[-3:] == [
        ("5003", "", "120.03", ""),
        ("5003", "trade_hour=9", "80.02", "31 changes, taken together."),
        ("5003", "trade_hour=8", "40.01", "31 changes, taken together."),
    ]


@pytest.mark.usefixtures("estimated")
def test_a_table_with_thousands_of_changes_is_one_cause(cli, load):
    others = [row("DAMCC", 1, trade_hour=8, node=f"N{n}") for n in range(5000)]
    load("corrected", [row("DAMCC", 3, trade_hour=8, node="B"), *others])
    assert changes(cli, DAY, columns=("ba_id", "name", "dollars"))[-2:] == [
        ("5003", "CRR settlement", "40.01"),
        ("5003", "da_price", "40.01"),
    ]


@pytest.mark.usefixtures("estimated")
def test_a_change_of_basis_is_one_cause(cli, load):
    """CMRI bears out 5003's -40.01 an hour, and has a deficit of $2 in each. A pass-through bill is a cause apart."""
    keys = {"ba_id": "5003", "crr_id": "4", "hedge_type": "OBL", "constraint_id": "L1"}
    cmri = {"CMRINotionalRevenue": "-40.01", "CMRIOffsetRevenue": -2}
    ptb = row("PTBChargeAdjustmentBADailyCRRSettlementAmount", 5, ba_id="5003", ptb_id="1")
    load("cmri", [ptb, *(row(name, value, trade_hour=hour, **keys) for hour in PEAK for name, value in cmri.items())])
    basis = "The basis went from estimate to cmri."
    assert changes(cli, DAY, columns=("kind", "dollars", "note")) == [
        ("line", "37.00", basis),
        ("input", "5.00", ""),
        ("basis", "32.00", basis),
    ]
    assert changes(cli, DAY, 2, 1, columns=("kind", "dollars")) == [
        ("line", "-37.00"),
        ("input", "-5.00"),
        ("basis", "-32.00"),
    ]


def test_a_schedulers_input_moves_the_billing_scs_line(market, tmp_path):
    cli, _ = market("contract")
    plant = {"ba_id": "5001", "resource_id": "G1", "resource_type": "GEN", "baa_id": "CISO"}
    energy = row("SettlementIntervalTotalIIENR", 1, trade_hour=18, trade_interval=4, **plant)
    cli.ok("load", write(tmp_path / "energy.csv", [energy]))
    cli.ok("config", "scope", "participant")
    assert changes(cli, DAY, columns=("ba_id", "charge_code", "kind", "name"))[:3] == [
        ("", "", "setting", "scope"),
        ("7000", "6788", "line", "Real-time congestion credit"),
        ("7000", "6788", "input", "SettlementIntervalTotalIIENR"),
    ]


def test_the_whole_market_leaves_nothing_unexplained_and_a_close_names_its_days(market, tmp_path):
    cli, _ = market("crr")
    case = {"trade_hour": 12, "constraint_id": "L1", "contingency_id": "Base Case"}
    rows = [
        row("DAConstraintFlow", 200, NEXT_DAY, **case),
        row("DAConstraintFlow", 50, **case),
        row("VirtualAward", 20, trade_hour=12, ba_id="5001", node="A"),
        row("MeasuredDemand", 500, ba_id="8002"),
    ]
    (tmp_path / "holdings.csv").write_text(HOLDINGS.replace("100.137", "90"))
    cli.ok("load", write(tmp_path / "flow.csv", rows), tmp_path / "holdings.csv")
    found = changes(cli, f"{DAY}..{MONTH_END}", columns=("trade_date", "ba_id", "charge_code", "name", "keys"))
    assert {"DAConstraintFlow", "MeasuredDemand", "holding", "auction award"} <= {
        name for day, _, code, name, _ in found if day == DAY and code
    }
    assert (MONTH_END, "8001", "6706", "settled day", f"trade_date={NEXT_DAY}") in found
    assert "unexplained" not in {name for *_, name, _ in found}


def test_a_restricted_login_compares_only_its_own_rows(cli, db, dsn, tmp_path):
    def statement(value):
        for ba_id in ("5001", "5002"):
            yield from (notional(value, ba_id), row("BADailyCRRTotalSettlementAmount", 1, ba_id=ba_id))

    for value, label in ((100, "T+9B"), (130, "T+70B")):
        cli.ok("load", write(tmp_path / f"{value}.csv", statement(value)), "--statement", label)
        cli.ok("settle", DAY)
    login = f"analyst_{secrets.token_hex(4)}"
    db.execute(f"CREATE ROLE {login} LOGIN")
    db.execute(f"ALTER ROLE {login} SET default_transaction_read_only = on")
    db.execute("CALL access.grant_reading(%s, '{5001}')", [login])
    reader = Cli(psycopg.conninfo.make_conninfo(dsn, user=login), tmp_path)
    views = ("reconciliation", "reconciliation_coverage", "validation", "last_change", "statement_history")
    for relation in (*views, f"reconcile('{DAY}', '{DAY}', 5)", "diff(1, 2)"):
        assert reader.rows("sql", f"SELECT DISTINCT ba_id FROM settlement.{relation}") == [{"ba_id": "5001"}]
    assert reader("reconcile", DAY).exit_code == 3
    assert changes(reader, DAY, columns=("kind", "dollars"))[:2] == [("line", "0.00"), ("input", "-30.00")]

    cli.ok("load", write(tmp_path / "last.csv", statement(150)), "--statement", "T+11M")
    stale = reader("reconcile", DAY)
    assert (stale.exit_code, stale.stdout) == (1, "")
    assert "this login cannot settle" in stale.stderr


def test_another_bas_input_is_counted_but_not_named_to_a_restricted_login(market, tmp_path):
    cli, _ = market("contract")
    plant = {"ba_id": "5001", "resource_id": "G1", "resource_type": "GEN", "baa_id": "CISO"}
    energy = row("SettlementIntervalTotalIIENR", 1, trade_hour=18, trade_interval=4, **plant)
    cli.ok("load", write(tmp_path / "energy.csv", [energy]))
    cli.ok("settle", DAY)
    reader = Cli(cli.ok("db", "grant", f"sc_{secrets.token_hex(4)}", "--ba", "7000").stdout.strip(), tmp_path)
    assert changes(reader, DAY, columns=("kind", "keys"))[:2] == [("line", ""), ("more", "")]
