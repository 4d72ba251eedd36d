"""What a holdings file changes, and the signs that it would count a megawatt twice."""

from caiso_settle.loading import messages
from caiso_settle.loading.model import Changes, NewLoad
from caiso_settle.loading.records import HOLDING_FACTS
from caiso_settle.readers.problems import refusal
from caiso_settle.server import Connection

_SPAN = "(SELECT days FROM input.coverage(%(load)s) WHERE ba_id IS NULL)"

# Other loads' terms that stand on the new file's days, or that it has just cut short.
_NEAR = f"""
    h.versions @> (SELECT state.holdings_now()) AND h.table_name = 'holding' AND h.load_id <> %(load)s
    AND (h.days && {_SPAN} OR lower(h.versions) = (SELECT state.holdings_now()))
"""

# Their rows, and whether the file has a row for each.
_LEFT_STANDING = f"""
    CREATE TABLE pg_temp.standing AS
    SELECT
        h.*, l.path = (SELECT path FROM input.load WHERE load_id = %(load)s) AS is_same_file,
        h.days * {_SPAN} AS shared_days,
        coalesce(listed.days && daterange(h.start_date, h.end_date, '[]'), FALSE) AS is_listed
    FROM input.held AS h
    INNER JOIN input.load AS l USING (load_id)
    LEFT JOIN (
        SELECT crr_id, range_agg(daterange(start_date, end_date, '[]')) AS days
        FROM input.holding WHERE load_id = %(load)s GROUP BY crr_id
    ) AS listed USING (crr_id)
    WHERE {_NEAR}
"""


def resolve(connection: Connection, crr_count: int = 0) -> tuple[Changes, list[int]]:
    """Apply the loads now in force. Return the CRRs added, changed and dropped, and the loads that lost rows.

    A new load's `crr_count` saves counting when it touches no other.
    """
    [(before,)] = connection.execute("SELECT state.holdings_now()")
    connection.execute("SELECT input.resolve_holdings()")
    [(after, has_touched)] = connection.execute(
        """
        SELECT state.holdings_now(), EXISTS (
            SELECT FROM state.holding_term WHERE versions @> %s::integer AND NOT upper_inf(versions)
        )
        """,
        [before],
    )
    if crr_count and not has_touched:
        return Changes(crr_count), []
    [(added, changed, dropped, overruled)] = connection.execute(
        f"""
        WITH moved AS (
            SELECT *, versions @> %(before)s::integer AS was FROM input.held
            WHERE versions && int4range(%(before)s, %(after)s, '[]')
                AND versions @> %(before)s::integer <> versions @> %(after)s::integer
        ),
        fact AS (
            SELECT
                crr_id, range_agg(days) FILTER (WHERE was) AS old, range_agg(days) FILTER (WHERE NOT was) AS new,
                max(load_id) FILTER (WHERE was) AS old_load_id
            FROM moved
            GROUP BY
                crr_id, table_name, {", ".join(HOLDING_FACTS)},
                CASE table_name WHEN 'auction_award' THEN (auction, trim_scale(price))::text ELSE book END
        ),
        crr AS (
            SELECT
                count(old) > 0 AS was, count(new) > 0 AS is_now, max(old_load_id) AS old_load_id,
                bool_or(old IS DISTINCT FROM new) AS differs
            FROM fact GROUP BY crr_id
        )
        SELECT
            count(*) FILTER (WHERE NOT was), count(*) FILTER (WHERE was AND is_now), count(*) FILTER (WHERE NOT is_now),
            array_agg(DISTINCT old_load_id) FILTER (WHERE was)
        FROM crr WHERE differs
        """,
        {"before": before, "after": after},
    )
    return Changes(added, changed, dropped), overruled or []


def review(connection: Connection, load: NewLoad) -> list[str]:
    """Look at what earlier loads still hold beside this one. Refuse it, or return what the user should know."""
    [(others,)] = connection.execute(
        f"SELECT count(*) FROM state.holding_term AS h WHERE {_NEAR}", {"load": load.load_id}
    )
    if not others:
        return []
    connection.execute("DROP TABLE IF EXISTS pg_temp.standing")
    connection.execute(_LEFT_STANDING, {"load": load.load_id}, prepare=False)
    if not (load.options.keep or load.options.replace):
        _refuse_lacking(connection, load)
    return _twins(connection, load) + _outside_days(connection)


def _refuse_lacking(connection: Connection, load: NewLoad) -> None:
    """A row that a version in between lacked too has been kept already."""
    rows = connection.execute(
        """
        WITH version AS (
            SELECT load_id, coalesce(range_agg(days) OVER later, '{}') AS later_days
            FROM (
                SELECT l.load_id, unnest(c.days) AS days
                FROM input.load AS l, input.coverage(l.load_id) AS c
                WHERE l.path = (SELECT path FROM input.load WHERE load_id = %(load)s) AND l.kind = 'holdings'
                    AND l.load_id < %(load)s AND l.load_id NOT IN (SELECT load_id FROM input.unload) AND c.ba_id IS NULL
                    AND l.load_id >= (SELECT min(load_id) FROM pg_temp.standing WHERE is_same_file AND NOT is_listed)
            ) AS spans
            WINDOW later AS (ORDER BY load_id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        )
        SELECT count(*) OVER (), load_id, crr_id, start_date, end_date
        FROM pg_temp.standing INNER JOIN version USING (load_id)
        WHERE NOT is_listed AND NOT isempty(shared_days - later_days)
        ORDER BY load_id DESC, line LIMIT %(most)s
        """,
        {"load": load.load_id, "most": messages.EXAMPLES},
    ).fetchall()
    if rows:
        count, earlier = rows[0][:2]
        examples = messages.such_as((f"CRR {crr} from {start} to {end}" for _, _, crr, start, end in rows), count)
        raise messages.lacks(load, earlier, messages.counted(count, "row"), examples)


def _twins(connection: Connection, load: NewLoad) -> list[str]:
    """Find new CRRs that differ from one in force only in their ID, as a corrected ID does.

    Two such CRRs can be real. But a file that also repeats other CRRs of the earlier one is taken for a copy of it.
    """
    rows = connection.execute(
        f"""
        WITH twin AS (
            SELECT DISTINCT ON (h.line, h.crr_id) h.line, h.crr_id, s.crr_id AS other_id, s.load_id
            FROM (
                SELECT ba_id, source, sink, mw, time_of_use, hedge_type, days, min(crr_id) AS crr_id, load_id
                FROM pg_temp.standing WHERE NOT is_listed
                GROUP BY ba_id, source, sink, mw, time_of_use, hedge_type, days, load_id
            ) AS s
            INNER JOIN input.holding AS h USING (ba_id, source, sink, mw, time_of_use, hedge_type)
            WHERE h.load_id = %(load)s AND s.days && daterange(h.start_date, h.end_date, '[]') AND NOT EXISTS (
                SELECT FROM input.held AS e
                WHERE e.versions @> (SELECT state.holdings_now() - 1) AND e.crr_id = h.crr_id
                    AND e.days && {_SPAN}
            )
            ORDER BY h.line, h.crr_id, s.load_id DESC
        ),
        copied AS (
            SELECT load_id FROM input.holding
            WHERE load_id = any(array(SELECT DISTINCT load_id FROM twin))
                AND crr_id IN (SELECT crr_id FROM input.holding WHERE load_id = %(load)s)
        )
        SELECT line, crr_id, other_id, load_id, load_id IN (SELECT load_id FROM copied) AS is_copy
        FROM twin ORDER BY is_copy DESC, line
        """,
        {"load": load.load_id},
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
    found = f"{messages.counted(len(rows), 'new CRR')} can be told from one in force only by ID: {examples}"
    *_, earlier, is_copy = rows[0]
    if is_copy and not (load.options.keep or load.options.replace):
        raise refusal(
            load.name,
            f"looks like a corrected copy of load {earlier}, and would count megawatts twice. {found}. "
            "Load it with --replace if it takes the place of the earlier list, or with --keep if both CRRs are held",
        )
    return [
        f"WARNING: {found}. Both now count. If the ID was corrected, its megawatts count twice until you "
        f"`unload {earlier}`, or load the whole list with --replace"
    ]


def _outside_days(connection: Connection) -> list[str]:
    """A row whose dates were corrected looks like a sale: the days that the file no longer gives it stay."""
    rows = connection.execute(
        """
        SELECT count(*) OVER (), crr_id, mw, lower(days), upper(days) - 1, load_id FROM pg_temp.standing
        WHERE CASE WHEN is_listed THEN is_same_file ELSE isempty(shared_days) END
            AND lower(versions) = (SELECT state.holdings_now())
            AND days <> (SELECT multirange(daterange(start_date, end_date, '[]')))
        ORDER BY load_id DESC, line LIMIT %s
        """,
        [messages.EXAMPLES],
    ).fetchall()
    if not rows:
        return []
    examples = (f"CRR {crr}, {mw:f} MW from {start} to {end} (load {load})" for _, crr, mw, start, end, load in rows)
    return [
        f"earlier rows still stand on days that this file leaves out: "
        f"{messages.such_as(examples, rows[0][0])}. If that is wrong, `unload` that load"
    ]
