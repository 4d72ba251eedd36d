"""What CAISO published enters through a run, so the commands that compare settle a stale day first."""

from collections.abc import Sequence
from datetime import date

import psycopg

from caiso_settle.cli.progress import note, progress
from caiso_settle.period import Period, spans
from caiso_settle.server import Connection
from caiso_settle.settling import Options, Outcome, close_month, settle_days

DIFFERENCES_FOUND = 3

# The input tables that hold what CAISO published for a day.
PUBLISHED = ("published", "crr_constraint_day", "crr_source_day")

# A run that was allowed to go on without something is allowed to again. A first close needs all its days.
_DAYS = """
    SELECT day, coalesce(r.allow_missing, FALSE)
    FROM unnest(%(days)s::date[]) AS day
    LEFT JOIN settlement.run AS r ON r.trade_date = day AND r.period = 'day' AND r.is_current
    WHERE coalesce(
        r.is_stale,
        dim.month_end(day) = ANY(%(first_closes)s::date[]) AND engine.codes_with_inputs(day) IS NOT NULL
        OR day = ANY(%(asked)s) AND EXISTS (SELECT FROM input.slices_in_force(day) WHERE table_name = ANY(%(tables)s))
    )
    ORDER BY day
"""
_CLOSES = """
    SELECT day, coalesce(r.allow_missing, FALSE), r.run_id IS NULL
    FROM unnest(%s::date[]) AS day
    LEFT JOIN settlement.run AS r ON r.trade_date = day AND r.period = 'month' AND r.is_current
    WHERE day = dim.month_end(day) AND coalesce(r.is_stale, EXISTS (SELECT FROM input.slices_in_force(day, 'month')))
    ORDER BY day
"""
_CURRENT = "SELECT trade_date, is_stale FROM settlement.run WHERE is_current AND trade_date BETWEEN %s AND %s"


def bring_up_to_date(
    connection: Connection, period: Period, tables: Sequence[str] = PUBLISHED, *, with_closes: bool = True
) -> bool:
    """Settle the stale days, and the unsettled ones that have rows in `tables`. False if one could not be."""
    try:
        closes = connection.execute(_CLOSES, [period.days]).fetchall() if with_closes else []
        months = [Period(last.replace(day=1), last) for last, _, _ in closes]
        wanted = {
            "days": sorted({day for each in (period, *months) for day in each.days}),
            "first_closes": [last for last, _, is_first in closes if is_first],
            "asked": period.days,
            "tables": list(tables),
        }
        outcomes = _settle(connection, connection.execute(_DAYS, wanted).fetchall())
        if settled := [outcome.day for outcome in outcomes if outcome.run_id]:
            note(f"Settled {spans(settled)} first, to take in what was loaded.")
        failed_months = {outcome.day.replace(day=1) for outcome in outcomes if not (outcome.run_id or outcome.is_empty)}
        for last, allow_missing, _ in closes:
            if last.replace(day=1) in failed_months:
                outcomes.append(Outcome(last, reason=f"the close of {last:%Y-%m}, as a day of it failed."))
                continue
            outcomes.append(close_month(connection, last, Options(allow_missing)))
            if outcomes[-1].run_id:
                note(f"Closed {last:%Y-%m} first, to take in what was loaded.")
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction):
        return _tell_reader(connection, period)
    for outcome in outcomes:
        if not outcome.run_id:
            note(f"Not compared: {outcome.reason}")
    return all(outcome.run_id for outcome in outcomes)


def _settle(connection: Connection, days: list[tuple[date, bool]]) -> list[Outcome]:
    outcomes: list[Outcome] = []
    with progress("Settling", len(days)) as advance:
        for day, allow_missing in days:
            outcomes += settle_days(connection, lambda: connection, [day], Options(allow_missing), jobs=1)
            advance(1)
    return outcomes


def _tell_reader(connection: Connection, period: Period) -> bool:
    """A read-only login cannot settle, nor see which days have inputs."""
    current = connection.execute(_CURRENT, [period.first, period.last]).fetchall()
    if unsettled := set(period.days) - {day for day, _ in current}:
        note(f"Not compared, as not settled: {spans(unsettled)}.")
    if stale := {day for day, is_stale in current if is_stale}:
        note(f"Not compared, as inputs have changed and this login cannot settle: {spans(stale)}.")
    return not stale
