-- Which rules have changed since a run was made, of those that bear on it. An edit of a comment changes none, and one
-- of a step bears only on the days that the step is in force and has something to read.

-- The relations that hold rows for a run, as engine.run_steps counts them.
CREATE OR REPLACE FUNCTION engine.filled(run result.run) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT 'used.' || table_name FROM result.run_input WHERE run_id = run.run_id
        UNION
        SELECT s.target
        FROM result.run_step AS done
        INNER JOIN meta.code_step AS s ON (s.code_version, s.name) = (run.code_version, done.step)
        WHERE done.run_id = run.run_id AND done.row_count > 0 AND NOT s.is_context AND s.target <> 'result.finding'
        UNION
        SELECT 'result.run_day' WHERE run.period = 'month'
    )
$$;

-- With `checked_under`, the code version of a check that used the run, what bears on that check counts too.
CREATE OR REPLACE FUNCTION engine.changed_rules(of_run integer, checked_under text DEFAULT NULL) RETURNS text[]
LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = of_run);
    earlier text := coalesce(checked_under, run.code_version);
    in_force meta.code_rule[];
    changed text[];
    filled text[];
BEGIN
    IF earlier = meta.current_code_version() THEN
        RETURN '{}';
    END IF;
    in_force := ARRAY(
        SELECT r FROM meta.code_rule AS r
        WHERE
            code_version IN (earlier, meta.current_code_version()) AND trade_dates @> run.trade_date
            AND coalesce(period, run.period) = run.period AND (checked_under IS NOT NULL OR NOT is_of_check)
    );
    changed := ARRAY(SELECT name FROM unnest(in_force) GROUP BY name, digest, needs, is_context HAVING count(*) = 1);
    IF changed = '{}' THEN
        RETURN changed;
    END IF;
    filled := engine.filled(run);
    RETURN ARRAY(
        SELECT unnest(changed)
        INTERSECT
        SELECT unnest(name || reads) FROM unnest(in_force) WHERE (is_context OR reads && filled) AND needs <@ filled
        ORDER BY 1
    );
END
$$;
