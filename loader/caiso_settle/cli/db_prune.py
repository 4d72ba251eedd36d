"""`db prune`: freeing the workings of superseded runs."""

import sys
from dataclasses import dataclass
from datetime import date

import click

from caiso_settle.cli.options import format_option
from caiso_settle.cli.output import print_rows
from caiso_settle.cli.progress import note, progress
from caiso_settle.cli.session import connect
from caiso_settle.common.wording import counted
from caiso_settle.server import Connection


@dataclass(frozen=True)
class _Month:
    first: date
    run_ids: list[int]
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
        if not months and not _to_rewrite(connection):
            note("Nothing to prune: every run that is whole is still needed.")
            return
        offer = "the space that an unfinished prune left"
        if months:
            offer = f"the workings of {counted(sum(len(month.run_ids) for month in months), 'run')}"
            offer += f", about {sum(month.size for month in months) / 1e6:,.1f} MB"
        if not (yes or (sys.stdin.isatty() and click.confirm(f"Free {offer}?", err=True))):
            note(f"Nothing was changed. `caiso-settle db prune --yes` would free {offer}.")
            return
        size = "SELECT pg_database_size(current_database())"
        [(before,)] = connection.execute(size)
        count = _prune(connection, months)
        [(after,)] = connection.execute(size)
        note(f"Pruned {counted(count, 'run')}. The database went from {before / 1e6:,.1f} MB to {after / 1e6:,.1f} MB.")
        if busy := _to_rewrite(connection):
            note(f"Still in use, so not yet made smaller: {counted(len(busy), 'table')}. Run this again later.")


def _superseded(connection: Connection, first: date) -> _Month | None:
    [(run_ids,)] = connection.execute("SELECT desk.superseded_runs(%s)", [first])
    if not run_ids:
        return None
    stored = connection.execute("SELECT * FROM engine.workings(%s, %s)", [first, run_ids]).fetchall()
    return _Month(first, run_ids, sum(rows for _, rows, _ in stored), sum(size for _, _, size in stored))


def _prune(connection: Connection, months: list[_Month]) -> int:
    """Each month is a transaction. Its tables are then rewritten, since an old month's free space is never reused."""
    count = 0
    with progress("Pruning", len(months)) as advance:
        for month in months:
            [(pruned,)] = connection.execute("SELECT desk.prune(%s)", [month.first])
            count += len(pruned)
            advance(1)
    tables = _to_rewrite(connection)
    with progress("Giving the space back", len(tables)) as advance:
        for table in tables:
            connection.execute(f"VACUUM (FULL, ANALYZE, SKIP_LOCKED) {table}")
            advance(1)
    return count


def _to_rewrite(connection: Connection) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM engine.table_to_rewrite ORDER BY name")]
