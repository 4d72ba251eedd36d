"""`diff`: what moved between two runs, and which inputs moved it."""

from collections.abc import Sequence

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
from caiso_settle.server import Connection

_LAST_TWO = """
    SELECT s.trade_date, s.earlier_run_id, s.later_run_id
    FROM settlement.run_succession AS s INNER JOIN settlement.run AS r ON s.later_run_id = r.run_id
    WHERE s.trade_date BETWEEN %s AND %s AND NOT r.is_stale
    ORDER BY s.trade_date, s.period
"""
_CHANGES = """
    SELECT d.*
    FROM unnest(%s::integer[], %s::integer[]) AS run (earlier, later), settlement.diff(earlier, later, %s) AS d
    ORDER BY
        trade_date, later_run_id, kind <> 'setting', charge_code IS NULL, length(ba_id), ba_id, charge_code, place, name
"""
_BRIEF = "trade_date ba_id charge_code name keys earlier_value later_value change source note"
_MOST_IDLE = 10
_MOST = click.IntRange(1, 2**31 - 2)


@click.command()
@click.argument("period", type=PERIOD)
@click.argument("runs", nargs=-1, type=_MOST, metavar="[RUN RUN]")
@click.option("--inputs", "most", type=_MOST, default=20, show_default=True, help="The most inputs to list for a line.")
@format_option
def diff(period: Period, runs: tuple[int, ...], most: int, output_format: str) -> None:
    """Show which lines moved between two runs, and which changed inputs moved them.

    By default these are each day's last two current runs, after settling what is stale. The exit status is 3 if a
    line moved.
    """
    if len(runs) not in (0, 2):
        raise click.UsageError("Give two runs, the earlier first, or none.")
    with connect() as connection:
        is_whole = bool(runs) or bring_up_to_date(connection, period, tables=())
        pairs = [_given(connection, period, *runs)] if runs else _last_two(connection, period)
        cursor = connection.cursor(row_factory=dict_row)
        with progress(f"Comparing {period}"):
            rows = cursor.execute(_CHANGES, [*map(list, zip(*pairs, strict=True)), most]).fetchall()
        columns = [column.name for column in cursor.description or []]
    if output_format == "table":
        _print_table(rows)
    else:
        print_rows(columns, [list(row.values()) for row in rows], output_format)
    moved = sum(row["kind"] == "line" for row in rows)
    which = "from run {} to run {}".format(*pairs[0]) if len(pairs) == 1 else f"in {len(pairs)} pairs of runs"
    note(f"{counted(moved, 'line') if moved else 'No line'} moved {which}.")
    if moved or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if moved else 1)


def _given(connection: Connection, period: Period, earlier: int, later: int) -> tuple[int, int]:
    query = "SELECT FROM settlement.run WHERE run_id = %s AND trade_date BETWEEN %s AND %s"
    for run in (earlier, later):
        if not connection.execute(query, [run, period.first, period.last]).rowcount:
            raise UserError(f"{period} has no run {run}. The view settlement.run lists them.")
    return earlier, later


def _last_two(connection: Connection, period: Period) -> list[tuple[int, int]]:
    current = connection.execute(_LAST_TWO, [period.first, period.last]).fetchall()
    pairs = [(earlier, later) for _, earlier, later in current if earlier]
    if not pairs:
        raise UserError(
            f"{period} has no two runs to compare: it {'has been settled only once' if current else 'is not settled'}."
        )
    if once := {day for day, earlier, _ in current if not earlier}:
        note(f"Settled only once: {spans(once)}.")
    return pairs


def _print_table(rows: Sequence[Record]) -> None:
    """An input is set in under its line. Inputs that moved nothing come last, and only the first few."""
    idle = [row for row in rows if row["kind"] != "setting" and not row["charge_code"]]
    rows = [row for row in rows if row["kind"] == "setting" or row["charge_code"]]
    shown = []
    for row in [*rows, *idle]:
        places = source(row["earlier_file"], row["earlier_line"]), source(row["later_file"], row["later_line"])
        under = {"trade_date": None, "ba_id": "", "charge_code": None, "name": f"  {row['name']}"}
        is_under = row["kind"] != "line" and row["charge_code"]
        shown.append({**row, "source": " -> ".join(filter(None, places)), **(under if is_under else {})})
    print_brief(_BRIEF, shown, len(rows) + _MOST_IDLE)
