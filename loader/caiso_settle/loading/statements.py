"""The rules for labelled statements."""

from caiso_settle.loading.model import NewLoad
from caiso_settle.readers.problems import refusal
from caiso_settle.server import Connection


def known_spelling(connection: Connection, label: str) -> str:
    """However a label is spelled, it is stored as it was first."""
    [(known,)] = connection.execute("SELECT loading.spell_label(%s)", [label.strip()])
    return str(known)


def place_statement(connection: Connection, load: NewLoad, label: str) -> None:
    """Refuse a label that cannot be ordered among the others, and note if a later statement stays in force."""
    [(fault,)] = connection.execute("SELECT loading.why_unordered(%s)", [load.load_id])
    if fault:
        raise refusal(load.name, fault)
    [(later,)] = connection.execute("SELECT loading.place_statement(%s, %s)", [load.load_id, label])
    if later:
        load.notes.append(
            f"{later} is later than {label} and stays in force; `settle --statement {label}` looks back to this one"
        )
