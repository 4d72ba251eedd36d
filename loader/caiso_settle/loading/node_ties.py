"""Storing a node-to-tie list, and what it changes."""

from caiso_settle.loading import comparing, messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.server import Connection


def store(connection: Connection, load: NewLoad) -> tuple[Changes, list[int]]:
    """Store the staged rows. Raises InputError if they cannot stand beside those that are in force."""
    [(repeats,)] = connection.execute("SELECT loading.store_node_ties(%s)", [load.load_id])
    load.notes.extend(messages.repeats(repeats))
    comparing.refuse_overlaps(connection, load, "node", "node")
    if load.options.replace:
        connection.execute("SELECT loading.replace_others(%s)", [load.load_id])
    comparing.refuse_disagreement(connection, load, "disputed_ties")
    comparing.refuse_lacking(connection, load, "lacking_ties", "node")
    return changes(connection, load.load_id)


def changes(connection: Connection, load_id: int) -> tuple[Changes, list[int]]:
    """Return the nodes that a load in force adds, changes and drops, and the loads that it overrules."""
    return comparing.total(connection.execute("SELECT * FROM loading.tie_changes(%s)", [load_id]))
