"""The HTML report, in a real browser."""

from decimal import Decimal

import pytest

HOLDINGS = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
PRICES = "bill_determinant_name,trade_date,trade_hour,node,value"


def table(page, selector):
    return page.locator(f"{selector} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()).filter(Boolean))"
    )


def amount(text):
    return Decimal(text.replace(",", "").replace("$", ""))


@pytest.fixture
def write(cli, tmp_path):
    def written(*arguments):
        cli.ok("report", *arguments, "--out", tmp_path / "report.html")
        return tmp_path / "report.html"

    return written


def test_the_demos_totals_are_the_statements_even_with_scripts_off(demo, visit):
    lines = demo.cli.rows("statement", "2019-03", "--ba", "5001")
    due = {
        code: sum(Decimal(x["amount"]) for x in lines if x["charge_code"] == code) for code in ("6700", "6701", "6798")
    }
    with visit(demo.folder / "report.html", java_script_enabled=False) as page:
        shown = {row[0].split()[0]: amount(row[-1]) for row in table(page, "#codes")}
        assert shown == due | {"Net": sum(due.values())}
        assert amount(page.inner_text("#net strong")) == -shown["Net"]
        assert amount(page.inner_text("#made-whole strong")) == -due["6701"]
        assert amount(page.inner_text("#paid strong")) == -due["6700"]
        *steps, paid = [amount(row[-1]) for row in table(page, "#notional")]
        assert sum(steps) == paid and abs(steps[-1]) < Decimal("0.20")  # the last step is the lines' rounding
        assert page.locator("#daily svg g").count() == 31
        assert page.locator(".warning").count() == 0


def test_drilling_down_from_a_constraint_to_a_day_to_a_cause_and_back(demo, visit):
    with visit(demo.folder / "report.html") as page:
        page.locator("#constraints tbody tr").first.click()
        assert page.inner_text("dialog h2").startswith("COAST_230_XF_2")
        page.click("dialog tr:has-text('2019-03-21')")
        assert page.inner_text("dialog h2") == "Thursday 2019-03-21"
        page.click("dialog tr:has-text('BADailyCRRDeficitAmount')")
        assert "bill-determinants.csv, line" in page.inner_text("dialog pre")
        page.click("#back")
        assert page.inner_text("dialog h2") == "Thursday 2019-03-21"
        page.keyboard.press("Escape")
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
            ["Paid on CRRs, CC 6700", "800.00"],
        ]
        assert table(page, "#constraints") == [
            [markup, "-200.00", "1,000.00", "80.0%"],
            ["L2", "-80.00", "50.00", "-60.0%"],
        ]
        assert page.inner_text("#to-dispute strong") == "$100.00"
        assert page.inner_text("#deadline").split("\n")[1] == "2019-05-07" and "passed" in page.inner_text("#deadline")
        assert "BADailyCRROffsetRevenue" in page.inner_text("#differences .unchecked >> nth=1")
        for opener in ("#crrs", "#constraints", "#differences"):
            page.locator(f"{opener} tbody tr").first.click()
            assert markup in page.inner_text("dialog") and page.locator("img").count() == 0
            page.click("#close")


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
        ]
        assert page.locator("#codes .tag").all_inner_texts() == ["stale", "incomplete", "estimate"]
        assert page.inner_text("#to-dispute strong") == "Not checked"
        assert table(page, "#findings")[0][0] == "gap"
        assert [table(page, side)[0][-1] for side in ("#best", "#worst")] == ["1,785.00", "-1,800.00"]

        assert page.inner_text("#crr-count") == "25 of 120"
        page.click("#more-crrs")
        assert len(table(page, "#crrs")) == 120 and page.is_hidden("#more-crrs")
        page.click("#crrs th:has-text('Notional')")
        assert [row[0] for row in table(page, "#crrs")[:3]] == ["120", "110", "100"]
        page.fill("#crrs input", "n117 obl")
        page.click("#crrs tbody tr")
        assert page.inner_text("dialog h2") == "CRR 117: 1,755.00 notional"
        assert table(page, "dialog") == [["2019-03-25", "1,755.00"]]


@pytest.mark.parametrize(("period", "ba_count"), [("2026-05-01", 2), ("2019-03-19..2019-03-20", 6)])
def test_several_bas_with_and_without_crrs(demo, visit, tmp_path, period, ba_count):
    demo.cli.ok("report", period, "--out", tmp_path / "all.html")
    lines = demo.cli.rows("statement", period)
    with visit(tmp_path / "all.html") as page:
        by_ba = {row[0]: amount(row[-1]) for row in table(page, "#bas")}
        assert len(by_ba) == ba_count
        assert by_ba == {ba: sum(Decimal(x["amount"]) for x in lines if x["ba_id"] == ba) for ba in by_ba}


def test_a_day_whose_lines_are_all_zero(cli, load, write, visit):
    load("zero.csv", ["trade_date,ba_id,crr_id,hedge_type,BADailyCRRNotionalValue", "2019-03-25,5001,1,OBL,0"])
    cli.ok("settle", "2019-03-25")
    with visit(write("2019-03-25")) as page:
        assert page.inner_text("#net strong") == "$0.00" and table(page, "#codes") == [["Net", "0", "0.00"]]


def test_what_cannot_be_reported_leaves_an_earlier_file_alone(cli, statement, tmp_path):
    out = tmp_path / "kept.html"
    out.write_text("earlier")
    assert "is not settled" in cli.error("report", "2019-04", "--out", out)
    assert "BA 9 has no statement line" in cli.error("report", "2019-03-25", "--ba", "9", "--out", out)
    assert "Cannot write" in cli.error("report", "2019-03-25", "--out", tmp_path / "no" / "folder.html")
    assert cli("report", "2019-03-25", "--out", tmp_path / "report.pdf").exit_code == 2
    assert out.read_text() == "earlier"
