"""A day's marks, its tooltip and the panel that it opens all show the same amounts."""

import re
from decimal import Decimal

import pytest

from support.page import amount, table

COLUMNS = """chart => [...chart.querySelectorAll('g')].map(day => ({
    tooltip: day.querySelector('title').textContent,
    marks: [...day.querySelectorAll('rect:not(.lane)')].map(bar => [bar.y.baseVal.value, bar.height.baseVal.value]),
    panel: [...document.getElementById(day.dataset.open).content.querySelectorAll('table')].map(part => [
        part.className, [...part.querySelectorAll('tbody tr')].map(row => [...row.cells].map(c => c.textContent.trim()))
    ]),
}))"""
TICKS = """chart => [...chart.querySelectorAll('line')].map(line => [
    line.y1.baseVal.value, line.nextElementSibling.textContent
])"""
SIZES = {"": 1, "k": 1e3, "M": 1e6}


def days_of(page, section):
    """For each day: the tooltip's amounts by name, and its panel's tables. Each mark is held against the tooltip."""
    chart = page.locator(f"{section} svg.chart")
    ticks = {
        float(text.rstrip("kM").replace("$", "")) * SIZES[text.lstrip("-$.0123456789")]: y
        for y, text in chart.evaluate(TICKS)
    }
    pixels_per_dollar = (ticks[min(ticks)] - ticks[max(ticks)]) / (max(ticks) - min(ticks))
    days = {}
    for column in chart.evaluate(COLUMNS):
        said = re.findall(r"^(.+): (-?\$[\d,.]+)( \(not drawn\))?$", column["tooltip"], re.MULTILINE)
        drawn = [(name, float(amount(text))) for name, text, is_left_out in said if not is_left_out]
        for (name, dollars), (top, height) in zip(drawn, column["marks"], strict=True):
            size = abs(ticks[0] - top - height / 2) if name == "Billed" else height
            assert size == pytest.approx(abs(dollars) * pixels_per_dollar, abs=0.3)
        days[column["tooltip"][:10]] = {name: amount(text) for name, text, _ in said}, dict(column["panel"])
    return days


def test_a_month_with_an_auction_and_a_close(demo, visit):
    lines = demo.cli("ledger", "2019-03", "--ba", "5001", "--format", "csv").rows
    with visit(demo.folder / "report.html") as page:
        days = days_of(page, "#daily")
        assert {"CC 6700", "CC 6798"} <= days["2019-03-01"][0].keys() and "CC 6701" in days["2019-03-31"][0]
        assert "CC 6798" in page.locator("#daily title", has_text="(not drawn)").first.text_content()
        for day, (tooltip, panel) in days.items():
            ours = {f"CC {line['charge_code']}": Decimal(line["shadow"]) for line in lines if line["trade_date"] == day}
            assert tooltip == ours == {f"CC {row[0][:4]}": amount(row[3]) for row in panel["stacks lines"]}
        for tooltip, panel in days_of(page, "#notional").values():
            steps = {row[0]: amount(row[-1]) for row in panel[""]}
            assert (tooltip["Notional"], tooltip.get("Billed")) == (steps["Notional value"], steps.get("Billed"))
        assert "before the month's make-whole" in page.inner_text("#constraints")


def test_only_some_bas_have_a_statement(cli, load, write, visit):
    """BA 5001 is owed 1,000 - 100, and is paid that. BA 5002 is owed 58,175, and has no statement."""
    header = "trade_date,ba_id,crr_id,hedge_type,BADailyCRRNotionalValue,BADailyCRROffsetRevenue"
    load("own.csv", [header, "2019-03-25,5001,0,OBL,1000,-100", "2019-03-25,5002,0,OBL,58175,0"])
    stated = ["BADailyCRRNotionalValue,0,OBL,1000", "BADailyCRROffsetRevenue,0,OBL,-100"]
    rows = [f"2019-03-25,5001,{row}" for row in (*stated, "BADailyCRRTotalSettlementAmount,,,-900")]
    load("stated.csv", ["trade_date,ba_id,bill_determinant_name,crr_id,hedge_type,value", *rows], "--statement", "T+9B")
    cli.ok("settle", "2019-03-25")
    with visit(write("2019-03-25")) as page:
        [(tooltip, _)] = days_of(page, "#notional").values()
        assert tooltip == {"Notional": 59175, "Shadow of billed lines": 900, "Shadow only": 58175, "Billed": 900}
        assert table(page, "#notional")[-4:] == [
            ["Shadow", "59,075.00"],
            ["Less shadow only: lines with no billed amount", "-58,175.00"],
            ["Shadow of billed lines", "900.00"],
            ["Billed", "900.00"],
        ]
        [(tooltip, panel)] = days_of(page, "#daily").values()
        assert tooltip == {"CC 6700": -59075} and [row[1] for row in panel["stacks codes"]] == ["-59,075.00"]
        assert page.locator("svg .bad").count() == 0
