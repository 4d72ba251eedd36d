"""`settle`: what it prints, and how it ends."""

import pytest

from support.notional import amounts, notional_file
from support.small_market import DAY, HOLDINGS, prices, write


@pytest.fixture
def one_day_lacks_a_price(cli, tmp_path):
    files = {"a": HOLDINGS, "b": prices("2019-03-26", [("NORTH", 1)]), "c": prices("2019-03-27")}
    cli.ok("load", *[write(tmp_path / f"{name}.csv", text) for name, text in files.items()])


def test_day_with_no_inputs_says_so_and_prints_nothing(cli):
    assert cli.error("settle", DAY).startswith(f"No inputs for {DAY}")
    assert cli.error("settle", "2019-03").startswith("No inputs for 2019-03-01..2019-03-31")


def test_range_names_its_empty_days_once(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", ("2019-03-31", "10", 1), ("2019-04-01", "9", 2)))
    result = cli.ok("settle", "2019-03-29..2019-04-02", "--format", "csv")
    assert amounts(result.rows) == [("2019-03-31", "10", "-1.00"), ("2019-04-01", "9", "-2.00")]
    assert "No inputs for 2019-03-29..2019-03-30, 2019-04-02" in result.stderr


@pytest.mark.usefixtures("one_day_lacks_a_price")
def test_failed_day_leaves_the_others_settled_and_the_month_open(cli):
    result = cli("settle", "2019-03", "--format", "csv")
    assert result.exit_code == 1
    assert amounts(result.rows) == [("2019-03-27", "5002", "-600.00")]
    assert "SOUTH" in result.stderr
    assert "Failed: 2019-03-26, so 2019-03 was not closed." in result.stderr
    assert cli.rows("sql", "SELECT trade_date FROM run") == [{"trade_date": "2019-03-27"}]


@pytest.mark.usefixtures("one_day_lacks_a_price")
def test_allow_missing_reports_the_gap_and_prints_no_zero(cli):
    result = cli.ok("settle", "2019-03-26", "--allow-missing")
    assert result.stdout == ""
    assert "2019-03-26 gap (CC 6700" in result.stderr
    assert "SOUTH" in result.stderr


def test_month_with_days_missing_closes_only_when_allowed(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
    closes = "SELECT trade_date FROM run WHERE period = 'month'"
    result = cli("settle", "2019-03")
    assert result.exit_code == 1
    assert "Cannot close 2019-03" in result.stderr
    assert "--allow-missing" in result.stderr
    cli.ok("settle", "2019-03-01..2019-03-31")
    assert cli.rows("sql", closes) == []
    cli.ok("settle", "2019-03", "--allow-missing")
    assert cli.rows("sql", closes) == [{"trade_date": "2019-03-31"}]


def test_day_whose_inputs_were_unloaded_leaves_the_statement(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
    cli.ok("settle", DAY)
    cli.ok("unload", 1)
    assert "no longer current" in cli.error("settle", DAY)
    assert "not settled" in cli.error("statement", DAY)
    assert amounts(cli.rows("statement", DAY, "--run", 1)) == [(DAY, "5001", "-1.00")]


def test_what_if_is_printed_but_is_not_current(settled):
    result = settled.ok("settle", DAY, "--statement", "T+9B", "--format", "csv")
    assert amounts(result.rows) == [(DAY, "5001", "-100.00")]
    assert "what-if" in result.stderr
    assert amounts(settled.rows("statement", DAY)) == [(DAY, "5001", "-120.51")]
    assert "No statement labelled T+3B" in settled.error("settle", DAY, "--statement", "T+3B")


def test_range_makes_do_with_the_connections_that_it_is_allowed(cli, db, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1), ("2019-03-26", "5001", 2)))
    db.execute(f"ALTER DATABASE {db.info.dbname} CONNECTION LIMIT 3")
    assert len(cli.rows("settle", "2019-03-21..2019-03-26", "--jobs", 6)) == 2


def test_case_and_spaces_in_a_label_do_not_matter(settled):
    assert amounts(settled.rows("settle", DAY, "--statement", "t+9 b")) == [(DAY, "5001", "-100.00")]


def test_per_crr_says_which_lines_it_cannot_move(cli, tmp_path):
    cli.ok("load", notional_file(tmp_path / "a.csv", (DAY, "5001", 1)))
    assert "lines whose basis is determinants" in cli.ok("settle", DAY, "--method", "per-crr").stderr
