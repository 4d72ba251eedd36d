-- What a new run has in common with the one before it. The second book, or the next statement, changes few inputs.

-- The day's last run under the same rules and options. A month's close has none.
CREATE OR REPLACE FUNCTION engine.earlier_run(run result.run) RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT max(r.run_id) FROM result.run AS r
        WHERE
            (r.trade_date, r.period, r.code_version, r.scope, r.method)
            = (run.trade_date, run.period, run.code_version, run.scope, run.method)
            AND r.period = 'day' AND r.run_id < run.run_id AND NOT engine.is_pruned(r.run_id)
    );
END
$$;

-- The views of schema `used` that give both runs the same rows of the same loads.
CREATE OR REPLACE FUNCTION engine.alike_inputs(run result.run, earlier integer) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT 'used.' || name FROM catalog.input_table
        UNION
        SELECT 'used.auction_award'
        EXCEPT
        SELECT 'used.' || table_name FROM result.run_input AS u
        WHERE run_id IN (run.run_id, earlier)
        GROUP BY table_name, is_merged, to_jsonb(u) - 'run_id'
        HAVING is_merged OR count(*) = 1
        EXCEPT
        SELECT 'used.' || name FROM catalog.input_table WHERE input.takes_listed_type(keys) AND EXISTS (
            SELECT FROM result.run_input AS u WHERE run_id IN (run.run_id, earlier) AND table_name = 'resource'
            GROUP BY to_jsonb(u) - 'run_id' HAVING count(*) = 1
        )
        EXCEPT
        SELECT unnest('{used.holding,used.auction_award}'::text[]) FROM result.run AS r
        WHERE r.run_id = earlier AND r.holdings_version <> run.holdings_version
    );
END
$$;
