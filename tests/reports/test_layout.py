"""The page on paper, on a phone and from the keyboard."""

import itertools
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

A4 = {"width": 718, "height": 1040}  # less margins of a centimetre
PHONE = {"width": 390, "height": 800}

# The text of each amount that is cut short, broken over two lines, or not wholly on the screen.
SPOILED_AMOUNTS = """root => [...document.querySelectorAll(`${root} td.number, ${root} .tile strong`)].filter(cell => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    const [text, box] = [range.getBoundingClientRect(), cell.getBoundingClientRect()];
    const isBroken = /\\d/.test(cell.innerText) && range.getClientRects().length > 1;
    return cell.innerText && (isBroken || text.left < box.left - 1 || text.right > Math.min(box.right + 1, innerWidth));
}).map(cell => cell.innerText)"""
BROKEN_NUMBERS = """root => {
    const texts = document.createTreeWalker(document.querySelector(root), NodeFilter.SHOW_TEXT), broken = [];
    while (texts.nextNode()) for (const found of texts.currentNode.data.matchAll(/\\d{2,}/g)) {
        const range = document.createRange();
        range.setStart(texts.currentNode, found.index);
        range.setEnd(texts.currentNode, found.index + found[0].length);
        if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(texts.currentNode.data);
    }
    return broken;
}"""
SCROLLS_SIDEWAYS = """[...document.querySelectorAll('html, section, dialog, article')]
    .some(part => part.scrollWidth > part.clientWidth)"""


def assert_page_and_panels_have_no(faults, page, openers):
    assert page.evaluate(faults, "main") == [] and not page.evaluate(SCROLLS_SIDEWAYS)
    for opener in openers:
        page.locator(opener).first.press("Enter")
        assert page.evaluate(faults, "dialog") == [] and not page.evaluate(SCROLLS_SIDEWAYS)
        page.go_back()
        expect(page.locator("dialog")).to_be_hidden()


@pytest.fixture(scope="module")
def pages(demo, tmp_path_factory):
    """One BA's month, and the whole market's."""
    market = tmp_path_factory.mktemp("pages") / "market.html"
    demo.cli.ok("report", "2019-03", "--out", market)
    return demo.folder / "report.html", market


@pytest.mark.parametrize(("viewport", "media"), [(A4, "print"), (PHONE, "screen")], ids=["print", "phone"])
def test_every_amount_is_whole_and_in_sight(pages, visit, viewport, media):
    for file in pages:
        with visit(file, viewport=viewport) as page:
            page.emulate_media(media=media)
            assert page.locator("main td.number:visible").count() > 100
            openers = ("#disputes tbody tr", "#codes tbody tr", "#crrs tbody tr", "[data-open=day-2019-03-21]")
            assert_page_and_panels_have_no(SPOILED_AMOUNTS, page, openers)


@pytest.mark.parametrize("width", [390, 670, 760, 840, 1000])
def test_no_id_is_broken_in_the_middle_of_a_number(pages, visit, width):
    with visit(pages[1], viewport={"width": width, "height": 800}) as page:
        openers = ("#disputes tbody tr", "#bas tbody tr", "[data-open=day-2019-03-21]", "[data-open=paths]")
        assert_page_and_panels_have_no(BROKEN_NUMBERS, page, openers)


def test_on_a_phone_chart_labels_can_be_read(pages, visit):
    with visit(pages[0], viewport=PHONE) as page:
        labels = [label.bounding_box() for label in page.locator("#notional text:visible:not(.bad)").all()]
        assert len(labels) >= 8 and all(box["height"] >= 11 and box["x"] >= 0 for box in labels)
        dates = [box for box in labels if box["y"] == max(label["y"] for label in labels)]
        assert len(dates) > 2 and all(a["x"] + a["width"] < b["x"] for a, b in itertools.pairwise(dates))


def test_print_says_what_it_leaves_out_and_prints_an_open_panel_once(pages, visit):
    with visit(pages[1], viewport=A4) as page:
        page.emulate_media(media="print")
        count = int(page.inner_text("#crrs tfoot td").split()[1])
        assert count > 25 and page.inner_text("#crrs .count") == f"Showing 25 of {count}"
        expect(page.locator("#make-whole").get_by_text("Showing 6 of")).to_be_visible()

        page.locator("#disputes tbody tr").first.press("Enter")
        dialog = page.locator("dialog")
        assert page.is_hidden("main") and dialog.evaluate("d => d.scrollHeight <= d.clientHeight")
        # Whatever is fixed is printed again on every page.
        assert dialog.evaluate("d => getComputedStyle(d).position") != "fixed"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on PATH")
def test_the_printed_pages_hold_every_amount_and_a_panel_once(pages, visit, tmp_path):
    def printed(page):
        page.pdf(
            path=tmp_path / "page.pdf", format="A4", margin=dict.fromkeys(["top", "left", "right", "bottom"], "1cm")
        )
        return subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True)

    with visit(pages[0]) as page:
        amounts, text = set(page.locator("main td.number").all_inner_texts()) - {""}, printed(page)
        assert len(amounts) > 80 and amounts <= set(text.split())
        sheets = [sheet for sheet in text.split("\f") if re.search(r"^ *10[34]\d  +[A-Z]", sheet, re.MULTILINE)]
        assert sheets and all(re.search("Source +Sink +MW +Notional", sheet) for sheet in sheets)

        page.locator("#disputes tbody tr").first.press("Enter")
        page.evaluate("document.querySelectorAll('dialog details').forEach(part => part.open = true)")
        text = printed(page)
        assert text.count("\f") > 1 and text.count("Description, ready to paste") == text.count("For any other") == 1
        assert "Ledger by charge code" not in text


def test_the_keyboard_sorts_opens_and_goes_back(pages, visit):
    with visit(pages[0]) as page:
        page.focus("#crrs input")
        for key in ("Tab", "Enter"):
            page.keyboard.press(key)
        assert page.inner_text("#crrs tbody td") == "1031"
        page.keyboard.press("Space")
        assert page.inner_text("#crrs tbody td") == "1048" and page.inner_text("th[aria-sort=descending]") == "CRR"

        page.locator("#crrs tbody tr").first.press("Enter")
        assert page.inner_text("dialog h2") == "CRR 1048"
        for key in ("Tab", "Enter"):
            page.keyboard.press(key)
        assert page.inner_text("dialog h2") == "Friday 2019-03-01"
        page.go_back()
        expect(page.locator("dialog h2")).to_have_text("CRR 1048")
        page.keyboard.press("Escape")
        expect(page.locator("#crrs tbody tr").first).to_be_focused()
        page.go_forward()
        expect(page.locator("dialog h2")).to_have_text("CRR 1048")
        page.go_back()
        expect(page.locator("dialog")).to_be_hidden()
        assert page.url == pages[0].as_uri()


def test_an_amount_can_be_selected_without_opening_its_row(pages, visit):
    with visit(pages[0]) as page:
        cell = page.locator("#codes td.number").first
        cell.click(click_count=3)
        assert page.evaluate("getSelection().toString()").strip() == cell.inner_text() and page.is_hidden("dialog")
        name = page.locator("#codes td").first.bounding_box()
        page.mouse.move(name["x"] + 20, name["y"] + name["height"] / 2)
        page.mouse.down()
        page.mouse.move(name["x"] + 120, name["y"] + name["height"] / 2)
        page.mouse.up()
        assert page.is_hidden("dialog")
        page.locator("#codes .name").first.click()
        assert page.is_visible("dialog")


def test_a_day_paid_a_cent_over_its_notional_is_drawn_as_paid(cli, load, visit, tmp_path):
    """Two BAs' lines each round 100.005 up, so the 25th is paid 200.02 of 200.01. The 26th is paid half."""
    rows = ["2019-03-25,5001,0,OBL,100.005,0", "2019-03-25,5002,0,OBL,100.005,0", "2019-03-26,5001,0,OBL,200,-100"]
    load("values.csv", ["trade_date,ba_id,crr_id,hedge_type,BADailyCRRNotionalValue,BADailyCRROffsetRevenue", *rows])
    cli.ok("settle", "2019-03-25..2019-03-26")
    cli.ok("report", "2019-03-25..2019-03-26", "--out", tmp_path / "report.html")
    on_top = """(bar, share) => {
        bar.scrollIntoView({block: 'center'});
        const box = bar.getBoundingClientRect();
        return document.elementFromPoint(box.x + box.width / 2, box.bottom - share * box.height).getAttribute('class');
    }"""
    with visit(tmp_path / "report.html") as page:
        bars = page.locator("#notional .chart .notional").all()
        seen = [[bar.evaluate(on_top, share) for share in (0.25, 0.75)] for bar in bars]
        assert seen == [["shadow only", "shadow only"], ["shadow only", "notional"]]
