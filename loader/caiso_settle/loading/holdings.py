"""Storing a holdings list, what it changes, and the signs that it would count a megawatt twice."""

from collections.abc import Sequence

from caiso_settle.common.wording import counted
from caiso_settle.loading import comparing, messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.readers.problems import refusal
from caiso_settle.server import Connection


def store(connection: Connection, load: NewLoad) -> tuple[Changes, list[int]]:
    """Store the staged rows. Raises InputError if they cannot stand beside those that are in force."""
    unsure = [said for (said,) in connection.execute("SELECT * FROM loading.number_sales(%s)", [load.load_id])]
    [(repeats,)] = connection.execute("SELECT loading.store_holdings(%s)", [load.load_id])
    load.notes.extend(messages.repeats(repeats))
    if unsure and not (load.options.keep or load.options.replace):
        connection.execute("SELECT loading.warn_of_reading(%s, %s)", [load.load_id, unsure])
        load.notes.extend(map(messages.warning, unsure))
    comparing.refuse_overlaps(connection, load, "crr_id", "CRR")
    if load.options.replace:
        connection.execute("SELECT loading.replace_others(%s)", [load.load_id])
    comparing.refuse_disagreement(connection, load, "disputed_holdings")
    is_older = comparing.rank(connection, load)
    by_load = apply(connection, load.load_id)
    if not is_older and connection.execute("SELECT FROM loading.rows_left(%s) LIMIT 1", [load.load_id]).rowcount:
        comparing.refuse_lacking(connection, load, "lacking_holdings", "row")
        load.notes.extend([*_twins(connection, load), *_missing(connection, load), *_days_left_out(connection, load)])
    return sum(by_load.values(), Changes()), [load_id for load_id in by_load if load_id]


def apply(
    connection: Connection, new_load: int | None = None, unloaded: Sequence[int] = ()
) -> dict[int | None, Changes]:
    """Apply the loads now in force. Return the CRRs added, changed and dropped, by the load that last had them."""
    rows = connection.execute("SELECT * FROM loading.apply_holdings(%s, %s::integer [])", [new_load, list(unloaded)])
    return {load_id: Changes(added, changed, dropped) for added, changed, dropped, load_id in rows}


def _twins(connection: Connection, load: NewLoad) -> list[str]:
    rows = connection.execute(
        "SELECT line, crr_id, other_id, other_load_id, is_copy FROM loading.twin_holdings(%s)", [load.load_id]
    ).fetchall()
    if not rows:
        return []
    examples = messages.such_as(
        (
            f"CRR {crr} (line {line}) is like CRR {other} of load {earlier}"
            for line, crr, other, earlier, _ in rows[: messages.EXAMPLES]
        ),
        len(rows),
    )
    found = f"{counted(len(rows), 'new CRR')} can be told from one in force only by ID: {examples}"
    *_, earlier, is_copy = rows[0]
    if is_copy and not (load.options.keep or load.options.replace):
        raise refusal(
            load.name,
            f"looks like a corrected copy of load {earlier}, and would count megawatts twice. {found}. "
            "Load it with --replace if it takes the place of the earlier list, or with --keep if both CRRs are held",
        )
    return [
        messages.warning(
            f"{found}. Both now count. If the ID was corrected, its megawatts count twice until you "
            f"`unload {earlier}`, or load the whole list with --replace"
        )
    ]


def _missing(connection: Connection, load: NewLoad) -> list[str]:
    rows = connection.execute("SELECT * FROM loading.warn_of_holdings(%s, %s)", [load.load_id, load.options.keep])
    return [messages.warning(said) for (said,) in rows]


def _days_left_out(connection: Connection, load: NewLoad) -> list[str]:
    rows = connection.execute(
        "SELECT * FROM loading.days_left_out(%s, %s)", [load.load_id, messages.EXAMPLES]
    ).fetchall()
    if not rows:
        return []
    examples = messages.such_as((example for _, example in rows), rows[0][0])
    return [
        f"earlier rows still stand on days that this file leaves out: {examples}. If that is wrong, `unload` that load"
    ]
