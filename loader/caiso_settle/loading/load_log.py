"""The lock that loads take turns on, and the record of what has been loaded."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from caiso_settle.loading.model import Outcome
from caiso_settle.readers.sources import FOLDER_MAP, Source
from caiso_settle.server import Connection

# A file this young could still change within one tick of the file system's clock.
SETTLED_SECONDS = 3


@contextmanager
def in_turn(connection: Connection) -> Iterator[None]:
    """A transaction that no other load or unload runs beside. Settles and readers never wait for it."""
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SELECT loading.take_turn()")
        yield


def stamp(source: Source) -> tuple[int, ...] | None:
    """Something that changes whenever the file does. It ends with the time of the last change."""
    try:
        status = source.file.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def content_hash(connection: Connection, source: Source) -> str:
    """The source's hash, which is not worked out again for a loaded file that has not been touched."""
    now = stamp(source)
    [(known,)] = connection.execute("SELECT loading.known_hash(%s, %s)", [storable(source.path), str(now)])
    if known:
        return str(known)
    is_settled = now is not None and time.time() - now[-1] / 1e9 > SETTLED_SECONDS
    sha256 = source.sha256
    if is_settled:
        connection.execute("SELECT loading.remember_hash(%s, %s, %s)", [storable(source.path), str(now), sha256])
    return sha256


def storable(text: str) -> str:
    """A file name or argument may hold bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()


def already_loaded(
    connection: Connection, source: Source, sha256: str, labels: Sequence[str | None], is_label_given: bool, digest: str
) -> list[Outcome]:
    """Say what became of these bytes, if they were loaded before. `digest` is that of the file's maps."""
    loads = connection.execute(
        "SELECT * FROM loading.earlier_loads(%s, %s, %s, %s, %s, %s)",
        [sha256, storable(source.path), [label or "" for label in labels], is_label_given, digest, source.made_at],
    )
    outcomes = []
    for load_id, kind, statement_label, is_live, later, has_other_map in loads:
        outcome = Outcome(source.name, "already loaded", load_id, kind, statement_label)
        said = None
        if not is_live:
            outcome.status, said = "unloaded", "which has since been unloaded"
        elif later:
            by = f"load{'s' if ',' in later else ''} {later}"
            outcome.status, said = "superseded", f"and since superseded, in whole or part, by {by}"
        elif has_other_map:
            said = f"with another {FOLDER_MAP} or --map, and still stands as it was read then"
        if said:
            outcome.notes.append(
                f"already loaded as load {load_id}, {said}; nothing changed. To load it anew, name it with --again"
            )
        outcomes.append(outcome)
    return outcomes


def add_dates(connection: Connection, outcome: Outcome) -> None:
    [(outcome.first_date, outcome.last_date)] = connection.execute(
        "SELECT * FROM loading.dates_of(%s)", [outcome.load_id]
    )
