-- Gives a run the input values that its fillers have worked out: see catalog.add_filler.

-- Stores those that nothing loaded overrules, and returns their number. In the recomputed book a BA's statement takes
-- the place of all its own rows of the table, as it does of loaded ones.
CREATE OR REPLACE FUNCTION engine.fill_input(run result.run, step catalog.step, filler catalog.filler) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    t catalog.input_table := (SELECT i FROM catalog.input_table AS i WHERE i.name = filler.table_name);
    keys text[] := ARRAY(SELECT key FROM unnest(catalog.keys_of(step.name)) AS key WHERE key = ANY(t.keys));
    ba text := CASE WHEN 'ba_id' = ANY(keys) THEN 'ba_id' ELSE '''''::text' END;
    stored bigint;
BEGIN
    EXECUTE format($query$
        WITH loaded AS MATERIALIZED (
            SELECT %1$s, %2$s AS owner, %3$I AS value, load_ids[%4$s] AS load_id, load_ids && $3 AS is_stated
            FROM used.%5$I WHERE run_id = $1 AND trade_date = $2
        ),

        worked AS MATERIALIZED (
            SELECT w.*, l.value AS loaded_value, l.load_id
            FROM %6$s AS w
            LEFT JOIN (
                SELECT %1$s, sum(value) AS value, max(load_id) AS load_id FROM loaded WHERE value IS NOT NULL
                GROUP BY %1$s
            ) AS l USING (%1$s)
            WHERE w.run_id = $1 AND w.trade_date = $2 AND w.%3$I IS NOT NULL
                AND %2$s NOT IN (SELECT owner FROM loaded WHERE is_stated AND owner <> '' AND $4)
        ),

        told AS (
            INSERT INTO result.finding
            SELECT $1, $2, %2$s, $5, 'warning', 'determinants_used', format(
                'Load %%s gives %%s, which was used in place of what your other records work out to, for %%s.',
                load_id, $6, dim.list(array_agg(DISTINCT concat_ws(' ', %7$s)))
            )
            FROM (
                SELECT *, sum(%3$I) OVER (PARTITION BY %1$s) AS worked_value FROM worked WHERE load_id <> ALL($3)
            ) AS overruled
            WHERE abs(loaded_value - worked_value) > 0.005
            GROUP BY 3, load_id
        )

        INSERT INTO result.%8$I (run_id, trade_date, %9$s, %3$I, load_ids, lines)
        SELECT $1, $2, %9$s, %3$I, $7, $7 FROM worked WHERE loaded_value IS NULL
        $query$,
        array_to_string(filler.identifiers, ', '), ba, filler.column_name,
        array_position(t.value_columns, filler.column_name), t.name, step.target, array_to_string(t.required, ', '),
        'merged_' || t.name, array_to_string(keys, ', ')
    ) USING
        run.run_id, run.trade_date, ARRAY(SELECT load_id FROM result.run_input WHERE run_id = run.run_id AND is_stated),
        run.book = 'recomputed', step.charge_code, filler.name,
        array_fill(NULL::integer, ARRAY[cardinality(t.value_columns)]);
    GET DIAGNOSTICS stored = row_count;

    INSERT INTO result.run_input (run_id, trade_date, table_name, load_id, input_date, is_contested, is_merged)
    SELECT run.run_id, run.trade_date, t.name, load_id, run.trade_date, FALSE, TRUE
    FROM result.run_input WHERE run_id = run.run_id AND table_name = filler.given_by AND stored > 0
    ON CONFLICT DO NOTHING;
    RETURN stored;
END
$$;
