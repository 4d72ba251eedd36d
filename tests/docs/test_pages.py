"""The manual's links lead somewhere, and the ledger that it shows is the walk-through's."""

import re

import pytest

from support.commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_page_and_its_heading():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


@pytest.mark.parametrize("name", ["README.md", "docs/checking.md"])
def test_the_ledger_shown_is_the_tested_one(name):
    [shown] = re.findall(r"^\$ caiso-settle ledger [^`]*", (ROOT / name).read_text(), re.MULTILINE)
    assert set(shown.splitlines()) <= set((ROOT / "docs" / "walkthrough.md").read_text().splitlines())


def test_the_design_shows_every_folder_of_the_code():
    trees = re.findall(r"^```text\n(.*?)^```", (ROOT / "docs" / "design.md").read_text(), re.MULTILINE | re.DOTALL)
    of_sql, of_python = (set(re.findall(r"(?:^|(?<=/  ))(?:sql/)?(\w+)/", tree, re.MULTILINE)) for tree in trees[1:])

    assert of_sql == set(re.findall(r"^(\w+)/", (ROOT / "sql" / "manifest").read_text(), re.MULTILINE))
    assert of_python == {path.parent.name for path in ROOT.glob("loader/caiso_settle/*/__init__.py")}
