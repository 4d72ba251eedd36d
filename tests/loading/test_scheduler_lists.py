"""Corrections to a scheduler's sheets, and whose rows they are."""

DAY = "2025-03-04"
RESOURCES = "resource_id,resource_type,node,start_date,end_date"
AWARDS = "trade_date,trade_hour,resource_id,reg_up_mw"
PRICES = "trade_date,trade_hour,resource_id,resource_type,HourlyResourceDARegUpImportShadowPrice"


def nodes(loads, day=DAY):
    return loads.seen("resource", "resource_id, pnode", day)


def test_a_list_is_corrected_day_by_day_and_taken_back(loads):
    assert loads.load(loads.write("list.csv", RESOURCES, "G1,GEN,N1,,", "G2,GEN,N2,,")) == (2, 0, 0)
    assert loads.load(loads.write("move.csv", RESOURCES, f"G1,GEN,N9,{DAY},")) == (0, 1, 0)
    assert nodes(loads, "2025-03-03") == [("G1", "N1"), ("G2", "N2")]
    assert nodes(loads) == [("G1", "N9"), ("G2", "N2")]
    assert loads.unload(loads.load_id) == (0, 1, 0)

    shorter = loads.write("list.csv", RESOURCES, "G1,GEN,N1,,")
    assert "lacks 1 resource that it had" in loads.refused(shorter)
    assert loads.load(shorter, "--replace") == (0, 0, 1)
    assert nodes(loads) == [("G1", "N1")]

    loads.load(loads.write("ended.csv", RESOURCES, "G1,GEN,N1,,2025-02-28"))
    assert "resource G1 ends earlier than in load 4, whose row still stands from 2025-03-01" in loads.said
    assert "overlaps line 2" in loads.refused(loads.write("two.csv", RESOURCES, "G3,GEN,N1,,", "G3,GEN,N2,,"))


def test_an_award_is_its_resources_bas_and_counts_once(loads, cli):
    def lines():
        return [(row["ba_id"], row["amount"]) for row in cli.ok("settle", DAY, "--format", "csv").rows]

    resources = loads.write("list.csv", "resource_id,resource_type,node,ba_id", "R1,ITIE,N1,", "R2,ITIE,N1,7003")
    awards = loads.write("awards.csv", AWARDS, f"{DAY},18,R1,20", f"{DAY},18,R2,1")
    cli.ok(
        "load", resources, awards, loads.write("prices.csv", PRICES, f"{DAY},18,R1,ITIE,-10", f"{DAY},18,R2,ITIE,-10")
    )
    assert "No file says whose resource R1 is" in cli.ok("settle", DAY).stderr
    assert lines() == [("7003", "10.00")]
    cli.ok("load", loads.write("again.csv", AWARDS, f"{DAY},18,R1,30", f"{DAY},18,R2,1"), "--ba", "7002")
    assert lines() == [("7002", "300.00"), ("7003", "10.00")]


def test_two_tags_of_one_resource_are_added_up(loads):
    header = "trade_date,trade_hour,trade_interval,contract_id,resource_id,da_mw,rt_mw,Tag"
    loads.load(loads.write("tags.csv", header, f"{DAY},18,1,T1,G1,25,30,A1", f"{DAY},18,1,T1,G1,25,10,A2"))
    assert loads.seen("contract_sheet_interval", "da_mw, rt_mw", DAY) == [(50, 40)]


def test_replace_says_so_when_it_leaves_a_sheet_with_no_ba(loads):
    loads.load(loads.write("first.csv", AWARDS, f"{DAY},18,R1,20", f"{DAY},18,R2,30"))
    loads.load(loads.write("second.csv", AWARDS, f"{DAY},18,R1,25"), "--replace", "--ba", "7002")
    assert "it does not replace load 1" in loads.said


def test_a_remark_does_not_make_two_awards_one(loads):
    awards = loads.write("awards.csv", f"{AWARDS},Notes", f"{DAY},18,R1,20,", f"{DAY},18,R1,25,corrected")
    assert "two values for one key" in loads.refused(awards)
