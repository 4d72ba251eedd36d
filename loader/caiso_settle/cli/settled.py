"""What CAISO published enters through a run, so the commands that compare settle a stale day first."""

from datetime import date

import psycopg

from caiso_settle.cli.progress import note, progress
from caiso_settle.database import Connection
from caiso_settle.period import Period, spans
from caiso_settle.settling import Options, Outcome, close_month, settle_days

DIFFERENCES_FOUND = 3

# A day that was allowed to go on without something is allowed to again.
_DAYS = """
    SELECT day, coalesce(r.allow_missing, FALSE)
    FROM unnest(%s::date[]) AS day
    LEFT JOIN settlement.run AS r ON r.trade_date = day AND r.period = 'day' AND r.is_current
    WHERE coalesce(r.is_stale, engine.codes_with_inputs(day) IS NOT NULL OR day = ANY(%s) AND EXISTS (
        SELECT FROM input.slices_in_force(day) WHERE table_name = 'published'
    ))
    ORDER BY day
"""
_CLOSES = """
    SELECT day, coalesce(r.allow_missing, FALSE)
    FROM unnest(%s::date[]) AS day
    LEFT JOIN settlement.run AS r ON r.trade_date = day AND r.period = 'month' AND r.is_current
    WHERE day = dim.month_end(day) AND coalesce(r.is_stale, EXISTS (SELECT FROM input.slices_in_force(day, 'month')))
    ORDER BY day
"""
_STALE = "SELECT DISTINCT trade_date FROM settlement.run WHERE is_current AND trade_date = ANY(%s) AND is_stale"


def bring_up_to_date(connection: Connection, period: Period, *, with_closes: bool = True) -> bool:
    """Settle what is stale or unsettled in the period, and say so. False if something could not be."""
    try:
        closes = connection.execute(_CLOSES, [period.days]).fetchall() if with_closes else []
        days = {*period.days, *(day for last, _ in closes for day in Period(last.replace(day=1), last).days)}
        outcomes = _settle(connection, connection.execute(_DAYS, [sorted(days), period.days]).fetchall())
        if settled := [outcome.day for outcome in outcomes if outcome.run_id]:
            note(f"Settled {spans(settled)} first, to take in what was loaded.")
        for last, allow_missing in closes:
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
    query = "SELECT trade_date FROM settlement.run WHERE is_current AND trade_date = ANY(%s)"
    if unsettled := set(period.days) - {day for (day,) in connection.execute(query, [period.days])}:
        note(f"Not compared, as not settled: {spans(unsettled)}.")
    if stale := [day for (day,) in connection.execute(_STALE, [period.days])]:
        note(f"Not compared, as inputs have changed and this login cannot settle: {spans(stale)}.")
    return not stale
