"""Printing the statement lines of runs, for `settle` and `statement`."""

from collections.abc import Sequence
from typing import Any

from psycopg import Cursor

from caiso_settle.cli.output import as_text, print_cursor, print_rows
from caiso_settle.cli.progress import note
from caiso_settle.server import Connection

_CHOSEN = "FROM settlement.run_line WHERE run_id = ANY(%s) AND (%s::text[] = '{}' OR ba_id = ANY(%s))"
_LINES = f"""
    SELECT
        trade_date, ba_id, charge_code, amount, basis, statement_label, is_complete, is_stale, run_id, held_amount
    {_CHOSEN}
    ORDER BY trade_date, ba_id ~ '\\D', CASE WHEN ba_id !~ '\\D' THEN length(ba_id) END, ba_id, charge_code
"""
_TOTAL_OF_ONE_BA = f"SELECT sum(amount) {_CHOSEN} HAVING count(DISTINCT ba_id) = 1 AND count(*) > 1"

# A table leaves these columns out while every line has the usual value.
_USUAL = {"statement_label": None, "is_complete": True, "is_stale": False, "held_amount": 0}


def select_lines(connection: Connection, run_ids: Sequence[int], bas: Sequence[str] = ()) -> Cursor[Any]:
    return connection.execute(_LINES, [list(run_ids), list(bas), list(bas)])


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
        for (total,) in connection.execute(_TOTAL_OF_ONE_BA, [list(run_ids), list(bas), list(bas)]):
            note(f"Total: {as_text(total)}. A payment by CAISO is negative.")
