import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from support.demo import demo
from support.desk import desk, today

__all__ = ["demo", "desk", "today"]

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
# Names that a browser or a spreadsheet would take for code, if they were not kept as text.
MARKUP = "</script><img src=x onerror=alert(1)>"
FORMULA = "=1+1"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        home = {"PATH": os.environ["PATH"], "HOME": str(tmp_path_factory.mktemp("browser"))}
        yield playwright.chromium.launch(executable_path=program, args=QUIET, env=home)


@pytest.fixture
def visit(browser):
    """`with visit(file) as page`. The page may log no error, open no alert and ask for nothing but itself."""

    @contextmanager
    def opened(file, **options):
        with browser.new_context(offline=True, **options) as context:
            page, trouble = context.new_page(), []
            page.on("pageerror", lambda error: trouble.append(error))
            page.on("console", lambda message: trouble.append(message.text))
            page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))
            page.goto(file.as_uri())
            yield page
            assert trouble == []

    return opened


@pytest.fixture
def write(cli, tmp_path):
    def written(*arguments):
        cli.ok("report", *arguments, "--out", tmp_path / "report.html")
        return tmp_path / "report.html"

    return written


@pytest.fixture
def load(cli, tmp_path):
    """Loads the lines of a file of that name."""

    def written(name, lines, *options):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        cli.ok("load", tmp_path / name, *options)

    return written


@pytest.fixture
def statement(cli, load):
    """A settled day with awkward names, and returns the two.

    The obligation is worth 1000 - 200 = 800, and the statement says 700. The option is worth 50 - 80, floored at 0.
    """
    rows = [
        f"BADailyCRRNotionalValue,{FORMULA},{MARKUP},OBL,{MARKUP},1000",
        f"BADailyCRROffsetRevenue,{FORMULA},{MARKUP},OBL,{MARKUP},-200",
        f"BADailyCRRConstraintSettlementValue,{FORMULA},{MARKUP},OBL,{MARKUP},700",
        f"BADailyCRRNotionalValue,{FORMULA},007,OPT,L2,50",
        f"BADailyCRROffsetRevenue,{FORMULA},007,OPT,L2,-80",
        f"BADailyCRRConstraintSettlementValue,{FORMULA},007,OPT,L2,-30",
        f"BADailyCRRTotalSettlementAmount,{FORMULA},,,,-700",
    ]
    header = "trade_date,bill_determinant_name,ba_id,crr_id,hedge_type,constraint_id,value"
    lines = [header, *(f"2019-03-25,{row}" for row in rows)]
    load("statement.csv", lines, "--statement", "T+9B", "--published", "2019-04-05")
    cli.ok("settle", "2019-03-25")
    return MARKUP, FORMULA


@pytest.fixture
def two_statements(desk, cli):
    """Our awards come to $400. T+9B bills $530, with errors of $100 and $30, and T+70B mends the first."""
    desk.own(R1=30, R2=20)
    desk.statement("T+9B", "2024-03-19", R1=40, R2=26)
    assert desk.disputes("dispute_id amount") == ["1 100.00", "2 30.00"]
    desk.statement("T+70B", "2024-06-13", R1=30, R2=26)
    cli.ok("settle", "2024-03-06")
    return "2024-03-06"


@pytest.fixture
def doubted(desk, cli, load):
    """A CRR that is still in force is missing from a newer list, on two days that also have a dispute.

    That is for $100, and beside it is a question for $30: the statement has a resource that our awards lack.
    """
    header = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date"
    crrs = [f"7002,{n},A,B,10,ON,OBL,LSE,2024-03-01,2024-03-31" for n in (71, 72, 73)]
    load("march.csv", [header, *crrs])
    load("newer.csv", [header, *crrs[:2]])
    prices = [f"2024-03-0{day},{hour},{node},0" for day in (6, 7) for hour in range(1, 25) for node in "AB"]
    load("prices.csv", ["trade_date,trade_hour,node,DAMCC", *prices])
    desk.own(R1=30)
    desk.statement("T+9B", "2024-03-19", R1=40, R2=6)
    cli.ok("settle", "2024-03-06..2024-03-07")
    return "2024-03-06..2024-03-07"
