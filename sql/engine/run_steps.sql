-- Stores each step of a run once, in order, and stops at the first findings that must stop it.

CREATE OR REPLACE FUNCTION engine.raise_findings(run result.run) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    messages text[];
    is_error boolean;
BEGIN
    SELECT array_agg(DISTINCT message), bool_or(severity = 'error') INTO messages, is_error
    FROM result.finding
    WHERE run_id = run.run_id AND (severity = 'error' OR severity = 'missing' AND NOT run.allow_missing);

    IF messages IS NOT NULL THEN
        RAISE EXCEPTION USING
            message = format(
                E'Cannot %s:\n  %s%s',
                CASE run.period WHEN 'day' THEN 'settle ' || run.trade_date
                    ELSE to_char(run.trade_date, '"close "YYYY-MM') END,
                array_to_string(messages[:20], E'\n  '),
                CASE WHEN cardinality(messages) > 20 THEN format(E'\n  and %s more', cardinality(messages) - 20) END
            ),
            hint = CASE WHEN is_error THEN 'Nothing was stored.'
                ELSE 'Load what is missing, or go on without it: --allow-missing (in SQL, allow_missing => true).' END;
    END IF;
END
$$;

-- A run's rows are too new for the planner's statistics, which put them at one row each and would pick nested
-- loops. Hashing is right at every size, so the other methods are turned off, and joins run in the order written.
-- A step names a one-row relation first, as rule_setting, so that it is read once and not once per row.
CREATE OR REPLACE FUNCTION engine.run_steps(run result.run) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB' AS $$
DECLARE
    step catalog.step;
    stored bigint;
    began timestamptz;
    -- The relations that hold rows for this run. A step that reads none of them has nothing to say.
    filled text[] := ARRAY(SELECT DISTINCT 'used.' || table_name FROM result.run_input WHERE run_id = run.run_id)
        || CASE run.period WHEN 'month' THEN '{result.run_day}'::text[] END;
BEGIN
    PERFORM storage.ensure_results(run.trade_date);
    FOR step IN SELECT * FROM catalog.steps_on(run.trade_date) WHERE period = run.period ORDER BY depth, name LOOP
        CONTINUE WHEN NOT (step.is_context OR step.sources && filled) OR NOT step.needs <@ filled;
        began := clock_timestamp();
        EXECUTE format(
            'INSERT INTO %1$s (%2$s) SELECT %2$s FROM %3$s WHERE run_id = %4$s AND trade_date = %5$L',
            step.target,
            (SELECT string_agg(quote_ident(name), ', ') FROM catalog.columns_of(step.name)),
            step.name, run.run_id, run.trade_date
        );
        GET DIAGNOSTICS stored = row_count;
        INSERT INTO result.run_step VALUES (run.run_id, step.name, stored, clock_timestamp() - began);
        IF stored > 0 AND step.target = 'result.finding' THEN
            PERFORM engine.raise_findings(run);
        ELSIF stored > 0 AND NOT step.is_context THEN
            filled := filled || step.target;
        END IF;
    END LOOP;
END
$$;
