-- Turns the rows of any input or result into books.value, and back, so that one piece of SQL can compare them all.

-- SQL for the `keys` of a row that has these attributes.
CREATE OR REPLACE FUNCTION books.keys_sql(keys text[]) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('jsonb_strip_nulls(jsonb_build_object(%s))', string_agg(format(
        CASE WHEN key IN ('trade_hour', 'trade_interval') THEN '%1$L, %1$I' ELSE '%1$L, nullif(%1$I, '''')' END, key
    ), ', '))
    FROM unnest(keys) AS key
    WHERE key <> 'determinant'
$$;

-- SQL for a row of `relation` that has the attributes in the jsonb `keys_sql`, and the rest of `keys` blank.
CREATE OR REPLACE FUNCTION books.row_sql(relation text, keys text[], keys_sql text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT format(
        'jsonb_populate_record(NULL::%s, %L::jsonb || %s)',
        relation, coalesce(jsonb_object_agg(key, ''), '{}'), keys_sql
    )
    FROM unnest(keys) AS key
    WHERE key NOT IN ('trade_hour', 'trade_interval')
$$;

-- The values in `rows_sql`, which is shaped like `of_relation`: every determinant's, or only one's.
CREATE OR REPLACE FUNCTION books.values_in(rows_sql text, of_relation text, only_name text DEFAULT NULL)
RETURNS books.value[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    answer books.value[];
BEGIN
    EXECUTE (
        SELECT format(
            'SELECT ARRAY(SELECT ROW(v.name, r.keys, v.value, v.load_id, v.line)::books.value '
            'FROM (SELECT *, %s AS keys FROM (%s) AS r OFFSET 0) AS r, '
            'LATERAL (VALUES %s) AS v (name, value, load_id, line) WHERE v.value IS NOT NULL)',
            books.keys_sql(min(d.keys)), rows_sql,
            string_agg(format(
                CASE WHEN d.place IS NULL THEN '(%L, r.%I, 0, 0)' ELSE '(%L, r.%I, load_ids[%3$s], lines[%3$s])' END,
                d.name, d.column_name, d.place
            ), ', ')
        )
        FROM books.determinant AS d
        WHERE d.relation = of_relation AND d.name = coalesce(only_name, d.name)
    ) INTO answer;
    RETURN answer;
END
$$;

-- SQL for what these load parts hold in one input table, shaped like a run's rows of it. Null if they hold nothing.
CREATE OR REPLACE FUNCTION books.loaded_sql(t books.input_table, load_parts books.load_part[]) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT string_agg(format(
        'SELECT %s, array_fill(load_id, ARRAY[%s]) AS load_ids, lines, %s FROM input.%I %s '
        'WHERE load_id = %s AND trade_date = %L %s',
        array_to_string(ARRAY(
            SELECT CASE
                WHEN key = 'ba_id' THEN main_ba || ' AS '
                WHEN key = 'resource_type' AND input.takes_listed_type(t.keys) THEN input.listed_type_sql() || ' AS '
                ELSE ''
            END || key
            FROM unnest('trade_date'::text || t.keys) AS key
        ), ', '),
        cardinality(t.value_columns), array_to_string(t.value_columns, ', '), t.name,
        CASE WHEN input.takes_listed_type(t.keys)
            THEN format('LEFT JOIN input.listed_types(%L) ON listed_id = resource_id', first_date) END,
        load_id, first_date,
        CASE WHEN 'ba_id' = ANY(t.keys) THEN format('AND %s = ANY(%L::text[])', main_ba, ba_ids) END
    ), ' UNION ALL ')
    FROM (
        SELECT load_id, first_date, array_agg(ba_id) AS ba_ids FROM unnest(load_parts) AS s
        WHERE s.table_name = t.name GROUP BY 1, 2
    ) AS s, format('dim.main_ba(ba_id, %L)', state.same_ba()) AS main_ba
$$;

-- The parts' loads, the one that wins first.
CREATE OR REPLACE FUNCTION books.ranked(load_parts books.load_part[]) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT array_agg(load_id ORDER BY input.precedence(load_id, first_date) DESC) FROM unnest(load_parts)
$$;

-- A table's loaded rows as values. For one key the load with the highest precedence wins.
CREATE OR REPLACE FUNCTION books.loaded(t books.input_table, load_parts books.load_part[]) RETURNS books.value[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    answer books.value[];
    rows_sql text;
    ranked integer[];
BEGIN
    load_parts := ARRAY(SELECT s FROM unnest(load_parts) AS s WHERE s.table_name = t.name);
    IF load_parts = '{}' THEN
        RETURN '{}';
    END IF;
    rows_sql := books.loaded_sql(t, load_parts);
    IF t.is_output THEN
        EXECUTE format(
            'SELECT ARRAY(SELECT ROW(determinant, %s, value, load_ids[1], lines[1])::books.value FROM (%s) AS r '
            'WHERE value IS NOT NULL)', books.keys_sql(t.keys), rows_sql
        ) INTO answer;
    ELSE
        answer := books.values_in(rows_sql, 'used.' || t.name);
    END IF;
    IF (SELECT count(*) = count(DISTINCT ba_id) FROM unnest(load_parts)) THEN
        RETURN answer;
    END IF;
    ranked := books.ranked(load_parts);
    RETURN ARRAY(
        SELECT DISTINCT ON (name, keys) v FROM unnest(answer) AS v ORDER BY name, keys, array_position(ranked, load_id)
    );
END
$$;

-- SQL that turns the books.value[] in $1 into a run's rows of used.<table>.
CREATE OR REPLACE FUNCTION books.table_sql(t books.input_table, run_id integer, day date) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format(
        'SELECT %s AS run_id, %L::date AS trade_date, %s v.load_ids, v.lines, %s '
        'FROM (SELECT keys, ARRAY[%s] AS load_ids, ARRAY[%s] AS lines, %s '
        'FROM unnest($1) WHERE value IS NOT NULL GROUP BY keys) AS v, %s AS k',
        run_id, day, (SELECT string_agg(format('k.%I, ', key), '') FROM unnest(t.keys) AS key),
        string_agg('v.' || d.column_name, ', ' ORDER BY d.place),
        string_agg('max(load_id)' || of_name, ', ' ORDER BY d.place),
        string_agg('max(line)' || of_name, ', ' ORDER BY d.place),
        string_agg(format('sum(value)%s AS %I', of_name, d.column_name), ', '),
        books.row_sql('input.' || t.name, t.keys, 'v.keys')
    )
    FROM books.determinant AS d, format(' FILTER (WHERE name = %L)', d.name) AS of_name
    WHERE d.table_name = t.name
$$;
