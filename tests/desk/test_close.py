"""The expected deduction, and the journal. The CRR earns $1,000 in one hour of each day, and loses $400 in another."""

from decimal import Decimal

import psycopg
import pytest

from caiso_settle.common.wording import dollars
from support.commands import Cli

STATEMENT = "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,constraint_id,value"
FEBRUARY, MARCH = "2025-02-28", ("2025-03-01", "2025-03-03", "2025-03-04")
ACCRUAL = "SELECT total, expected_deduction, likely FROM settlement.accrual WHERE trade_month = '2025-03-01'"
UNBOOKED = """
    SELECT (SELECT sum(likely) FROM settlement.accrual WHERE trade_month = '2025-03-01') - sum(amount)
    FROM settlement.journal
"""


@pytest.fixture
def state(cli, loads, today):
    """Holds the CRR. Call it to load a statement that takes a deficit from a day."""
    today("2025-04-01")
    loads.load(loads.holdings("holdings.csv", f"5001,1,A,B,100,ON,OBL,LSE,{FEBRUARY},{MARCH[-1]},,"))
    rows = [
        f"{day},{hour},{node},{ {8: 10, 9: -4}.get(hour, 0) if node == 'B' else 0 }"
        for day in (FEBRUARY, *MARCH, "2025-03-02")
        for hour in range(1, 25)
        for node in "AB"
    ]
    loads.load(loads.write("prices.csv", "trade_date,trade_hour,node,DAMCC", *rows))

    def state(day, deficit, label="T+9B"):
        values = {"NotionalValue": 600, "OffsetRevenue": -deficit}
        rows = [f"BADailyCRR{name},{day},5001,0,OBL,L1,{value}" for name, value in values.items()]
        rows.append(f"BADailyCRRTotalSettlementAmount,{day},5001,,,,{deficit - 600}")
        loads.load(loads.write(f"{day}-{label}.csv", STATEMENT, *rows), "--statement", label)

    return state


@pytest.mark.parametrize("output", ["table", "csv", "json"])
@pytest.mark.parametrize("command", ["accrual", "pnl"])
def test_with_no_history_the_figure_is_before_deficits_and_is_not_to_be_booked(cli, state, command, output):
    cli.ok("settle", "2025-03", "--allow-missing")
    result = cli.ok(command, "2025-03", "--format", output)
    assert "before deficits" in result.stderr and "Book " not in result.stderr
    assert "before deficits" in result.stdout.lower().replace("_", " ") or (command, output) == ("pnl", "table")


def test_the_share_is_of_positive_hours_and_is_tried_on_past_months(cli, db, state, tmp_path):
    state(FEBRUARY, 100)
    state(MARCH[0], 300)
    said = cli.ok("accrual", "2025-03").stderr
    assert db.execute(ACCRUAL).fetchall() == [(-1500, 400, -1100)]  # 400 of 2,000, on two days of 1,000
    assert "20% of the positive CRR-hours" in said and f"2 days with a statement or CMRI, {FEBRUARY} to" in said
    assert "expected $100.00 and $300.00 was taken" in said
    lines = db.execute("SELECT sum(shadow), sum(claim) FROM settlement.ledger WHERE trade_date >= '2025-03-01'")
    assert lines.fetchone() == (-1500, 0)
    [row] = cli.rows("pnl", "2025-03")
    assert (Decimal(row["margin"]), Decimal(row["expected_deduction"])) == (1500, 400)
    cli.ok("report", "2025-03", "--out", tmp_path / "march.html")
    assert "20% of the positive CRR-hours" in (tmp_path / "march.html").read_text()


def test_the_journal_adds_up_to_likely_and_outlives_pruning_and_a_restore(
    cli, db, state, today, new_database, tmp_path
):
    changes = [(), (MARCH[0], 300), (MARCH[1], 100), (), (MARCH[0], 0, "T+70B")]
    for day, change in enumerate(changes, 1):
        today(f"2025-04-0{day}")
        if change:
            state(*change)
        cli.ok("accrual", "2025-03", "--post")
        assert db.execute(UNBOOKED).fetchone() == (0,)
    journal = cli.rows("journal", "2025-03")
    assert [(row["posted_on"][-1], row["amount"], row["is_true_up"]) for row in journal] == [
        *(("1", "-1800.00", "false"), ("2", "900.00", "true"), ("3", "-300.00", "true"), ("5", "-450.00", "true"))
    ]
    assert ["before deficits" in row["memo"] for row in journal] == [True, False, False, False]
    with pytest.raises(psycopg.Error):
        db.execute("DELETE FROM state.journal")

    cli.ok("db", "prune", "--yes")
    assert db.execute("SELECT bool_or(is_pruned) FROM settlement.run").fetchone() == (True,)
    cli.ok("db", "backup", tmp_path / "books.dump")
    with new_database(empty=True) as dsn:
        restored = Cli(dsn, tmp_path)
        restored.ok("db", "restore", tmp_path / "books.dump")
        assert "Nothing was posted" in restored.ok("accrual", "2025-03", "--post").stderr
        assert restored.rows("journal") == journal


def test_a_crr_that_the_statement_left_off_has_its_deficit(cli, loads, state):
    loads.load(loads.holdings("option.csv", f"5001,2,A,B,100,ON,OPT,MT,{MARCH[0]},{MARCH[0]},,"))
    columns = "Start Date,End Date,SC ID,CRR ID,Hedge Type,Constraint,Notional Revenue,Offset Revenue"
    rows = [f"{MARCH[0]} 07:00,{MARCH[0]} 08:00,5001,{unit}" for unit in ("0,OBL,L1,600,-100", "2,OPT,L1,1000,-250")]
    loads.load(loads.write("cmri.csv", columns, *rows))
    state(MARCH[0], 100)
    cli.ok("settle", MARCH[0])
    margins = {row["crr_id"]: (Decimal(row["margin"]), row["note"]) for row in cli.rows("pnl", MARCH[0])}
    assert (margins["1"], margins["2"]) == ((500, ""), (750, "left off the statement"))
    assert sum(margin for margin, _ in margins.values()) == 500
    cli.ok("accrual", "2025-03")
    assert loads.db.execute(ACCRUAL).fetchall() == [(-1700, 350, -1350)]  # by CMRI, 350 of 2,000 were lost


@pytest.mark.parametrize(("billed", "expected"), [(-500, 200), (-700, None), (500, None)])
def test_a_bare_total_gives_a_share_only_if_it_could_be_one(cli, db, loads, state, billed, expected):
    row = f"BADailyCRRTotalSettlementAmount,{MARCH[0]},5001,,,,{billed}"
    loads.load(loads.write("total.csv", STATEMENT, row), "--statement", "T+9B")
    assert ("shows no offsets" in cli.ok("accrual", "2025-03").stderr) == bool(expected)
    assert f"paid {dollars(Decimal(billed + 600))} less" in cli.ok("pnl", "2025-03").stderr
    in_profit = db.execute("SELECT sum(expected_deduction) FROM settlement.crr_pnl").fetchone()[0]
    assert db.execute(ACCRUAL).fetchone()[1] == in_profit == expected


def test_a_statement_for_other_crrs_than_are_loaded_gives_no_share(cli, db, loads, state):
    loads.load(loads.holdings("less.csv", f"5001,1,A,B,1,ON,OBL,LSE,{FEBRUARY},{MARCH[-1]},,"))
    state(MARCH[0], 100)
    assert "before deficits" in cli.ok("accrual", "2025-03").stderr


def test_nothing_is_posted_on_a_share_whose_days_are_stale(cli, db, state):
    state(FEBRUARY, 100)
    cli.ok("accrual", "2025-03")
    state(FEBRUARY, 200, "T+70B")
    assert "Some of them are stale" in cli.ok("pnl", "2025-03").stderr
    with pytest.raises(psycopg.errors.RaiseException, match=f"first to be settled: {FEBRUARY}"):
        db.execute("SELECT settlement.post('2025-03-01')")


def test_a_pool_that_a_statement_has_part_of_says_that_its_deficit_is_unknown(cli, loads, state):
    loads.load(loads.holdings("more.csv", f"5001,2,A,B,50,ON,OBL,LSE,{MARCH[0]},{MARCH[0]},,"))
    cli.ok("config", "records", "holdings", "complete")
    state(MARCH[0], 100)
    cli.ok("settle", MARCH[0])
    assert [row["note"] for row in cli.rows("pnl", MARCH[0]) if row["crr_id"]] == ["deficit unknown"] * 2


def test_an_offset_that_is_claimed_back_does_not_raise_the_share(cli, db, loads, state):
    columns = "Start Date,End Date,SC ID,CRR ID,Hedge Type,Constraint,Notional Revenue,Offset Revenue"
    loads.load(loads.write("cmri.csv", columns, f"{MARCH[0]} 07:00,{MARCH[0]} 08:00,5001,0,OBL,L1,600,-100"))
    state(MARCH[0], 500)
    cli.ok("accrual", "2025-03")
    assert db.execute(ACCRUAL).fetchall() == [(-1300, 200, -1100)]
