"""No megawatt counts twice, however holdings are corrected, sold or loaded again."""

import pytest

from support.loads import crr

OTHER = crr(2, mw=3, sink="C")


def test_a_crr_may_have_rows_that_do_not_overlap(loads):
    assert loads.load(loads.holdings("h.csv", crr(1, end="03-15"), crr(1, 6, "03-16"), crr(1, 6, "03-16"))) == (1, 0, 0)
    assert "1 exact repeat" in loads.said
    assert [loads.held(day) for day in ("02-28", "03-15", "03-16", "04-01")] == [[], ["5001 1 10"], ["5001 1 6"], []]


def test_overlapping_rows_of_one_crr_and_ba_refuse_the_file(loads):
    message = loads.refused(loads.holdings("h.csv", crr(1), OTHER, crr(1, 6, "03-31", "04-30")))
    assert "line 4, column crr_id, value '1': overlaps line 2 from 2019-03-31" in message


def test_two_owners_in_one_file_load_for_the_run_to_stop_on(loads):
    loads.load(loads.holdings("h.csv", crr(1), crr(1, ba=5002)))
    assert loads.held("03-10") == ["5001 1 10", "5002 1 10"]


@pytest.mark.parametrize("name", ["h.csv", "sale.csv"])
def test_selling_part_of_a_crr_ends_the_earlier_row(loads, name):
    loads.load(loads.holdings("h.csv", crr(1)))
    before = loads.run("2019-03-20")
    assert loads.load(loads.holdings(name, crr(1, 6, "03-16"), crr(9, 4, "03-16", ba=5002))) == (1, 1, 0)
    assert loads.held("03-15") == ["5001 1 10"]
    assert loads.held("03-16") == ["5001 1 6", "5002 9 4"]
    assert loads.held("03-20", run=before) == ["5001 1 10"]


def test_a_row_ends_an_earlier_one_for_good_and_the_later_days_go_stale(loads):
    loads.load(loads.holdings("h.csv", crr(1), OTHER))
    early, late = loads.run("2019-03-05"), loads.run("2019-03-25")
    loads.load(loads.holdings("sale.csv", crr(1, 6, "03-10", "03-15")))
    assert loads.held("03-25") == ["5001 2 3"]
    assert loads.run("2019-03-05") == early and loads.run("2019-03-25") != late
    assert loads.unload(2) == (0, 1, 0)
    assert loads.run("2019-03-25") == late


def test_a_day_after_the_last_holding_has_no_inputs(loads):
    loads.load(loads.holdings("h.csv", crr(1, auction="M3")))
    loads.load(loads.holdings("h.csv", crr(1, end="03-15", auction="M3")))
    assert loads.db.execute("SELECT engine.codes_with_inputs('2019-03-16')").fetchone() == (None,)


def test_a_corrected_id_at_the_same_path_is_refused_until_the_user_chooses(loads):
    loads.load(loads.holdings("h.csv", crr(1), OTHER))
    path = loads.holdings("h.csv", crr(11), OTHER)
    assert "lacks 1 row that it had, for days that it still covers: CRR 1 " in loads.refused(path)
    assert loads.load(path, "--replace") == (1, 0, 1)
    assert loads.held("03-10") == ["5001 11 10", "5001 2 3"]


def test_keep_keeps_a_missing_crr_and_does_not_ask_again(loads):
    loads.load(loads.holdings("h.csv", crr(1), OTHER))
    assert loads.load(loads.holdings("h.csv", crr(11), OTHER), "--keep") == (1, 0, 0)
    assert "WARNING" in loads.said and "CRR 11 (line 2) is like CRR 1 of load 1" in loads.said
    assert loads.load(loads.holdings("h.csv", crr(11), crr(2, 4, sink="C"))) == (0, 1, 0)
    assert loads.said == ""
    assert loads.held("03-10") == ["5001 1 10", "5001 11 10", "5001 2 4"]


def test_a_corrected_copy_at_a_new_path_is_refused_until_the_user_chooses(loads):
    loads.load(loads.holdings("h.csv", crr(1), OTHER))
    path = loads.holdings("h_v2.csv", crr(11), OTHER)
    assert "looks like a corrected copy of load 1" in loads.refused(path)
    loads.load(path, "--replace")
    assert loads.held("03-10") == ["5001 11 10", "5001 2 3"]


def test_a_twin_in_an_unrelated_file_loads_with_a_warning(loads):
    loads.load(loads.holdings("h.csv", crr(1), OTHER))
    loads.load(loads.holdings("more.csv", crr(11)))
    assert "WARNING" in loads.said and "unload 1" in loads.said


def test_replace_at_the_same_path_drops_a_ba_that_the_file_no_longer_has(loads):
    loads.load(loads.holdings("h.csv", crr(1, ba=5010)))
    loads.load(loads.holdings("theirs.csv", crr(7, ba=5010, sink="C")))
    path = loads.holdings("h.csv", crr(11))
    loads.refused(path)
    loads.load(path, "--replace")
    assert loads.held("03-10") == ["5001 11 10", "5010 7 10"]


def test_days_that_a_corrected_file_no_longer_covers_stay_with_a_note(loads):
    loads.load(loads.holdings("h.csv", crr(1)))
    loads.load(loads.holdings("h.csv", crr(11, start="03-05")), "--replace")
    assert "CRR 1, 10 MW from 2019-03-01 to 2019-03-04 (load 1)" in loads.said
    assert (loads.held("03-04"), loads.held("03-05")) == (["5001 1 10"], ["5001 11 10"])


def test_next_months_list_at_the_same_path_leaves_this_month(loads):
    loads.load(loads.holdings("h.csv", crr(1)))
    assert loads.load(loads.holdings("h.csv", crr(2, start="04-01", end="04-30"))) == (1, 0, 0)
    assert loads.said == ""
    assert loads.held("03-31") == ["5001 1 10"]


def test_replacing_a_transfer_does_not_hand_the_crr_back(loads):
    loads.load(loads.holdings("a.csv", crr(1)))
    loads.load(loads.holdings("b.csv", crr(1, start="03-16", ba=5002)))
    loads.load(loads.holdings("c.csv", crr(2, ba=5002, sink="C")), "--replace")
    assert loads.held("03-20") == ["5002 2 10"]
    loads.unload(2)
    assert loads.held("03-20") == ["5001 1 10", "5002 2 10"]


def test_a_list_loaded_daily_leaves_a_run_only_the_rows_that_stand(loads):
    loads.load(loads.holdings("h.csv", crr(1), crr(99, sink="C")))
    for mw in range(11, 16):
        loads.load(loads.holdings("h.csv", crr(1, mw)), "--keep")
    slices = loads.db.execute("SELECT load_id, table_name, row_count FROM input.parts_in_force('2019-03-10')")
    assert sorted(slices) == [(1, "holding", 1), (2, "holding_end", 0), (6, "holding", 1)]


def test_a_corrected_id_and_a_sale_reach_the_statement_once(loads):
    """Sixteen on-peak hours at $2 of congestion: 10 MW are paid $320, and 6 MW $192."""
    prices = [f"2019-03-{day},{hour},{node}" for day in (15, 25) for hour in range(1, 25) for node in ("A,0", "B,2")]
    loads.load(loads.write("prices.csv", "trade_date,trade_hour,node,DAMCC", *prices))
    loads.load(loads.holdings("h.csv", crr(1)))
    loads.load(loads.holdings("h.csv", crr(11)), "--replace")
    loads.load(loads.holdings("sale.csv", crr(11, 6, "03-16")))
    amounts = [row["amount"] for day in (15, 25) for row in loads.cli.rows("settle", f"2019-03-{day}")]
    assert amounts == ["-320.00", "-192.00"]
