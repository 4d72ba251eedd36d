-- Release 0.1.0 kept no snapshots. Without one, a run would go stale at the next load, whatever its values.
CREATE OR REPLACE PROCEDURE engine.snapshot_old_runs() LANGUAGE plpgsql AS $$
DECLARE
    run result.run;
BEGIN
    CALL engine.keep_term_digests();
    FOR run IN
        SELECT r.* FROM result.run AS r
        WHERE r.run_id IN (SELECT run_id FROM state.current_run) AND NOT EXISTS (
            SELECT FROM engine.footing AS f WHERE f.trade_date = r.trade_date AND f.period = r.period
        )
    LOOP
        CALL engine.keep_snapshot(
            run.trade_date, run.period, NULL,
            CASE run.period WHEN 'month' THEN engine.current_day_runs(run.trade_date) ELSE '{}' END, run.book
        );
    END LOOP;
END
$$;
