"""The walk-throughs' commands print what they show."""

import re
import shlex

import pytest

from support.commands import ROOT

COMMAND = re.compile(r"^\$ caiso-settle (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


@pytest.mark.parametrize("name", ["walkthrough", "scheduler"])
def test_each_command_prints_what_the_page_shows(name, cli, monkeypatch):
    folder = ROOT / "docs" / name
    monkeypatch.chdir(folder)
    shown = COMMAND.findall(folder.with_suffix(".md").read_text())
    assert len(shown) > 5
    for command, output in shown:
        result = cli(*shlex.split(command))
        assert result.stdout in output, command
        assert output.replace(result.stdout, "") == result.stderr, command
