-- What a determinant or a line is computed from, by catalog.dependency.

-- Every determinant that goes into a stored column on a day. It `is_live` if each step on the way has rows in these
-- runs, and `is_shared` if one of them sums over BAs. CAISO's published totals go by one name.
CREATE OR REPLACE FUNCTION compare.sources_of(day date, of_relation text, of_column text, of_step text, runs integer[])
RETURNS TABLE (name text, is_live boolean, is_shared boolean) LANGUAGE sql STABLE AS $$
    WITH RECURSIVE edge AS MATERIALIZED (
        SELECT
            e.*, e.step IN (SELECT step FROM result.run_step WHERE run_id = ANY(runs) AND row_count > 0) AS is_live,
            NOT r.columns @> '{ba_id}' AS is_shared
        FROM catalog.dependency AS e
        INNER JOIN catalog.steps_on(day) AS s ON e.step = s.name
        INNER JOIN replay.relation AS r ON e.relation = r.name
    ),

    reached AS (
        SELECT source_relation, source_column, is_live, is_shared FROM edge
        WHERE relation = of_relation AND column_name = of_column AND step = coalesce(of_step, step)
        UNION
        SELECT e.source_relation, e.source_column, r.is_live AND e.is_live, r.is_shared OR e.is_shared
        FROM reached AS r INNER JOIN edge AS e ON r.source_relation = e.relation AND r.source_column = e.column_name
    )

    SELECT coalesce(d.name, 'CAISO totals'), bool_or(is_live), bool_or(is_live AND is_shared)
    FROM reached AS r
    LEFT JOIN catalog.determinant AS d ON r.source_relation = d.relation AND r.source_column = d.column_name
    WHERE d.name IS NOT NULL OR r.source_relation IN (SELECT 'input.' || name FROM books.input_table WHERE is_output)
    GROUP BY 1
$$;

-- The same for each line of a run.
CREATE OR REPLACE FUNCTION compare.feeds(run result.run)
RETURNS TABLE (charge_code integer, name text, is_live boolean, is_shared boolean) LANGUAGE sql STABLE AS $$
    SELECT s.charge_code, f.*
    FROM replay.steps(replay.scenario_of(run)) AS s, compare.sources_of(
        run.trade_date, 'result.line', 'amount', s.name,
        run.run_id || ARRAY(SELECT day_run_id FROM result.run_day WHERE run_id = run.run_id)
    ) AS f
    WHERE s.is_line
$$;

-- The inputs that a shadow run took from the statement, by BA. A month's are those of its days too.
CREATE OR REPLACE FUNCTION compare.trusted(shadow result.run, slices books.load_part[], as_of text)
RETURNS TABLE (ba_id text, name text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    query text;
BEGIN
    FOR query IN
        SELECT format(
            'SELECT DISTINCT %s::text, v.name FROM used.%I, LATERAL (VALUES %s) AS v (name, value, load_id) '
            'WHERE run_id = %s AND trade_date = %L AND v.value IS NOT NULL AND v.load_id = ANY(%L)',
            CASE WHEN 'ba_id' = ANY(d.keys) THEN 'ba_id' ELSE '''''' END, d.table_name,
            string_agg(format('(%L, %I, load_ids[%s])', d.name, d.column_name, d.place), ', '),
            shadow.run_id, shadow.trade_date, s.load_ids
        )
        FROM (
            SELECT u.table_name, array_agg(u.load_id) AS load_ids FROM result.run_input AS u
            WHERE u.run_id = shadow.run_id AND u.is_stated GROUP BY 1
        ) AS s
        INNER JOIN books.determinant AS d USING (table_name)
        GROUP BY d.table_name, d.keys, s.load_ids
    LOOP
        RETURN QUERY EXECUTE query;
    END LOOP;

    RETURN QUERY
    SELECT '', 'CAISO totals' FROM unnest(slices) AS s INNER JOIN books.input_table AS t ON s.table_name = t.name
    WHERE t.is_output AND s.is_stated AND s.ba_id = '' AND shadow.scope = 'participant'
    UNION
    SELECT l.ba_id::text COLLATE "default", unnest(l.on_trust)
    FROM books.days_compared(shadow.trade_date, as_of) INNER JOIN result.compared_line AS l USING (comparison_id)
    WHERE shadow.period = 'month';
END
$$;
