-- What a load of determinants or prices changes, lacks and disagrees with.
-- Each input table has its own keys, so each comparison is built for the table: a GROUP BY over single values.

-- The columns that tell one value from another. `place` counts the table's value columns from 1.
CREATE OR REPLACE FUNCTION loading.grain(of_table text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT array_to_string('{place,trade_date}'::text[] || keys, ', ') FROM catalog.input_table WHERE name = of_table
$$;

-- An expression over the grain that names a value for a message.
CREATE OR REPLACE FUNCTION loading.value_name(of_table text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        '%s || '' ('' || concat_ws('', '', ''trade_date '' || loading.iso(trade_date)%s) || '')''',
        CASE WHEN t.determinants = '{}' THEN 'determinant' ELSE format('(%L::text[])[place]', t.determinants) END,
        (
            SELECT string_agg(
                format(
                    ', %L || nullif(%I::text, %L)',
                    key || ' ', key, CASE WHEN key IN ('trade_hour', 'trade_interval') THEN '0' ELSE '' END
                ), ''
            )
            FROM unnest(t.keys) AS key WHERE key <> 'determinant'
        )
    )
    FROM loading.input_tables() AS t WHERE t.name = of_table
$$;

-- A query for the values of a table's load parts, a row each: load_id, precedence, was, is_now, line, value and the
-- grain. Blank hours are 0 in it, so that they can be joined. Keys that the load `keys_of` lacks may be left out.
CREATE OR REPLACE FUNCTION loading.values_query(
    of_table text, parts loading.compared_part[], keys_of integer DEFAULT NULL
) RETURNS text LANGUAGE plpgsql STABLE SET datestyle = 'ISO' AS $$
DECLARE
    t record;
    own loading.compared_part[] := ARRAY(SELECT s FROM unnest(parts) AS s WHERE s.table_name = of_table);
    keys text[];
    wanted text;
    is_small_part boolean;
BEGIN
    SELECT * INTO t FROM catalog.input_table AS i WHERE i.name = of_table;
    keys := ARRAY(
        SELECT CASE
            WHEN key IN ('trade_hour', 'trade_interval') THEN format('coalesce(i.%I::integer, 0)', key)
            WHEN key = 'ba_id' THEN format('dim.main_ba(i.ba_id, %L)', state.same_ba())
            ELSE format('i.%I', key)
        END
        FROM unnest('trade_date'::text || t.keys) AS key
    );
    SELECT
        format(
            'i.trade_date = ANY(%L) AND i.load_id = ANY(%L)',
            array_agg(DISTINCT trade_date), array_agg(DISTINCT load_id)
        ),
        sum(row_count) FILTER (WHERE load_id = keys_of) < sum(row_count) / 3
    INTO wanted, is_small_part
    FROM unnest(own);
    IF is_small_part THEN
        wanted := format(
            '%1$s AND (%2$s) IN (SELECT %2$s FROM input.%3$I AS i WHERE %1$s AND i.load_id = %4$s)',
            wanted, array_to_string(keys, ', '), of_table, keys_of
        );
    END IF;
    RETURN format(
        $query$
            SELECT * FROM (
                SELECT i.load_id, s.precedence, s.was, s.is_now, %1$s, %2$s
                FROM input.%3$I AS i
                INNER JOIN (
                    SELECT *, input.precedence(load_id, trade_date) AS precedence
                    FROM unnest(%4$L::loading.compared_part[]) OFFSET 0
                ) AS s
                    ON (s.load_id, s.trade_date, s.ba_id) = (i.load_id, i.trade_date, %5$s)
                WHERE %6$s
            ) AS single (load_id, precedence, was, is_now, line, value, %7$s)
            WHERE value IS NOT NULL
        $query$,
        format(
            CASE cardinality(t.value_columns) WHEN 1 THEN 'i.lines[1], %s, 1::integer'
                ELSE 'unnest(i.lines), unnest(ARRAY[%s]), generate_series(1, %s)' END,
            array_to_string(t.value_columns, ', '), cardinality(t.value_columns)
        ),
        array_to_string(keys, ', '), of_table, own, coalesce(keys[array_position(t.keys, 'ba_id') + 1], ''''''),
        wanted, loading.grain(of_table)
    );
END
$$;

-- What a load in force does to each table, and the loads that it overrules there.
-- `value_counts`, by table, saves counting the load's values where it meets no other.
CREATE OR REPLACE FUNCTION loading.value_changes(
    of_load integer, parts loading.compared_part[], value_counts jsonb DEFAULT '{}'
) RETURNS TABLE (added bigint, changed bigint, dropped bigint, overruled integer[]) LANGUAGE plpgsql STABLE AS $$
DECLARE
    t record;
BEGIN
    FOR t IN
        SELECT
            table_name,
            every(load_id = of_load) AND count(*) = (
                SELECT count(*) FROM input.slice AS s WHERE s.load_id = of_load AND s.table_name = c.table_name
            ) AS is_all_new,
            every(was = is_now OR load_id = of_load) AS others_stay,
            array_agg(DISTINCT load_id) FILTER (WHERE NOT is_now) AS put_out
        FROM unnest(parts) AS c
        WHERE table_name IN (SELECT name FROM catalog.input_table WHERE is_counted)
        GROUP BY table_name
    LOOP
        IF t.is_all_new AND value_counts ? t.table_name THEN
            RETURN QUERY SELECT (value_counts ->> t.table_name)::bigint, 0::bigint, 0::bigint, '{}'::integer[];
            CONTINUE;
        END IF;
        RETURN QUERY EXECUTE format(
            $query$
                WITH compared AS (
                    SELECT
                        max(ARRAY[precedence, value, load_id]) FILTER (WHERE was) AS old,
                        max(ARRAY[precedence, value]) FILTER (WHERE is_now) AS new
                    FROM (%s) AS v
                    GROUP BY %s
                )
                SELECT
                    count(*) FILTER (WHERE old IS NULL), count(*) FILTER (WHERE old[2] <> new[2]),
                    count(*) FILTER (WHERE new IS NULL),
                    array_agg(DISTINCT old[3]::integer) FILTER (WHERE old[2] <> new[2]) || $1
                FROM compared
            $query$,
            loading.values_query(t.table_name, parts, CASE WHEN t.others_stay THEN of_load END),
            loading.grain(t.table_name)
        ) USING t.put_out;
    END LOOP;
END
$$;

-- The first values of each table that the file's last version had, and this one lacks.
CREATE OR REPLACE FUNCTION loading.lacking_values(of_load integer, most integer)
RETURNS TABLE (table_name text, lacking bigint, earlier integer, value_name text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts loading.compared_part[];
    name text;
BEGIN
    IF (SELECT count(*) FROM input.load WHERE path = (SELECT path FROM input.load WHERE load_id = of_load)) = 1 THEN
        RETURN;
    END IF;
    parts := ARRAY(SELECT s FROM loading.version_parts(of_load) AS s);
    FOR name IN SELECT DISTINCT s.table_name FROM unnest(parts) AS s WHERE s.was ORDER BY 1 LOOP
        RETURN QUERY EXECUTE format(
            $query$
                SELECT $1, count(*) OVER (), max(load_id), %s
                FROM (%s) AS v
                GROUP BY %s HAVING every(was)
                ORDER BY max(line), place LIMIT $2
            $query$,
            loading.value_name(name), loading.values_query(name, parts), loading.grain(name)
        ) USING name, most;
    END LOOP;
END
$$;

-- The first keys of each table to which the load and a rival give different values.
CREATE OR REPLACE FUNCTION loading.disputed_values(of_load integer, rivals integer[], most integer)
RETURNS TABLE (rival integer, line integer, rival_line integer, difference text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts loading.compared_part[] := ARRAY(SELECT s FROM loading.rival_parts(of_load, rivals) AS s);
    name text;
BEGIN
    FOR name IN SELECT DISTINCT s.table_name FROM unnest(parts) AS s ORDER BY 1 LOOP
        RETURN QUERY EXECUTE format(
            $query$
                SELECT
                    there[1]::integer, here[1]::integer, there[2]::integer,
                    ': ' || %1$s || ' is ' || here[2] || ' here and ' || there[3] || ' there'
                FROM (
                    SELECT
                        max(ARRAY[line, value]) FILTER (WHERE is_now) AS here,
                        max(ARRAY[load_id, line, value]) FILTER (WHERE was) AS there, %3$s
                    FROM (%2$s) AS v
                    GROUP BY %3$s
                ) AS compared
                WHERE here[2] <> there[3]
                ORDER BY here, place LIMIT $1
            $query$,
            loading.value_name(name), loading.values_query(name, parts, of_load), loading.grain(name)
        ) USING most;
    END LOOP;
END
$$;

-- What a new load changes. It also looks for values that now count twice.
CREATE OR REPLACE FUNCTION loading.apply_values(of_load integer, value_counts jsonb)
RETURNS TABLE (added bigint, changed bigint, dropped bigint, overruled integer[]) LANGUAGE plpgsql AS $$
DECLARE
    parts loading.compared_part[] := ARRAY(SELECT s FROM loading.shifted_parts(of_load) AS s);
BEGIN
    PERFORM loading.warn_of_doubles(of_load, s.table_name, array_agg(s))
    FROM unnest(parts) AS s
    WHERE s.is_now
    GROUP BY s.table_name
    HAVING bool_or(s.load_id = of_load) AND bool_or(s.load_id <> of_load);
    RETURN QUERY SELECT * FROM loading.value_changes(of_load, parts, value_counts);
END
$$;

-- What a load in force has changed, and so what unloading it would undo.
CREATE OR REPLACE FUNCTION loading.changes_of(of_load integer)
RETURNS TABLE (added bigint, changed bigint, dropped bigint, overruled integer[]) LANGUAGE sql STABLE AS $$
    SELECT * FROM loading.value_changes(of_load, ARRAY(SELECT s FROM loading.shifted_parts(of_load) AS s))
$$;
