"""Taking loads out of force."""

from collections.abc import Iterable
from pathlib import Path

from caiso_settle.common.errors import UserError
from caiso_settle.loading import comparing, holdings, invoices, load_log
from caiso_settle.loading.lists import KINDS
from caiso_settle.loading.model import Changes, Outcome
from caiso_settle.server import Connection

_MOST_DIGITS = 9


def unload(connection: Connection, targets: Iterable[str]) -> list[Outcome]:
    """Unload each target, a load's number or a path, or none of them. A path stands for every load at or under it."""
    with load_log.in_turn(connection):
        outcomes = take_out(connection, {load_id for target in targets for load_id in _find(connection, target)})
    connection.execute("CALL engine.digest_new_loads()")
    return outcomes


def retract(connection: Connection, load_ids: Iterable[int]) -> None:
    """Take back loads as if they had been refused: their bytes count as never loaded. The caller holds the lock."""
    [(live,)] = connection.execute("SELECT loading.live_among(%s::integer [])", [list(load_ids)])
    take_out(connection, live)
    connection.execute("SELECT loading.record_retractions(%s::integer [])", [live])


def take_out(connection: Connection, load_ids: Iterable[int]) -> list[Outcome]:
    """Unload these loads, the latest first. The caller holds the lock."""
    outcomes = [_unload(connection, load_id) for load_id in sorted(load_ids, reverse=True)]
    # Every later list has to be applied again, so that is done once for all of them.
    if lists := {outcome.load_id: outcome for outcome in outcomes if outcome.kind == "holdings"}:
        for load_id, changes in holdings.apply(connection, unloaded=[*filter(None, lists)]).items():
            (lists.get(load_id) or next(iter(lists.values()))).changes += changes
    if billed := [outcome.load_id for outcome in outcomes if outcome.kind == "invoice" and outcome.load_id]:
        invoices.register(connection, billed)
    return outcomes


def _find(connection: Connection, target: str) -> list[int]:
    is_number = target.isascii() and target.isdigit() and len(target) <= _MOST_DIGITS
    what = f"load {target}" if is_number else f"load of {target}"
    wanted = [target, None] if is_number else [None, load_log.storable(str(Path(target).resolve()))]
    loads: dict[int, bool] = dict(connection.execute("SELECT * FROM loading.find_loads(%s, %s)", wanted).fetchall())
    if not loads or not target:
        raise UserError(f"There is no {what}. To list the loads: caiso-settle sql 'SELECT * FROM settlement.load'")
    if not any(loads.values()):
        raise UserError(f"Nothing to do: {'' if is_number else 'every '}{what} is already unloaded.")
    return [load_id for load_id, is_live in loads.items() if is_live]


def _unload(connection: Connection, load_id: int) -> Outcome:
    [(path, kind, label)] = connection.execute(
        "SELECT path, kind, statement_label FROM input.load WHERE load_id = %s", [load_id]
    )
    outcome = Outcome(path, "unloaded", load_id, kind, label)
    load_log.add_dates(connection, outcome)
    done = Changes()
    if kind not in KINDS:
        done, _ = comparing.total(connection.execute("SELECT * FROM loading.changes_of(%s)", [load_id]))
    elif changes := KINDS[kind].changes:
        done, _ = changes(connection, load_id)
    outcome.changes = Changes(added=done.dropped, changed=done.changed, dropped=done.added)
    connection.execute("SELECT loading.record_unload(%s)", [load_id])
    return outcome
