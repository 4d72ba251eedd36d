"""A long step is worked out in two halves at once."""

from fractions import Fraction

import psycopg
import pytest

from support.oracle import Oracle
from support.random_market import Market


@pytest.mark.parametrize("workers", [0, 2])
def test_a_market_in_halves_gives_the_oracles_lines_with_or_without_a_second_core(trial, workers):
    split = trial.connection.execute("UPDATE catalog.step SET split_from = 0 WHERE split_by IS NOT NULL")
    assert split.rowcount
    trial.connection.execute(f"SET LOCAL max_parallel_workers_per_gather = {workers}")
    market = Market(1)

    amounts = trial.amounts(market.settle(trial))

    assert {key: Fraction(amount) for key, amount in amounts.items()} == Oracle(market).lines


def test_the_planner_runs_the_halves_side_by_side(db):
    half = "SELECT * FROM engine.half(NULL::funding.unit_flow_hour, '')"
    plan = db.execute(f"EXPLAIN CREATE TEMP TABLE halves AS {half} UNION ALL {half}").fetchall()
    assert any("Parallel Append" in line for (line,) in plan)


def test_a_split_by_no_such_column_is_refused(db):
    with pytest.raises(psycopg.errors.RaiseException, match="not a step with the column unit"):
        db.execute("CALL catalog.split_step('funding.unit_flow_hour', 'unit', 1)")
