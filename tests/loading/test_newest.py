"""Where files say when they were made, that decides, in any order of loading."""

import itertools
import zipfile
from datetime import date

import pytest

from support.loads import DAY, NOTIONAL, crr, notional

OASIS = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW"
SHADOW = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NOMOGRAM_ID,MARKET_RUN_ID,CONSTRAINT_CAUSE,PRC"
HOUR = f"{DAY}T07:00:00-00:00,{DAY}T08:00:00-00:00"
RESOURCES = "resource_id,resource_type,node"


def named(day, suffix="csv"):
    """As OASIS names a download of that day in April, or with no day a plain name."""
    return f"PRC_LMP_DAM_201904{day:02}_09_00_00_v12.{suffix}" if day else f"by-hand.{suffix}"


def download(loads, day, **prices):
    return loads.write(named(day), OASIS, *(f"{HOUR},{node},DAM,MCC,{price}" for node, price in prices.items()))


def prices(loads, **options):
    return dict(loads.seen("da_price", "node, mcc", **options))


def statement(loads, name, published, *rows):
    return loads.write(name, f"{NOTIONAL},statement_label,published_date", *(f"{row},T+9B,{published}" for row in rows))


def published(loads):
    return loads.db.execute("SELECT published_date FROM input.statements(%s, 'day')", [DAY]).fetchone()[0]


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_the_newest_download_wins_value_by_value(loads, order):
    """The price of A was corrected and then put back, so the first and last files have the same bytes."""
    files = [download(loads, 1, A=20, B=1), download(loads, 2, A=50, C=3), download(loads, 3, A=20, B=1)]
    for place in order:
        loads.load(files[place])
    assert prices(loads) == {"A": 20, "B": 1, "C": 3}
    assert "loaded" not in [row["status"] for row in loads.cli.rows("load", loads.folder)]


def test_an_older_download_says_so_fills_gaps_and_stands_if_the_newer_is_unloaded(loads):
    loads.load(download(loads, 12, A=50))
    before = loads.run()
    assert loads.load(download(loads, 3, A=20, B=7)) == (1, 0, 0)
    assert f"that one stays in force: {named(12)}, load 1" in loads.said
    assert (prices(loads), prices(loads, run=before)) == ({"A": 50, "B": 7}, {"A": 50})
    assert loads.seen("da_price", "node, array_remove(load_ids, NULL)") == [("A", [1]), ("B", [2])]
    assert loads.unload(1) == (0, 1, 0)
    assert prices(loads) == {"A": 20, "B": 7}


def test_an_older_download_that_adds_nothing_makes_no_new_run(loads):
    loads.load(download(loads, 12, A=50))
    before = loads.run()
    assert loads.load(download(loads, 3, A=20)) == (0, 0, 0)
    assert loads.run() == before


def test_a_file_with_no_time_goes_by_the_order_of_loading(loads):
    for day, price, standing in ((None, 1, 1), (5, 2, 2), (None, 3, 3), (4, 4, 3), (6, 5, 5)):
        loads.load(download(loads, day, A=price))
        assert prices(loads) == {"A": standing}


@pytest.mark.parametrize("option", ["--again", "--replace"])
def test_the_user_can_insist_on_the_older(loads, option):
    older = download(loads, 3, A=20)
    loads.cli.ok("load", download(loads, 12, A=50), older)
    assert loads.load(older, option) == (0, 1, 0)
    assert prices(loads) == {"A": 20}
    loads.cli.ok("load", loads.folder, option)
    assert prices(loads) == {"A": 50}


def test_a_member_with_no_time_takes_that_of_its_zip(loads):
    loads.folder.mkdir()
    for day, price in ((12, 50), (3, 20)):
        with zipfile.ZipFile(loads.folder / named(day, "zip"), "w") as archive:
            archive.writestr("PRC_LMP_DAM_MCC_v12.csv", f"{OASIS}\n{HOUR},A,DAM,MCC,{price}\n")
        loads.load(archive.filename)
    assert prices(loads) == {"A": 50}


def test_an_older_download_does_not_bring_back_what_a_newer_whole_report_withdrew(loads):
    def report(day, *names):
        return loads.write(named(day), SHADOW, *(f"{HOUR},{name},DAM,Base Case,5" for name in names))

    loads.load(report(12, "L1"), "--replace")
    assert loads.load(report(3, "L1", "GONE")) == (0, 0, 0)
    assert "stays in force" in loads.said
    assert loads.seen("constraint_hour", "constraint_id") == [("L1",)]


@pytest.mark.parametrize("commands", [["ab"], ["a", "b"], ["b", "a"]])
def test_a_reissued_statement_wins_with_its_date(loads, commands):
    files = {
        "a": statement(loads, "a.csv", "2019-04-09", notional(1, 7)),
        "b": statement(loads, "b.csv", "2019-04-05", notional(1, 5), notional(2, 6)),
    }
    for names in commands:
        loads.cli.ok("load", *map(files.get, names))
    assert (loads.values(), published(loads)) == ({"1": 7, "2": 6}, date(2019, 4, 9))


def test_a_mistyped_date_can_be_put_earlier(loads):
    for day in ("2019-05-05", "2019-04-05"):
        loads.load(statement(loads, "a.csv", day, notional(1, 5)))
    assert published(loads) == date(2019, 4, 5)
    loads.load(statement(loads, "reissued.csv", "2019-04-09", notional(1, 7)))
    loads.load(statement(loads, "reissued.csv", "2019-04-08", notional(1, 6)))  # an older copy takes its place
    assert (loads.values(), published(loads)) == ({"1": 7}, date(2019, 4, 9))


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_dated_holdings_lists_are_applied_in_the_order_of_their_times(loads, order):
    lists = [crr(1, 10), crr(2, 4, sink="C")], [crr(1, 8, "03-10")], [crr(1, 6, "03-20")]
    for place in order:
        loads.load(loads.holdings(named(place + 1), *lists[place]))
    assert [loads.held(day)[0] for day in ("03-05", "03-15", "03-25")] == ["5001 1 10", "5001 1 8", "5001 1 6"]
    loads.unload(loads.folder / named(2))
    assert [loads.held(day)[0] for day in ("03-15", "03-25")] == ["5001 1 10", "5001 1 6"]


def test_so_is_a_dated_resource_list(loads):
    loads.load(loads.write(named(12), RESOURCES, "R1,GEN,NEW"))
    assert loads.load(loads.write(named(3), RESOURCES, "R1,GEN,OLD", "R2,GEN,N2")) == (1, 0, 0)
    assert loads.seen("resource", "resource_id, apnode || pnode") == [("R1", "NEW"), ("R2", "N2")]
