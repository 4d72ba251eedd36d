-- Storing a node-to-tie list, and what it changes.

-- Stores pg_temp.staged. Returns how many rows were exact repeats.
CREATE OR REPLACE FUNCTION loading.store_node_ties(of_load integer) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO input.node_tie (load_id, line, node, tie, start_date, end_date)
    SELECT of_load, min(line), node, tie, start_date, end_date
    FROM pg_temp.staged
    GROUP BY node, tie, start_date, end_date
    ORDER BY 2;

    INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
    SELECT of_load, 'node_tie', '', start_date, end_date, count(*)
    FROM input.node_tie WHERE load_id = of_load
    GROUP BY start_date, end_date;
    RETURN (SELECT count(*) FROM pg_temp.staged) - (SELECT sum(row_count) FROM input.slice WHERE load_id = of_load);
END
$$;

CREATE OR REPLACE FUNCTION loading.disputed_ties(of_load integer, rivals integer[], most integer)
RETURNS TABLE (rival integer, line integer, rival_line integer, difference text) LANGUAGE sql STABLE AS $$
    SELECT
        there.load_id, here.line, there.line,
        format(', about node %s from %s', node, loading.iso(greatest(here.start_date, there.start_date)))
    FROM input.node_tie AS here
    INNER JOIN input.node_tie AS there USING (node)
    WHERE
        here.load_id = of_load AND there.load_id = ANY(rivals) AND here.tie <> there.tie
        AND here.start_date <= there.end_date AND there.start_date <= here.end_date
    ORDER BY here.line, there.load_id, there.line LIMIT most
$$;

-- The rows in force with the load (`is_now`) and without it.
-- Ties change only on a day when some row starts, or the day after one ends, so those days stand for all.
CREATE OR REPLACE FUNCTION loading.ties_around(of_load integer)
RETURNS TABLE (day date, is_now boolean, load_id integer, node text, tie text, days daterange)
LANGUAGE sql STABLE AS $$
    SELECT d.day, side.without_load = 0, load_id, t.node, t.tie, daterange(t.start_date, t.end_date, '[]')
    FROM (
        SELECT DISTINCT unnest(ARRAY[first_date, last_date + 1]) AS day FROM input.slice WHERE table_name = 'node_tie'
    ) AS d
    CROSS JOIN unnest(ARRAY[0, of_load]) AS side (without_load)
    CROSS JOIN input.live_parts(d.day, 'day', side.without_load) AS s
    INNER JOIN input.node_tie AS t USING (load_id)
    WHERE s.table_name = 'node_tie' AND d.day BETWEEN t.start_date AND t.end_date
$$;

-- The nodes that a load in force adds, changes and drops, and the loads that it overrules.
CREATE OR REPLACE FUNCTION loading.tie_changes(of_load integer)
RETURNS TABLE (added bigint, changed bigint, dropped bigint, overruled integer[]) LANGUAGE sql STABLE AS $$
    WITH compared AS (
        SELECT
            node, max(load_id) FILTER (WHERE NOT is_now) AS old_load_id,
            (array_agg(tie ORDER BY load_id DESC) FILTER (WHERE NOT is_now))[1] AS old,
            (array_agg(tie ORDER BY load_id DESC) FILTER (WHERE is_now))[1] AS new
        FROM loading.ties_around(of_load)
        GROUP BY node, day
    )

    SELECT
        count(DISTINCT node) FILTER (WHERE old IS NULL), count(DISTINCT node) FILTER (WHERE old <> new),
        count(DISTINCT node) FILTER (WHERE new IS NULL),
        array_agg(DISTINCT old_load_id) FILTER (WHERE old <> new OR new IS NULL)
    FROM compared
$$;

-- The first nodes that the file's last version had, and this one lacks.
CREATE OR REPLACE FUNCTION loading.lacking_ties(of_load integer, most integer)
RETURNS TABLE (table_name text, lacking bigint, earlier integer, node text) LANGUAGE sql STABLE AS $$
    WITH earlier AS (
        SELECT t.*, max(load_id) OVER (PARTITION BY t.day) AS last_load_id
        FROM loading.ties_around(of_load) AS t
        INNER JOIN input.load AS l USING (load_id)
        WHERE
            NOT t.is_now AND l.path = (SELECT path FROM input.load WHERE load_id = of_load)
            AND t.day <@ (SELECT days FROM input.coverage(of_load) WHERE ba_id IS NULL)
    )

    SELECT 'node_tie', count(*) OVER (), max(load_id), node
    FROM earlier AS e
    WHERE load_id = last_load_id AND NOT EXISTS (
        SELECT FROM input.node_tie AS t
        WHERE t.load_id = of_load AND t.node = e.node AND daterange(t.start_date, t.end_date, '[]') && e.days
    )
    GROUP BY node
    ORDER BY node LIMIT most
$$;
