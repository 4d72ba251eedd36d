"""`diff`: what moved from one statement or run to the next, and how many dollars each changed input moved it."""

from collections.abc import Sequence
from decimal import Decimal

import click
from psycopg.rows import dict_row

from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, progress, say
from caiso_settle.cli.records import FIVE_PLACES, MOST_ROWS, Record, source
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, bring_up_to_date
from caiso_settle.common.errors import UserError
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period, spans
from caiso_settle.common.wording import counted, dollars, number
from caiso_settle.server import Connection

_LAST_TWO = """
    SELECT s.trade_date, s.compared_run_id, s.later_run_id
    FROM settlement.run_succession AS s INNER JOIN settlement.run AS r ON s.later_run_id = r.run_id
    WHERE s.trade_date BETWEEN %(first)s AND %(last)s AND r.trade_date BETWEEN %(first)s AND %(last)s AND NOT r.is_stale
    ORDER BY s.trade_date, s.period
"""
_TWO_STATEMENTS = """
    SELECT DISTINCT trade_date, earlier_run_id, run_id
    FROM (
        SELECT trade_date, statement_label, run_id, is_stale,
            array_agg(statement_label) OVER (PARTITION BY trade_date, ba_id, charge_code) AS labels,
            lag(run_id) OVER (PARTITION BY trade_date, ba_id, charge_code ORDER BY statement_no) AS earlier_run_id
        FROM settlement.ledger_history WHERE trade_date BETWEEN %(first)s AND %(last)s
    ) AS line
    WHERE statement_label = dim.label_among(%(label)s, labels) AND earlier_run_id <> run_id AND NOT is_stale
    ORDER BY trade_date, run_id
"""
_CHANGES = """
    SELECT d.*
    FROM unnest(%s::integer[], %s::integer[]) AS run (earlier, later), settlement.diff(earlier, later, %s) AS d
    ORDER BY
        trade_date, later_run_id, earlier_run_id, kind <> 'setting', charge_code IS NULL, length(ba_id), ba_id,
        charge_code, place, name
"""
_COLUMNS = ("trade_date", "ba_id", "code", Column("dollars", is_right_aligned=True), Column("what changed", "wrap"))
_MOST_IDLE = 10
_MOST = click.IntRange(1, 2**31 - 2)


@click.command()
@click.argument("period", type=PERIOD)
@click.argument("runs", nargs=-1, type=_MOST, metavar="[RUN RUN]")
@click.option("--statement", metavar="LABEL", help="Compare this statement, such as T+70B, with the one before it.")
@click.option("--inputs", "most", type=_MOST, default=20, show_default=True, help="The most inputs to list for a line.")
@format_option
def diff(period: Period, runs: tuple[int, ...], statement: str | None, most: int, output_format: str) -> None:
    """Show which lines moved, what CAISO billed before and after, and which inputs moved how many dollars.

    By default each day's current run is compared with the one before, after settling what is stale. The exit status
    is 3 if a line moved.
    """
    if len(runs) not in (0, 2):
        raise click.UsageError("Give two runs, the earlier first, or none.")
    if runs and statement:
        raise click.UsageError("Give two runs or --statement, not both.")
    with connect() as connection:
        is_whole = bool(runs) or bring_up_to_date(connection, period, tables=())
        pairs = [_given(connection, period, *runs)] if runs else _pairs(connection, period, statement)
        cursor = connection.cursor(row_factory=dict_row)
        with progress(f"Comparing {period}"):
            rows = cursor.execute(_CHANGES, [*map(list, zip(*pairs, strict=True)), most]).fetchall()
        columns = [column.name for column in cursor.description or []]
    if output_format == "table":
        _print_changes(rows)
    else:
        print_rows(columns, [list(row.values()) for row in rows], output_format)
    lines = [row for row in rows if row["kind"] == "line"]
    say(_summary(lines, pairs))
    if lines or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if lines else 1)


def _given(connection: Connection, period: Period, earlier: int, later: int) -> tuple[int, int]:
    query = "SELECT FROM settlement.run WHERE run_id = %s AND trade_date BETWEEN %s AND %s"
    for run in (earlier, later):
        if not connection.execute(query, [run, period.first, period.last]).rowcount:
            raise UserError(f"{period} has no run {run}. The view settlement.run lists them.")
    return earlier, later


def _pairs(connection: Connection, period: Period, label: str | None) -> list[tuple[int, int]]:
    wanted = {"first": period.first, "last": period.last, "label": label}
    found = connection.execute(_TWO_STATEMENTS if label else _LAST_TWO, wanted).fetchall()
    pairs = [(earlier, later) for _, earlier, later in found if earlier]
    if label and not pairs:
        raise UserError(f"{period} has no settled statement {label} that follows another. See `ledger --history`.")
    if not pairs:
        raise UserError(
            f"{period} has no two runs to compare: it {'has been settled only once' if found else 'is not settled'}."
        )
    if label and (others := set(period.days) - {day for day, _, _ in found}):
        note(f"No settled statement {label} follows another on {spans(others)}.")
    if once := {day for day, earlier, _ in found if not earlier}:
        note(f"Settled only once: {spans(once)}.")
    return pairs


def _summary(lines: Sequence[Record], pairs: Sequence[tuple[int, int]]) -> str:
    which = "from run {} to run {}".format(*pairs[0]) if len(pairs) == 1 else f"in {len(pairs)} pairs of runs"
    if not lines:
        return f"No line moved {which}."
    totals = []
    for whose, is_billed in (("CAISO's bill", True), ("our amounts", False)):
        if moves := [line["dollars"] for line in lines if (line["book"] == "billed") == is_billed]:
            totals.append(f"{whose} by {dollars(sum(moves, Decimal(0)), plus='+')}")
    return f"{counted(len(lines), 'line')} moved {which}: {' and '.join(totals)}, where plus is a charge."


def _print_changes(rows: Sequence[Record]) -> None:
    """Causes are set in under their line, and no line is parted from them. Inputs that moved nothing come last."""
    shown: list[Record] = []
    for row in rows:
        if row["kind"] == "line" and len(shown) >= MOST_ROWS:
            break
        if row["kind"] == "setting" or row["charge_code"]:
            shown.append(row)
    shown += [row for row in rows if row["kind"] != "setting" and not row["charge_code"]][:_MOST_IDLE]
    if not shown:
        return
    print_table(_COLUMNS, [_cells(row) for row in shown])
    if left := len(rows) - len(shown):
        note(f"And {counted(left, 'more row')}: --format csv gives them all.")


def _cells(row: Record) -> list[str]:
    moved = "" if row["dollars"] is None else f"{row['dollars']:+.2f}"
    if row["kind"] != "line" and row["charge_code"]:
        return ["", "", "", moved, f"  {_input(row)}"]
    what = _line(row) if row["kind"] == "line" else _input(row)
    return [str(row["trade_date"]), row["ba_id"], str(row["charge_code"] or ""), moved, what]


def _line(row: Record) -> str:
    """A label stands only beside what CAISO billed."""
    bills = [
        f"{dollars(row[f'{side}_billed'])}{f' on {label}' if (label := row[f'{side}_label']) else ''}"
        for side in ("earlier", "later")
        if row[f"{side}_billed"] is not None
    ]
    billed = f"CAISO billed {', then '.join(dict.fromkeys(bills))}." if bills else ""
    values = (dollars(row[f"{side}_value"]) for side in ("earlier", "later"))
    ours = "" if row["book"] == "billed" else "Ours was {}, and is {}.".format(*values)
    return " ".join(filter(None, [f"{row['name']}.", ours, billed, row["note"]]))


def _input(row: Record) -> str:
    keys = ", ".join(key for key in row["keys"].split(", ") if key != f"ba_id={row['ba_id']}")
    values = [row["earlier_value"], row["later_value"]]
    change = " to ".join(number(value, "none", FIVE_PLACES) for value in values)
    places = " -> ".join(filter(None, (source(row[f"{s}_file"], row[f"{s}_line"]) for s in ("earlier", "later"))))
    detail = " ".join(filter(None, [change if values != [None, None] else "", places and f"({places})"]))
    subject = " ".join(filter(None, [row["name"], keys]))
    return ": ".join(filter(None, [subject, " ".join(filter(None, [detail and f"{detail}.", row["note"]]))]))
