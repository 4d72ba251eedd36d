"""Runs never change, know their rule versions, and are not made twice."""

import subprocess
from decimal import Decimal
from pathlib import Path

import psycopg
import pytest

SCENARIOS = Path(__file__).parents[1] / "scenarios"
DAY = "2019-03-25"


def notional(value):
    keys = {"trade_date": DAY, "ba_id": "5001", "crr_id": "0", "hedge_type": "OBL", "constraint_id": "L1"}
    return [keys | {"BADailyCRRNotionalValue": value}]


def statement(trial):
    return trial.query("SELECT run_id, amount, is_stale FROM settlement.statement_line")


def test_settling_the_same_inputs_points_to_the_old_run(trial):
    trial.load_rows(notional(100))
    [first] = trial.settle(DAY)

    assert trial.settle(DAY) == [first]
    assert trial.value("SELECT count(*) FROM result.run") == 1


def test_a_correction_makes_a_new_run_and_leaves_the_old_one(trial):
    trial.load_rows(notional(100))
    [first] = trial.settle(DAY)
    trial.load_rows(notional(120))
    assert statement(trial) == [{"run_id": first, "amount": -100, "is_stale": True}]

    [second] = trial.settle(DAY)

    assert statement(trial) == [{"run_id": second, "amount": -120, "is_stale": False}]
    assert trial.amounts([first]) == {(DAY, "5001", 6700): -100}

    trial.connection.execute("INSERT INTO input.unload (load_id) SELECT max(load_id) FROM input.load")
    assert trial.settle(DAY) == [first]
    assert statement(trial) == [{"run_id": first, "amount": -100, "is_stale": False}]


def test_a_what_if_never_becomes_current(trial):
    trial.load_rows(notional(100))
    [what_if] = trial.settle(DAY, method="per-crr")
    assert statement(trial) == []

    [current] = trial.settle(DAY)

    assert trial.settle(DAY, method="per-crr") == [what_if] != [current]
    assert statement(trial) == [{"run_id": current, "amount": -100, "is_stale": False}]


@pytest.mark.parametrize("change", ["UPDATE {} SET run_id = run_id", "DELETE FROM {}", "TRUNCATE {} CASCADE"])
def test_no_result_can_be_changed(trial, change):
    tables = trial.value(
        "SELECT array_agg(attrelid::regclass::text) FROM pg_attribute JOIN pg_class AS c ON c.oid = attrelid "
        "WHERE attname = 'run_id' AND relkind IN ('r', 'p') "
        "AND (relnamespace = 'result'::regnamespace OR relname LIKE 'result%')"
    )
    assert {"result.run", "result.line", "result.finding"} < set(tables)
    for table in tables:
        with pytest.raises(psycopg.Error, match=r"append-only|can only be updated to DEFAULT"), trial.undone():
            trial.connection.execute(change.format(table))


@pytest.mark.parametrize(
    ("day", "versions"),
    [
        ("2018-04-04", {6788: "5.4"}),
        ("2020-12-31", {6700: "5.12", 6788: "5.4"}),
        ("2021-01-01", {6700: "5.12", 6788: "5.4a"}),
        ("2021-11-01", {6700: "5.12", 6750: "5.3", 6788: "5.4a"}),
        ("2026-04-30", {6700: "5.12", 6750: "5.3", 6788: "5.4a"}),
        ("2026-05-01", {6700: "5.12", 6750: "5.4", 6788: "5.5"}),
    ],
)
def test_rule_versions_are_recorded(trial, day, versions):
    keys = {"trade_date": day, "trade_hour": 1, "trade_interval": 1, "ba_id": "7000", "ptb_id": "1"}
    trial.load_rows([keys | {"PTBChargeAdjustmentRTMCongestionCreditSettlementAmount": 1}])
    [run] = trial.settle(day)

    shown = trial.value("SELECT rule_versions FROM settlement.run WHERE run_id = %s", run)
    pairs = (pair.split(" ", 1) for pair in shown.split(", "))
    assert {int(code): version for code, version in pairs if code in ("6700", "6750", "6788")} == versions


@pytest.mark.parametrize(
    ("declared", "is_stale"),
    [
        ("CALL catalog.add_version(6700, '6', '2019-03-26')", (False, False)),
        ("CALL catalog.add_version(6700, '6', '2019-03-25')", (True, True)),
        ("CALL catalog.add_version(6701, '2', '2019-03-01')", (False, True)),
        ("CALL catalog.add_code(1, 'New'); CALL catalog.add_version(1, '1', '2019-03-25')", (True, True)),
    ],
)
def test_a_day_and_its_close_are_stale_when_another_rule_version_covers_them(trial, declared, is_stale):
    trial.load_rows(notional(100))
    trial.settle(DAY)
    trial.value("SELECT settlement.close_month(%s, allow_missing => TRUE)", DAY)

    trial.connection.execute(declared)

    assert tuple(trial.value("SELECT array_agg(is_stale ORDER BY period) FROM settlement.run")) == is_stale


def test_psql_alone_settles_a_day(cli, dsn, cluster):
    cli.ok("load", SCENARIOS / "cc6700" / "every_term" / "inputs.csv")
    commands = ["-c", "select settlement.settle('2019-03-25')", "-c", "select amount from settlement.statement_line"]

    output = subprocess.check_output([cluster.programs() / "psql", "-XAt", dsn, *commands], text=True)

    assert [Decimal(line) for line in output.split()] == [1, Decimal("-885.00")]
