"""`db prune`: freeing the workings of superseded runs."""

import sys
from dataclasses import dataclass
from datetime import date

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.server import Connection


@dataclass(frozen=True)
class _Month:
    first: date
    run_ids: list[int]
    tables: list[str]
    row_count: int
    size: int


@click.command()
@click.option("--yes", is_flag=True, help="Free them without asking.")
@format_option
def prune(yes: bool, output_format: str) -> None:
    """Free the workings of runs that nothing needs any more.

    It first says what it would free. Lines, findings and loaded rows always stay, and so does every run that a
    statement, a dispute, a month's close or `diff` rests on.
    """
    with connect() as connection:
        with progress("Looking"):
            firsts = connection.execute("SELECT DISTINCT dim.month_of(trade_date) FROM result.run ORDER BY 1")
            months = [month for (first,) in firsts.fetchall() if (month := _superseded(connection, first))]
        if months or output_format != "table":
            rows = [(month.first, len(month.run_ids), month.row_count, month.size) for month in months]
            print_rows(["trade_month", "run_count", "row_count", "bytes"], rows, output_format)
        if not months:
            note("Nothing to prune: every run that is whole is still needed.")
            return
        offer = f"the workings of {_runs(sum(len(month.run_ids) for month in months))}"
        offer += f", about {sum(month.size for month in months) / 1e6:,.1f} MB"
        if not (yes or (sys.stdin.isatty() and click.confirm(f"Free {offer}?", err=True))):
            note(f"Nothing was changed. `caiso-settle db prune --yes` would free {offer}.")
            return
        size = "SELECT pg_database_size(current_database())"
        [(before,)] = connection.execute(size)
        count = _prune(connection, months)
        [(after,)] = connection.execute(size)
    note(f"Pruned {_runs(count)}. The database went from {before / 1e6:,.1f} MB to {after / 1e6:,.1f} MB.")


def _superseded(connection: Connection, first: date) -> _Month | None:
    [(run_ids,)] = connection.execute("SELECT desk.superseded_runs(%s)", [first])
    if not run_ids:
        return None
    stored = connection.execute("SELECT * FROM engine.workings(%s, %s)", [first, run_ids]).fetchall()
    tables = [table for table, _, _ in stored]
    return _Month(first, run_ids, tables, sum(rows for _, rows, _ in stored), sum(size for _, _, size in stored))


def _prune(connection: Connection, months: list[_Month]) -> int:
    """Each month is a transaction. Its tables are then rewritten, since an old month's free space is never reused."""
    count = 0
    tables = sorted({table for month in months for table in month.tables})
    with progress("Pruning", len(months) + len(tables)) as advance:
        for month in months:
            [(pruned,)] = connection.execute("SELECT desk.prune(%s)", [month.first])
            count += len(pruned)
            advance(1)
        for table in tables:
            connection.execute(f"VACUUM (FULL, ANALYZE, SKIP_LOCKED) {table}")
            advance(1)
    return count


def _runs(count: int) -> str:
    return f"{count:,} run{'' if count == 1 else 's'}"
