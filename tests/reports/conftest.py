import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from support.demo import demo

__all__ = ["demo"]

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
# Names that a browser or a spreadsheet would take for code, if they were not kept as text.
MARKUP = "</script><img src=x onerror=alert(1)>"
FORMULA = "=1+1"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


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
    ]
    header = "trade_date,bill_determinant_name,ba_id,crr_id,hedge_type,constraint_id,value"
    lines = [header, *(f"2019-03-25,{row}" for row in rows)]
    load("statement.csv", lines, "--statement", "T+9B", "--published", "2019-04-05")
    cli.ok("settle", "2019-03-25")
    return MARKUP, FORMULA
