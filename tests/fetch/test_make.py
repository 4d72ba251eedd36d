"""The named periods, in every command and through `make`."""

import os
import shutil
import subprocess
import sys
from datetime import timedelta

import click
import pytest

from caiso_settle.cli import main
from caiso_settle.cli.options import PERIOD
from caiso_settle.common.period import today
from support.commands import ROOT, Result
from support.loads import HOLDINGS


def arguments(command):
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from arguments(command.get_command(context, name))
    yield from ((command.name, each) for each in command.params if isinstance(each, click.Argument))


def test_every_command_reads_its_period_in_the_one_way():
    types = {name: each.type for name, each in arguments(main) if each.name in ("period", "month")}
    assert {"settle", "fetch", "ledger", "status", "explain", "accrual", "list"} <= set(types)
    assert set(types.values()) == {PERIOD}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_goes_from_holdings_to_yesterday_s_line_and_a_silent_morning(server, cli, loads, tmp_path):
    def make(*words):
        """With this environment as the one that is already installed."""
        settings = [f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed", f"DATA={tmp_path / 'my data'}"]
        environment = os.environ | cli.environment | {"PYTHONPATH": str(ROOT / "loader")}
        command = ["make", "--no-print-directory", *settings, *words]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        return Result(done.returncode, done.stdout, done.stderr)

    server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
    day = today() - timedelta(days=1)
    term = f"{day},{day + timedelta(days=1)}"  # midnight may pass meanwhile
    loads.write("my data/holdings.csv", HOLDINGS, f"5001,7,NORTH,SOUTH,10,OFF,OBL,LSE,{term},,")
    settled = make("load", "fetch", "settle", "DATE=yesterday")
    assert settled.exit_code == 0, settled.stderr
    assert " estimate " in settled.stdout.splitlines()[-1]
    asked = len(server.requests)
    assert make("daily", "FETCH=yes") == Result(0, "", "")
    assert len(server.requests) > asked
