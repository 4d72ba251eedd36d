"""OASIS may cut a large request short, or call it "no data". Only what came counts as answered."""

import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from caiso_settle.oasis.requests import midnight
from support.loads import HOLDINGS, days
from support.oasis_server import error_zip, zipped
from support.reading import oasis_xml

FIRST, LAST = "2025-03-03", "2025-03-08"  # Monday to Saturday
WEEK = f"{FIRST}..{LAST}"
ONE = ("fetch", FIRST, "--node", "NORTH")


@pytest.fixture
def intertie(server, loads):
    """10 MW for 16 hours a day. SOUTH's SP-Tie price is 21 and its nodal price 6, so a day earns $3,520, not $1,120."""
    server.market.ties = {"SOUTH": "TIE_1"}
    server.market.price = lambda node, _day, _hour, tie="": {"NORTH": -1, "SOUTH": 21 if tie else 6}.get(node, 5)
    loads.load(loads.write("holdings.csv", HOLDINGS, f"5001,1,NORTH,SOUTH,10,ON,OBL,LSE,{FIRST},{LAST},,"))


def shorten(server, cut, reports=None):
    """`cut(days, nodes)` gives the days and nodes that OASIS answers with."""
    whole = server.market.csv

    def csv(report, run, start, end, nodes=None):
        if reports and report not in reports:
            return whole(report, run, start, end, nodes)
        asked = days(str(start.date()), str(end.date() - timedelta(1)))
        kept, named = cut(asked, nodes or [""])
        span = kept and (midnight(kept[0]), midnight(kept[-1] + timedelta(1)))
        return whole(report, run, *span, nodes and named) if kept and named else None

    server.market.csv = csv


CUTS = {
    "its last two days": lambda days, nodes: (days[-2:], nodes),
    "its first day": lambda days, nodes: (days[:1], nodes),
    "its first node": lambda days, nodes: (days, nodes[:1]),
    "no data over three days": lambda days, nodes: (days if len(days) <= 3 else [], nodes),
    "no data for several nodes": lambda days, nodes: (days, nodes if len(nodes) == 1 else []),
}


def stored(db):
    tables = "input.da_price WHERE tie = ''", "input.da_price WHERE tie <> ''"
    counts = [f"SELECT count(DISTINCT (node, trade_date, trade_hour)) FROM {table}" for table in tables]
    counts.append("SELECT count(DISTINCT (constraint_id, trade_date)) FROM input.constraint_hour")
    return [db.execute(query).fetchone()[0] for query in counts]


@pytest.mark.parametrize("cut", CUTS)
def test_what_a_reply_lacks_is_asked_for_in_smaller_parts(server, cli, db, intertie, cut):
    shorten(server, CUTS[cut])
    cli.ok("fetch", WEEK)
    assert stored(db) == [2 * 6 * 24, 6 * 24, 2 * 6]
    assert [row["amount"] for row in cli.rows("settle", FIRST)] == ["-3520.00"]
    assert cli.rows("fetch", WEEK) == []


@pytest.mark.parametrize("cut", ["its last two days", "no data over three days"])
def test_so_it_is_when_only_sp_tie_prices_are_short(server, cli, db, intertie, cut):
    shorten(server, CUTS[cut], ["PRC_SPTIE_LMP"])
    cli.ok("fetch", WEEK)
    assert stored(db)[1] == 6 * 24


@pytest.mark.parametrize("seed", range(3))
def test_a_fetch_that_fails_part_way_records_only_what_came(server, cli, db, intertie, seed):
    chance = random.Random(seed)
    shorten(server, CUTS[list(CUTS)[seed]])
    server.refuse = lambda _request: 1020 if chance.random() < 0.3 else None
    assert cli("fetch", WEEK).exit_code == 1
    server.refuse = lambda _request: None
    cli.ok("fetch", WEEK)
    assert stored(db) == [2 * 6 * 24, 6 * 24, 2 * 6]


def test_nodes_that_are_no_interties_cost_two_more_requests_once(server, cli, intertie):
    server.market.ties = {}
    assert [row["status"] for row in cli.rows("fetch", WEEK)] == ["loaded", "no data", "loaded", "loaded"]
    assert cli.rows("fetch", WEEK) == []
    assert (len(server.asked("PRC_SPTIE_LMP")), len(server.requests)) == (3, 6)


def test_the_day_at_which_shadow_prices_were_cut_is_asked_for_again(server, cli, loads):
    span = midnight(date(2025, 3, 7)), midnight(date(2025, 3, 9))
    cut = server.market.csv("PRC_CNSTR", "DAM", *span).replace("NORTH_ITC", "LAST_ROW_OF_THE_DAY", 1)
    server.script = [lambda handler: handler.reply(zipped("cut.csv", cut))]
    cli.ok("fetch", WEEK, "--report", "PRC_CNSTR")
    assert loads.seen("constraint_hour", "constraint_id", "2025-03-07") == [("NORTH_ITC",)]


def test_sp_tie_prices_for_part_of_a_day_are_named_and_asked_for_again(server, cli, intertie):
    start = midnight(date.fromisoformat(FIRST))
    server.files["PRC_SPTIE_LMP"] = server.market.csv("PRC_SPTIE_LMP", "DAM", start, start + timedelta(hours=9))
    result = cli("fetch", FIRST)
    assert (result.exit_code, "part of the day in PRC_SPTIE_LMP for SOUTH" in result.stderr) == (1, True)
    server.files.clear()
    assert [row["added"] for row in cli.rows("fetch", FIRST)] == ["15"]


@pytest.mark.parametrize(
    ("made", "is_final"), [("_20250310_23_00_00", False), ("_20250311_01_00_00", True), ("", False)]
)
def test_a_day_is_final_only_if_it_was_downloaded_after_the_correction_window(server, cli, loads, made, is_final):
    start = midnight(date.fromisoformat(FIRST))
    loads.load(loads.write(f"PRC_LMP{made}.csv", server.market.csv("PRC_LMP", "DAM", start, start + timedelta(1))))
    assert (cli.rows(*ONE) == []) == is_final
    assert cli.rows(*ONE) == []


@pytest.mark.parametrize(
    ("content", "status"),
    [
        ("a,b\n1,2\n", "refused"),
        ("<html>Down for maintenance</html>", "refused"),
        ("INTERVALSTARTTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW\n,,,,\n", "no data"),
        (oasis_xml("PRC_LMP", []), "no data"),
    ],
    ids=["unknown", "page", "blank", "xml"],
)
def test_a_refused_or_empty_reply_is_not_left_in_the_way_of_load(server, cli, loads, content, status):
    loads.holdings("data/holdings.csv", "5001,1,NORTH,SOUTH,10,ON,OBL,LSE,2025-03-01,2025-03-31,,")
    server.script = [lambda handler: handler.reply(zipped("reply.csv", content))]
    [row] = cli(*ONE, "--format", "csv").rows
    assert (row["status"], Path(row["file"]).is_file()) == (status, status == "refused")
    assert cli.ok("load", "data").stderr == ""
    assert cli.rows(*ONE)[0]["status"] == "loaded"


def test_one_that_an_earlier_release_left_there_stops_nothing(server, cli):
    file = Path("data/oasis/20250303_20250303_PRC_LMP_0123456789_20250304_06_30_00.zip")
    file.parent.mkdir(parents=True)
    file.write_bytes(error_zip(1000))
    assert "may be deleted" in cli.ok("load", "data").stderr
    assert cli("load", file).exit_code == 1


def test_two_prices_for_a_nomogram_and_capacity_by_its_type_load(server, cli, loads):
    span = midnight(date(2025, 3, 3)), midnight(date(2025, 3, 4))
    server.market.fixed["LINE_BR_1"] = 7
    nomograms = server.market.csv("PRC_NOMOGRAM", "DAM", *span)
    server.files["PRC_NOMOGRAM"] = nomograms + nomograms.splitlines()[1].removesuffix("7") + "9\n"
    usage = server.market.csv("TRNS_USAGE", "DAM", *span).replace("XML_DATA_ITEM", "TR_TYPE")
    server.files["TRNS_USAGE"] = usage.replace("OTC_MW", "TRNS_RATING_OTC").replace("TTC_MW", "TRNS_RATING_TTC")
    assert "more than one price: 1" in cli.ok("fetch", FIRST, "--report=PRC_NOMOGRAM", "--report=TRNS_USAGE").stderr
    assert loads.seen("constraint_hour", "constraint_id", FIRST) == []
    assert set(loads.seen("intertie_capacity_hour", "otc, ttc", FIRST)) == {(600, 800)}


def test_a_known_intertie_that_is_silent_is_asked_for_again_and_its_day_says_so(server, cli, db, intertie):
    cli.ok("fetch", FIRST)
    server.market.ties = {}
    assert "no data in PRC_SPTIE_LMP for SOUTH on 2025-03-04" in cli("fetch", "2025-03-04").stderr
    assert "SOUTH has SP-Tie prices (PRC_SPTIE_LMP) on other days" in cli.ok("settle", "2025-03-04").stderr
    server.market.ties = {"SOUTH": "TIE_1"}
    cli.ok("fetch", "2025-03-04")
    assert [row["amount"] for row in cli.rows("settle", "2025-03-04")] == ["-3520.00"]
    assert db.execute("SELECT * FROM settlement.finding WHERE kind = 'sp_tie_missing'").fetchall() == []
    said = cli("diff", "2025-03-04").stdout
    assert (said.count("-2400.00"), "unexplained" in said) == (2, False), said


def test_a_silence_on_everything_is_not_believed_of_sp_tie_and_shadow_prices(server, cli, db, intertie):
    whole = server.market.csv
    shorten(server, lambda _days, nodes: ([], nodes))
    assert cli("fetch", WEEK).exit_code == 1
    server.market.csv = whole
    cli.ok("fetch", WEEK)
    assert stored(db) == [2 * 6 * 24, 6 * 24, 2 * 6]


def test_a_silence_is_asked_about_again_once_the_node_is_seen_or_listed_as_an_intertie(
    server, cli, db, loads, intertie
):
    ties, server.market.ties = server.market.ties, {}
    cli.ok("fetch", FIRST)
    loads.load(listed := loads.write("ties.csv", "node,tie", "SOUTH,TIE_1"))
    assert [row["report"] for row in cli.rows("fetch", FIRST, "--list")] == ["PRC_SPTIE_LMP"]
    loads.unload(listed)
    server.market.ties = ties
    cli.ok("fetch", WEEK)
    assert stored(db)[1] == 6 * 24
