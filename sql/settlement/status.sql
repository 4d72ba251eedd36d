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
        FROM input.slices_in_force(day, run_period) AS s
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

-- Each function's one row is aggregated. That lets the planner skip it when a query reads none of its columns, so a
-- query for deadlines does not wait to learn which days are stale.
CREATE OR REPLACE VIEW settlement.status WITH (security_barrier) AS
WITH known AS (
    SELECT trade_date, period FROM engine.loaded_period WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))
    UNION
    SELECT trade_date, period FROM state.current_run
)

SELECT
    k.trade_date, k.period, i.loaded, i.missing, i.run_id, i.is_stale, s.statement_label, s.published_date,
    s.dispute_deadline, dim.month_of(k.trade_date) AS trade_month
FROM known AS k
LEFT JOIN
    LATERAL (
        SELECT min(loaded) AS loaded, min(missing) AS missing, min(run_id) AS run_id, every(is_stale) AS is_stale
        FROM engine.input_status(k.trade_date, k.period, (SELECT ba_ids FROM access.viewer))
    ) AS i
    ON TRUE
LEFT JOIN
    LATERAL (
        SELECT
            min(statement_label) AS statement_label, min(published_date) AS published_date,
            min(dispute_deadline) AS dispute_deadline
        FROM engine.statement_status(k.trade_date, k.period, (SELECT ba_ids FROM access.viewer))
    ) AS s
    ON TRUE;

DROP FUNCTION IF EXISTS engine.status;  -- which the view read in 0.1.0

CALL catalog.describe('settlement.status', 'Where each day with dated inputs or a run, and each month, stands.', ARRAY[
    ['period', 'day, or month for a month close.'],
    ['loaded', 'The kinds of file that are in force.'],
    ['missing', 'Inputs that it lacks, and the gaps that its current run found.'],
    ['run_id', 'Its current run; null until it is settled.'],
    ['statement_label', 'The latest statement that is loaded, whether or not it has been settled.'],
    ['published_date', 'When CAISO published that statement.'],
    ['dispute_deadline', 'The earliest deadline of those statements. `deadline` has each BA''s own.']
], start_here => TRUE);
