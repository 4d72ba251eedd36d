-- Where each day and month stands: what is loaded, what is missing, its current run, and its dispute deadline.

-- The latest statements of `ba_ids` (null: all) in one row. Of several BAs' deadlines, the earliest is shown.
CREATE OR REPLACE FUNCTION engine.statement_status(day date, run_period text, ba_ids text[])
RETURNS TABLE (statement_label text, published_date date, dispute_deadline date)
LANGUAGE plpgsql STABLE ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN QUERY
    SELECT string_agg(DISTINCT d.statement_label, ', '), min(d.published_date), min(d.deadline)
    FROM dispute.deadlines(day, run_period) AS d
    WHERE d.is_latest AND access.allows(nullif(d.ba_id, ''), ba_ids);
END
$$;

-- As seen by a login for `ba_ids` (null: all). Planning this costs far more than running it, so one plan serves
-- every day.
CREATE OR REPLACE FUNCTION engine.input_status(day date, run_period text, ba_ids text[])
RETURNS TABLE (loaded text, missing text, run_id integer, is_stale boolean)
LANGUAGE plpgsql STABLE ROWS 1 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH inputs AS (
        SELECT
            coalesce(string_agg(DISTINCT l.kind, ', '), '') AS kinds,
            coalesce(array_agg(DISTINCT s.table_name), '{}') AS tables
        FROM input.parts_in_force(day, run_period) AS s
        CROSS JOIN LATERAL (SELECT kind FROM input.load WHERE load_id = s.load_id OFFSET 0) AS l
        WHERE access.allows(s.ba_id, ba_ids)
    ),

    run AS (
        SELECT c.run_id, engine.is_stale(c.run_id) AS is_stale
        FROM state.current_run AS c
        WHERE c.trade_date = day AND c.period = run_period
    ),

    lacking AS (
        SELECT unnest(engine.missing_inputs(i.tables)) AS name
        FROM inputs AS i
        WHERE NOT EXISTS (SELECT FROM run AS r WHERE NOT r.is_stale)  -- which knows better
        UNION ALL
        SELECT 'holdings or bill determinants' AS name
        FROM inputs AS i
        WHERE run_period = 'day' AND NOT EXISTS (
            SELECT FROM catalog.input_table AS t WHERE t.name = ANY(i.tables) AND t.charge_code IS NOT NULL
        )
        UNION ALL
        SELECT format('%s unsettled day%s', count(*), CASE WHEN count(*) > 1 THEN 's' END)
        FROM dim.days_of_month(day) AS d
        WHERE
            run_period = 'month'
            AND NOT EXISTS (SELECT FROM state.current_run AS c WHERE c.trade_date = d AND c.period = 'day')
        HAVING count(*) > 0
        UNION ALL
        SELECT DISTINCT replace(f.kind, '_', ' ')
        FROM result.finding AS f
        INNER JOIN run AS r USING (run_id)
        WHERE f.severity IN ('gap', 'missing') AND NOT r.is_stale AND access.allows(f.ba_id, ba_ids)
    )

    SELECT i.kinds, array_to_string(ARRAY(SELECT name FROM lacking), ', '), r.run_id, r.is_stale
    FROM inputs AS i
    LEFT JOIN run AS r ON TRUE;
END
$$;
