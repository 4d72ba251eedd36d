"""A folder that people and programs write to. No file changes a verdict in silence."""

import random
import re
import shutil
from datetime import date
from pathlib import Path

import pytest

from caiso_settle.oasis.requests import midnight
from support.loads import HOLDINGS
from support.morning import DAY, SILENCE, STATEMENT

CMRI = "Start Date,End Date,SC ID,CRR ID,Hedge Type,Constraint,Notional Revenue,Offset Revenue"


def crr(mw, first=DAY, last=DAY, crr_id=7):
    return f"5001,{crr_id},NORTH,SOUTH,{mw},ON,OBL,LSE,{first},{last},,"


def only_message(desk):
    [notice] = desk.said
    return notice["message"].replace(f"{Path.cwd()}/", "")


def test_a_file_that_ends_a_dispute_is_named_once_and_can_be_taken_back(desk, cli, one_day):
    desk.state(notional=320)
    assert desk.morning("2025-03-17") == [("dispute", "2025-03-04", 320)]
    desk.write("data/holdings-v2.csv", HOLDINGS, crr(5))
    desk.write("data/unrelated.csv", "trade_date,trade_hour,node,DAMCC", f"{DAY},9,EAST,5")
    assert desk.morning("2025-03-18") == [("changed", "2025-03-04", 320)]
    message = only_message(desk)
    assert message.startswith("data/holdings-v2.csv (load 4) overruled data/holdings.csv (load 1). The line moved from")
    assert "Dispute 1 ended (it was for $320.00)" in message
    assert desk.morning("2025-03-19") == []
    cli.ok(*re.search(r"take it back: `caiso-settle (.*)`", message)[1].split())
    assert desk.morning("2025-03-20") == [("dispute", "2025-03-04", 320)]


def test_so_is_one_that_only_adds_a_sale_and_shrinks_it(desk, one_day):
    desk.state(notional=320)
    desk.morning("2025-03-17")
    desk.write("data/sale.csv", f"{HOLDINGS},side", f"{crr(2)},Sell")
    assert desk.morning("2025-03-18") == [("dispute", "2025-03-04", 192), ("changed", "2025-03-04", 128)]
    assert re.search(r"sale.csv \(load 4\) added to .* shrank from \$320.00 to \$192.00", desk.said[1]["message"])


def test_so_is_another_file_for_the_same_statement(desk, one_day):
    desk.state(notional=600)
    desk.morning("2025-03-17")
    desk.write("data/copy.csv", Path(f"data/T+9B-{DAY}.csv").read_text().replace("600", "640").strip())
    assert desk.morning("2025-03-18") == [("changed", "2025-03-04", -40)]
    assert re.match(r"data/copy.csv .* overruled data/T\+9B.* bills moved by -40.00", only_message(desk))


def test_so_is_a_later_statement_that_mends_it(desk, one_day):
    desk.state(notional=600)
    desk.morning("2025-03-17")
    desk.state(label="T+70B", published="2025-03-18")
    assert desk.morning("2025-03-18") == [("correction", "2025-03-04", 40)]
    assert re.search(r"came in data/T\+70B-.*place of T\+9B.*unload 4", only_message(desk))


def test_so_is_a_list_that_takes_a_days_only_crr_away(desk, cli):
    desk.hold(last="2025-03-05")
    desk.price()
    desk.price("2025-03-05")
    desk.morning("2025-03-06")
    desk.write("data/sold.csv", HOLDINGS, crr(10))
    assert desk.morning("2025-03-07") == [("changed", "2025-03-05", 640)]
    assert "sold.csv (load 4) overruled data/holdings.csv" in only_message(desk)


def test_the_days_that_one_file_moves_are_one_notice(desk):
    desk.hold(last="2025-12-31")
    for day in (4, 5, 6):
        desk.price(date(2025, 3, day))
    desk.morning("2025-03-07")
    desk.write("data/holdings.csv", HOLDINGS, crr(5, last="2025-12-31"))
    assert desk.morning("2025-03-07") == [("changed", "2025-03-04", 960)]
    assert "for 2025-03-04, 2025-03-05, 2025-03-06. 3 lines moved" in only_message(desk)


def test_what_every_line_waits_for_is_no_news_but_its_correction_is(desk, cli, one_day):
    def report(name, offset):
        hours = (f"{DAY} {hour:02}:00,{DAY} {hour + 1:02}:00,5001,7,OBL,PATH15,40,{offset}" for hour in range(6, 22))
        desk.write(f"data/{name}.csv", CMRI, *hours)

    report("cmri", -4)
    assert desk.morning("2025-03-06") == []
    assert cli.rows("statement", DAY)[0]["amount"] == "-576.00"
    report("cmri-again", -2.5)
    assert desk.morning("2025-03-07") == [("changed", "2025-03-04", -24)]


def test_junk_is_noted_once_and_needs_nobody(desk, cli, one_day):
    draft = desk.write("data/#recycle/draft.csv", HOLDINGS, crr(5))
    desk.write("data/holdings (conflicted copy).csv", HOLDINGS, crr(4))
    result = cli("daily")
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (0, "", 1)
    assert "data/#recycle" in result.stderr and "(conflicted copy).csv" in result.stderr
    assert cli("daily") == SILENCE
    cli.ok("load", draft)
    assert desk.morning("2025-03-05") == [("changed", "2025-03-04", 320)]


def test_a_folder_that_has_gone_empty_is_told_until_it_is_back_or_marked(desk, one_day):
    Path("data").rename("share")
    Path("data/oasis").mkdir(parents=True)
    assert desk.morning("2025-03-05") == desk.morning("2025-03-05") == [("empty", None, None)]
    Path("data/caiso-settle.toml").touch()
    assert desk.morning("2025-03-05") == []
    shutil.rmtree("data")
    Path("share").rename("data")
    assert desk.morning("2025-03-05") == []


def test_so_is_a_subfolder_unless_its_files_were_only_moved(desk, one_day):
    file = desk.write("data/desk/in/demand.csv", "trade_date,ba_id,MeasuredDemand", "2025-03-04,5001,5")
    desk.morning("2025-03-05")
    file = file.rename("data/filed.csv")
    assert desk.morning("2025-03-05") == []
    file.unlink()
    assert desk.morning("2025-03-05") == [("empty", None, None)]
    assert only_message(desk).startswith("data/desk had files")


def test_holdings_that_are_about_to_run_out_are_told_once(desk):
    march = crr(10, "2025-03-01", "2025-03-31"), crr(9, "2025-03-01", "2034-12-31", 8)
    desk.write("data/holdings.csv", HOLDINGS, *march)
    later = "--since", "2025-05-01"
    assert desk.morning("2025-03-23", *later) == []
    assert desk.morning("2025-03-24", *later) == [("holdings", "2025-03-31", None)]
    assert only_message(desk).startswith("1 of your 2 CRRs end on 2025-03-31")
    assert desk.morning("2025-03-25", *later) == []
    desk.write("data/april.csv", HOLDINGS, crr(8, "2025-04-01", "2025-04-10", 9))
    assert desk.morning("2025-03-26", *later) == []
    assert desk.morning("2025-04-14", *later) == [("holdings", "2025-04-10", None)]  # no morning came in between


@pytest.mark.parametrize("seed", range(3))
def test_dated_files_and_junk_in_any_order_end_in_the_same_ledger(server, desk, cli, seed):
    """The newest list has 20 MW and the newest prices are -1 and 5, which earn $1,920. T+9B was reissued at $1,800."""
    files = {}
    for day, mw in ((1, 10), (2, 20)):
        files[f"crrs_2025030{day}_08_00_00.csv"] = f"{HOLDINGS}\n{crr(mw)}"
    for day, south in ((5, 3), (6, 5), (7, 4), (8, 5)):
        server.market.fixed["SOUTH"] = south
        text = server.market.csv("PRC_LMP", "DAM", midnight(DAY), midnight(date(2025, 3, 5)))
        files[f"oasis/PRC_LMP_DAM_2025030{day}_09_00_00_v12.csv"] = text.strip()
    for name, day, value in (("t9b", 17, 1700), ("reissued/t9b", 19, 1800)):
        start = f"T+9B,2025-03-{day},{DAY},5001,BADailyCRR"
        rows = f"{start}NotionalValue,7,OBL,PATH15,{value}", f"{start}TotalSettlementAmount,,,,{-value}"
        files[f"{name}.csv"] = "\n".join([STATEMENT, *rows])
    for name in ("crrs.sync-conflict-20250316-101500-K7QW2ZA.csv", "$RECYCLE.BIN/crrs.csv", "crrs.csv.crdownload"):
        files[name] = f"{HOLDINGS}\n{crr(99)}"

    chance = random.Random(seed)
    names = chance.sample(list(files), len(files))
    desk.today("2025-03-20")
    while names:
        count = chance.randint(1, 3)
        for name in names[:count]:
            desk.write(f"data/{name}", files[name])
        names = names[count:]
        assert "refused" not in cli("daily", "--since", "2025-03-20").stdout
    columns = "published_date", "billed", "shadow", "verdict", "claim"
    assert [[row[name] for name in columns] for row in cli.rows("sql", "SELECT * FROM ledger")] == [
        ["2025-03-19", "-1800.00", "-1920.00", "differs", "120.00"]
    ]
    assert [(row["status"], row["amount"]) for row in cli.rows("dispute", "list")] == [("open", "120.00")]


def test_a_list_that_ends_one_of_two_crrs_is_named(desk, cli):
    desk.write("data/holdings.csv", HOLDINGS, crr(10, last="2025-03-05"), crr(5, last="2025-03-05", crr_id=8))
    desk.price()
    desk.price("2025-03-05")
    desk.morning("2025-03-06")
    desk.write("data/sold.csv", HOLDINGS, crr(10))
    assert desk.morning("2025-03-07") == [("changed", "2025-03-05", 640)]
    assert only_message(desk).startswith("data/sold.csv (load 4) overruled data/holdings.csv")


def test_each_days_correction_is_blamed_on_its_own_file(desk):
    desk.hold(last="2025-03-05")
    heading = "trade_date,trade_hour,node,DAMCC"
    rows = (f"2025-03-0{day},{hour},{node}" for day in "45" for hour in range(1, 25) for node in ("NORTH,0", "SOUTH,1"))
    desk.write("data/prices.csv", heading, *rows)
    desk.morning("2025-03-06")
    for day in "45":
        desk.write(f"data/fix-{day}.csv", heading, f"2025-03-0{day},9,SOUTH,{day}")
    assert [amount for *_, amount in desk.morning("2025-03-07")] == [-30, -40]
    assert [re.findall(r"fix-\d", notice["message"]) for notice in desk.said] == [["fix-4"], ["fix-5"]]


def test_a_reissued_statement_with_fewer_rows_gets_a_warning_until_it_replaces(desk, cli, db, one_day):
    warned = "SELECT count(*) FROM settlement.finding WHERE kind = 'reissued_shorter'"
    desk.state(bill=5)
    desk.morning("2025-03-17")
    first = Path(f"data/T+9B-{DAY}.csv").read_text().replace("03-17", "03-18").splitlines()
    file = desk.write("reissue.csv", *first[:-1])
    assert "later issue of the statement in load 3, with fewer rows" in cli.ok("load", file).stderr
    assert db.execute(warned).fetchone() == (1,)
    cli.ok("load", file, "--replace")
    assert db.execute(warned).fetchone() == (0,)


@pytest.mark.parametrize("last", [[crr(4)], [crr(5), crr(1, "2025-11-01", "2025-11-30", 8)]])
def test_taking_it_back_takes_back_every_new_version(desk, cli, one_day, last):
    desk.state(notional=320)
    desk.morning("2025-03-17")
    cli.ok("load", desk.write("second.csv", HOLDINGS, crr(5)))
    desk.write("data/third.csv", HOLDINGS, *last)
    desk.morning("2025-03-18")
    assert re.search(r"overruled \S*holdings.csv \(load 1\)\..*`caiso-settle unload 4 5`", desk.said[-1]["message"])


def test_a_sale_that_ends_is_no_reason_for_a_new_list_and_a_readme_does_not_fill_a_folder(desk):
    desk.write(
        "data/crrs.csv", f"{HOLDINGS},side", f"{crr(10, last='2025-12-31')},Buy", f"{crr(2, last='2025-03-07')},Sell"
    )
    desk.price()
    assert desk.morning("2025-03-04") == []
    shutil.rmtree("data")
    desk.write("data/README.txt", "The share is mounted here.")
    assert [kind for kind, *_ in desk.morning("2025-03-04")] == ["empty"]
