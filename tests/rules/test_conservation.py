"""A whole-market run that loses or makes money does not commit. Each fault is planted in a step's view."""

import psycopg
import pytest

from support.random_market import Market

HOUR, DAY, MONTH = "not conserved on L", "not conserved over the day", "not conserved over the month"


def plant(trial, view, column, faulty):
    """Make `view` give the expression `faulty` in place of `column`."""
    query = trial.value("SELECT pg_get_viewdef(%s::regclass)", view).rstrip(";")
    names = [row["name"] for row in trial.query("SELECT name FROM catalog.columns_of(%s) ORDER BY place", view)]
    assert column in names
    selected = ", ".join(f"{faulty} AS {name}" if name == column else name for name in names)
    trial.connection.execute(f"CREATE OR REPLACE VIEW {view} AS SELECT {selected} FROM ({query}) AS sound")


@pytest.mark.parametrize(
    ("view", "column", "error", "complaint"),
    [
        ("funding.fund_hour", "offset_amount", "0.0001", HOUR),
        ("funding.unit_hour", "congestion_supported_crr_value", "0.0001", HOUR),
        ("cc6700.line", "unrounded_amount", "0.0001", DAY),
        ("cc6700.caiso_day", "caiso_total_daily_crr_surplus_amount", "0.0001", DAY),
        ("account.balance_day", "balance", "0.0001", DAY),
        ("account.ba_day", "amount", "0.01", DAY),
        ("account.make_whole_line", "unrounded_amount", "0.0001", MONTH),
        ("account.caiso_month", "clearing_amount", "0.0001", MONTH),
        ("account.ba_month", "interest_amount", "0.01", MONTH),
    ],
)
def test_a_fault_stops_the_run(trial, view, column, error, complaint):
    plant(trial, view, column, f"{column} + {error}")

    with pytest.raises(psycopg.errors.RaiseException, match=complaint):
        Market(7).settle(trial)

    period = "month" if complaint == MONTH else "day"
    assert trial.query("SELECT run_id FROM result.run WHERE period = %s", period) == []
    assert trial.query("SELECT * FROM result.line WHERE charge_code = %s", 6701 if period == "month" else 6700) == []


def test_planting_alone_stops_nothing(trial):
    plant(trial, "funding.fund_hour", "offset_amount", "offset_amount + 0")

    assert trial.amounts(Market(7).settle(trial))
