-- Where each day and month stands: what is loaded, what is missing, its current run, and its dispute deadline.

-- Whole inputs that the loaded tables call for. A single missing price is only found by settling.
CREATE OR REPLACE FUNCTION engine.missing_inputs(loaded text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(array_agg(need.name), '{}')
    FROM (
        VALUES
        (
            'day-ahead prices', '{holding}',
            '{da_price,crr_constraint_day,cmri_detail,cmri_summary,constraint_hour,fmm_price}'
        ),
        ('shadow prices', '{shift_factor_hour}', '{constraint_hour}'),
        ('Regulation Up shadow prices', '{reg_up_award_hour,reg_up_qsp_hour}', '{reg_up_resource_hour}'),
        ('Billing SCs', '{contract_schedule_interval}', '{contract_billing_day}'),
        ('FMM prices', '{contract_schedule_interval}', '{node_price_quarter,fmm_price,lap_price_hour}'),
        ('RTD prices', '{contract_schedule_interval}', '{node_price_interval,rtd_price,lap_price_hour}')
    ) AS need (name, called_for_by, met_by)
    WHERE loaded && need.called_for_by::text[] AND NOT loaded && need.met_by::text[]
$$;

-- As seen by a login for `ba_ids` (null: all). Of several BAs' statements, the earliest sets the deadline.
CREATE OR REPLACE FUNCTION engine.status(day date, run_period text, ba_ids text[])
RETURNS TABLE (
    loaded text, missing text, run_id integer, is_stale boolean,
    statement_label text, published_date date, dispute_deadline date
) LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    WITH slice AS MATERIALIZED (
        SELECT * FROM input.slices_in_force(day, run_period) AS s WHERE access.allows(s.ba_id, ba_ids)
    ),

    inputs AS (
        SELECT
            coalesce(string_agg(DISTINCT l.kind, ', '), '') AS kinds,
            coalesce(array_agg(DISTINCT s.table_name), '{}') AS tables
        FROM slice AS s
        INNER JOIN input.load AS l USING (load_id)
    ),

    statement AS (
        SELECT string_agg(DISTINCT label, ', ') AS label, min(published) AS published
        FROM (
            SELECT s.statement_label AS label, max(s.published_date) AS published
            FROM slice AS s
            GROUP BY s.ba_id, s.statement_label
        ) AS of_ba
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
        WHERE run_period = 'day' AND engine.codes_with_inputs(day) IS NULL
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

    SELECT
        i.kinds, array_to_string(ARRAY(SELECT name FROM lacking), ', '), r.run_id, r.is_stale, s.label,
        s.published, dim.add_business_days(s.published, (SELECT dispute_window FROM state.setting))
    FROM inputs AS i
    CROSS JOIN statement AS s
    LEFT JOIN run AS r ON TRUE
$$;

-- Holdings run for years, so they alone put no day on the list.
CREATE OR REPLACE VIEW settlement.status WITH (security_barrier) AS
WITH known AS (
    SELECT
        CASE t.read_by WHEN 'month' THEN dim.month_end(s.first_date) ELSE s.first_date END AS trade_date,
        t.read_by AS period
    FROM input.slice AS s
    INNER JOIN catalog.input_table AS t ON s.table_name = t.name
    WHERE
        t.period = t.read_by AND access.allows(s.ba_id, (SELECT ba_ids FROM access.viewer))
        AND NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = s.load_id)
    UNION
    SELECT trade_date, period FROM state.current_run
)

SELECT
    k.trade_date, k.period, s.loaded, s.missing, s.run_id, s.is_stale, s.statement_label, s.published_date,
    s.dispute_deadline, dim.month_of(k.trade_date) AS trade_month
FROM known AS k
CROSS JOIN LATERAL engine.status(k.trade_date, k.period, (SELECT ba_ids FROM access.viewer)) AS s;

CALL catalog.describe('settlement.status', 'Where each day with dated inputs or a run, and each month, stands.', ARRAY[
    ['period', 'day, or month for a month close.'],
    ['loaded', 'The kinds of file that are in force.'],
    ['missing', 'Inputs that it lacks, and the gaps that its current run found.'],
    ['run_id', 'Its current run; null until it is settled.'],
    ['statement_label', 'The latest statement that is loaded, whether or not it has been settled.'],
    ['published_date', 'When CAISO published that statement.'],
    ['dispute_deadline', 'The published date plus the business days of `config dispute-window`.']
]);
