"""What `fetch` asks for, and what it makes of the replies."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

from caiso_settle.cli import progress
from caiso_settle.oasis.requests import midnight
from support.commands import Cli, finish
from support.loads import HOLDINGS

DAY = "2025-03-25"  # a Tuesday, with 16 on-peak hours


def held(source="NORTH", sink="SOUTH", crr_id=1, start="2025-03-01", end="2025-03-31", rest="ON,OBL,AUC", auction=""):
    return f"5001,{crr_id},{source},{sink},10,{rest},{start},{end},{auction},"


def amounts(cli, period=DAY):
    return {row["charge_code"]: Decimal(row["amount"]) for row in cli.rows("settle", period)}


def statuses(cli, *arguments):
    return {row["report"]: row["status"] for row in cli.rows("fetch", *arguments)}


@pytest.fixture
def one_crr(server, loads):
    """It earns 10 MW x (3 - -1) $/MWh x 16 hours = $640 on a weekday."""
    server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
    loads.load(loads.holdings("holdings.csv", held()))


def test_fetching_gives_the_lines_that_loading_by_hand_gives(server, cli, loads, new_database, tmp_path):
    period, nodes = "2025-10-10..2025-11-23", [f"NODE {n}-A&B" for n in range(25)]
    server.market.nodes, server.market.ties = nodes, {nodes[3]: "TIE_1"}
    crrs = [
        held(source, sink, n, "2025-10-01", "2025-12-31", f"{('ON', 'OFF')[n % 2]},OBL,AUC")
        for n, (source, sink) in enumerate(zip(nodes[::2], [*nodes[1::2], nodes[1]], strict=True))
    ]
    holdings = loads.holdings("holdings.csv", *crrs)
    loads.load(holdings)
    cli.ok("fetch", period)
    assert [len(server.asked(report)) for report in ("PRC_LMP", "PRC_SPTIE_LMP", None)] == [
        6,
        18,
        28,
    ]  # silence is tested

    span = midnight(date(2025, 10, 10)), midnight(date(2025, 11, 24))
    files = [loads.write(f"{name}.csv", server.market.csv(name, "DAM", *span)) for name in ("PRC_LMP", "PRC_SPTIE_LMP")]
    with new_database() as other:
        by_hand = Cli(other, tmp_path)
        by_hand.ok("load", holdings, *files)
        expected, found = (
            [(row["trade_date"], row["amount"]) for row in each.rows("settle", period)] for each in (by_hand, cli)
        )
    assert len(found) == 45
    assert found == expected

    assert "Nothing is left to fetch" in cli.ok("fetch", period).stderr
    assert len(server.requests) == 28


@pytest.mark.parametrize(
    ("day", "start", "end"),
    [
        ("2025-03-09", "20250309T08:00-0000", "20250310T07:00-0000"),
        ("2025-11-02", "20251102T07:00-0000", "20251103T08:00-0000"),
    ],
)
def test_a_day_runs_between_pacific_midnights(server, cli, day, start, end):
    cli.ok("fetch", day, "--node", "NORTH")
    assert [(request["startdatetime"], request["enddatetime"]) for request in server.requests] == [(start, end)]


def test_it_asks_only_for_the_nodes_and_days_that_are_missing(server, cli, loads, one_crr):
    span = midnight(date(2025, 3, 24)), midnight(date(2025, 3, 26))
    whole = server.market.csv("PRC_LMP", "DAM", *span).splitlines()
    loads.load(
        loads.write("PRC_LMP_DAM_20250402_09_00_00_v12.csv", *whole[:-1])
    )  # SOUTH lacks the last hour of the 25th
    rows = cli.rows("fetch", "2025-03-24..2025-03-25", "--report", "prc_lmp")
    assert [(row["first_date"], row["last_date"], row["nodes"], row["added"]) for row in rows] == [
        (DAY, DAY, "SOUTH", "1")
    ]


def test_a_day_is_asked_for_until_it_is_final_and_a_changed_price_is_a_correction(server, cli, db, one_crr, today):
    today("2025-03-26")
    assert statuses(cli, DAY)["PRC_LMP"] == "loaded"
    assert amounts(cli) == {"6700": -640}

    assert set(statuses(cli, DAY).values()) == {"unchanged", "no data"}
    assert db.execute("SELECT is_stale FROM settlement.run WHERE is_current").fetchall() == [(False,)]

    for price, amount in ((4, -800), (3, -640)):  # the second reply has the very bytes of the first
        server.market.fixed["SOUTH"] = price
        assert statuses(cli, DAY)["PRC_LMP"] == "corrected"
        assert amounts(cli) == {"6700": amount}

    today("2025-04-01")  # the fifth business day
    assert statuses(cli, DAY)
    today("2025-04-02")
    assert statuses(cli, DAY)
    assert not statuses(cli, DAY)
    assert statuses(cli, DAY, "--again")["PRC_LMP"] == "unchanged"


def test_a_shadow_price_that_a_correction_takes_away_is_dropped(server, cli, loads):
    arguments = "fetch", f"{DAY}..2025-03-26", "--report", "PRC_NOMOGRAM", "--again"
    whole = server.market.csv("PRC_NOMOGRAM", "DAM", midnight(date(2025, 3, 25)), midnight(date(2025, 3, 27)))
    server.files["PRC_NOMOGRAM"] = whole + whole.splitlines()[1].replace("LINE_BR_1", "GONE_BR_2")
    cli.ok(*arguments)
    server.files.clear()
    assert cli.rows(*arguments)[0]["status"] == "corrected"
    assert loads.seen("constraint_hour", "constraint_id", DAY) == [("LINE_BR_1",)]


def test_capacity_is_fetched_for_a_tor_right_and_auction_prices_for_an_unpriced_award(server, cli, loads):
    server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
    tor = held(rest="ON,OPT,MT_TOR") + ",NORTH_ITC,I"
    award = held("SOUTH", "NORTH", 2, rest="ON,OPT,AUC", auction="AUC_MN_2025_M03_TC") + ",,"
    loads.load(loads.write("holdings.csv", f"{HOLDINGS},constraint_id,direction", tor, award))
    cli.ok("fetch", DAY)
    assert amounts(cli) == {"6700": -480}  # $640, derated by 600 / 800
    assert [request["startdatetime"] for request in server.asked("CRR_CLEARING")] == ["20250301T08:00-0000"]
    cli.ok("fetch", "2025-03-01")
    assert amounts(cli, "2025-03-01")["6798"] == 1000  # 10 MW x (100 - 0)
    assert len(server.asked("CRR_CLEARING")) == 1


def test_contract_schedules_call_for_real_time_and_lap_prices(server, cli, loads):
    server.market.nodes, server.market.ties = ["GEN", "BORDER", "DLAP"], {"BORDER": "TIE_1"}
    name = "SettlementIntervalPostDAChangeBalancedContractSS"
    header = "bill_determinant_name,trade_date,trade_hour,trade_interval,ba_id,resource_id,resource_type,apnode"
    places = ("G,GEN,GEN,,", "I,ITIE,BORDER,,TIE_1", "L,LOAD,DLAP,DEFAULT,")
    rows = [f"{name},{DAY},1,1,5001,{place},C1,ETC,1" for place in places]
    loads.load(loads.write("schedules.csv", f"{header},apnode_type,intertie,contract_id,contract_type,value", *rows))
    assert [(row["report"], row["nodes"], row["status"]) for row in cli.rows("fetch", DAY)] == [
        ("PRC_RTPD_LMP", "BORDER, DLAP, GEN", "loaded"),
        ("PRC_SPTIE_LMP_RTPD", "BORDER", "loaded"),
        ("PRC_INTVL_LMP", "BORDER, DLAP, GEN", "loaded"),
        ("PRC_SPTIE_LMP_RTD", "BORDER", "loaded"),
        ("PRC_RTM_LAP", "DLAP", "loaded"),
    ]
    assert not statuses(cli, DAY)


def test_a_suspended_day_calls_for_fmm_prices(server, cli, loads, one_crr):
    loads.load(loads.write("flag.csv", "bill_determinant_name,trade_date,value", f"DAMSuspendedFlag,{DAY},1"))
    assert "PRC_LMP" not in statuses(cli, DAY)
    assert amounts(cli) == {"6700": -640}


def test_all_nodes_are_asked_for_a_day_or_in_real_time_an_hour_at_a_time(server, cli):
    assert len(cli.rows("fetch", "2025-03-08..2025-03-09", "--all-nodes")) == 2
    hourly = "2025-03-09", "--all-nodes", "--report", "PRC_RTPD_LMP"
    assert len(cli.rows("fetch", *hourly)) == 23
    assert cli.rows("fetch", *hourly) == cli.rows("fetch", "2025-03-09", "--node", "NORTH") == []


def test_every_report_can_be_asked_for_by_name(server, cli, db):
    server.market.ties = {"NORTH": "TIE_1"}
    names = [name for (name,) in db.execute("SELECT report FROM oasis.report")]
    arguments = "2025-03-01", "--node", "NORTH", *(f"--report={name}" for name in names)
    assert statuses(cli, *arguments) == dict.fromkeys(names, "loaded")
    assert not statuses(cli, *arguments)


def test_listing_asks_and_writes_nothing(server, cli, one_crr):
    rows = cli.rows("fetch", DAY, "--list")
    assert rows[0]["url"] == (
        f"{server.url}/SingleZip?queryname=PRC_LMP&startdatetime=20250325T07:00-0000&enddatetime=20250326T07:00-0000"
        "&version=12&market_run_id=DAM&resultformat=6&node=NORTH,SOUTH"
    )
    assert (len(rows), server.requests, Path("data").exists()) == (4, [], False)


def test_a_slow_fetch_shows_its_progress_in_a_log_too(server, cli, one_crr, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    said = cli.ok("fetch", DAY).stderr.splitlines()
    assert said[0].startswith("Making 4 requests")
    assert said[1:5] == [f"Fetching {DAY}: {done} of 4." for done in (1, 2, 3, 4)]


def test_a_node_with_no_data_is_named_and_never_priced_at_zero(server, cli, one_crr):
    server.market.nodes = ["NORTH"]
    for _ in range(2):
        result = cli("fetch", DAY)
        assert result.exit_code == 1
        assert f"no data in PRC_LMP for SOUTH on {DAY}" in result.stderr
    assert "No day-ahead MCC for node SOUTH" in cli("settle", DAY).stderr
    server.market.nodes.append("SOUTH")
    assert statuses(cli, DAY) == {"PRC_LMP": "loaded"}


def test_a_day_with_an_hour_missing_is_named_and_asked_for_until_it_is_whole(server, cli, one_crr):
    start = midnight(date.fromisoformat(DAY))
    whole = server.market.csv("PRC_LMP", "DAM", start, start + timedelta(1)).splitlines(keepends=True)
    server.files["PRC_LMP"] = "".join(line for line in whole if f"{DAY},9,0,SOUTH" not in line)
    result = cli("fetch", DAY)
    assert result.exit_code == 1
    assert f"only part of the day in PRC_LMP for SOUTH on {DAY}" in result.stderr
    server.files.clear()
    assert [(row["nodes"], row["added"]) for row in cli.rows("fetch", DAY)] == [("SOUTH", "1")]
    assert amounts(cli) == {"6700": -640}


def test_a_reply_for_other_days_is_no_answer(server, cli):
    start, asked = midnight(date(2025, 1, 7)), ("fetch", DAY, "--report", "PRC_NOMOGRAM")
    server.files["PRC_NOMOGRAM"] = server.market.csv("PRC_NOMOGRAM", "DAM", start, start + timedelta(1))
    for result in cli(*asked), cli(*asked):
        assert result.exit_code == 1
        assert "has nothing for those days" in result.stderr
    server.files.clear()
    assert statuses(cli, *asked[1:]) == {"PRC_NOMOGRAM": "loaded"}


def test_no_shadow_prices_is_said_and_stores_nothing(server, cli, db, one_crr):
    server.market.fixed["LINE_BR_1"] = None
    assert f"no data in PRC_NOMOGRAM on {DAY}" in cli.ok("fetch", DAY).stderr
    assert not db.execute("SELECT FROM input.load WHERE kind LIKE '%nomogram%'").fetchall()


def test_days_that_are_not_published_yet_are_no_failure_unless_they_are_all_that_was_asked(server, cli, one_crr, today):
    today(DAY)
    server.market.last_day = date(2025, 3, 25)
    assert "Not published yet: some of what 2025-03-26..2025-03-31" in cli.ok("fetch", f"{DAY}..2025-03-31").stderr
    assert max(request["enddatetime"] for request in server.requests) == "20250327T07:00-0000"
    assert cli("fetch", "2025-03-26").exit_code == 1


def test_replies_are_kept_as_they_came_and_serve_another_database(server, cli, one_crr, new_database, tmp_path):
    sent, answer = [], server.answer
    server.answer = lambda request: sent.append(answer(request)) or sent[-1]
    cli.ok("fetch", DAY, "--to", "kept")
    assert {file.read_bytes() for file in Path("kept").iterdir()} == {sent[0], sent[2], sent[3]}
    with new_database() as other:
        second = Cli(other, tmp_path)
        second.ok("load", "holdings.csv")
        second.ok("fetch", DAY, "--to", "kept")
        assert amounts(second) == {"6700": -640}
    assert [request["queryname"] for request in server.requests[4:]] == ["PRC_SPTIE_LMP"]


def test_what_was_unloaded_is_fetched_again(server, cli, one_crr):
    cli.ok("fetch", DAY)
    cli.ok("unload", "data/oasis")
    assert statuses(cli, DAY) == dict.fromkeys(("PRC_LMP", "PRC_NOMOGRAM", "PRC_CNSTR"), "loaded")


def test_two_fetches_at_once_take_turns(server, cli, one_crr):
    results = [finish(process) for process in [cli.spawn("fetch", DAY), cli.spawn("fetch", DAY)]]
    assert [result.exit_code for result in results] == [0, 0]
    assert len(server.requests) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "No holdings or schedules cover"),
        (("--report", "PRC_LMP"), "Add --node or --all-nodes"),
        (("--report", "PRC_CNSTR", "--node", "NORTH"), "PRC_CNSTR is not by node"),
        (("--report", "PRC_AS"), "Choose from PRC_LMP, "),
    ],
)
def test_with_nothing_to_go_by_it_says_what_to_do(server, cli, arguments, message):
    assert message in cli.error("fetch", DAY, *arguments)
    assert server.requests == []


@pytest.mark.parametrize(
    ("report", "sample", "period", "options"),
    [
        ("PRC_LMP", "dam-2019-11.csv", "2019-11", ("--node", "NP15SLAK_5_N001")),
        ("PRC_LMP", "dam-2026-10-27-v12.csv", "2026-10-27", ("--node", "ELAP_PACE-APND")),
        ("PRC_RTPD_LMP", "fmm-2023-09-a.csv", "2023-09-18", ("--node", "MIL1_3_PASGNODE")),
        ("PRC_NOMOGRAM", "nomogram-2025-11.csv", "2025-10-28..2025-11-26", ()),
        ("PRC_CNSTR", "cnstr-dam-2026-08.csv", "2026-08-01..2026-08-15", ()),
        ("CRR_CLEARING", "crr-clearing-2025-01.csv", "2025-01-01", ()),
    ],
)
def test_real_replies_load(server, cli, oasis, today, report, sample, period, options):
    today("2026-12-01")
    server.files[report] = (oasis / sample).read_bytes()
    assert statuses(cli, period, "--report", report, *options) == {report: "loaded"}
    assert not statuses(cli, period, "--report", report, *options)
