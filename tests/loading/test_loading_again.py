"""The rules for loading determinants and prices again."""

from support.loads import DAY, notional

NEXT = "2019-03-26"
MONTHLY = "bill_determinant_name,trade_date,time_of_use,value"
TIES = "node,tie,start_date,end_date"


def test_bytes_already_loaded_change_nothing_at_any_path(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5)))
    run = loads.run()
    for name in ("a.csv", "copy.csv"):
        assert loads.load(loads.notionals(name, notional(1, 5))) == (0, 0, 0)
        assert "already loaded, as load 1" in loads.said
    assert loads.run() == run


def test_for_one_key_a_later_load_wins_and_an_earlier_run_keeps_its_own(loads):
    first = loads.notionals("a.csv", notional(1, 5), notional(2, 7), notional(4, 1))
    loads.load(first)
    run = loads.run()
    assert loads.load(loads.notionals("b.csv", notional(1, 6), notional(3, 9), notional(4, "1.0"))) == (1, 1, 0)
    assert loads.values() == {"1": 6, "2": 7, "3": 9, "4": 1}
    assert loads.values(run=run) == {"1": 5, "2": 7, "4": 1}

    assert loads.load(first) == (0, 0, 0)
    assert loads.status == "superseded" and "by load 2" in loads.said
    assert loads.load(first, "--again") == (0, 1, 0)
    assert loads.values() == {"1": 5, "2": 7, "3": 9, "4": 1}


def test_another_determinant_of_the_same_key_is_added_not_changed(loads):
    header = "bill_determinant_name,trade_date,trade_hour,node,value"
    first = loads.write("a.csv", header, f"DAMCC,{DAY},1,A,2")
    loads.load(first)
    assert loads.load(loads.write("b.csv", header, f"DALMP,{DAY},1,A,30")) == (1, 0, 0)
    assert loads.seen("da_price", "lmp, mcc") == [(30, 2)]
    loads.load(first)
    assert loads.status == "already loaded"


def test_unloading_brings_back_what_the_load_overruled(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 7)))
    second = loads.notionals("b.csv", notional(1, 6), notional(3, 9))
    assert loads.load(second, "--replace") == (1, 1, 1)
    run = loads.run()
    assert loads.unload(second) == (1, 1, 1)
    assert loads.values() == {"1": 5, "2": 7}
    assert loads.values(run=run) == {"1": 6, "3": 9}

    assert loads.load(second) == (0, 0, 0)
    assert "since been unloaded" in loads.said
    loads.load(loads.folder / "a.csv")
    assert loads.status == "already loaded"
    assert loads.load(second, "--again") == (1, 1, 0)


def test_unload_says_when_there_is_nothing_to_unload(loads):
    path = loads.notionals("a.csv", notional(1, 5))
    loads.load(path)
    assert "no load 7" in loads.cli.error("unload", 1, 7)
    assert "no load of" in loads.cli.error("unload", loads.folder / "a")
    assert loads.values() == {"1": 5}
    assert loads.unload(loads.folder) == (0, 0, 1)
    assert "already unloaded" in loads.cli.error("unload", 1)


def test_a_changed_file_that_lacks_rows_is_refused_until_the_user_chooses(loads):
    loads.load(
        loads.notionals("a.csv", notional(1, 5), notional(2, 7), notional(3, 1, ba=5002), notional(4, 1, day=NEXT))
    )
    path = loads.notionals("a.csv", notional(1, 6))
    message = loads.refused(path)
    assert "lacks 2 values" in message and "crr_id 2" in message and "--keep" in message and "--replace" in message

    assert loads.load(path, "--keep") == (0, 1, 0)
    assert loads.values() == {"1": 6, "2": 7, "3": 1}
    assert loads.load(loads.notionals("a.csv", notional(1, 8))) == (0, 1, 0), "what was kept is not asked about again"

    assert loads.load(path, "--replace") == (0, 0, 2), "the BA that the file no longer has goes too"
    assert loads.values() == {"1": 8}
    assert loads.values(NEXT) == {"4": 1}


def test_a_file_may_move_on_to_other_days_or_grow(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 5)))
    assert loads.load(loads.notionals("a.csv", notional(1, 6, day=NEXT))) == (1, 0, 0)
    assert loads.load(loads.notionals("a.csv", notional(1, 6, day=NEXT), notional(2, 6, day=NEXT))) == (1, 0, 0)
    assert "since load 1" in loads.refused(loads.notionals("a.csv", notional(1, 5)))


def test_a_file_put_back_as_it_was_is_said_to_be_superseded(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5)))
    loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 5)))
    loads.load(loads.notionals("a.csv", notional(1, 5)))
    assert loads.status == "superseded"


def test_replace_is_confined_to_its_kind_bas_and_days(loads):
    loads.load(loads.notionals("a.csv", notional(1, 5), notional(2, 7, ba=5002), notional(3, 1, day=NEXT)))
    loads.load(loads.write("demand.csv", "trade_date,ba_id,MeasuredDemand", f"{DAY},5001,100"))
    assert loads.load(loads.notionals("b.csv", notional(4, 6)), "--replace") == (1, 0, 2)
    assert loads.values() == {"2": 7, "4": 6}
    assert loads.values(NEXT) == {"3": 1}
    assert loads.seen("demand_day", "measured_demand") == []


def test_a_monthly_value_and_a_day_do_not_replace_each_other(loads):
    loads.load(loads.write("day.csv", MONTHLY, "CRRBAAccruedInterest,2019-03-01,,3"))
    assert loads.load(loads.write("m.csv", MONTHLY, f"CRRMonthlyAuctionRevenue,{DAY},ON,9"), "--replace") == (1, 0, 0)
    assert loads.load(loads.write("d.csv", MONTHLY, "CRRBAAccruedInterest,2019-03-01,,4"), "--replace") == (0, 1, 0)
    assert loads.load(loads.write("n.csv", MONTHLY, f"CRRMonthlyAuctionRevenue,{DAY},OFF,8"), "--replace") == (1, 0, 1)
    assert loads.seen("auction_revenue_month", "time_of_use") == [("OFF",)]


def test_replace_makes_all_its_files_the_truth_and_twice_changes_nothing(loads):
    loads.load(loads.notionals("all/a.csv", notional(1, 5)))
    loads.load(loads.notionals("stray.csv", notional(9, 5)))
    loads.notionals("all/b.csv", notional(2, 7))
    loads.cli.ok("load", loads.folder / "all", "--replace")
    assert loads.values() == {"1": 5, "2": 7}
    assert {row["status"] for row in loads.cli.rows("load", loads.folder / "all", "--replace")} == {"already loaded"}


def test_a_node_to_tie_list_follows_the_same_rules(loads):
    assert loads.load(loads.write("t.csv", TIES, "N1,T1,,", "N2,T2,,", "N2,T2,,")) == (2, 0, 0)
    assert loads.load(loads.write("u.csv", TIES, f"N1,T9,{NEXT},")) == (0, 1, 0)
    assert loads.seen("node_tie", "node, tie") == [("N1", "T1"), ("N2", "T2")]
    assert loads.seen("node_tie", "node, tie", NEXT) == [("N1", "T9"), ("N2", "T2")]
    assert "overlaps line 2" in loads.refused(loads.write("v.csv", TIES, "N3,T1,,", f"N3,T2,{DAY},"))
    assert "lacks 1 node" in loads.refused(loads.write("t.csv", TIES, "N1,T1,,"))
    assert loads.load(loads.folder / "t.csv", "--replace") == (0, 1, 1)
    assert loads.seen("node_tie", "node, tie", NEXT) == [("N1", "T1")]
    assert loads.unload(loads.load_id) == (1, 1, 0)


def test_published_outputs_of_every_grain_are_compared_by_name(loads):
    header = "bill_determinant_name,trade_date,trade_hour,ba_id,value"
    daily, hourly = f"BADailyCRRTotalSettlementAmount,{DAY},,5001", f"CAISOHourlyIFMCongestionCharge,{DAY},8,"
    monthly = f"CAISOMonthlyCRRSurplusClearingAmount,{DAY},,"
    path = loads.write("a.csv", header, f"{daily},1", f"{hourly},2", f"{monthly},3", f"{daily},1")
    assert loads.load(path) == (3, 0, 0)
    path = loads.write("a.csv", header, f"{daily},4", f"{monthly},5")
    assert f"CAISOHourlyIFMCongestionCharge (trade_date {DAY}, trade_hour 8)" in loads.refused(path)
    assert loads.load(path, "--keep") == (0, 2, 0)
    assert loads.seen("published", "value, trade_hour") == [(2, 8), (4, None)]
    assert loads.seen("published_month", "value", "2019-03-31", period="month") == [(5,)]
