"""The page's disputes: what they come to, finding one, and how it reaches its dollars."""

from decimal import Decimal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.commands import Cli
from support.desk import BA, OTHER_BA, Desk, today  # noqa: F401
from support.page import table
from support.stories import Story

PERIOD = "2024-03-01..2024-03-12"


def awards(day, ba_id, megawatts, with_total=True):
    """Each resource's price is $5.10 a megawatt."""
    hour = {"trade_date": f"2024-03-{day:02}", "trade_hour": 18, "ba_id": ba_id}
    for name, mw in megawatts.items():
        keys = hour | {"resource_id": name, "resource_type": "ITIE"}
        yield keys | {"name": "DARegUpAward", "value": mw}
        yield keys | {"name": "HourlyResourceDARegUpImportShadowPrice", "ba_id": "", "value": "-5.10"}
    if with_total:
        yield hour | {"name": "BAHourlyDACongestionRegUpAmount", "value": Decimal("5.10") * sum(megawatts.values())}


@pytest.fixture(scope="module")
def pages(new_database, tmp_path_factory):
    """On T+9B for day n, BA's Rn is n MW too high: 78 MW, or $397.80. Its records lack X1 and X2: 6 MW, or $30.60.

    T+70B mends R1, R2 and two of R3's three MW, which is $25.50, and adds 16 MW to R4, which is $81.60.
    R5's $25.50 is dismissed. OTHER_BA has 10 MW too many, on T+9B.
    """
    folder = tmp_path_factory.mktemp("disputed")
    with new_database() as dsn, pytest.MonkeyPatch.context() as patch:
        patch.setenv("PGOPTIONS", "-c caiso_settle.today=2024-06-14")
        cli = Cli(dsn, folder)
        desk = Desk(cli, folder)
        own, first = list(awards(12, OTHER_BA, {"Q1": 10}, False)), list(awards(12, OTHER_BA, {"Q1": 20}))
        for n in range(1, 13):
            own += awards(n, BA, {f"R{n}": 10}, False)
            first += awards(n, BA, {f"R{n}": 10 + n} | {6: {"X1": 2}, 7: {"X2": 4}}.get(n, {}))
        desk.load(own)
        desk.load(first, "T+9B", "2024-06-03")
        later = [row for n, mw in enumerate([10, 10, 11, 30], 1) for row in awards(n, BA, {f"R{n}": mw})]
        desk.load(later, "T+70B", "2024-06-13")
        [fifth] = [row for row in desk.disputes("dispute_id keys") if "R5" in row]
        cli.ok("dispute", "dismiss", fifth.split()[0])
        cli.ok("report", PERIOD, "--out", folder / "latest.html")
        cli.ok("report", PERIOD, "--statement", "T+9B", "--out", folder / "first.html")
        said = cli.ok("dispute", "list")
    return folder / "latest.html", folder / "first.html", said.stdout + said.stderr


def test_what_is_at_stake_is_totalled_for_each_ba(pages, visit):
    assert "13 disputes: $530.40 in all, $25.50 recovered" in pages[2]
    with visit(pages[0]) as page:
        assert table(page, "#stakes") == [  # disputed, recovered, claimable, not claimable, in question
            ["7002\n12 disputes, 2 questions", "479.40", "25.50", "428.40", "25.50", "30.60"],
            ["7003\n1 dispute, 0 questions", "51.00", "0.00", "51.00", "0.00", "0.00"],
            ["All\n13 disputes, 2 questions", "530.40", "25.50", "479.40", "25.50", "30.60"],
        ]
        assert len(table(page, "#disputes")) == 10 and page.inner_text("#disputes .count") == "Showing 10 of 13"
        assert table(page, "#disputes", "tfoot") == [["All 13, net", "530.40", "25.50", "504.90"]]

        page.click("#bas .name:text('7003')")
        assert page.inner_text("dialog h2") == "BA 7003"
        page.click("dialog .name:text('DARegUpAward')")
        assert "resource Q1" in page.inner_text("dialog")
    with visit(pages[0], java_script_enabled=False) as page:
        assert len(table(page, "#disputes")) == 13 and page.is_hidden("#disputes input")


def test_disputes_are_sorted_and_filtered_and_the_totals_follow(pages, visit):
    with visit(pages[0]) as page:
        page.click("#disputes th:has-text('Outstanding')")
        assert [row[-1] for row in table(page, "#disputes")[:4]] == ["0.00", "0.00", "5.10", "25.50"]
        page.click("#disputes th:has-text('Outstanding')")
        assert table(page, "#disputes")[0][-1] == "102.00"
        page.fill("#disputes input", "corrected BA 7002")
        assert table(page, "#disputes", "tfoot") == [["The 2 found", "15.30", "15.30", "0.00"]]
        page.fill("#questions input", "x2")
        assert table(page, "#questions", "tfoot") == [["The 1 found", "20.40"]]


def test_a_working_reaches_the_disputes_dollars(pages, visit):
    with visit(pages[0]) as page:
        page.fill("#disputes input", "Q1")
        page.dblclick("#disputes tbody .name")
        expect(page.locator("dialog h2")).to_contain_text("Dispute")
        [(text, dollars)] = table(page, "dialog .reckoning")
        product, _rule, stated, ours = text.splitlines()
        assert (product.endswith("10 MW x 5.10 $/MW = $51.00"), dollars) == (True, "51.00")
        assert [side.rpartition(" = ")[2] for side in (stated, ours)] == ["102.00", "51.00"]


def test_an_earlier_statement_has_one_deadline_and_no_more_left_than_it_had(pages, visit):
    with visit(pages[1]) as page:
        page.fill("#disputes input", "R4")
        [row] = table(page, "#disputes")
        assert row[-3:] == ["open\nnow on T+70B", "20.40", "20.40"]
        page.click("#disputes tbody .name")
        facts = dict(table(page, "dialog .facts"))
        assert [name for name, fact in facts.items() if "2024-07" in fact] == ["Deadline on T+9B"]
        assert "with $102.00 left" in facts["Since then"]


def test_a_notional_is_reckoned_less_its_offset(cli, load, write, visit):
    """The statement leaves off an option of $150, and its deficit of $15."""
    header = "trade_date,ba_id,crr_id,hedge_type,constraint_id,BADailyCRRNotionalValue,BADailyCRROffsetRevenue"
    rows = ["2019-03-25,5001,0,OBL,L1,300,-30", "2019-03-25,5001,102,OPT,L1,150,-15"]
    load("own.csv", [header, *rows])
    load("stated.csv", [header, rows[0]], "--statement", "T+9B")
    total = ["trade_date,ba_id,BADailyCRRTotalSettlementAmount", "2019-03-25,5001,-270"]
    load("total.csv", total, "--statement", "T+9B")
    cli.ok("settle", "2019-03-25")
    with visit(write("2019-03-25")) as page:
        page.click("#disputes tbody .name")
        assert [(text.split()[0].rstrip(":"), dollars) for text, dollars in table(page, "dialog .reckoning")] == [
            ("BADailyCRRNotionalValue", "150.00"),
            ("BADailyCRROffsetRevenue", "-15.00"),
            ("In", "135.00"),
        ]


def test_what_a_bound_overstated_is_not_called_lapsed(cli, db, today, tmp_path, monkeypatch, visit):  # noqa: F811
    """At most $1,500 was claimed, and $1,050 was all that was due."""
    monkeypatch.chdir(tmp_path)
    Story(Path(__file__).parents[1] / "compare/verdicts/recovered-is-cash.toml", cli, db, today).tell()
    cli.ok("report", "2025-03-04", "--out", tmp_path / "day.html")
    with visit(tmp_path / "day.html") as page:
        [row] = table(page, "#stakes")
        shown = dict(zip(page.locator("#stakes th").all_text_contents(), row, strict=True))
        assert (shown["Recovered"], shown["Fell away"], "Not claimable" in shown) == ("1,050.00", "450.00", False)
