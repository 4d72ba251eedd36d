-- Builds used.<table> for each determinant table: its rows as a run sees them, one per key.
-- Where a run's loads cannot share a key the rows pass straight through. Otherwise, for each key and determinant,
-- the latest load wins. Where own records and a statement were merged, the run has rows of its
-- own, in result.merged_<table>. `load_ids` and `lines` say where each value came from.
CREATE OR REPLACE PROCEDURE input.make_used_views() LANGUAGE plpgsql AS $$
DECLARE
    t catalog.input_table;
    keys text;
    source text;
    merged text;
    columns text[];
    query text;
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
            '{u.run_id,u.trade_date}'::text[] || array_replace(t.keys, 'ba_id', 'dim.main_ba(i.ba_id, u.same_ba)'), ', '
        );
        source := format(
            'FROM result.run_input AS u INNER JOIN input.%I AS i ON u.load_id = i.load_id AND u.%I = i.trade_date '
            'WHERE u.table_name = %1$L AND NOT u.is_merged %3$s',
            t.name,
            CASE t.period WHEN 'day' THEN 'trade_date' ELSE 'input_date' END,
            CASE WHEN 'ba_id' = ANY(t.keys)
                THEN 'AND (u.ba_ids IS NULL OR dim.main_ba(i.ba_id, u.same_ba) = ANY(u.ba_ids))' END
        );
        query := (
            SELECT format(
                'SELECT %9$s FROM %10$s UNION ALL '
                'SELECT %2$s, array_fill(i.load_id, ARRAY[%4$s]) AS load_ids, i.lines, %5$s '
                '%3$s AND NOT u.is_contested UNION ALL '
                'SELECT %2$s, ARRAY[%6$s], ARRAY[%7$s], %8$s %3$s AND u.is_contested GROUP BY %2$s',
                t.name, keys, source, count(*),
                string_agg(c.name, ', ' ORDER BY c.n),
                string_agg(format('max(i.load_id) %s', given), ', ' ORDER BY c.n),
                string_agg(format('(max(ARRAY[i.load_id, i.lines[%s]]) %s)[2]', c.n, given), ', ' ORDER BY c.n),
                string_agg(format('(max(ARRAY[i.load_id, %I]) %s)[2]', c.name, given), ', ' ORDER BY c.n),
                array_to_string(columns, ', '), merged
            )
            FROM unnest(t.value_columns) WITH ORDINALITY AS c (name, n),
                format('FILTER (WHERE %I IS NOT NULL)', c.name) AS given
        );
        CALL storage.replace_view('used.' || t.name, query);
        EXECUTE format('COMMENT ON VIEW used.%I IS %L', t.name, t.description);
    END LOOP;
END
$$;
