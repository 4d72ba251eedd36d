"""What a node-to-tie list changes."""

from caiso_settle.loading import messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.server import Connection

# Ties change only on a day when some row starts, or the day after one ends, so those days stand for all.
_TIES = """
    day AS (
        SELECT DISTINCT unnest(ARRAY[first_date, last_date + 1]) AS day FROM input.slice WHERE table_name = 'node_tie'
    ),
    tie AS (
        SELECT d.day, side.without_load = 0 AS is_now, t.*
        FROM day AS d
        CROSS JOIN unnest(ARRAY[0, %(load)s]) AS side (without_load)
        CROSS JOIN input.live_slices(d.day, 'day', side.without_load) AS s
        INNER JOIN input.node_tie AS t USING (load_id)
        WHERE s.table_name = 'node_tie' AND d.day BETWEEN t.start_date AND t.end_date
    )
"""


def changes(connection: Connection, load_id: int) -> tuple[Changes, list[int]]:
    """Return the nodes that a load in force adds, changes and drops, and the loads that it overrules."""
    [(added, changed, dropped, overruled)] = connection.execute(
        f"""
        WITH {_TIES},
        compared AS (
            SELECT
                node, max(load_id) FILTER (WHERE NOT is_now) AS old_load_id,
                (array_agg(tie ORDER BY load_id DESC) FILTER (WHERE NOT is_now))[1] AS old,
                (array_agg(tie ORDER BY load_id DESC) FILTER (WHERE is_now))[1] AS new
            FROM tie GROUP BY node, day
        )
        SELECT
            count(DISTINCT node) FILTER (WHERE old IS NULL), count(DISTINCT node) FILTER (WHERE old <> new),
            count(DISTINCT node) FILTER (WHERE new IS NULL),
            array_agg(DISTINCT old_load_id) FILTER (WHERE old <> new OR new IS NULL)
        FROM compared
        """,
        {"load": load_id},
    )
    return Changes(added, changed, dropped), overruled or []


def refuse_lacking(connection: Connection, load: NewLoad) -> None:
    """Refuse a changed list that lacks nodes it had before."""
    rows = connection.execute(
        f"""
        WITH {_TIES},
        earlier AS (
            SELECT *, max(load_id) OVER (PARTITION BY day) AS last_load_id
            FROM tie INNER JOIN input.load USING (load_id)
            WHERE NOT is_now AND path = (SELECT path FROM input.load WHERE load_id = %(load)s)
                AND day <@ (SELECT days FROM input.coverage(%(load)s) WHERE ba_id IS NULL)
        )
        SELECT node, max(load_id) FROM earlier AS e
        WHERE load_id = last_load_id AND NOT EXISTS (
            SELECT FROM input.node_tie AS t
            WHERE t.load_id = %(load)s AND t.node = e.node AND t.start_date <= e.end_date AND e.start_date <= t.end_date
        )
        GROUP BY node ORDER BY node
        """,
        {"load": load.load_id},
    ).fetchall()
    if rows:
        examples = messages.such_as((node for node, _ in rows[: messages.EXAMPLES]), len(rows))
        raise messages.lacks(load, rows[0][1], messages.counted(len(rows), "node"), examples)
