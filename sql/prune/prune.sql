-- Frees the workings of runs that nothing needs: their steps' rows. Lines, findings and loaded rows are never touched.

-- The runs of a month that are still whole, and that nothing rests on.
CREATE OR REPLACE FUNCTION engine.superseded_runs(month date) RETURNS integer[] LANGUAGE sql STABLE SET jit = off AS $$
    WITH run AS MATERIALIZED (
        SELECT * FROM result.run WHERE trade_date BETWEEN month AND dim.month_end(month)
    ),

    needed (run_id) AS MATERIALIZED (
        -- The last two runs to be current, which `diff` compares. An unloaded day may be loaded again.
        SELECT run_id FROM (
            SELECT run_id, row_number() OVER (PARTITION BY trade_date, period ORDER BY max(move_id) DESC) AS place
            FROM state.current_history WHERE trade_date BETWEEN month AND dim.month_end(month)
            GROUP BY trade_date, period, run_id
        ) AS latest
        WHERE place <= 2
        UNION
        -- The latest run of each kind, what-ifs included.
        SELECT max(run_id) FROM run GROUP BY trade_date, period, method, as_of_statement, book
        UNION
        SELECT unnest(ARRAY[c.run_id, c.shadow_run_id])
        FROM result.comparison AS c
        WHERE c.trade_date BETWEEN month AND dim.month_end(month) AND c.comparison_id IN (
            SELECT comparison_id FROM state.current_comparison UNION ALL SELECT comparison_id FROM state.statement
        )
        UNION
        SELECT run_id FROM settlement.statement_history
        WHERE trade_date BETWEEN month AND dim.month_end(month) AND statement_label IS NOT NULL
        UNION
        -- What `daily` will compare each day with.
        SELECT run_id FROM daily.seen WHERE trade_date BETWEEN month AND dim.month_end(month)
    )

    SELECT ARRAY(
        SELECT run_id FROM run
        EXCEPT SELECT run_id FROM needed
        EXCEPT SELECT day_run_id FROM result.run_day WHERE run_id IN (SELECT run_id FROM needed)
        EXCEPT SELECT run_id FROM state.pruned_run
        ORDER BY 1
    )
$$;

-- The tables that hold workings, under this or any earlier code version.
CREATE OR REPLACE FUNCTION engine.workings_tables() RETURNS SETOF regclass LANGUAGE sql STABLE AS $$
    SELECT oid::regclass FROM pg_class
    WHERE
        relnamespace = 'result'::regnamespace AND relkind IN ('r', 'p') AND relname NOT IN ('line', 'finding')
        AND (starts_with(relname, 'merged_') OR 'result.' || relname IN (SELECT target FROM meta.code_step))
$$;

-- What pruning a month's runs would free, in each table or partition. The bytes are the rows' own, without indexes.
CREATE OR REPLACE FUNCTION engine.workings(month date, run_ids integer[])
RETURNS TABLE (stored_in text, row_count bigint, bytes bigint) LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    workings regclass;
BEGIN
    FOR workings IN SELECT engine.workings_tables() LOOP
        RETURN QUERY EXECUTE format(
            'SELECT tableoid::regclass::text, count(*), sum(pg_column_size(w)) FROM %s AS w '
            'WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3 GROUP BY tableoid', workings
        ) USING run_ids, month, dim.month_end(month);
    END LOOP;
END
$$;

-- Prunes the runs that are superseded once nobody can be settling the month or its days, and returns them.
CREATE OR REPLACE FUNCTION engine.prune(month date) RETURNS integer[] LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    workings regclass;
    run_ids integer[];
BEGIN
    PERFORM meta.hold_code(), engine.lock_period(dim.month_end(month), 'month');
    PERFORM engine.lock_period(month + n, 'day') FROM generate_series(0, dim.month_end(month) - month) AS n;
    run_ids := engine.superseded_runs(month);
    INSERT INTO state.pruned_run (run_id) SELECT unnest(run_ids);
    FOR workings IN SELECT engine.workings_tables() LOOP
        PERFORM set_config('caiso_settle.pruning', workings::oid::text, TRUE);
        EXECUTE format('DELETE FROM %s WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3', workings)
        USING run_ids, month, dim.month_end(month);
    END LOOP;
    PERFORM set_config('caiso_settle.pruning', '', TRUE);
    RETURN run_ids;
END
$$;
