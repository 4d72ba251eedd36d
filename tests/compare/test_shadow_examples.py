"""The model-worked cases in shadow/: own records, statements named for their labels, and the ledger that they give."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("shadow")
CREDIT = "BA5MRTMCongestionCreditSettlementAmount"

# The exit status of `reconcile`, and its rows but for the effects: role, name and overcharge.
RECONCILED = {
    "wrong-award": (3, [("cause", "DARegUpAward", "100.00")]),
    "code-left-off": (3, [("cause", CREDIT, "120.00")]),
    "corrected-later": (0, []),
    "extra-attribute": (0, []),
    "two-errors": (3, [("cause", "BADailyCRROffsetRevenue", "300.00"), ("cause", "BADailyCRRNotionalValue", "1.00")]),
    "pass-through": (0, [("review", "PTBChargeAdjustmentBADailyCRRSettlementAmount", "")]),
    "estimate-only": (3, [("unverified", "BADailyCRRTotalSettlementAmount", "")]),
    "rounded-price": (0, []),
}


def load(cli, name, backwards=False):
    """Returns the case's ledger."""
    if name == "two-errors":  # no holdings and prices bear its CMRI out
        cli.ok("config", "records", "cmri", "complete")
    files = [path for label in ("own", "T+9B", "T+70B") if (path := CASES / name / f"{label}.csv").exists()]
    for path in reversed(files) if backwards else files:
        cli.ok("load", path, *([] if path.stem == "own" else ["--statement", path.stem]))
    with (CASES / name / "ledger.csv").open() as file:
        return list(csv.DictReader(file))


def found(result):
    rows = [row for row in result.rows if row["role"] != "effect"]
    return result.exit_code, [(row["role"], row["bill_determinant_name"], row["overcharge"]) for row in rows]


def test_every_case_has_its_result():
    assert {path.name for path in CASES.iterdir()} == set(RECONCILED)


@pytest.mark.parametrize("backwards", [False, True], ids=["own first", "statement first"])
@pytest.mark.parametrize("name", RECONCILED)
def test_case(cli, request, name, backwards):
    if name == "estimate-only":
        cli.ok("load", request.getfixturevalue("oasis") / "dam-2019-03.csv")
    expected = load(cli, name, backwards)
    day = expected[0]["trade_date"]

    ledger = cli("ledger", day, "--history", "--format", "csv")
    assert [{column: row[column] for column in expected[0]} for row in ledger.rows] == expected, ledger.stderr
    assert ledger.exit_code == (3 if any(row["verdict"] == "differs" for row in expected) else 0)
    assert all(abs(Decimal(row["rounding"] or 0)) <= Decimal("0.02") for row in ledger.rows)
    assert found(cli("reconcile", day, "--format", "csv")) == RECONCILED[name]
    for command in ("ledger", "reconcile"):
        table = cli(command, day)
        assert max(map(len, [*table.stdout.splitlines(), table.stderr.splitlines()[-1]])) <= 120


@pytest.mark.parametrize("backwards", [False, True])
def test_an_earlier_statement_can_still_be_checked(cli, backwards):
    load(cli, "corrected-later", backwards)
    earlier = cli("reconcile", "2024-03-06", "--statement", "t+9b", "--format", "csv")
    assert found(earlier) == (3, [("cause", "DACongestionRegUpAwardChargeAmount", "250.00")])
    assert earlier.stderr.splitlines()[-1] == (
        "Billed $650.00: $0.00 verified, $400.00 on trust, $0.00 unverified, $250.00 to claim, $0.00 in your favour."
    )
    assert "It has T+70B, T+9B." in cli.error("reconcile", "2024-03-06", "--statement", "T+11M")
