"""PERIOD: its names, and its limit."""

from datetime import UTC, datetime

import pytest

from caiso_settle.common.period import Period, today
from support.commands import Cli
from support.notional import amounts, notional_file


@pytest.mark.parametrize(
    ("utc", "name", "written"),
    [
        ("2026-01-01T07:59", "today", "2025-12-31"),  # 23:59 PST
        ("2026-01-01T08:00", "today", "2026-01-01"),
        ("2026-07-01T06:59", "today", "2026-06-30"),  # 23:59 PDT
        ("2026-07-01T07:00", "Today", "2026-07-01"),
        ("2026-03-09T07:30", "yesterday", "2026-03-08"),  # the day after the short one
        ("2026-11-01T07:30", "tomorrow", "2026-11-02"),  # the long day
        ("2026-01-01T07:59", "this-month", "2025-12"),
        ("2026-01-01T08:00", "last-month", "2025-12"),
        ("2028-03-31T20:00", "last-month", "2028-02"),
        ("2026-01-05T20:00", "2026-01-01..yesterday", "2026-01-01..2026-01-04"),
    ],
)
def test_names_follow_the_pacific_clock(utc, name, written):
    assert Period.parse(name, datetime.fromisoformat(utc).replace(tzinfo=UTC)) == Period.parse(written)


def test_commands_take_a_name(cli, tmp_path):
    day = str(today())
    cli.ok("load", notional_file(tmp_path / "a.csv", (day, "5001", 1)))
    assert amounts(cli.rows("settle", "yesterday..tomorrow")) == [(day, "5001", "-1.00")]


def test_period_past_the_limit_is_refused_before_connecting(tmp_path):
    assert len(Period.parse("2000-01-01..2049-12-31").days) == 18_263
    for period in ("2000-01-01..2050-01-01", "2019-01-01..9999-12-31"):
        refused = Cli(f"host={tmp_path}", tmp_path)("status", period)
        assert refused.exit_code == 2
        assert "at most 50 years" in refused.stderr
