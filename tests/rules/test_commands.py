"""The scenarios call SQL directly. These two also go the user's way, through `load`, `settle` and `statement`."""

import csv
from pathlib import Path

SCENARIOS = Path(__file__).parents[1] / "scenarios"


def assert_lines(rows, folder):
    expected = list(csv.DictReader((folder / "lines.csv").read_text().splitlines()))
    assert sorted([row[name] for name in expected[0]] for row in rows) == sorted([*row.values()] for row in expected)


def test_a_whole_market_month(cli):
    folder = SCENARIOS / "funding" / "whole_month"
    cli.ok("config", "scope", "market")
    cli.ok("load", folder / "holdings.csv", folder / "inputs.csv")

    assert_lines(cli.rows("settle", "2019-02"), folder)

    what_if = cli.rows("settle", "2019-02-04", "--method", "per-crr")
    assert {row["ba_id"]: row["amount"] for row in what_if} == {"5001": "-286.36", "5002": "-463.64", "5003": "200.00"}
    assert_lines(cli.rows("statement", "2019-02"), folder)


def test_two_months_of_real_prices(cli, oasis):
    folder = SCENARIOS / "cc6700" / "real_prices"
    cli.ok("load", folder / "holdings.csv", oasis / "dam-2019-03.csv", oasis / "dam-2019-11.csv")

    assert_lines([*cli.rows("settle", "2019-03"), *cli.rows("settle", "2019-11")], folder)
