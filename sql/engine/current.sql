-- The pointer to each day's and each month's current run, and whether that run is still up to date.

-- The caller holds engine.lock_period, which engine.begin_run takes.
CREATE OR REPLACE FUNCTION engine.make_current(run result.run) RETURNS void LANGUAGE sql AS $$
    WITH moved AS (
        INSERT INTO state.current_run AS c (trade_date, period, run_id)
        VALUES (run.trade_date, run.period, run.run_id)
        ON CONFLICT (trade_date, period) DO UPDATE SET run_id = excluded.run_id WHERE c.run_id <> excluded.run_id
        RETURNING *
    )

    INSERT INTO state.current_history (trade_date, period, run_id) SELECT trade_date, period, run_id FROM moved
$$;

-- The charge codes that a day's loads give a reason to settle.
CREATE OR REPLACE FUNCTION engine.codes_with_inputs(day date, as_of text DEFAULT NULL) RETURNS integer[]
LANGUAGE sql STABLE SET jit = off AS $$
    SELECT array_agg(DISTINCT t.charge_code)
    FROM input.parts_in_force(day, 'day', as_of) AS s
    INNER JOIN catalog.input_table AS t ON s.table_name = t.name
    WHERE t.charge_code IS NOT NULL
$$;

CREATE OR REPLACE FUNCTION engine.current_day_runs(month date) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT coalesce(array_agg(run_id ORDER BY trade_date), '{}')
    FROM state.current_run
    WHERE period = 'day' AND trade_date BETWEEN dim.month_of(month) AND dim.month_end(month)
$$;

-- A day is stale when its values, its rules or the scope have changed; a month close also when one of its days is.
-- So is a pruned run, which only settling again can make whole. Release 0.2.0 rewrote most steps and kept the runs of
-- 0.1.0 current, so their text says little: they show their changed rules, but those do not make them stale.
CREATE OR REPLACE FUNCTION engine.is_stale(run_id integer) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = is_stale.run_id);
    day_runs integer[] := CASE
        WHEN run.period = 'day' THEN '{}'
        WHEN NOT run.is_what_if THEN engine.current_day_runs(run.trade_date)
        ELSE ARRAY(SELECT day_run_id FROM result.run_day AS d WHERE d.run_id = run.run_id ORDER BY day_date)
    END;
BEGIN
    RETURN engine.is_pruned(run.run_id) OR run.fingerprint
        <> engine.fingerprint(run.trade_date, run.period, run.as_of_statement, day_runs, run.book)
        OR engine.rule_versions(run.trade_date, run.period) <> (
            SELECT jsonb_object_agg(v.charge_code, v.version) FROM result.run_rule AS v WHERE v.run_id = run.run_id
        )
        OR engine.changed_rules(run.run_id) <> '{}'
        AND (SELECT package_version FROM meta.code_version WHERE code_version = run.code_version) <> '0.1.0'
        OR EXISTS (SELECT FROM unnest(day_runs) AS day_run WHERE engine.is_stale(day_run));
END
$$;
