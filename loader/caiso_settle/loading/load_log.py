"""The lock that loads take turns on, and the record of what has been loaded."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from caiso_settle.loading.model import Outcome
from caiso_settle.readers.sources import FOLDER_MAP, Source
from caiso_settle.server import Connection

# A file this young could still change within one tick of the file system's clock.
SETTLED_SECONDS = 3

Stamp = tuple[int, ...] | None

_EARLIER_LOADS = """
    SELECT place::integer - 1, l.*
    FROM jsonb_array_elements(%s::jsonb) WITH ORDINALITY AS offered (o, place), loading.earlier_loads(
        o ->> 0, o ->> 1, ARRAY(SELECT jsonb_array_elements_text(o -> 2)), (o -> 3)::boolean, o ->> 4,
        (o ->> 5)::timestamptz
    ) AS l
    ORDER BY place, load_id
"""


@contextmanager
def in_turn(connection: Connection) -> Iterator[None]:
    """A transaction that no other load or unload runs beside. Settles and readers never wait for it."""
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SELECT loading.take_turn()")
        yield


def stamp(source: Source) -> Stamp:
    """Something that changes whenever the file does. It ends with the time of the last change."""
    try:
        status = source.file.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def stamps_and_hashes(connection: Connection, sources: Sequence[Source]) -> Iterator[tuple[Stamp, str]]:
    """A source's hash is not worked out again for a loaded file that has not been touched."""
    paths, stamps = [storable(source.path) for source in sources], [stamp(source) for source in sources]
    known = connection.execute("SELECT loading.known_hashes(%s::text [], %s::text [])", [paths, [*map(str, stamps)]])
    for source, path, now, (sha256,) in zip(sources, paths, stamps, known.fetchall(), strict=True):
        if not sha256 and now and time.time() - now[-1] / 1e9 > SETTLED_SECONDS:
            connection.execute("SELECT loading.remember_hash(%s, %s, %s)", [path, str(now), source.sha256])
        yield now, sha256 or source.sha256


def storable(text: str) -> str:
    """A file name or argument may hold bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()


class Offered(NamedTuple):
    """Some bytes, and how they would be loaded. `digest` is that of the file's maps."""

    source: Source
    sha256: str
    labels: Sequence[str | None]
    is_label_given: bool
    digest: str


def already_loaded(connection: Connection, offers: Sequence[Offered]) -> list[list[Outcome]]:
    """Say what became of each, if it was loaded before. A folder of years has thousands, so they go in one query."""
    facts = [
        [sha256, storable(source.path), [label or "" for label in labels], is_label_given, digest, source.made_at]
        for source, sha256, labels, is_label_given, digest in offers
    ]
    outcomes: list[list[Outcome]] = [[] for _ in offers]
    for place, *load in connection.execute(_EARLIER_LOADS, [json.dumps(facts, default=str)]):
        outcomes[place].append(_outcome(offers[place].source, *load))
    return outcomes


def _outcome(
    source: Source, load_id: int, kind: str, label: str | None, is_live: bool, later: str | None, has_other_map: bool
) -> Outcome:
    outcome = Outcome(source.name, "already loaded", load_id, kind, label)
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
    return outcome


def add_dates(connection: Connection, outcome: Outcome) -> None:
    [(outcome.first_date, outcome.last_date)] = connection.execute(
        "SELECT * FROM loading.dates_of(%s)", [outcome.load_id]
    )
