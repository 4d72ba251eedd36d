"""The business-day calendar, each statement's deadline, and when statements are due."""

import re
from dataclasses import replace
from datetime import date, timedelta

import psycopg
import pytest

from caiso_settle.schema.installer import install
from caiso_settle.schema.sources import read_sources
from support.notional import notional_file


@pytest.fixture
def publish(cli, tmp_path):
    def load(label, published, day="2021-11-17", ba_id="5001"):
        file = notional_file(tmp_path / f"{label}-{day}-{ba_id}.csv", (day, ba_id, 100))
        cli.ok("load", file, "--statement", label, *(["--published", published] if published else []))

    return load


def deadlines(cli, *arguments):
    return [(row["statement_label"], row["deadline"]) for row in cli.rows("dispute", "deadlines", *arguments)]


def test_the_deadline_that_caiso_published(cli, publish):
    """Christmas and New Year's Day fell on Saturdays, so the Fridays before them are skipped."""
    publish("T+9B", "2021-12-02")
    assert deadlines(cli) == [("T+9B", "2022-01-05")]
    assert [row["dispute_deadline"] for row in cli.rows("status")] == ["2022-01-05"]


def test_a_years_holidays(cli):
    """In 2023 New Year's Day is a Sunday, and Veterans Day a Saturday."""
    days = {row["day"][5:]: row["is_business_day"] for row in cli.rows("config", "holidays", 2023)}
    closed = ["01-02", "01-16", "02-20", "05-29", "07-04", "09-04", "11-23", "11-24", "12-25"]
    assert days == dict.fromkeys(closed, "false") | dict.fromkeys(["06-19", "10-09", "11-10"], "")


def test_a_day_in_doubt_gives_the_earlier_deadline_and_the_later_due_date(cli, db, publish):
    """Monday 2024-10-14 is Columbus Day."""
    cli.ok("config", "dispute-window", 1)
    publish("T+9B", "2024-10-11")
    assert deadlines(cli) == [("T+9B", "2024-10-14")]
    assert db.execute("SELECT dispute.due_date('2024-10-01', 't + 9b')").fetchone() == (date(2024, 10, 15),)


def test_corrections_move_deadlines_and_outlive_an_upgrade(cli, db, publish):
    publish("T+9B", "2021-12-02")
    sources = read_sources()
    cli.ok("config", "business-day", "2021-12-24", "yes")
    assert deadlines(cli) == [("T+9B", "2022-01-04")]
    cli.ok("config", "business-day", "2021-12-24", "default")
    cli.ok("config", "business-day", "2021-12-23", "no", "--note", "Offices closed")
    assert install(db, replace(sources, code=sources.code | {"later.sql": "SELECT"})).code
    assert deadlines(cli) == [("T+9B", "2022-01-06")]
    corrections = [row for row in cli.rows("config", "holidays", 2021) if row["is_correction"] == "true"]
    assert [(row["day"], row["note"]) for row in corrections] == [("2021-12-23", "Offices closed")]


def test_what_may_be_disputed_and_why_there_is_no_deadline(cli, publish):
    for label, published in {"T+70B": None, "T+11M": "2022-10-17", "T+24M": "2023-11-17"}.items():
        publish(label, published)
    rows = {row["statement_label"]: row for row in cli.rows("dispute", "deadlines")}
    assert {label: (row["disputable"], row["deadline"], row["is_latest"]) for label, row in rows.items()} == {
        "T+70B": ("all", "", "false"),
        "T+11M": ("changes", "2022-11-16", "false"),
        "T+24M": ("none", "", "true"),
    }
    assert "--published" in rows["T+70B"]["note"] and "cannot" in rows["T+24M"]["note"]
    assert [row["dispute_deadline"] for row in cli.rows("status")] == [""]


def test_a_ba_with_no_statement_is_shown_no_deadline(cli, tmp_path):
    statement = notional_file(tmp_path / "statement.csv", ("2021-11-17", "5001", 1))
    wide = tmp_path / "wide.csv"
    wide.write_text("bill_determinant_name,trade_date,trade_hour,value\nCRRHourlyTOU,2021-11-17,8,1\n")
    cli.ok("load", statement, wide, "--statement", "T+9B", "--published", "2021-12-02")
    cli.ok("load", notional_file(tmp_path / "own.csv", ("2021-11-17", "5002", 1)))
    assert deadlines(cli, "--ba", "5002") == []
    for ba_id, expected in {"5001": [date(2022, 1, 5)], "5002": []}.items():
        with psycopg.connect(cli.ok("db", "grant", f"deadline_{ba_id}", "--ba", ba_id).stdout.strip()) as login:
            assert login.execute("SELECT dispute_deadline FROM settlement.status").fetchall() == [(*expected, None)[:1]]
            assert [day for (day,) in login.execute("SELECT deadline FROM settlement.deadline")] == expected


def test_a_statement_is_overdue_the_day_after_it_is_due(cli, db, publish, tmp_path):
    """Nine business days from Tuesday 2024-03-05 is Monday the 18th."""
    publish("T+9B", "2024-03-15", day="2024-03-04")
    own = [(day, "5001", 1) for day in ("2024-03-01", "2024-03-05", "2024-03-06")]
    cli.ok("load", notional_file(tmp_path / "own.csv", *own, ("2024-03-05", "5002", 1)))
    cli.ok("settle", "2024-03-01..2024-03-06")
    db.execute("SET caiso_settle.today = '2024-03-19'")
    assert db.execute("SELECT due_date::text, status FROM settlement.statement_due ORDER BY 1").fetchall() == [
        ("2024-03-15", "loaded"),
        ("2024-03-18", "overdue"),
        ("2024-03-19", "not_due"),
    ]


def test_a_query_for_deadlines_does_not_ask_which_days_are_stale(db):
    plan = str(db.execute("EXPLAIN SELECT trade_date, dispute_deadline FROM settlement.status").fetchall())
    assert "statement_status" in plan and "input_status" not in plan


def test_old_days_cost_nothing_in_the_open_deadlines_or_the_table_of_status(cli, db, publish, today, tmp_path):
    """22 business days take Tuesday 2024-02-20 to March 21, and Friday the 16th to March 20, past Presidents' Day."""
    days = [date(2023, 1, 1) + timedelta(n) for n in range(70)]
    old = notional_file(tmp_path / "old.csv", *((day, "5001", 1) for day in days))
    cli.ok("load", old, "--statement", "T+9B", "--published", "2023-03-31")
    publish("T+11M", "2024-02-16", day="2023-01-02")
    publish("T+11M", "2024-02-20", day="2023-01-03")
    today("2024-03-21")
    db.execute("SET caiso_settle.today = '2024-03-21'")
    query = "SELECT trade_date, statement_label, days_left FROM settlement.open_deadline"
    assert db.execute(query).fetchall() == [(days[2], "T+11M", 0)]
    assert re.findall(r"Scan on deadlines .*?loops=(\d+)", str(db.execute(f"EXPLAIN ANALYZE {query}").fetchall())) == [
        "1"
    ]

    result = cli.ok("status")
    assert [line.split()[0] for line in result.stdout.splitlines()[2:]] == [str(day) for day in [days[2], *days[8:]]]
    assert "7 earlier days" in result.stderr
    assert len(cli.ok("status", "--all").stdout.splitlines()[2:]) == len(cli.rows("status")) == 70
