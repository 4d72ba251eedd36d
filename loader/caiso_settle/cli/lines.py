"""Printing the statement lines of runs, for `settle` and `statement`."""

from collections.abc import Sequence

from caiso_settle.actions.runs import select_lines, total_of_one_ba
from caiso_settle.cli.output import print_cursor, print_rows
from caiso_settle.cli.progress import note
from caiso_settle.common.wording import dollars
from caiso_settle.server import Connection

# A table leaves these columns out while every line has the usual value.
_USUAL = {"statement_label": None, "is_complete": True, "is_stale": False, "held_amount": 0}


def print_lines(connection: Connection, run_ids: Sequence[int], output_format: str, bas: Sequence[str] = ()) -> None:
    cursor = select_lines(connection, run_ids, bas)
    if cursor.rowcount == 0:
        note(f"There are no lines{' for BA ' + ', '.join(bas) if bas else ''}. A line of 0.00 is left out.")
    if output_format != "table":
        print_cursor(cursor, output_format)
    elif rows := cursor.fetchall():
        names = [column.name for column in cursor.description or []]
        shown = [n for n, name in enumerate(names) if name not in _USUAL or any(r[n] != _USUAL[name] for r in rows)]
        print_rows([names[n] for n in shown], [[row[n] for n in shown] for row in rows], output_format)
        if (total := total_of_one_ba(connection, run_ids, bas)) is not None:
            note(f"Total: {dollars(total)}. A payment by CAISO is negative.")
