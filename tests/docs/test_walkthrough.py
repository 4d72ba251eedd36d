"""The walk-through's commands print what it shows."""

import re
import shlex

from support.commands import ROOT

PAGE = ROOT / "docs" / "walkthrough.md"
COMMAND = re.compile(r"^\$ caiso-settle (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


def test_each_command_prints_what_the_page_shows(cli, monkeypatch):
    monkeypatch.chdir(PAGE.with_suffix(""))
    shown = COMMAND.findall(PAGE.read_text())
    assert len(shown) > 10
    for command, output in shown:
        result = cli(*shlex.split(command))
        assert result.stdout in output, command
        assert output.replace(result.stdout, "") == result.stderr, command
