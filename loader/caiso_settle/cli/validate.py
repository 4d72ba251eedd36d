"""`validate`: CRR notional values, from prices through CMRI to the statement."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import cast

import click
from psycopg.rows import dict_row

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.records import FIVE_PLACES, MOST_ROWS, Record
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, bring_up_to_date
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import counted, dollars, number
from caiso_settle.server import Connection
from caiso_settle.server.parallel import default_jobs, spread

_MOST_LACKS = 20
_TABLES = ("da_price", "cmri_detail", "cmri_summary", "crr_constraint_day")
_STEPS = {1: "MW x MCC difference", 2: "CMRI against step 1", 3: "statement against CMRI"}

_CHECKS = """
    WITH checked AS MATERIALIZED ({rows})

    SELECT totals.*, shown.*
    FROM (
        SELECT
            step AS total_step, coalesce(sum(row_count) FILTER (WHERE status <> 'no_data'), 0) AS total_checked,
            count(*) FILTER (WHERE status = 'break') AS total_breaks,
            round(sum(expected) FILTER (WHERE status <> 'no_data'), 2) AS total_expected,
            round(sum(reported) FILTER (WHERE status <> 'no_data' AND step > 1), 2) AS total_reported,
            round(sum(difference) FILTER (WHERE status = 'break'), 2) AS total_broken_by,
            array_agg(DISTINCT trade_date) AS total_days
        FROM checked GROUP BY step
    ) AS totals
    INNER JOIN checked AS shown ON step = total_step
    ORDER BY status = 'break' DESC, total_step, CASE WHEN status = 'break' THEN abs(difference) END DESC,
        trade_date, ba_id, length(crr_id), crr_id, trade_hour, constraint_id, contingency_id
"""
_CURRENT = "trade_date BETWEEN %s AND %s AND NOT is_stale"
_EVERY_ROW = _CHECKS.format(rows=f"SELECT *, 1 AS row_count FROM settlement.validation WHERE {_CURRENT}")
_DAYS_IN_BRIEF = f"SELECT jsonb_agg(v)::text FROM settlement.validation_brief AS v WHERE {_CURRENT}"
_IN_BRIEF = _CHECKS.format(
    rows="SELECT v.* FROM unnest(%s::jsonb[]) AS days, "
    "jsonb_populate_recordset(NULL::settlement.validation_brief, days) AS v"
)
_KEYS = ("trade_date", "step", "status", "ba_id", "crr_id", "trade_hour")
_VALUES = ("mw", "expected", "reported", "difference")


@click.command()
@click.argument("period", type=PERIOD)
@click.option("--all", "show_all", is_flag=True, help="List the rows that agree too, as CSV and JSON always do.")
@format_option
def validate(period: Period, show_all: bool, output_format: str) -> None:
    """Check CRR notional values in CAISO's three steps: OASIS prices, CMRI, the statement.

    Stale and unsettled days are settled first. The exit status is 3 if a step breaks.
    """
    with connect() as connection:
        is_whole = bring_up_to_date(connection, period, _TABLES, with_closes=False)
        with progress(f"Validating {period}"):
            cursor = connection.cursor(row_factory=dict_row)
            if show_all or output_format != "table":
                cursor.execute(_EVERY_ROW, [period.first, period.last])
            else:
                cursor.execute(_IN_BRIEF, [_check_in_parts(connection, period)])
            rows = cursor.fetchall()
        columns = [each.name for each in cursor.description or [] if not each.name.startswith(("total_", "row_count"))]
    totals = {row["total_step"]: row for row in rows}
    _tell_lacks(rows)
    if not any(total["total_breaks"] or (step > 1 and total["total_checked"]) for step, total in totals.items()):
        raise UserError(
            f"Nothing could be checked for {period}. It takes two of: holdings with prices, CMRI, a statement."
        )
    if others := set(period.days) - {day for total in totals.values() for day in total["total_days"]}:
        note(f"Nothing to validate on {spans(others)}.")

    if output_format == "table":
        _print_steps([totals[step] for step in _STEPS], [row for row in rows if show_all or row["status"] == "break"])
    else:
        print_rows(columns, [[row[name] for name in columns] for row in rows], output_format)
    broken = [step for step in _STEPS if totals[step]["total_breaks"]]
    for step in broken:
        places, amount = counted(totals[step]["total_breaks"], "place"), totals[step]["total_broken_by"]
        by = "" if amount is None else f", by {dollars(amount)} in all"
        note(f"Step {step} ({_STEPS[step]}) breaks in {places}{by}.")
    if broken or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if broken else 1)


def _check_in_parts(connection: Connection, period: Period) -> list[str | None]:
    """The brief rows as JSON, for as many stretches of days as there are cores to check them."""

    def check(mine: Connection, days: Sequence[date]) -> str | None:
        [(rows,)] = mine.execute(_DAYS_IN_BRIEF, [days[0], days[-1]])
        return cast(str | None, rows)

    days = period.days
    size = math.ceil(len(days) / default_jobs())
    parts = [days[start : start + size] for start in range(0, len(days), size)]
    return list(spread(check, parts, connection, connect, len(parts)))


def _print_steps(totals: Sequence[Record], rows: Sequence[Record]) -> None:
    summary = [
        [
            *(step, compares, "break" if total["total_breaks"] else "ok" if total["total_checked"] else "no_data"),
            *(total[f"total_{name}"] for name in ("checked", "breaks", "expected", "reported")),
        ]
        for (step, compares), total in zip(_STEPS.items(), totals, strict=True)
    ]
    print_rows(["step", "compares", "status", "checked", "breaks", "expected", "reported"], summary, "table")
    if rows:
        click.echo()
        _print_rows(rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        note(f"And {counted(len(rows) - MOST_ROWS, 'more row')}: --format csv gives them all.")


def _print_rows(rows: Sequence[Record]) -> None:
    """A row's constraint and note are set in below it."""
    cells = [[row[key] for key in _KEYS] + [number(row[name], spec=FIVE_PLACES) for name in _VALUES] for row in rows]
    details = [
        ": ".join(filter(None, [", ".join(filter(None, (row["constraint_id"], row["contingency_id"]))), row["note"]]))
        for row in rows
    ]
    columns = [Column(name.replace("trade_hour", "hour"), is_right_aligned=True) for name in (*_KEYS, *_VALUES)]
    print_table(columns, cells, details)


def _tell_lacks(rows: Sequence[Record]) -> None:
    days: dict[tuple[int, str, str], set[date]] = defaultdict(set)
    for row in rows:
        if row["status"] == "no_data":
            days[row["step"], row["ba_id"], row["note"]].add(row["trade_date"])
    for (step, ba_id, lack), its_days in list(days.items())[:_MOST_LACKS]:
        note(f"Step {step} lacks data for BA {ba_id} on {spans(its_days)}: {lack}")
    if len(days) > _MOST_LACKS:
        note(f"And {len(days) - _MOST_LACKS:,} more: see the view settlement.validation.")
