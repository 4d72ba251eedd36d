"""`ledger`: what each statement billed, beside our two amounts, with a verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import click

from caiso_settle.actions import check
from caiso_settle.cli.options import PERIOD, ba_option, format_option
from caiso_settle.cli.output import print_rows, print_table
from caiso_settle.cli.progress import note, say
from caiso_settle.cli.records import Record, summed
from caiso_settle.cli.session import connect
from caiso_settle.cli.settled import DIFFERENCES_FOUND, bring_up_to_date
from caiso_settle.common.layout import Column
from caiso_settle.common.period import Period
from caiso_settle.common.wording import counted, dollars

# Shorter headings keep the table within 120 columns.
_HEADINGS = {"charge_code": "code", "statement_label": "statement"}
_COLUMNS = "trade_date ba_id charge_code statement_label billed recomputed shadow variance change"


@click.command()
@click.argument("period", type=PERIOD)
@ba_option
@click.option("--history", is_flag=True, help="Show every statement that was loaded, and not only the latest.")
@format_option
def ledger(period: Period, bas: tuple[str, ...], history: bool, output_format: str) -> None:
    """Show what CAISO billed, what our rules give on its inputs and on yours, and whether they agree.

    Whatever is stale or unsettled is settled first. The exit status is 3 if a line differs or has a question,
    or else 1 if a missing input kept a statement's line from being checked.
    """
    with connect() as connection:
        is_whole = bring_up_to_date(connection, period, tables=None)
        found = check.ledger(connection, period, bas, history=history)
    if output_format == "table":
        print_ledger(found.rows)
    else:
        print_rows(found.columns, [list(row.values()) for row in found.rows], output_format)
    for sentence in (*_on_trust(found.rows), *found.caveats):
        say(sentence)
    differing = [row for row in found.rows if row["verdict"] == "differs"]
    if differing:
        earlier = next((row["statement_label"] for row in differing if not row["is_latest"]), None)
        label = "" if any(row["is_latest"] for row in differing) else f" --statement {earlier}"
        note(f"Differences in {counted(len(differing), 'line')}: `caiso-settle reconcile {period}{label}` says why.")
    for sentence in (*found.questions, *found.total.splitlines()):
        say(sentence)
    needs_a_person = bool(differing or found.questions)
    if needs_a_person or found.lacks_input or not is_whole:
        raise SystemExit(DIFFERENCES_FOUND if needs_a_person else 1)


def print_ledger(rows: Sequence[Record]) -> None:
    names = _COLUMNS.split()
    columns = [Column(_HEADINGS.get(name, name), is_optional=name == "change") for name in names]
    print_table([*columns, Column("verdict", "cut_end")], [[*(row[n] for n in names), _verdict(row)] for row in rows])


def _verdict(row: Record) -> str:
    if row["is_stale"]:
        return f"{row['verdict']} (stale)"
    if row["questions"]:
        return f"{row['verdict']} (question)"
    return "no_statement (incomplete)" if row["verdict"] == "no_statement" and row["gap"] else str(row["verdict"])


def _on_trust(rows: Sequence[Record]) -> Iterator[str]:
    """A line that is on several statements gives the dollars of the last."""
    by_code: dict[int, list[Record]] = defaultdict(list)
    for row in rows:
        if row["on_trust"] or row["accepted"]:
            by_code[row["charge_code"]].append(row)
    for code, trusting in sorted(by_code.items()):
        names = {name for row in trusting for name in row["on_trust"].split(", ") if name}
        lines = list({(row["trade_date"], row["ba_id"]): row for row in trusting}.values())
        yield (
            f"On trust for CC {code}: {', '.join(sorted(names)) or 'what you have dismissed'}. "
            f"That moves {counted(len(lines), 'line')} by {dollars(summed(lines, 'trusted_amount'))}."
        )
