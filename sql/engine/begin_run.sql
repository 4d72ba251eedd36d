-- Starting a run: fix its inputs, and find out whether an earlier run already settled them.

-- Identifies what a run depends on. Loads never change, so the slices in force stand for their rows.
CREATE OR REPLACE FUNCTION engine.fingerprint(
    day date, run_period text, as_of text DEFAULT NULL, day_runs integer[] DEFAULT '{}'
) RETURNS text LANGUAGE plpgsql STABLE SET jit = off AS $$
BEGIN
    RETURN (
        SELECT encode(sha256(convert_to(concat(
            (SELECT scope FROM state.setting), day_runs,
            string_agg(
                (load_id, table_name, ba_id, first_date)::text, '' ORDER BY load_id, table_name, ba_id, first_date
            )
        ), 'UTF8')), 'hex')
        FROM input.slices_in_force(day, run_period, as_of)
    );
END
$$;

-- Waits for whoever else is settling this day, or closing this month, and holds them off until the transaction ends.
CREATE OR REPLACE FUNCTION engine.lock_period(day date, run_period text) RETURNS void LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtext('caiso_settle.run.' || run_period), day - date '2000-01-01')
$$;

-- Returns a run of the inputs now in force: an earlier one if there is one, else a new one with no steps yet.
-- The inputs are fixed by one statement, so a load that commits meanwhile is wholly in or wholly out.
CREATE OR REPLACE FUNCTION engine.begin_run(
    day date, run_period text, allow_missing boolean, method text, as_of text, day_runs integer[] DEFAULT '{}',
    OUT run result.run, OUT is_new boolean
) LANGUAGE plpgsql SET jit = off AS $$
#variable_conflict use_variable
BEGIN
    IF method IS NULL OR method NOT IN ('pooled', 'per-crr') THEN
        RAISE EXCEPTION 'The method is pooled or per-crr, not %', method;
    END IF;
    PERFORM engine.lock_period(day, run_period);

    WITH wanted AS MATERIALIZED (
        SELECT engine.fingerprint(day, run_period, as_of, day_runs) AS fingerprint, meta.current_code_version() AS code
    ),

    earlier AS (
        SELECT r.*
        FROM result.run AS r, wanted AS w
        WHERE
            (r.trade_date, r.period, r.method, r.fingerprint, r.code_version)
            = (day, run_period, method, w.fingerprint, w.code)
            AND r.as_of_statement IS NOT DISTINCT FROM as_of
            AND (allow_missing OR NOT EXISTS (
                SELECT FROM result.finding AS f WHERE f.run_id = r.run_id AND f.severity = 'missing'
            ))
        LIMIT 1
    ),

    started AS (
        INSERT INTO result.run (
            trade_date, period, scope, method, as_of_statement, allow_missing, fingerprint, code_version
        )
        SELECT day, run_period, s.scope, method, as_of, allow_missing, w.fingerprint, w.code
        FROM wanted AS w, state.setting AS s
        WHERE NOT EXISTS (SELECT FROM earlier)
        RETURNING *
    ),

    slice AS MATERIALIZED (
        SELECT r.run_id, s.*, count(*) OVER (PARTITION BY s.table_name, s.ba_id) > 1 AS is_contested
        FROM started AS r, input.slices_in_force(day, run_period, as_of) AS s
    ),

    inputs AS (
        INSERT INTO result.run_input (run_id, trade_date, table_name, load_id, input_date, ba_ids, is_contested)
        SELECT
            s.run_id, day, s.table_name, s.load_id, s.input_date,
            CASE WHEN count(DISTINCT s.ba_id) < (
                SELECT count(DISTINCT whole.ba_id) FROM input.slice AS whole
                WHERE
                    whole.load_id = s.load_id AND whole.table_name = s.table_name
                    AND day BETWEEN whole.first_date AND whole.last_date
            ) THEN array_agg(DISTINCT s.ba_id) END,
            bool_or(bool_or(s.is_contested)) OVER (PARTITION BY s.table_name)
        FROM (
            -- A record has dates of its own, so its load is read once however many spans it has.
            SELECT *, CASE WHEN table_name IN ('holding', 'node_tie') THEN day ELSE first_date END AS input_date
            FROM slice
        ) AS s
        GROUP BY s.run_id, s.table_name, s.load_id, s.input_date
    ),

    statements AS (
        INSERT INTO result.run_statement (run_id, trade_date, ba_id, statement_label, published_date)
        SELECT DISTINCT ON (s.ba_id) s.run_id, day, s.ba_id, s.statement_label, s.published_date
        FROM slice AS s
        WHERE s.statement_label IS NOT NULL
        ORDER BY s.ba_id, s.first_date DESC, s.published_date DESC NULLS LAST
    ),

    rules AS (
        INSERT INTO result.run_rule (run_id, trade_date, charge_code, version)
        SELECT r.run_id, day, c.charge_code, v.version
        FROM started AS r, rule.charge_code AS c INNER JOIN rule.version AS v USING (charge_code)
        WHERE c.period = run_period AND v.trade_dates @> day
    )

    SELECT * INTO run FROM earlier UNION ALL SELECT * FROM started;

    is_new := NOT EXISTS (SELECT FROM result.run_step AS s WHERE s.run_id = (run).run_id);
END
$$;
