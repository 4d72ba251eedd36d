"""The lock that loads take turns on, and the record of what has been loaded."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from caiso_settle.loading.model import Outcome
from caiso_settle.readers.sources import Source
from caiso_settle.server import Connection

# A file this young could still change within one tick of the file system's clock.
SETTLED_SECONDS = 3

IN_FORCE = "NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id)"


@contextmanager
def in_turn(connection: Connection) -> Iterator[None]:
    """A transaction that no other load or unload runs beside. Settles and readers never wait for it."""
    with connection.transaction():
        # Rows this new have no statistics. The planner would take them for one row, and loop over them.
        connection.execute(
            """
            SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
            SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_sort = off;
            SET LOCAL work_mem = '256MB';
            SELECT meta.hold_code(), pg_advisory_xact_lock(hashtext('caiso_settle.load'))
            """
        )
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
    known = connection.execute(
        "SELECT sha256 FROM state.file_hash WHERE path = %s AND stamp = %s", [storable(source.path), str(now)]
    ).fetchone()
    if known:
        return str(known[0])
    is_settled = now is not None and time.time() - now[-1] / 1e9 > SETTLED_SECONDS
    sha256 = source.sha256
    if is_settled:
        connection.execute(
            """
            INSERT INTO state.file_hash SELECT %s, %s, sha256 FROM input.load WHERE sha256 = %s LIMIT 1
            ON CONFLICT (path) DO UPDATE SET stamp = excluded.stamp, sha256 = excluded.sha256
            """,
            [storable(source.path), str(now), sha256],
        )
    return sha256


def storable(text: str) -> str:
    """A file name or argument may hold bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()


def already_loaded(connection: Connection, source: Source, sha256: str, label: str | None) -> list[Outcome]:
    """Say what became of these bytes, if they were loaded before. Under a new label they are a new statement.

    With no label they are own records, unless this very file was loaded as a statement: its folder is being loaded.
    """
    loads = connection.execute(
        f"""
        WITH same AS (
            SELECT *, {IN_FORCE} AS is_live FROM input.load AS l
            WHERE sha256 = %(sha256)s AND NOT EXISTS (SELECT FROM input.retraction AS r WHERE r.load_id = l.load_id)
        )
        SELECT load_id, path, kind, statement_label, is_live FROM same
        WHERE command_id = (
            SELECT command_id FROM same
            WHERE kind = 'determinants' AND statement_label IS NOT DISTINCT FROM %(label)s
                OR %(label)s::text IS NULL AND %(path)s IN (path, regexp_replace(path, '![^!]*$', ''))
                OR NOT EXISTS (SELECT FROM same WHERE kind = 'determinants')
            ORDER BY is_live DESC, load_id DESC LIMIT 1
        )
        ORDER BY load_id
        """,
        {"sha256": sha256, "label": label, "path": storable(source.path)},
    ).fetchall()
    outcomes = []
    for load_id, path, kind, statement_label, is_live in loads:
        outcome = Outcome(source.name, "already loaded", load_id, kind, statement_label)
        if not is_live:
            outcome.status = "unloaded"
            outcome.notes.append(f"already loaded as load {load_id}, which has since been unloaded")
        elif later := _superseded_by(connection, load_id, path, sha256, statement_label):
            outcome.status = "superseded"
            outcome.notes.append(
                f"already loaded as load {load_id}, and since superseded, in whole or part, by {later}"
            )
        outcome.notes[:] = [f"{said}; nothing changed. To load it anew, name it with --again" for said in outcome.notes]
        outcomes.append(outcome)
    return outcomes


def _superseded_by(connection: Connection, load_id: int, path: str, sha256: str, label: str | None) -> str | None:
    """Name the loads in force that overruled this one, or overruled an unloaded one that did."""
    [(loads,)] = connection.execute(
        f"""
        WITH RECURSIVE later (load_id) AS (
            SELECT by_load_id FROM input.supersession WHERE load_id = %(load)s
            UNION
            SELECT s.by_load_id FROM later INNER JOIN input.unload USING (load_id)
            INNER JOIN input.supersession AS s USING (load_id)
        )
        SELECT dim.list(array_agg(load_id), 5) FROM input.load AS l
        WHERE {IN_FORCE} AND load_id = any(array(
            SELECT load_id FROM later WHERE load_id <> %(load)s
            UNION SELECT load_id FROM input.load WHERE path = %(path)s AND load_id > %(load)s AND sha256 <> %(sha256)s
                AND (statement_label IS NULL) = %(is_own)s
        ))
        """,
        {"load": load_id, "path": path, "sha256": sha256, "is_own": label is None},
    )
    return f"load{'s' if ',' in loads else ''} {loads}" if loads else None


def is_whole_truth(connection: Connection, hashes: set[str], label: str | None) -> bool:
    """Whether the last loads of their kinds were one --replace of just these files. Another would add nothing."""
    [(answer,)] = connection.execute(
        f"""
        WITH live AS (SELECT * FROM input.load AS l WHERE {IN_FORCE}),
        own AS (
            SELECT * FROM input.load WHERE command_id = (
                SELECT command_id FROM live WHERE sha256 = any(%(hashes)s) ORDER BY load_id DESC LIMIT 1
            )
        )
        SELECT
            every(replaces AND load_id IN (SELECT load_id FROM live))
            AND every(kind <> 'determinants' OR statement_label IS NOT DISTINCT FROM %(label)s)
            AND array_agg(sha256) @> %(hashes)s AND array_agg(sha256) <@ %(hashes)s
            AND every(NOT EXISTS (
                SELECT FROM live WHERE live.kind = own.kind AND live.load_id > own.load_id
                    AND live.command_id <> own.command_id
                    AND live.statement_label IS NOT DISTINCT FROM own.statement_label
            ))
        FROM own
        """,
        {"hashes": list(hashes), "label": label},
    )
    return bool(answer)


def on_both_sides(connection: Connection, load_id: int) -> list[str]:
    """Warn when one file is in force both as a statement and as own records."""
    rows = connection.execute(
        f"""
        SELECT CASE WHEN l.statement_label IS NULL THEN l.load_id ELSE new.load_id END
        FROM input.load AS new INNER JOIN input.load AS l USING (sha256, kind)
        WHERE new.load_id = %s AND (l.statement_label IS NULL) <> (new.statement_label IS NULL) AND {IN_FORCE} LIMIT 1
        """,
        [load_id],
    )
    return [
        "WARNING: the same file is now both a statement and your own records, so the statement is checked against "
        f"itself. If it came from CAISO, `unload {own}`"
        for (own,) in rows
    ]


def add_dates(connection: Connection, outcome: Outcome) -> None:
    [(outcome.first_date, outcome.last_date)] = connection.execute(
        "SELECT min(first_date), max(last_date) FROM input.slice WHERE load_id = %s", [outcome.load_id]
    )


def record_supersession(connection: Connection, load_ids: list[int], by_load_id: int) -> None:
    connection.execute(
        "INSERT INTO input.supersession SELECT DISTINCT unnest(%s::integer []), %s ON CONFLICT DO NOTHING",
        [load_ids, by_load_id],
    )
