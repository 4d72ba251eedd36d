"""The named periods in every command, and going from files to lines through `make`."""

import os
import shutil
import subprocess
import sys
from datetime import timedelta

import click
import pytest

from caiso_settle.cli import main
from caiso_settle.cli.options import MONTH, PERIOD
from caiso_settle.common.period import today
from support.commands import ROOT, Result
from support.loads import HOLDINGS
from support.reading import SHEETS


def arguments(command):
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from arguments(command.get_command(context, name))
    yield from ((command.name, each) for each in command.params if isinstance(each, click.Argument))


def test_every_command_reads_its_period_in_the_one_way():
    types = {name: each.type for name, each in arguments(main) if each.name in ("period", "month")}
    assert {"settle", "fetch", "ledger", "status", "explain", "accrual", "list"} <= set(types)
    assert set(types.values()) == {PERIOD, MONTH}


@pytest.fixture
def make(cli, tmp_path):
    """Runs make, with this environment as the one that is already installed."""
    if not shutil.which("make"):
        pytest.skip("make is not installed")

    def run(*words):
        settings = [f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed", f"DATA={tmp_path / 'my data'}"]
        environment = os.environ | cli.environment | {"PYTHONPATH": str(ROOT / "loader")}
        command = ["make", "--no-print-directory", *settings, *words]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        return Result(done.returncode, done.stdout, done.stderr)

    return run


def test_make_goes_from_holdings_to_yesterday_s_line_and_a_silent_morning(server, make, loads):
    server.market.fixed |= {"NORTH": -1, "SOUTH": 3}
    day = today() - timedelta(days=1)
    term = f"{day.replace(day=1)},{day + timedelta(days=60)}"  # if yesterday ended a month, `daily` closes it
    loads.write("my data/holdings.csv", HOLDINGS, f"5001,7,NORTH,SOUTH,10,OFF,OBL,LSE,{term},,")
    settled = make("load", "fetch", "settle", "DATE=yesterday")
    assert settled.exit_code == 0, settled.stderr
    assert " estimate " in settled.stdout.splitlines()[-1]
    asked = len(server.requests)
    assert make("daily", "FETCH=yes") == Result(0, "", "")
    assert len(server.requests) > asked


def test_make_goes_from_a_schedulers_sheets_to_both_lines_and_three_claims(server, make, cli, db, loads):
    """The stand-in's intertie binds at -2.5 in hour 19."""
    server.market.nodes += ["DLAP_A"]
    server.market.ties |= {"SOUTH": "SOUTH_TIE"}
    server.market.fixed |= {"NORTH": -10, "SOUTH": 4, "DLAP_A": 6}
    day = "2025-03-04"
    resources = "R1,ITIE,SOUTH,NORTH_ITC", "G1,GEN,NORTH,", "E1,ETIE,SOUTH,", "L1,LOAD,DLAP_A,"
    loads.write("my data/resources.csv", "resource_id,resource_type,node,constraint_id", *resources)
    loads.write("my data/contracts.csv", SHEETS["contracts"])
    loads.write("my data/awards.csv", "trade_date,trade_hour,resource_id,reg_up_mw", f"{day},19,R1,20")
    legs = (f"{day},19,1,T1,{leg}" for leg in ("G1,36,84", "E1,18,42", "L1,18,42"))
    loads.write(
        "my data/schedules.csv", "trade_date,trade_hour,trade_interval,contract_id,resource_id,da_mw,rt_mw", *legs
    )

    settled = make("fetch", "settle", f"DATE={day}", "BA=7002")
    assert settled.exit_code == 0, settled.stderr
    assert [request["market_run_id"] for request in server.asked("PRC_CNSTR")] == ["DAM", "RTM"]
    lines = "SELECT charge_code, amount FROM settlement.statement_line WHERE is_complete ORDER BY 1"
    assert db.execute(lines).fetchall() == [(6750, 20 * 2.5), (6788, 4 * -10 - 2 * 4 - 2 * 6)]
    assert [request["node"] for request in server.asked("PRC_SPTIE_LMP")] == ["SOUTH", "SOUTH"]

    # Ten times the price, 10 MW too many at that price, and 12 MW less of the export, so of the generator too.
    schedule = "SettlementIntervalPostDAChangeBalancedContractSS"
    rows = [
        "HourlyResourceDARegUpImportShadowPrice,,,R1,ITIE,,,,,-25",
        "DARegUpAward,,7002,R1,ITIE,,,,,30",
        "DACongestionRegUpAmount,,7002,R1,ITIE,,,,,750",
        f"{schedule},1,7002,G1,GEN,NORTH,,T1,TOR,3",
        f"{schedule},1,7002,E1,ETIE,SOUTH,SOUTH_TIE,T1,TOR,-1",
        f"{schedule},1,7002,L1,LOAD,DLAP_A,,T1,TOR,-2",
        "BA5MRTMCongestionCreditSettlementAmount,1,7002,,,,,,,-46",
    ]
    header = "date,hour,name,interval,ba_id,resource_id,resource_type,node,intertie,crn,contract_type,value"
    cli.ok("load", loads.write("T+9B.csv", header, *(f"{day},19,{row}" for row in rows)), "--statement", "T+9B")
    assert cli("ledger", day).exit_code == 3
    claims = "SELECT bill_determinant_name, amount FROM settlement.dispute WHERE NOT is_question ORDER BY 2"
    assert db.execute(claims).fetchall() == [
        (schedule, 14),
        ("DARegUpAward", 250),
        ("HourlyResourceDARegUpImportShadowPrice", 450),
    ]
