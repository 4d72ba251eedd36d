"""The HTML report, in a real browser."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support.page import amount, table
from support.twin_crrs import settle_twin_crrs

HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
PRICES = "bill_determinant_name,trade_date,trade_hour,node,value"


def tiles(page):
    return [amount(page.inner_text(f"#{name} strong")) for name in ("billed", "shadow", "variance")]


def test_the_demos_totals_are_the_ledgers_even_with_scripts_off(demo, visit):
    lines = demo.cli("ledger", "2019-03", "--ba", "5001", "--format", "csv").rows
    stated = [line for line in lines if line["billed"]]
    billed, shadow = (sum(Decimal(line[name]) for line in stated) for name in ("billed", "shadow"))
    rest = sum(Decimal(line["shadow"]) for line in lines if not line["billed"])
    with visit(demo.folder / "report.html", java_script_enabled=False) as page:
        assert page.locator("section h2").first.inner_text() == "Ledger by charge code"
        assert tiles(page) == [billed, shadow, billed - shadow] and billed != shadow
        assert list(map(amount, table(page, "#codes")[-1][1:])) == [billed, shadow, billed - shadow, rest]
        assert "Paid" not in page.inner_text("main")
        assert "negative price" in page.inner_text(".held")

        steps = {name: amount(value) for name, value in table(page, "#notional")}
        running = 0
        for name, value in steps.items():
            if name in ("Recomputed", "Shadow", "Shadow of billed lines"):
                assert value == running
            else:
                running += value
        assert steps["Shadow"] == -sum(Decimal(line["shadow"]) for line in lines if line["charge_code"] == "6700")
        assert page.locator("#daily svg g").count() == 31
        assert page.locator(".warning").count() == 0


def test_the_crrs_are_tied_to_the_notional_value(demo, visit):
    """The statement left a CRR off, so the CRRs come to more than the lines."""
    with visit(demo.folder / "report.html") as page:
        crrs = [amount(row[-4]) for row in table(page, "#crrs")]
        listed, *others, total = [amount(row[-4]) for row in table(page, "#crrs", "tfoot")]
        assert sum(crrs) == listed != total == listed + sum(others) == amount(table(page, "#notional")[0][-1])
        page.fill("#crrs input", "CRR 1047")
        [found] = table(page, "#crrs")
        assert found[0] == "1047\nleft off the statement"
        assert table(page, "#crrs", "tfoot") == [["The 1 found", *found[-4:]]]
        page.fill("#crrs input", "")
        assert amount(table(page, "#crrs", "tfoot")[-1][-4]) == total


def test_each_crr_is_listed_as_it_is_held(cli, write, visit, tmp_path):
    with visit(write(settle_twin_crrs(cli, tmp_path))) as page:
        assert table(page, "#crrs") == [[n, "A", "B", "10", "2,359.43", "0.00", "4,000.00", "-1,640.57"] for n in "12"]


def test_a_days_report_holds_none_of_the_months_make_whole(demo, visit, tmp_path):
    demo.cli.ok("report", "2019-03-14", "--ba", "5001", "--out", tmp_path / "day.html")
    [line] = demo.cli.rows("statement", "2019-03-14", "--ba", "5001")
    with visit(tmp_path / "day.html") as page:
        assert amount(page.inner_text("#shadow strong")) == Decimal(line["amount"])
        assert "make-whole" not in page.inner_text(".tiles").lower()
        assert page.inner_text("#make-whole h2").startswith("Make-whole for March 2019")


def test_the_crr_chart_does_not_mark_another_codes_difference(desk, cli, write, visit):
    crr = {"name": "BADailyCRRNotionalValue", "crr_id": 0, "hedge_type": "OBL", "value": 50}
    desk.own(R1=30)
    desk.statement("T+9B", R1=40)
    desk.load([crr, {"name": "BADailyCRRTotalSettlementAmount", "value": -50}], "T+9B")
    cli.ok("settle", "2024-03-06")
    with visit(write("2024-03-06")) as page:
        assert [page.locator(f"{chart} svg.chart g").count() for chart in ("#daily", "#notional")] == [1, 1]
        assert [page.locator(f"{chart} svg .bad").count() for chart in ("#daily", "#notional")] == [1, 0]


def test_an_earlier_statement(two_statements, write, visit):
    with visit(write(two_statements)) as page:
        assert tiles(page) == [430, 400, 30]
        assert table(page, "#disputes")[1][-3:] == ["100.00", "100.00", "0.00"]  # amount, recovered, outstanding
    with visit(write(two_statements, "--statement", "T+9B")) as page:
        assert tiles(page) == [530, 400, 130] and "Statement T+9B" in page.inner_text("header")
        page.click("#disputes .name:text('No. 1')")
        assert table(page, "dialog .stacks")[0][1:] == ["40.00", "30.00", "100.00"]


@pytest.mark.parametrize("options", [(), ("--statement", "T+9B")])
def test_a_doubt_from_loading_is_flagged_at_the_top_and_a_question_has_its_own_section(doubted, write, visit, options):
    with visit(write(doubted, *options)) as page:
        page.click("#doubts button:has-text('missing from list')")
        [message] = page.locator("dialog li").all_inner_texts()
        assert message.startswith(doubted) and "newer.csv" in message and "73" in message
        page.click("#close")
        expect(page.locator("dialog")).to_be_hidden()

        assert [[row[-1] for row in table(page, part)] for part in ("#disputes", "#questions")] == [
            ["100.00"],
            ["30.00"],
        ]
        assert "1 question: $30.00 against you" in page.inner_text("#summary")
        page.click("#questions .name:text('No. 2')")
        panel = page.inner_text("dialog")
        assert "resource R2" in panel and "dispute confirm 2" in panel and "paste" not in panel


def test_drilling_down_from_a_constraint_to_a_day_to_a_dispute_and_back(demo, visit):
    with visit(demo.folder / "report.html") as page:
        page.locator("#constraints .name").first.click()
        assert page.inner_text("dialog h2").startswith("COAST_230_XF_2")
        page.click("dialog .name:text('2019-03-21')")
        assert page.inner_text("dialog h2") == "Thursday 2019-03-21"
        page.click("dialog .name:text('BADailyCRRDeficitAmount')")
        assert "bill-determinants.csv, line" in page.inner_text("dialog .quoted")
        folded = page.locator("dialog details").first
        assert folded.locator("li:visible").count() == 0
        folded.locator("summary").first.press("Enter")
        assert "cmri-details.csv, line" in folded.inner_text()
        page.click("#back")
        expect(page.locator("dialog h2")).to_have_text("Thursday 2019-03-21")
        page.keyboard.press("Escape")
        expect(page.locator("dialog")).to_be_hidden()
        page.locator("#daily svg g").nth(24).press("Enter")
        assert page.inner_text("dialog h2") == "Monday 2019-03-25" and page.is_hidden("#back")

        links = page.evaluate("""() => [document, ...[...document.querySelectorAll('template')].map(t => t.content)]
            .flatMap(part => [...part.querySelectorAll('[data-open]')].map(link => link.dataset.open))""")
        assert len(links) > 100 and page.evaluate("ids => ids.filter(id => !document.getElementById(id))", links) == []


def test_a_statement_worked_through_with_names_kept_as_text(statement, write, visit):
    markup, _ = statement
    with visit(write("2019-03-25")) as page:
        assert table(page, "#notional") == [
            ["Notional value", "1,050.00"],
            ["Deficits on constraints", "-280.00"],
            ["Options floored at zero", "30.00"],
            ["Shadow", "800.00"],
            ["Billed", "700.00"],
        ]
        assert table(page, "#constraints") == [
            [markup, "-200.00", "1,000.00", "80.0%"],
            ["L2", "-80.00", "50.00", "-60.0%"],
        ]
        assert [row[-3:] for row in table(page, "#disputes")] == [["expired", "100.00", "100.00"]]
        for opener in ("#crrs", "#constraints", "#disputes"):
            page.locator(f"{opener} tbody tr").first.press("Enter")
            assert markup in page.inner_text("dialog") and page.locator("img").count() == 0
            page.click("#close")
            expect(page.locator("dialog")).to_be_hidden()


def test_many_crrs_are_paged_searched_and_sorted_and_what_is_unsure_is_flagged(cli, load, write, visit):
    """CRR n is n MW across a spread of $1 in 15 priced hours; every tenth runs the other way."""
    paths = {n: f"N{n},A" if n % 10 == 0 else f"A,N{n}" for n in range(1, 121)}
    load("holdings.csv", [HOLDINGS, *(f"5001,{n},{p},{n},ON,OBL,AUC,2019-03-01,2019-03-31" for n, p in paths.items())])
    mccs = {"A": 0} | {f"N{n}": 1 for n in paths}
    prices = [f"DAMCC,2019-03-25,{hour},{node},{mcc}" for hour in range(7, 22) for node, mcc in mccs.items()]
    load("prices.csv", [PRICES, *prices])
    cli.ok("settle", "2019-03-25", "--allow-missing")
    load("later.csv", [PRICES, "DAMCC,2019-03-25,22,A,0"])

    with visit(write("2019-03")) as page:
        warnings = [text.split(":")[0].split(",")[0] for text in page.locator(".warning").all_inner_texts()]
        assert warnings == [
            "Stale",
            "Not settled",
            "The month is not closed",
            "Incomplete",
            "Estimated from prices alone",
            "The estimate is before deficits",
            "The inputs are in doubt",
        ]
        assert page.locator("#codes .tag").all_inner_texts() == ["stale", "incomplete", "estimate", "no statement"]
        assert page.inner_text("#variance strong") == "Unknown"
        assert table(page, "#findings")[0][0] == "gap"
        assert [table(page, side)[0][-1] for side in ("#best", "#worst")] == ["1,785.00", "-1,800.00"]

        assert page.inner_text("#crrs .count") == "Showing 25 of 120"
        page.click("#crrs .more")
        assert len(table(page, "#crrs")) == 120 and page.is_hidden("#crrs .more")
        page.click("#crrs th:has-text('Notional')")
        assert [row[0] for row in table(page, "#crrs")[:3]] == [f"{n}\ncost unknown" for n in (120, 110, 100)]
        page.fill("#crrs input", "n117 obl")
        page.click("#crrs tbody td")
        assert page.inner_text("dialog h2") == "CRR 117"
        assert table(page, "dialog .days") == [["2019-03-25", "1,755.00", "1,755.00"]]


@pytest.mark.parametrize(("period", "ba_count"), [("2026-05-01", 2), ("2019-03-19..2019-03-20", 6)])
def test_several_bas_with_and_without_crrs(demo, visit, tmp_path, period, ba_count):
    demo.cli.ok("report", period, "--out", tmp_path / "all.html")
    lines = demo.cli("ledger", period, "--format", "csv").rows

    def sums(ba_id):
        stated = [line for line in lines if line["ba_id"] == ba_id and line["billed"]]
        others = [line for line in lines if line["ba_id"] == ba_id and not line["billed"]]
        columns = [(stated, "billed"), (stated, "shadow"), (stated, "variance"), (others, "shadow")]
        return [sum(Decimal(line[name]) for line in part) for part, name in columns if part]

    with visit(tmp_path / "all.html") as page:
        by_ba = {row[0]: list(map(amount, row[2:])) for row in table(page, "#bas")}
        assert len(by_ba) == ba_count and by_ba == {ba_id: sums(ba_id) for ba_id in by_ba}


def test_a_day_whose_lines_are_all_zero(cli, load, write, visit):
    load("zero.csv", ["trade_date,ba_id,crr_id,hedge_type,BADailyCRRNotionalValue", "2019-03-25,5001,1,OBL,0"])
    cli.ok("settle", "2019-03-25")
    with visit(write("2019-03-25")) as page:
        assert page.inner_text("#shadow strong") == "$0.00" and page.inner_text("#verdict strong") == "No statement"


def test_what_cannot_be_reported_leaves_an_earlier_file_alone(cli, statement, tmp_path):
    out = tmp_path / "kept.html"
    out.write_text("earlier")
    assert "is not settled" in cli.error("report", "2019-04", "--out", out)
    assert "BA 9 has no statement line" in cli.error("report", "2019-03-25", "--ba", "9", "--out", out)
    assert "Cannot write" in cli.error("report", "2019-03-25", "--out", tmp_path / "no" / "folder.html")
    assert cli("report", "2019-03-25", "--out", tmp_path / "report.pdf").exit_code == 2
    assert out.read_text() == "earlier"
