"""The demo's market holds what it is meant to show, and the demo harms nothing of the user's."""

import csv
import shlex
from collections import defaultdict
from decimal import Decimal

import psycopg
import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.demo import database, sample
from caiso_settle.demo.folder import Folder
from support.commands import Cli


def query(demo, text):
    with psycopg.connect(demo.dsn) as connection:
        return connection.execute(text).fetchall()


def rows(demo, name):
    return list(csv.DictReader((demo.folder / "inputs" / name).read_text().splitlines()))


def test_it_shows_caisos_published_example(demo):
    assert "CRR 1031, MALIN_5_N101 to SLAP_PGST-APND, hour ending 8 on 2019-03-25" in demo.stdout
    assert "22.658 MW x (-1.65582 - (-10.54773)) $/MWh = $201.47" in demo.stdout


def test_every_code_has_complete_and_current_lines(demo):
    lines = "SELECT charge_code, bool_and(is_complete AND NOT is_stale) FROM settlement.statement_line GROUP BY 1"
    assert dict(query(demo, lines)) == dict.fromkeys([6700, 6701, 6706, 6750, 6788, 6790, 6791, 6798], True)
    # The scheduler's day has its intertie's shadow price, and none of the market's flows.
    findings = "SELECT trade_date::text, kind FROM settlement.finding WHERE severity <> 'note'"
    assert query(demo, findings) == [("2026-05-01", "no_flow")]


def test_prices_follow_from_the_shift_factors(demo):
    key = ("trade_date", "trade_hour", "constraint_id")
    shadow_prices = {tuple(map(row.get, key)): Decimal(row["DAShadowPrice"]) for row in rows(demo, "constraints.csv")}
    mccs = defaultdict(Decimal)
    for row in rows(demo, "shift-factors.csv"):
        part = Decimal(row["value"]) * shadow_prices[tuple(map(row.get, key))]
        mccs[row["trade_date"], row["trade_hour"], row["node"]] -= part
    prices = [row for row in rows(demo, "oasis-prices.csv") if row["LMP_TYPE"] == "MCC"]
    assert len(prices) == 9 * 743
    for row in prices:
        assert Decimal(row["MW"]) == round(mccs[row["OPR_DT"], row["OPR_HR"], row["NODE"]], 5)


def test_one_constraint_is_underfunded_and_has_the_clawback(demo):
    totals = "SELECT constraint_id FROM settlement.constraint_adjustment GROUP BY 1 HAVING "
    assert query(demo, totals + "sum(deficit + surplus) < 0") == [("COAST_230_XF_2",)]
    assert query(demo, totals + "sum(clawback) <> 0") == [("COAST_230_XF_2",)]


def test_the_database_that_the_dsn_names_is_untouched(demo):
    with psycopg.connect(demo.beside) as connection:
        assert (
            connection.execute("SELECT nspname FROM pg_namespace WHERE nspowner = current_user::regrole").rowcount == 0
        )


def test_the_files_are_the_same_each_time(demo):
    assert {file.name: file.read_text() for file in (demo.folder / "inputs").iterdir()} == sample.input_files()


def test_its_own_database_is_remade_and_no_other_is_dropped(cluster, dsn, db, monkeypatch):
    monkeypatch.setattr(database, "NAME", "a_second_demo")
    first = database.remake(dsn)
    with psycopg.connect(first, autocommit=True) as connection:
        connection.execute("CREATE TABLE left_over (n integer)")
    with psycopg.connect(database.remake(first)) as connection:  # as when CAISO_SETTLE_DSN still names it
        assert connection.execute("SELECT to_regclass('left_over')").fetchone() == (None,)

    db.execute("COMMENT ON DATABASE a_second_demo IS NULL")
    with pytest.raises(UserError, match="that the demo did not make"):
        database.remake(dsn)
    db.execute("DROP DATABASE a_second_demo")
    db.execute("CREATE ROLE may_not_create LOGIN")
    with pytest.raises(UserError, match="CREATEDB"):
        database.remake(cluster.url(db.info.dbname, "may_not_create"))


def test_a_file_that_the_user_changed_is_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["inputs/holdings.csv"]
    for text in ("first", "second"):
        file = Folder.choose(None, names).write(names[0], text)
        assert (file.as_posix(), file.read_text()) == ("caiso-demo/inputs/holdings.csv", text)

    file.write_text("mine")
    assert Folder.choose(None, names).path.name == "caiso-demo-2"
    with pytest.raises(UserError, match=r"would overwrite .*holdings\.csv"):
        Folder.choose(tmp_path / "caiso-demo", names)
    assert file.read_text() == "mine"


def test_it_shows_the_ledger_and_then_the_planted_errors_and_nothing_else(demo):
    rows = [line.split() for line in demo.stdout.splitlines() if line.startswith(("2019-", "2026-"))]
    assert [row[-1] for row in rows[:5]] == ["differs", "differs", "agrees", "agrees", "agrees"]
    assert [(row[0], row[3], row[-1]) for row in rows[5:]] == [
        ("2019-03-21", "cause", "BADailyCRRDeficitAmount"),
        ("2019-03-22", "cause", "BADailyCRRNotionalValue"),
        ("2026-05-01", "cause", "DARegUpAward"),
        ("2026-05-01", "cause", "DARegUpNonContractEligibleQSP"),
    ]
    assert "CRR 1047" in demo.stdout


def test_it_shows_a_question_and_its_answer(demo):
    asked = " ".join(demo.stdout.split("That is only a question:")[1].split("\n\n")[0].split())
    assert "in hour 21, which your records lack" in asked and asked.endswith("the question is withdrawn.")
    assert query(demo, "SELECT count(*) FROM settlement.dispute WHERE is_question") == [(0,)]
    assert query(demo, "SELECT count(*) FROM settlement.dispute_event WHERE event = 'withdrawn'") == [(1,)]


def test_it_follows_a_dispute_to_its_true_up(demo):
    """The award is 10 MW too high in hour 18, and the self-provision 1 MW in hour 20."""
    given = rows(demo, "oasis-intertie-prices.csv")
    price = {str(hour): -Decimal(row["MW"]) for hour, row in enumerate(given, 17)}
    filed, dismissed = 10 * price["18"], price["20"]
    table = [line.replace(",", "").split()[2:] for line in demo.stdout.splitlines() if line.endswith(", dismissed")]
    right = Decimal(table[0][1])
    first, second = right + filed + dismissed, right + dismissed
    assert [[*map(Decimal, row[:5]), row[5]] for row in table] == [
        [first, right, 0, filed, 0, "filed"],
        [first, right, first, filed, 0, "filed"],
        [second, right, first, 0, filed, "corrected"],
        [second, right, second, 0, filed, "corrected"],
    ]


def test_the_commands_that_it_suggests_work(demo):
    export, *commands = [
        shlex.split(line) for line in demo.stdout.splitlines() if line.startswith(("export", "caiso-"))
    ]
    cli = Cli(export[1].removeprefix("CAISO_SETTLE_DSN="), demo.folder)
    exits = {name: cli(name, *arguments).exit_code for _, name, *arguments in commands}
    assert exits == {"ledger": 3, "reconcile": 3, "dispute": 0, "pnl": 0, "explain": 0, "validate": 0, "sql": 0}
