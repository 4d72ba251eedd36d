-- The load parts that each comparison of a load's values reads.
-- Own records meet own records, and statements statements.

-- The load parts that count on the load's days, without it and with it, for each table and BA where the two differ.
CREATE OR REPLACE FUNCTION loading.shifted_parts(of_load integer) RETURNS SETOF loading.compared_part
LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_own_load boolean := (SELECT statement_label IS NULL FROM input.load WHERE load_id = of_load);
BEGIN
    RETURN QUERY
    WITH sides AS (
        SELECT
            s.load_id, s.table_name, s.ba_id, s.first_date, max(s.row_count) AS row_count,
            bool_or(side.without_load <> 0) AS was, bool_or(side.without_load = 0) AS is_now
        FROM loading.days_of(of_load) AS d
        CROSS JOIN unnest(ARRAY[0, of_load]) AS side (without_load)
        CROSS JOIN loading.counted_parts(d.first_date, d.read_by, side.without_load) AS s
        WHERE s.first_date = d.first_date AND s.table_name <> ALL(input.lists()) AND s.is_own = is_own_load
        GROUP BY s.load_id, s.table_name, s.ba_id, s.first_date
    )

    SELECT load_id, table_name, ba_id::dim.ba_id, first_date, row_count, was, is_now
    FROM (
        SELECT *, bool_or(was <> is_now) OVER (PARTITION BY table_name, ba_id, first_date) AS has_shifted FROM sides
    ) AS marked
    WHERE has_shifted;
END
$$;

-- The load's load parts and, for each day that it covers, those of the file's last version that had the day.
CREATE OR REPLACE FUNCTION loading.version_parts(of_load integer) RETURNS SETOF loading.compared_part
LANGUAGE sql STABLE AS $$
    WITH earlier AS (
        SELECT s.*, max(s.load_id) OVER (PARTITION BY s.first_date) AS last_load_id
        FROM input.load AS new
        INNER JOIN loading.live_load AS l USING (path, kind)
        CROSS JOIN LATERAL (SELECT * FROM input.slice WHERE load_id = l.load_id OFFSET 0) AS s
        WHERE
            new.load_id = of_load AND l.load_id < new.load_id AND l.command_id <> new.command_id
            AND l.statement_label IS NOT DISTINCT FROM new.statement_label
            AND EXISTS (
                SELECT FROM input.coverage(of_load) AS c
                WHERE c.ba_id IS NULL AND c.days @> s.first_date AND coalesce(c.table_name = s.table_name, TRUE)
            )
    )

    SELECT
        s.load_id, s.table_name, s.ba_id::dim.ba_id, s.first_date, max(s.row_count),
        s.load_id <> of_load, s.load_id = of_load
    FROM (SELECT DISTINCT first_date, read_by FROM earlier INNER JOIN catalog.input_table ON table_name = name) AS d
    CROSS JOIN input.live_parts(d.first_date, d.read_by) AS s
    WHERE s.first_date = d.first_date AND (
        s.load_id = of_load OR (s.load_id, s.first_date) IN (SELECT last_load_id, first_date FROM earlier)
    )
    GROUP BY s.load_id, s.table_name, s.ba_id, s.first_date
$$;

-- The load parts where the load meets its rivals.
CREATE OR REPLACE FUNCTION loading.rival_parts(of_load integer, rivals integer[]) RETURNS SETOF loading.compared_part
LANGUAGE sql STABLE AS $$
    SELECT load_id, table_name, ba_id, first_date, max(row_count), load_id <> of_load, load_id = of_load
    FROM (
        SELECT *, bool_or(load_id = of_load) OVER place AND bool_or(load_id <> of_load) OVER place AS meets
        FROM loading.load_part
        WHERE
            load_id = ANY(rivals || of_load)
            AND table_name IN (SELECT table_name FROM input.slice WHERE load_id = of_load)
            AND first_date BETWEEN (SELECT min(first_date) FROM input.slice WHERE load_id = of_load)
                AND (SELECT max(first_date) FROM input.slice WHERE load_id = of_load)
        WINDOW place AS (PARTITION BY table_name, ba_id, first_date)
    ) AS s
    WHERE meets
    GROUP BY load_id, table_name, ba_id, first_date
$$;
