-- The two things that a user runs. Each is one transaction, and returns the run.

CREATE OR REPLACE FUNCTION settlement.settle(
    day date, allow_missing boolean DEFAULT FALSE, method text DEFAULT 'pooled', statement text DEFAULT NULL
) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    codes integer[];
    run result.run;
BEGIN
    PERFORM meta.hold_code();
    statement := input.label_meant(statement, day, day);
    codes := engine.codes_with_inputs(day, statement);
    IF statement IS NOT NULL AND NOT EXISTS (
        SELECT FROM input.parts_in_force(day, 'day', statement) WHERE statement_label = statement
    ) THEN
        RAISE EXCEPTION 'No statement labelled % is loaded for %', statement, day USING errcode = 'no_data_found';
    ELSIF codes IS NULL THEN
        RAISE EXCEPTION 'No inputs for %: nothing to settle. No holdings or bill determinants cover it%.', day, (
            SELECT coalesce('; loaded for that day: ' || dim.list(array_agg(table_name)), '')
            FROM input.parts_in_force(day)
        ) USING errcode = 'no_data_found';
    ELSIF NOT EXISTS (SELECT FROM rule.version WHERE charge_code = ANY(codes) AND trade_dates @> day) THEN
        RAISE EXCEPTION 'Cannot settle %: %', day, (
            SELECT string_agg(rule.why_unsettled(code), ' ') FROM unnest(codes) AS code
        );
    END IF;

    run := books.recomputed_run(day, 'day', allow_missing, method, statement);
    PERFORM desk.put_in_force(run);
    RETURN run.run_id;
END
$$;
COMMENT ON FUNCTION settlement.settle IS
'Settles one trade date, and checks its statements. A method of per-crr, or a statement label, makes a what-if.';

CREATE OR REPLACE FUNCTION settlement.close_month(
    month date, allow_missing boolean DEFAULT FALSE, method text DEFAULT 'pooled', statement text DEFAULT NULL
) RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    last_day date := dim.month_end(month);
    day_runs integer[];
    stale_days text;
    run result.run;
BEGIN
    PERFORM meta.hold_code();
    PERFORM engine.lock_period(last_day, 'month');
    statement := input.label_meant(statement, dim.month_of(month), last_day);
    day_runs := CASE WHEN method = 'pooled' AND statement IS NULL THEN engine.current_day_runs(month) ELSE ARRAY(
        SELECT max(r.run_id)
        FROM result.run AS r
        WHERE
            r.period = 'day' AND r.trade_date BETWEEN dim.month_of(month) AND last_day AND r.method = method
            AND r.book = 'recomputed' AND r.as_of_statement IS NOT DISTINCT FROM statement
            AND NOT engine.is_stale(r.run_id)
        GROUP BY r.trade_date ORDER BY r.trade_date
    ) END;
    IF day_runs = '{}' THEN
        RAISE EXCEPTION 'Cannot close %: none of its days is settled', to_char(month, 'YYYY-MM')
            USING errcode = 'no_data_found';
    END IF;
    -- The close's own check says so too, but is not run again while its days' runs are the same.
    stale_days := dim.list(ARRAY(
        SELECT r.trade_date FROM result.run AS r
        WHERE r.run_id = ANY(day_runs) AND NOT allow_missing AND engine.is_stale(r.run_id)
    ), 31);
    IF stale_days IS NOT NULL THEN
        RAISE EXCEPTION 'Cannot close %: these days have changed since they were settled: %.',
            to_char(month, 'YYYY-MM'), stale_days USING hint = 'Settle them again first.';
    END IF;

    run := books.recomputed_run(last_day, 'month', allow_missing, method, statement, day_runs);
    PERFORM desk.put_in_force(run);
    RETURN run.run_id;
END
$$;
COMMENT ON FUNCTION settlement.close_month IS
'Closes the month that holds the date, from its settled days: make-whole, surplus clearing and interest.';

REVOKE ALL ON FUNCTION settlement.settle, settlement.close_month FROM public;
