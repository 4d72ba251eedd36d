"""Taking loads out of force."""

from collections.abc import Iterable
from pathlib import Path

from caiso_settle.errors import UserError
from caiso_settle.loading import holdings, ledger, node_ties
from caiso_settle.loading.catalogue import read_tables
from caiso_settle.loading.comparing import Comparison
from caiso_settle.loading.model import Changes, Outcome
from caiso_settle.server import Connection

_MOST_DIGITS = 9


def unload(connection: Connection, targets: Iterable[str]) -> list[Outcome]:
    """Unload each target, a load's number or a path, or none of them. A path stands for every load at or under it."""
    with ledger.in_turn(connection):
        load_ids = {load_id for target in targets for load_id in _find(connection, target)}
        return [_unload(connection, load_id) for load_id in sorted(load_ids, reverse=True)]


def retract(connection: Connection, load_id: int) -> None:
    """Take back a load of the running command, as if it had been refused."""
    with ledger.in_turn(connection):
        if not connection.execute("SELECT FROM input.unload WHERE load_id = %s", [load_id]).rowcount:
            _unload(connection, load_id)
            connection.execute("INSERT INTO input.retraction VALUES (%s)", [load_id])


def _find(connection: Connection, target: str) -> list[int]:
    if target.isascii() and target.isdigit() and len(target) <= _MOST_DIGITS:
        what, match, value = f"load {target}", "load_id = %(target)s::integer", target
    else:
        what, value = f"load of {target}", ledger.storable(str(Path(target).resolve()))
        match = r"starts_with(path, %(target)s) AND substr(path, length(%(target)s) + 1) ~ '^($|[/\\!])'"
    query = f"SELECT load_id, {ledger.IN_FORCE} FROM input.load AS l WHERE {match}"
    loads: dict[int, bool] = dict(connection.execute(query, {"target": value}).fetchall())
    if not loads or not target:
        raise UserError(f"There is no {what}. To list the loads: caiso-settle sql 'SELECT * FROM settlement.load'")
    if not any(loads.values()):
        raise UserError(f"Nothing to do: {'' if value == target else 'every '}{what} is already unloaded.")
    return [load_id for load_id, is_live in loads.items() if is_live]


def _unload(connection: Connection, load_id: int) -> Outcome:
    [(path, kind, label)] = connection.execute(
        "SELECT path, kind, statement_label FROM input.load WHERE load_id = %s", [load_id]
    )
    outcome = Outcome(path, "unloaded", load_id, kind, label)
    ledger.add_dates(connection, outcome)
    if kind != "holdings":
        if kind == "node_tie":
            done, _ = node_ties.changes(connection, load_id)
        else:
            done, _ = Comparison(connection, read_tables(connection), load_id).changes({})
        outcome.changes = Changes(added=done.dropped, changed=done.changed, dropped=done.added)
    connection.execute("INSERT INTO input.unload (load_id) VALUES (%s)", [load_id])
    if kind == "holdings":
        outcome.changes, _ = holdings.resolve(connection)
    return outcome
