-- Which runs `db prune` may free: those that no statement, comparison or notice rests on.

-- The runs of a month that are still whole, and that nothing rests on.
CREATE OR REPLACE FUNCTION desk.superseded_runs(month date) RETURNS integer[] LANGUAGE sql STABLE SET jit = off AS $$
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
        SELECT run_id FROM books.statement_history
        WHERE trade_date BETWEEN month AND dim.month_end(month) AND statement_label IS NOT NULL
        UNION
        -- What `daily` will compare each line with.
        SELECT run_id FROM daily.seen_line WHERE trade_date BETWEEN month AND dim.month_end(month)
    )

    SELECT ARRAY(
        SELECT run_id FROM run
        EXCEPT SELECT run_id FROM needed
        EXCEPT SELECT day_run_id FROM result.run_day WHERE run_id IN (SELECT run_id FROM needed)
        EXCEPT SELECT run_id FROM state.pruned_run
        ORDER BY 1
    )
$$;

-- Prunes the runs that are superseded once nobody can be settling the month or its days, and returns them.
CREATE OR REPLACE FUNCTION desk.prune(month date) RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    run_ids integer[];
BEGIN
    PERFORM meta.hold_code(), engine.lock_period(dim.month_end(month), 'month');
    PERFORM engine.lock_period(month + n, 'day') FROM generate_series(0, dim.month_end(month) - month) AS n;
    run_ids := desk.superseded_runs(month);
    PERFORM engine.prune(month, run_ids);
    RETURN run_ids;
END
$$;
