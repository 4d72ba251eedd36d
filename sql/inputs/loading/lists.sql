-- Storing a dated list, and what it changes.

-- Stores pg_temp.staged. Returns how many rows were exact repeats.
CREATE OR REPLACE FUNCTION loading.store_list(of_load integer, of_table text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    stored bigint;
BEGIN
    EXECUTE format(
        'INSERT INTO input.%I (load_id, line, %s) SELECT $1, min(line), %2$s FROM pg_temp.staged GROUP BY %2$s', of_table,
        (SELECT string_agg(name, ', ') FROM catalog.columns_of('pg_temp.staged') WHERE name <> 'line')
    ) USING of_load;
    GET DIAGNOSTICS stored = row_count;

    INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
    SELECT of_load, of_table, ba_id, start_date, end_date, count(*)
    FROM input.listed WHERE load_id = of_load
    GROUP BY ba_id, start_date, end_date;
    RETURN (SELECT count(*) FROM pg_temp.staged) - stored;
END
$$;

-- An ID as a message names it, such as `resource R1`.
CREATE OR REPLACE FUNCTION loading.list_item(id_column text, id text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN replace(id_column, '_id', '') || ' ' || id;

CREATE OR REPLACE FUNCTION loading.disputed_items(of_load integer, rivals integer[], most integer)
RETURNS TABLE (rival integer, line integer, rival_line integer, difference text) LANGUAGE sql STABLE AS $$
    SELECT there.load_id, here.line, there.line, format(
        ', about %s from %s', loading.list_item(id_column, id), loading.iso(greatest(here.start_date, there.start_date))
    )
    FROM input.listed AS here
    INNER JOIN input.listed AS there USING (id_column, id)
    WHERE
        here.load_id = of_load AND there.load_id = ANY(rivals) AND here.terms <> there.terms
        AND here.start_date <= there.end_date AND there.start_date <= here.end_date
    ORDER BY here.line, there.load_id, there.line LIMIT most
$$;

-- The rows of the load's list that are in force with it (`is_now`) and without it.
-- A list changes only on a day when some row starts, or the day after one ends, so those days stand for all.
CREATE OR REPLACE FUNCTION loading.items_around(of_load integer)
RETURNS TABLE (day date, is_now boolean, load_id integer, id text, terms text, days daterange)
LANGUAGE sql STABLE AS $$
    SELECT d.day, side.without_load = 0, l.load_id, l.id, l.terms, daterange(l.start_date, l.end_date, '[]')
    FROM (
        SELECT DISTINCT table_name, unnest(ARRAY[first_date, last_date + 1]) AS day FROM input.slice
        WHERE table_name = (SELECT min(table_name) FROM input.slice WHERE load_id = of_load)
    ) AS d
    CROSS JOIN unnest(ARRAY[0, of_load]) AS side (without_load)
    INNER JOIN input.live_listed(d.day, side.without_load) AS l USING (table_name)
$$;

-- The IDs that a load in force adds, changes and drops, and the loads that it overrules.
CREATE OR REPLACE FUNCTION loading.list_changes(of_load integer)
RETURNS TABLE (added bigint, changed bigint, dropped bigint, overruled integer[]) LANGUAGE sql STABLE AS $$
    WITH compared AS (
        SELECT
            id, (array_agg(load_id ORDER BY precedence DESC) FILTER (WHERE NOT is_now))[1] AS old_load_id,
            (array_agg(terms ORDER BY precedence DESC) FILTER (WHERE NOT is_now))[1] AS old,
            (array_agg(terms ORDER BY precedence DESC) FILTER (WHERE is_now))[1] AS new
        FROM loading.items_around(of_load), input.precedence(load_id) AS precedence
        GROUP BY id, day
    )

    SELECT
        count(DISTINCT id) FILTER (WHERE old IS NULL), count(DISTINCT id) FILTER (WHERE old <> new),
        count(DISTINCT id) FILTER (WHERE new IS NULL),
        array_agg(DISTINCT old_load_id) FILTER (WHERE old <> new OR new IS NULL)
    FROM compared
$$;

-- The first IDs that the file's last version had, and this one lacks.
CREATE OR REPLACE FUNCTION loading.lacking_items(of_load integer, most integer)
RETURNS TABLE (table_name text, lacking bigint, earlier integer, id text) LANGUAGE sql STABLE AS $$
    WITH earlier AS (
        SELECT t.*, max(load_id) OVER (PARTITION BY t.day) AS last_load_id
        FROM loading.items_around(of_load) AS t
        INNER JOIN input.load AS l USING (load_id)
        WHERE
            NOT t.is_now AND l.path = (SELECT path FROM input.load WHERE load_id = of_load)
            AND t.day <@ (SELECT days FROM input.coverage(of_load) WHERE ba_id IS NULL)
    )

    SELECT '', count(*) OVER (), max(load_id), id
    FROM earlier AS e
    WHERE load_id = last_load_id AND NOT EXISTS (
        SELECT FROM input.listed AS t
        WHERE t.load_id = of_load AND t.id = e.id AND daterange(t.start_date, t.end_date, '[]') && e.days
    )
    GROUP BY id
    ORDER BY id LIMIT most
$$;

-- A new version of a list that ends an ID's term earlier leaves the old row standing on the days after.
CREATE OR REPLACE FUNCTION loading.warn_of_shortened(of_load integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.doubt (load_id, other_load_id, kind, days, message)
    SELECT of_load, old.load_id, 'shortened_term', multirange(daterange(upper(new.days), old.end_date, '[]')), format(
        '%s ends earlier than in load %s, whose row still stands from %s. If that is wrong, `unload %2$s`',
        loading.list_item(id_column, id), old.load_id, loading.iso(upper(new.days))
    )
    FROM (
        SELECT id_column, id, range_agg(daterange(start_date, end_date, '[]')) AS days
        FROM input.listed WHERE load_id = of_load GROUP BY 1, 2
    ) AS new
    INNER JOIN input.listed AS old USING (id_column, id)
    WHERE
        new.days && daterange(old.start_date, old.end_date, '[]') AND old.end_date >= upper(new.days)
        AND (old.load_id, old.line) IN (SELECT load_id, line FROM input.listed_on(old.end_date))
$$;
