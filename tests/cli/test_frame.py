"""What all commands share: PERIOD, exit status, Ctrl-C and pipes."""

import signal
import subprocess
import sys
from datetime import date

import pytest

from caiso_settle.common.period import Period
from support.commands import ROOT, finish
from support.servers import wait_until, wait_until_blocked


@pytest.mark.parametrize(
    ("text", "days", "is_month"),
    [("2019-03-25", 1, False), ("2019-03-01..2019-03-31", 31, False), ("2020-02", 29, True), ("2019-12", 31, True)],
)
def test_period(text, days, is_month):
    period = Period.parse(text)
    assert (len(period.days), period.is_month, str(period)) == (days, is_month, text)
    assert period.days[0] == date.fromisoformat(f"{text}-01"[:10])


@pytest.mark.parametrize("text", ["", "2019", "2019-13", "2019-02-29", "3/25/2019", "2019-03-02..2019-03-01"])
def test_bad_period_is_a_usage_error(cli, text):
    result = cli("statement", text)
    assert result.exit_code == 2
    assert repr(text) in result.stderr


def test_ctrl_c_cancels_the_statement(cli, db):
    db.execute("SELECT pg_advisory_lock(1)")
    process = cli.spawn("sql", "SELECT pg_advisory_lock(1)")
    wait_until_blocked(db)
    process.send_signal(signal.SIGINT)
    result = finish(process)
    assert (result.exit_code, result.stderr.strip()) == (130, "Interrupted. Unfinished work was undone.")
    wait_until(lambda: not db.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone(), "the statement to end")


def test_closed_pipe_ends_quietly(cli):
    process = cli.spawn("sql", "SELECT generate_series(1, 100000) AS n", "--format", "csv")
    assert process.stdout.readline() == "n\n"
    process.stdout.close()
    assert finish(process).stderr == ""


def test_everyday_commands_import_nothing_heavy():
    script = """
import sys
from caiso_settle.cli import main
for name in ("settle", "statement", "status", "sql", "db"):
    main.get_command(None, name)
print(*{"pandas", "pyarrow", "rich", "sqlglot"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "loader", text=True) == "\n"


@pytest.mark.parametrize(
    "arguments",
    [
        ("sql", "SELECT '\udce9'"),
        ("dispute", "list", "--ba", "\udce9"),
        ("invoice", "\udce9"),
        ("config", "same-ba", "\udce9", "5001"),
        ("fetch", "2019-03-25", "--node", "\udce9", "--list"),
        ("load", "a.csv", "--ba", "\udce9"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_an_argument_that_is_not_utf8_gets_one_line(cli, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("trade_date,MeasuredDemand\n2019-03-25,5\n")
    assert "not UTF-8" in cli.error(*arguments)


def test_an_escape_character_in_a_files_name_never_reaches_the_terminal(cli, tmp_path):
    good = "trade_date,ba_id,MeasuredDemand,Other\n2019-03-25,5001,5,x\n"
    for name, text in {"good.csv": good, "bad.csv": "a,b\n1,2\n", "left.csv.part": "", "read.pdf": ""}.items():
        (tmp_path / f"\x1b[2J\x9b\n{name}").write_text(text)
    commands = [("load", tmp_path, "--format", "csv"), ("daily", tmp_path), ("unload", tmp_path), ("unload", "\x1b[2J")]
    for command in commands:
        result = finish(cli.spawn(*command))
        output = result.stdout + result.stderr
        assert "[2J" in output and not {"\x1b", "\x9b"} & set(output), command
