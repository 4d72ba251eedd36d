"""The monthly code of docs/extending.md settles as the page shows."""

import shlex

from support.commands import ROOT
from support.rule_folders import shown_in_the_manual, sources_with


def test_the_monthly_code_prints_what_the_page_shows(cli, monkeypatch, tmp_path):
    *files, console = shown_in_the_manual("Adding a monthly code")
    sources = sources_with(tmp_path, {text.splitlines()[0].removeprefix("-- sql/"): text for text in files})
    monkeypatch.setattr("caiso_settle.schema.installer.read_sources", lambda: sources)
    sheets = [path for path in (ROOT / "docs" / "scheduler").glob("*.csv") if path.name != "statement.csv"]
    cli.ok("load", *sorted(sheets), "--ba", "7002")

    command, output = console.split("\n", 1)
    table = cli.ok(*shlex.split(command)[2:]).stdout
    assert "6751" in table
    assert table in output
