"""Storing an invoice, and what it changes. The rules are in sql/desk/invoice/in_force.sql."""

from typing import NamedTuple

from caiso_settle.common.wording import counted
from caiso_settle.loading import messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.server import Connection

TABLE = "invoice_line"


class _Difference(NamedTuple):
    kind: str
    what: str
    line: int
    other_load_id: int
    other_line: int


def store(connection: Connection, load: NewLoad) -> tuple[Changes, list[int]]:
    """Store the staged lines. Raises InputError if they cannot stand beside those that are in force."""
    connection.execute("CALL invoice.store_staged(%s)", [load.load_id])
    others = [row for row in _differences(connection, load.load_id) if row.kind in ("changed", "lacking")]
    if disagreeing := [row for row in others if row.kind == "changed" and row.other_load_id in load.rivals]:
        causes = [
            (other, line, f"disagrees with {load.rivals[other]}, line {other_line}, about {what}")
            for _, what, line, other, other_line in disagreeing
        ]
        raise messages.disagreement(load, causes)
    lacking = [row for row in others if row.kind == "lacking" and row.other_load_id not in load.rivals]
    if lacking and not (load.options.keep or load.options.replace):
        examples = messages.such_as((row.what for row in lacking[: messages.EXAMPLES]), len(lacking))
        raise messages.lacks(load, lacking[0].other_load_id, counted(len(lacking), "invoice line"), examples)
    register(connection, [load.load_id])
    return changes(connection, load.load_id)


def register(connection: Connection, load_ids: list[int]) -> None:
    """Bring the disputes about these loads' invoices up to date, once they are loaded or unloaded."""
    connection.execute("SELECT dispute.register_loads(%s::integer [])", [load_ids])


def changes(connection: Connection, load_id: int) -> tuple[Changes, list[int]]:
    """Return the lines that a load in force adds, changes and drops, and the loads that it overrules."""
    rows = _differences(connection, load_id)
    counts = [sum(row.kind == kind for row in rows) for kind in ("added", "changed", "dropped")]
    return Changes(*counts), sorted({row.other_load_id for row in rows if row.kind in ("changed", "dropped")})


def _differences(connection: Connection, load_id: int) -> list[_Difference]:
    return [_Difference(*row) for row in connection.execute("SELECT * FROM invoice.differences(%s)", [load_id])]
