"""One BA under its number and its SC's letters."""

import pytest

from support.loads import DAY, crr, notional

CMRI = "Start Date,End Date,SC ID,Transmission Constraint ID,CRR ID,Hedge Type,Notional Revenue ($),Offset Revenue ($)"


def load_both(loads, crr_id):
    """10 MW at $2 of congestion are worth $20 in each of sixteen hours. CMRI funds $15 of each."""
    prices = [f"{DAY},{hour},{node}" for hour in range(1, 25) for node in ("A,0", "B,2")]
    loads.load(loads.write("prices.csv", "trade_date,trade_hour,node,DAMCC", *prices))
    loads.load(loads.holdings("h.csv", crr(1, ba=7002)))
    rows = [f"{DAY} {hour:02}:00,{DAY} {hour + 1:02}:00,VPWR,L1,{crr_id},OBL,20,-5" for hour in range(6, 22)]
    loads.load(loads.write("cmri.csv", CMRI, *rows))


def lines(loads):
    return {row["ba_id"]: row["amount"] for row in loads.cli.rows("settle", DAY)}


def findings(loads):
    return loads.db.execute(
        "SELECT ba_id, message FROM settlement.finding WHERE kind = 'two_ids' ORDER BY 1"
    ).fetchall()


@pytest.mark.parametrize("crr_id", ["1", ""], ids=["details", "summary"])
def test_two_ids_get_a_finding_until_the_user_says_that_they_are_one(loads, crr_id):
    load_both(loads, crr_id)
    assert lines(loads) == {"7002": "-320.00", "VPWR": "-240.00"}
    assert [ba for ba, message in findings(loads) if "config same-ba VPWR 7002" in message] == ["7002", "VPWR"]
    before = loads.run()

    assert f"Settle the stale days again: {DAY}" in loads.cli.ok("config", "same-ba", "VPWR", "7002").stderr
    assert (lines(loads), findings(loads)) == ({"7002": "-240.00"}, [])
    table = "cmri_detail" if crr_id else "cmri_summary"
    assert set(loads.seen(table, "ba_id", run=before)) == {("VPWR",)}

    loads.cli.ok("config", "same-ba", "VPWR", "--forget")
    assert lines(loads) == {"7002": "-320.00", "VPWR": "-240.00"}


@pytest.mark.parametrize(("other", "main"), [("VPWR", "7002"), ("7002", "VPWR")])
def test_it_holds_for_files_loaded_afterwards(loads, other, main):
    loads.db.execute("SELECT settlement.set_same_ba(%s, %s)", [other, main])
    load_both(loads, "1")
    assert lines(loads) == {main: "-240.00"}


def test_files_under_either_id_correct_and_replace_each_other(loads):
    loads.load(loads.holdings("h.csv", crr(1, ba="VPWR"), crr(2, ba="VPWR", sink="C")))
    loads.load(loads.holdings("i.csv", crr(1, ba=7002)), "--replace")
    loads.load(loads.notionals("a.csv", notional(1, 5, "VPWR"), notional(2, 5, "VPWR")))
    loads.cli.ok("config", "same-ba", "VPWR", "7002")
    assert loads.held(DAY) == ["7002 1 10"]
    assert loads.load(loads.notionals("b.csv", notional(1, 6, 7002))) == (0, 1, 0)
    assert loads.values() == {"1": 6, "2": 5}
    assert loads.load(loads.notionals("c.csv", notional(3, 1, 7002)), "--replace") == (1, 0, 2)


def test_one_file_may_not_give_a_thing_twice_under_two_ids(loads):
    values = loads.notionals("a.csv", notional(1, 5, "VPWR"), notional(1, 6, 7002))
    held = loads.holdings("h.csv", crr(1, ba="VPWR"), crr(1, 6, ba=7002))
    for number, path in enumerate([values, held], 1):
        loads.load(path)
        assert f"load {number} gives the same CRR or value" in loads.cli.error("config", "same-ba", "VPWR", "7002")
        loads.unload(number)
    loads.cli.ok("config", "same-ba", "VPWR", "7002")
    assert "two values for one key" in loads.refused(values, "--again")
    assert "overlaps line" in loads.refused(held, "--again")


def test_pairs_are_listed_and_never_form_a_chain(loads):
    for pair in ("A B", "B C", "D A", "E F", "F E"):
        loads.cli.ok("config", "same-ba", *pair.split())
    listed = [f"{row['other_id']} {row['main_id']}" for row in loads.cli.rows("config", "same-ba")]
    assert listed == ["A C", "B C", "D C", "F E"]
    assert "two different IDs" in loads.cli.error("config", "same-ba", "A", "A")
    assert loads.cli("config", "same-ba", "A").exit_code == 2


def test_a_statement_under_one_id_is_checked_against_own_records_under_the_other(loads):
    loads.load(loads.notionals("own.csv", notional(0, 500, "VPWR")))
    total = f"BADailyCRRTotalSettlementAmount,{DAY},7002,,,-400"
    loads.load(loads.notionals("statement.csv", notional(0, 400, 7002), total), "--statement", "T+9B")
    assert len(loads.cli("ledger", DAY, "--format", "csv").rows) == 2
    for other, main in (("VPWR", "7002"), ("7002", "VPWR")):
        loads.cli.ok("config", "same-ba", other, main)
        [row] = loads.cli("ledger", DAY, "--format", "csv").rows
        assert (row["ba_id"], row["billed"], row["shadow"], row["verdict"]) == (main, "-400.00", "-500.00", "differs")


def test_leading_zeros_do_not_hide_that_a_crr_stands_under_two_ids(loads):
    load_both(loads, "0001")
    assert lines(loads) == {"7002": "-320.00", "VPWR": "-240.00"}
    assert [ba for ba, _ in findings(loads)] == ["7002", "VPWR"]
