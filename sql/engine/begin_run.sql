-- Starting a run: fix its inputs, and find out whether an earlier run already settled them.

CREATE OR REPLACE FUNCTION engine.rule_versions(day date, run_period text) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT coalesce(jsonb_object_agg(charge_code, v.version), '{}')
        FROM rule.charge_code AS c INNER JOIN rule.version AS v USING (charge_code)
        WHERE c.period = run_period AND v.trade_dates @> day
    );
END
$$;

-- Waits for whoever else is settling this day, or closing this month, and holds them off until the transaction ends.
CREATE OR REPLACE FUNCTION engine.lock_period(day date, run_period text) RETURNS void LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtext('caiso_settle.run.' || run_period), day - date '2000-01-01')
$$;

-- Returns a run of the inputs now in force: an earlier one if there is one, else a new one with no steps yet.
-- The inputs are fixed by one statement, so a load that commits meanwhile is wholly in or wholly out.
-- The caller stores the rows of the tables that both sides have: for a shadow run those named in `merged`, and for a
-- recomputed one from `to_merge`. A shadow run reads `parts`, which may leave out some that are in force.
CREATE OR REPLACE FUNCTION engine.begin_run(
    day date, run_period text, allow_missing boolean, method text, as_of text, day_runs integer[] DEFAULT '{}',
    book text DEFAULT 'recomputed', merged text[] DEFAULT '{}', parts books.load_part[] DEFAULT NULL,
    OUT run result.run, OUT is_new boolean, OUT to_merge books.load_part[]
) LANGUAGE plpgsql SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    begun record;
BEGIN
    IF method IS NULL OR method NOT IN ('pooled', 'per-crr') THEN
        RAISE EXCEPTION 'The method is pooled or per-crr, not %', method;
    END IF;
    PERFORM engine.lock_period(day, run_period);
    CALL engine.keep_snapshot(day, run_period, as_of, day_runs, book);

    WITH wanted AS MATERIALIZED (
        SELECT
            engine.fingerprint(day, run_period, as_of, day_runs, book) AS fingerprint,
            meta.current_code_version() AS code
    ),

    earlier AS (
        SELECT r.*
        FROM result.run AS r, wanted AS w
        WHERE
            (r.trade_date, r.period, r.method, r.book, r.fingerprint, r.code_version)
            = (day, run_period, method, book, w.fingerprint, w.code)
            AND r.as_of_statement IS NOT DISTINCT FROM as_of AND NOT engine.is_pruned(r.run_id)
            AND (allow_missing OR NOT EXISTS (
                SELECT FROM result.finding AS f WHERE f.run_id = r.run_id AND f.severity = 'missing'
            ))
        LIMIT 1
    ),

    started AS (
        INSERT INTO result.run (
            trade_date, period, scope, method, as_of_statement, allow_missing, fingerprint, code_version, book,
            is_what_if
        )
        SELECT
            day, run_period, s.scope, method, as_of, allow_missing, w.fingerprint, w.code, book,
            method <> 'pooled' OR as_of IS NOT NULL OR book = 'shadow'
        FROM wanted AS w, state.setting AS s
        WHERE NOT EXISTS (SELECT FROM earlier)
        RETURNING *
    ),

    part AS MATERIALIZED (
        SELECT
            r.run_id, s.*, count(*) OVER same_ba > 1 AS is_contested,
            s.table_name = ANY(merged) OR book = 'recomputed' AND NOT coalesce(t.is_output, TRUE)
            AND count(s.statement_label) OVER same_ba NOT IN (0, count(*) OVER same_ba) AS is_merged
        FROM started AS r, unnest(coalesce(parts, ARRAY(SELECT books.load_parts(day, run_period, as_of)))) AS s
        LEFT JOIN books.input_table AS t ON s.table_name = t.name
        -- Outputs that were loaded with no label give way to a statement's in both books.
        WHERE s.is_recomputed OR book = 'shadow' AND NOT t.is_output
        WINDOW same_ba AS (PARTITION BY s.table_name, s.ba_id)
    ),

    inputs AS (
        INSERT INTO result.run_input (
            run_id, trade_date, table_name, load_id, input_date, ba_ids, is_contested, is_merged, is_stated, precedence
        )
        SELECT
            s.run_id, day, s.table_name, s.load_id, s.input_date,
            CASE WHEN count(DISTINCT s.ba_id) < (
                SELECT count(DISTINCT whole.ba_id) FROM input.slice AS whole
                WHERE
                    whole.load_id = s.load_id AND whole.table_name = s.table_name
                    AND day BETWEEN whole.first_date AND whole.last_date
            ) THEN array_agg(DISTINCT s.ba_id) END,
            bool_or(bool_or(s.is_contested)) OVER (PARTITION BY s.table_name), bool_or(s.is_merged),
            bool_or(s.is_stated), nullif(input.precedence(s.load_id, s.input_date), s.load_id)
        FROM (
            -- A record has dates of its own, so its load is read once however many spans it has.
            SELECT *, CASE WHEN table_name = ANY('{holding}' || input.lists()) THEN day ELSE first_date END AS input_date
            FROM part
        ) AS s
        GROUP BY s.run_id, s.table_name, s.load_id, s.input_date
    ),

    statements AS (
        INSERT INTO result.run_statement (run_id, trade_date, ba_id, statement_label, published_date)
        SELECT DISTINCT ON (s.ba_id) s.run_id, day, s.ba_id, s.statement_label, s.published_date
        FROM part AS s
        WHERE s.statement_label IS NOT NULL
        ORDER BY s.ba_id, s.first_date DESC, s.published_date DESC NULLS LAST
    ),

    stated AS (
        INSERT INTO result.run_stated (run_id, trade_date, table_name, ba_id)
        SELECT DISTINCT s.run_id, day, s.table_name, s.ba_id FROM part AS s WHERE book = 'shadow' AND NOT s.is_own
    ),

    days AS (
        INSERT INTO result.run_day (run_id, trade_date, day_run_id, day_date)
        SELECT r.run_id, day, d.run_id, d.trade_date FROM started AS r, result.run AS d WHERE d.run_id = ANY(day_runs)
    ),

    rules AS (
        INSERT INTO result.run_rule (run_id, trade_date, charge_code, version)
        SELECT r.run_id, day, v.key::integer, v.value
        FROM started AS r, jsonb_each_text(engine.rule_versions(day, run_period)) AS v
    )

    SELECT
        r.run_id, r.is_new, ARRAY(
            SELECT s FROM books.load_parts(day, run_period, as_of) AS s
            WHERE book = 'recomputed' AND EXISTS (SELECT FROM part WHERE is_merged)
        ) AS to_merge
    INTO begun
    FROM (SELECT e.run_id, FALSE FROM earlier AS e UNION ALL SELECT s.run_id, TRUE FROM started AS s)
        AS r (run_id, is_new);

    run := (SELECT r FROM result.run AS r WHERE r.run_id = begun.run_id);
    is_new := begun.is_new;
    to_merge := begun.to_merge;
END
$$;
