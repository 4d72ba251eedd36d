"""`statement`, `status` and `config`."""

import json
from decimal import Decimal

from support.notional import amounts, notional_file
from support.small_market import DAY, HOLDINGS, PERIOD, write


def test_statement_names_the_days_that_it_lacks(settled):
    result = settled.ok("statement", PERIOD, "--format", "csv")
    assert amounts(result.rows) == [(DAY, "5001", "-120.51"), ("2019-03-26", "5002", "-600.00")]
    assert "Not settled: 2019-03-01..2019-03-24, 2019-03-28..2019-03-31." in result.stderr
    assert "2019-04 is not settled" in settled.error("statement", "2019-04")


def test_statement_of_one_ba_as_json(settled):
    (line,) = json.loads(
        settled.ok("statement", PERIOD, "--ba", "5001", "--format", "json").stdout, parse_float=Decimal
    )
    assert (line["amount"], line["statement_label"], line["is_stale"]) == (Decimal("-120.51"), "T+70B", False)
    assert "no lines for BA 9" in settled.ok("statement", PERIOD, "--ba", "9").stderr


def test_statement_of_a_past_run_says_that_it_is_stale(settled):
    result = settled.ok("statement", PERIOD, "--run", 1, "--format", "csv")
    assert amounts(result.rows) == [(DAY, "5001", "-100.00")]
    assert "Stale" in result.stderr
    assert "no run 1" in settled.error("statement", "2019-03-26", "--run", 1)


def test_statement_by_method_needs_its_what_if(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "10", 1), (DAY, "9", 2)))
    cli.ok("settle", DAY)
    assert "--method per-crr" in cli.error("statement", DAY, "--method", "per-crr")
    cli.ok("settle", DAY, "--method", "per-crr")
    rows = cli.rows("statement", DAY, "--method", "per-crr")
    assert [(row["ba_id"], row["run_id"]) for row in rows] == [("9", "2"), ("10", "2")]


def test_table_shows_a_column_only_when_it_has_news(settled):
    assert "is_stale" not in settled.ok("statement", DAY).stdout
    assert "is_stale" in settled.ok("statement", DAY, "--run", 1).stdout


def test_status_follows_a_day_from_nothing_to_stale(cli, tmp_path):
    def status():
        (row,) = cli.rows("status", "2019-03-26")
        return row["loaded"], row["missing"], row["run_id"], row["is_stale"]

    assert cli.rows("status") == []
    assert status() == ("", "holdings or bill determinants", "", "")
    cli.ok("load", write(tmp_path / "holdings.csv", HOLDINGS))
    assert status() == ("holdings", "day-ahead prices", "", "")
    cli.ok("load", notional_file(tmp_path / "a.csv", ("2019-03-26", "5002", 1)))
    cli.ok("settle", "2019-03-26")
    assert status() == ("determinants, holdings", "", "1", "false")
    assert "stale: 2019-03-26" in cli.ok("config", "scope", "market").stderr
    assert status() == ("determinants, holdings", "", "1", "true")


def test_status_lists_the_days_that_it_knows_and_the_close(settled):
    rows = settled.rows("status")
    assert [(row["trade_date"][-2:], row["period"]) for row in rows] == [
        ("25", "day"),
        ("26", "day"),
        ("27", "day"),
        ("31", "month"),
    ]
    assert "price" in rows[2]["missing"]
    assert "28 unsettled days" in rows[3]["missing"]
    assert len(settled.rows("status", PERIOD)) == 32


def test_dispute_deadline_counts_business_days(cli, tmp_path):
    file = notional_file(tmp_path / "a.csv", (DAY, "5001", 1))
    cli.ok("load", file, "--statement", "T+70B", "--published", "2019-07-02")
    cli.ok("config", "dispute-window", 3)
    # From Tuesday the 2nd: Wednesday, then (4 July) Friday, then Monday.
    (row,) = cli.rows("status")
    assert (row["statement_label"], row["dispute_deadline"]) == ("T+70B", "2019-07-08")


def test_config_shows_and_refuses(cli):
    assert cli.ok("config", "scope").stdout == "participant\n"
    assert cli("config", "scope", "world").exit_code == 2
    cli.ok("config", "scope", "market")
    assert cli.rows("config") == [{"scope": "market", "dispute_window": "22"}]
