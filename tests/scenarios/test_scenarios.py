"""The one runner of the scenario folders. README.md describes their files."""

import csv
import re
import tomllib
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import psycopg
import pytest

HERE = Path(__file__).parent
FOLDERS = sorted(path.parent for path in HERE.glob("*/*/README.md"))
# A step's grain is that of its determinants. With none, it is all the columns that are not values.
STEPS_WITH_ROWS = """
    SELECT
        s.name, s.target,
        (SELECT json_object_agg(column_name, expression) FROM catalog.formula WHERE step = s.name) AS formulas,
        array_to_string('{run_id}' || coalesce(
            (SELECT keys FROM catalog.determinant WHERE relation = s.target AND is_listed LIMIT 1),
            ARRAY(SELECT name FROM catalog.columns_of(s.name) WHERE type_name NOT IN ('numeric', 'boolean', 'bigint'))
        ), ', ') AS grain
    FROM catalog.step AS s
    WHERE s.name IN (SELECT step FROM result.run_step WHERE run_id = ANY(%s) AND row_count > 0)
"""
PRECISION = Decimal("1e-9")  # of a determinant, since a quotient may not end; lines are exact


@dataclass(frozen=True)
class Case:
    periods: list[str]
    scope: str = "participant"
    method: str = "pooled"
    allow_missing: bool = False
    oasis: list[str] = field(default_factory=list)
    refusal: list[str] = field(default_factory=list)
    findings: dict[str, list[str]] = field(default_factory=dict)


def read_csv(path):
    with path.open(newline="") as file:
        reader = csv.DictReader(file)
        return reader.fieldnames, list(reader)


def lacking(words, text):
    """The words that `text` does not hold. Hour 23 is not found in 2023 or in 1.23."""
    return [word for word in words if not re.search(rf"(?<![\d.-]){re.escape(word)}(?!\d)", text)]


def check_lines(trial, runs, path):
    columns, rows = read_csv(path)
    compared = columns[3:]
    parse = {"amount": Decimal, "held_amount": Decimal, "is_complete": {"true": True, "false": False}.get, "basis": str}
    expected = {
        (row["trade_date"], row["ba_id"], int(row["charge_code"])): [parse[name](row[name]) for name in compared]
        for row in rows
    }
    assert {key: [line[name] for name in compared] for key, line in trial.lines(runs).items()} == expected


def check_determinants(trial, path):
    columns, rows = read_csv(path)
    keys = columns[1:-1]
    expected = {tuple(row[name] for name in columns[:-1]): Decimal(row["value"]) for row in rows}
    names = {key[0] for key in expected}
    listed = trial.value("SELECT array_agg(name) FROM catalog.determinant WHERE origin = 'computed' AND is_listed")
    assert not names - set(listed), "a name that nothing computes would always equal 0"
    actual = trial.determinants(names, keys)
    assert not {
        key: {"expected": expected.get(key, 0), "actual": actual.get(key, 0)}
        for key in expected | actual
        if abs(expected.get(key, 0) - actual.get(key, 0)) > PRECISION
    }


def check_findings(trial, runs, expected):
    findings = trial.findings(runs)
    shown = " | ".join(f"{finding['severity']} {finding['kind']}: {finding['message']}" for finding in findings)
    assert all(finding["kind"] in expected or finding["severity"] == "note" for finding in findings), shown
    for kind, words in expected.items():
        messages = [finding["message"] for finding in findings if finding["kind"] == kind]
        assert any(not lacking(words, message) for message in messages), f"no {kind} with {words} in: {shown}"


def check_steps(trial, runs):
    """Each step that stored rows has one for each key, and each of its formulas gives the stored column again."""
    queries = []
    for step in trial.query(STEPS_WITH_ROWS, runs):
        rows = f"FROM {step['target']} WHERE run_id = ANY(%(runs)s)"
        queries += [f"SELECT '{step['name']} repeats a key' {rows} GROUP BY {step['grain']} HAVING count(*) > 1"]
        queries += [
            f"SELECT '{step['name']}.{column} is not its formula' {rows} AND {column} IS DISTINCT FROM ({expression})"
            for column, expression in (step["formulas"] or {}).items()
        ]
    assert not trial.connection.execute(" UNION ".join(queries), {"runs": runs}).fetchall()


def check_refusal(trial, case):
    [period] = case.periods
    with pytest.raises((psycopg.errors.RaiseException, psycopg.errors.NoDataFound)) as refusal:
        trial.settle(period, allow_missing=case.allow_missing, method=case.method)
    message = refusal.value.diag.message_primary
    assert not lacking(case.refusal, message), message
    refused = "month" if len(period) == len("2019-02") else "day"
    assert trial.value("SELECT count(*) FROM result.run WHERE period = %s", refused) == 0


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_scenario(folder, trial, request):
    case = Case(**tomllib.loads((folder / "case.toml").read_text()))
    inputs = [path for path in sorted(folder.glob("*.csv")) if path.name not in ("lines.csv", "expected.csv")]
    trial.set_scope(case.scope)
    trial.load(*inputs, *(request.getfixturevalue("oasis") / name for name in case.oasis))
    if case.refusal:
        check_refusal(trial, case)
        return

    options = {"allow_missing": case.allow_missing, "method": case.method}
    runs = [run for period in case.periods for run in trial.settle(period, **options)]
    check_lines(trial, runs, folder / "lines.csv")
    if (folder / "expected.csv").exists():
        check_determinants(trial, folder / "expected.csv")
    check_findings(trial, runs, case.findings)
    check_steps(trial, runs)


def test_every_folder_of_data_is_run():
    assert sorted({path.parent for path in HERE.rglob("*.csv")}) == FOLDERS
