"""`reconcile`: why a statement differs from the shadow."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

import click

from caiso_settle.actions import check
from caiso_settle.cli.options import PERIOD, format_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import FIVE_PLACES, MOST_ROWS, Record, source
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, bring_up_to_date
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, number

# In the order of the table, each with its name in the count.
_ROLES = {
    "cause": "cause",
    "unexplained": "unexplained amount",
    "question": "difference",
    "unverified": "unverified difference",
    "trusted": "difference",
    "review": "pass-through bill",
    "harmless": "harmless difference",
    "effect": "effect",
}
_AFTER = {"question": " in question", "trusted": " on trust"}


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
    default=str(check.DEFAULT_TOLERANCE),
    show_default=True,
    metavar="DOLLARS",
    callback=_dollars,
    help="Leave out amounts that differ by no more than this. Prices, quantities and factors are always shown.",
)
@click.option("--statement", metavar="LABEL", help="Check this statement, such as T+9B, in place of the latest.")
@format_option
def reconcile(period: Period, tolerance: Decimal, statement: str | None, output_format: str) -> None:
    """Compare a statement with your own records and our rules, and price the cause of each difference.

    Whatever is stale or unsettled is settled first. The exit status is 3 if anything differs or is in question,
    or else 1 if a missing input kept a statement's line from being checked.
    """
    with connect() as connection:
        is_whole = bring_up_to_date(connection, period)
        found = check.differences(connection, period, tolerance, statement)
    if output_format == "table":
        print_differences(found.rows)
    else:
        print_rows(found.columns, [list(row.values()) for row in found.rows], output_format)
    for sentence in found.caveats:
        say(sentence)
    roles = Counter(row["role"] for row in found.rows)
    counts = ", ".join(
        counted(roles[role], noun) + _AFTER.get(role, "") for role, noun in _ROLES.items() if roles[role]
    )
    note(f"Found {counts}." if counts else "Found no differences in what was checked.")
    for sentence in (*found.questions, *found.total.splitlines()):
        say(sentence)
    differs = check.has_faults(found.rows) or bool(found.questions)
    if differs or found.lacks_input or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if differs else 1)


def print_differences(differences: Sequence[Record]) -> None:
    """A row for each difference, with its details set in below. Effects are only counted, if anything else is there."""
    rows = sorted(differences, key=lambda row: list(_ROLES).index(row["role"]))
    rows = ([row for row in rows if row["role"] != "effect"] or rows)[:MOST_ROWS]
    if not rows:
        return
    columns = (
        Column("overcharge", is_right_aligned=True),
        Column("in_question", is_right_aligned=True, is_optional=True),
        Column("bill_determinant_name", "wrap"),
    )
    print_table(["trade_date", "ba_id", "code", "role", *columns], [*map(_cells, rows)], [*map(_details, rows)])
    if left := len(differences) - len(rows):
        note(f"And {counted(left, 'more row')}, effects among them: --format csv gives them all.")


def _cells(row: Record) -> list[object]:
    code = str(row["charge_code"] or "")
    amounts = ["", _in_question(row)] if row["role"] == "question" else [_signed(row), ""]
    return [row["trade_date"], row["ba_id"], code, row["role"], *amounts, row["bill_determinant_name"]]


def _in_question(row: Record) -> str:
    return "unknown" if row["in_question"] is None else f"{row['in_question']:+.2f}"


def _signed(row: Record) -> str:
    """Dollars that are not claimed are in brackets."""
    if row["overcharge"] is not None:
        return f"{row['overcharge']:+.2f}"
    return "" if row["dollars"] is None else f"({row['dollars']:.2f})"


def _details(row: Record) -> str:
    keys = ", ".join(key for key in row["keys"].split(", ") if key != f"ba_id={row['ba_id']}")
    ours, theirs = (number(row[name], "none", FIVE_PLACES) for name in ("computed_value", "published_value"))
    place = source(row["file"], row["line"])
    values = f"CAISO {theirs}{f' ({place})' if place else ''}, ours {ours}."
    return " ".join(filter(None, [keys and f"{keys}:", values, row["note"]]))
