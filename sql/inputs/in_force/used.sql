-- Builds used.<table> for each determinant table: its rows as a run sees them, one per key.
-- Where a run's loads cannot share a key the rows pass straight through. Otherwise, for each key and determinant,
-- the load with the highest precedence wins. Where own records and a statement were merged, the run has rows of its
-- own, in result.merged_<table>, and so it has for what a filler works out (catalog.add_filler).
-- A row with no resource_type takes the resource list's. `load_ids` and `lines` say where each value came from.
CREATE OR REPLACE PROCEDURE input.make_used_views() LANGUAGE plpgsql AS $$
DECLARE
    t catalog.input_table;
    keys text;
    source text;
    merged text;
    columns text[];
    query text;
    winning text := '(max(ARRAY[coalesce(u.precedence, u.load_id), %s]) %s)[2]';
BEGIN
    FOR t IN SELECT * FROM catalog.input_table WHERE value_columns <> '{}' LOOP
        merged := 'result.merged_' || t.name;
        columns := '{run_id,trade_date}' || t.keys || '{load_ids,lines}' || t.value_columns;
        CALL storage.fit_columns(
            merged, columns,
            '{integer,date}' || array_fill('text'::text, ARRAY[cardinality(t.keys)]) || '{integer[],integer[]}'
            || array_fill('numeric'::text, ARRAY[cardinality(t.value_columns)])
        );
        keys := array_to_string(
            '{u.run_id,u.trade_date}'::text[] || ARRAY(
                SELECT CASE
                    WHEN key = 'ba_id' THEN 'dim.main_ba(i.ba_id, u.same_ba)'
                    WHEN key = 'resource_type' AND input.takes_listed_type(t.keys) THEN input.listed_type_sql()
                    ELSE key
                END FROM unnest(t.keys) AS key
            ), ', '
        );
        source := format(
            'FROM result.run_input AS u INNER JOIN input.%I AS i ON u.load_id = i.load_id AND u.%I = i.trade_date '
            '%4$s WHERE u.table_name = %1$L AND NOT u.is_merged %3$s',
            t.name,
            CASE t.period WHEN 'day' THEN 'trade_date' ELSE 'input_date' END,
            CASE WHEN 'ba_id' = ANY(t.keys)
                THEN 'AND (u.ba_ids IS NULL OR dim.main_ba(i.ba_id, u.same_ba) = ANY(u.ba_ids))' END,
            CASE WHEN input.takes_listed_type(t.keys) THEN
                'LEFT JOIN (SELECT run_id, trade_date, resource_id, resource_type FROM used.resource) '
                'AS l (listed_run, listed_date, listed_id, listed_type) '
                'ON (listed_run, listed_date, listed_id) = (u.run_id, u.trade_date, i.resource_id)'
            END
        );
        query := (
            SELECT format(
                'SELECT %9$s FROM %10$s UNION ALL '
                'SELECT %2$s, array_fill(i.load_id, ARRAY[%4$s]) AS load_ids, i.lines, %5$s '
                '%3$s AND NOT u.is_contested UNION ALL '
                'SELECT %2$s, ARRAY[%6$s], ARRAY[%7$s], %8$s %3$s AND u.is_contested GROUP BY %2$s',
                t.name, keys, source, count(*),
                string_agg(c.name, ', ' ORDER BY c.n),
                string_agg(format(winning, 'i.load_id', given) || '::integer', ', ' ORDER BY c.n),
                string_agg(format(winning, format('i.lines[%s]', c.n), given) || '::integer', ', ' ORDER BY c.n),
                string_agg(format(winning, quote_ident(c.name), given), ', ' ORDER BY c.n),
                array_to_string(columns, ', '), merged
            )
            FROM unnest(t.value_columns) WITH ORDINALITY AS c (name, n),
                format('FILTER (WHERE %I IS NOT NULL)', c.name) AS given
        );
        -- A filled value joins the loaded ones of its key.
        IF cardinality(t.value_columns) > 1 AND t.name IN (SELECT table_name FROM catalog.filler) THEN
            query := (
                SELECT format(
                    'SELECT %1$s, ARRAY[%2$s] AS load_ids, ARRAY[%3$s] AS lines, %4$s FROM (%5$s) AS r GROUP BY %1$s',
                    array_to_string('{run_id,trade_date}' || t.keys, ', '),
                    string_agg(format('max(load_ids[%s]) %s', c.n, given), ', ' ORDER BY c.n),
                    string_agg(format('max(lines[%s]) %s', c.n, given), ', ' ORDER BY c.n),
                    string_agg(format('max(%1$I) AS %1$I', c.name), ', ' ORDER BY c.n), query
                )
                FROM unnest(t.value_columns) WITH ORDINALITY AS c (name, n),
                    format('FILTER (WHERE %I IS NOT NULL)', c.name) AS given
            );
        END IF;
        CALL storage.replace_view('used.' || t.name, query);
        EXECUTE format('COMMENT ON VIEW used.%I IS %L', t.name, t.description);
    END LOOP;
END
$$;
