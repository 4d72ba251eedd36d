"""`reconcile`: ours against what CAISO published."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal, InvalidOperation

import click
from psycopg.rows import dict_row

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, bring_up_to_date
from caiso_settle.cli.tables import Record, counted, print_brief, source
from caiso_settle.errors import UserError
from caiso_settle.period import Period, spans

_MOST_NAMES = 6
_COVERAGE = """
    SELECT * FROM settlement.reconciliation_coverage WHERE trade_date BETWEEN %s AND %s AND NOT is_stale
"""
_DIFFERENCES = """
    SELECT * FROM settlement.reconcile(%s, %s, %s)
    WHERE NOT is_stale
    ORDER BY dollars DESC NULLS LAST, role, trade_date, bill_determinant_name, ba_id, trade_hour, trade_interval, keys
"""
_BRIEF = "trade_date role dollars bill_determinant_name keys computed_value published_value source note"


def _dollars(_context: click.Context, _parameter: click.Parameter, text: str) -> Decimal:
    try:
        if 0 <= Decimal(text) < 10**15:
            return Decimal(text)
    except InvalidOperation:
        pass
    raise click.BadParameter(f"{text!r} is not a number of dollars, 0 or more.")


@click.command()
@click.argument("period", type=PERIOD)
@click.option(
    "--tolerance",
    default="0.01",
    show_default=True,
    metavar="DOLLARS",
    callback=_dollars,
    help="Leave out amounts that differ by no more than this. Prices, quantities and factors are always shown.",
)
@format_option
def reconcile(period: Period, tolerance: Decimal, output_format: str) -> None:
    """Compare what CAISO published with ours, and name the cause of each difference.

    Stale and unsettled days are settled first. The exit status is 3 if anything differs.
    """
    with connect() as connection:
        is_whole = bring_up_to_date(connection, period)
        cursor = connection.cursor(row_factory=dict_row)
        with progress(f"Comparing {period}"):
            coverage = cursor.execute(_COVERAGE, [period.first, period.last]).fetchall()
            differences = cursor.execute(_DIFFERENCES, [period.first, period.last, tolerance]).fetchall()
        columns = [column.name for column in cursor.description or []]
    _tell_unchecked(coverage)
    # That OASIS's calendar agrees with ours says nothing of a statement.
    checked = [row for row in coverage if row["is_checked"] and row["bill_determinant_name"] != "CRRHourlyTOU"]
    if not checked and not differences:
        raise UserError(f"Nothing published for {period} could be compared. Load CAISO's statement with its inputs.")

    if output_format == "table":
        _print_table(differences)
    else:
        print_rows(columns, [list(row.values()) for row in differences], output_format)
    _summarise(period, checked, differences)
    if differences or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if differences else 1)


def _print_table(differences: Sequence[Record]) -> None:
    """Causes come first: a table is cut short, and they are what the reader is looking for."""
    rows = sorted(differences, key=lambda row: row["role"] != "cause")
    print_brief(_BRIEF, [{**row, "source": source(row["file"], row["line"])} for row in rows])


def _tell_unchecked(coverage: Sequence[Record]) -> None:
    by_reason: dict[str, list[Record]] = defaultdict(list)
    for row in coverage:
        if not row["is_checked"]:
            by_reason[str(row["reason"])].append(row)
    for reason, rows in by_reason.items():
        names, bas = ({row[column] for row in rows} - {""} for column in ("bill_determinant_name", "ba_id"))
        whose = f" of BA {_some(bas)}" if bas else ""
        note(f"Not checked on {spans({row['trade_date'] for row in rows})}: {_some(names)}{whose}. {reason}")


def _some(items: set[str]) -> str:
    more = f" and {len(items) - _MOST_NAMES} more" if len(items) > _MOST_NAMES else ""
    return ", ".join(sorted(items)[:_MOST_NAMES]) + more


def _summarise(period: Period, checked: Sequence[Record], differences: Sequence[Record]) -> None:
    days: set[date] = {row["trade_date"] for row in [*checked, *differences]}
    if others := set(period.days) - days:
        note(f"Nothing published was compared on {spans(others)}.")
    values = counted(sum(row["row_count"] for row in checked), "published value")
    causes = sum(row["role"] == "cause" for row in differences)
    found = f"{counted(causes, 'cause')} and {counted(len(differences) - causes, 'effect')}"
    note(f"Checked {values}: {found if differences else 'no differences'}.")
