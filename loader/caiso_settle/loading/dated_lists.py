"""Storing a list of node ties, resources or contracts, and what it changes."""

from caiso_settle.loading import comparing, messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.server import Connection


def store(table: str, id_column: str, connection: Connection, load: NewLoad) -> tuple[Changes, list[int]]:
    """Store the staged rows. Raises InputError if they cannot stand beside those that are in force."""
    noun = id_column.removesuffix("_id")
    [(repeats,)] = connection.execute("SELECT loading.store_list(%s, %s)", [load.load_id, table])
    load.notes.extend(messages.repeats(repeats))
    comparing.refuse_overlaps(connection, load, id_column, noun)
    if load.options.replace:
        connection.execute("SELECT loading.replace_others(%s)", [load.load_id])
    comparing.refuse_disagreement(connection, load, "disputed_items")
    if not comparing.rank(connection, load):
        comparing.refuse_lacking(connection, load, "lacking_items", noun)
        connection.execute("SELECT loading.warn_of_shortened(%s)", [load.load_id])
    return changes(connection, load.load_id)


def changes(connection: Connection, load_id: int) -> tuple[Changes, list[int]]:
    """Return the IDs that a load in force adds, changes and drops, and the loads that it overrules."""
    return comparing.total(connection.execute("SELECT * FROM loading.list_changes(%s)", [load_id]))
