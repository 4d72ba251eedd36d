-- Why a run's line is incomplete: `missing` if it went on without an input that it needed, `gap` for anything else,
-- and null if it is complete. A line of 0.00 is not stored, so the findings are read as well as the lines.
CREATE OR REPLACE FUNCTION engine.line_gap(of_run integer, day date, of_ba text, code integer) RETURNS text
LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
DECLARE
    own text;
BEGIN
    SELECT max(severity) INTO own FROM result.finding
    WHERE
        run_id = of_run AND trade_date = day AND charge_code = code AND ba_id IN ('', of_ba)
        AND severity IN ('gap', 'missing');
    IF own IS NULL AND NOT EXISTS (
        SELECT FROM engine.run_line
        WHERE run_id = of_run AND trade_date = day AND ba_id = of_ba AND charge_code = code AND NOT is_complete
    ) THEN
        RETURN NULL;
    END IF;
    RETURN CASE
        WHEN own = 'missing' OR EXISTS (
            SELECT FROM result.finding AS f
            INNER JOIN rule.reliance AS y ON f.charge_code = y.relies_on
            WHERE f.run_id = of_run AND f.trade_date = day AND f.severity = 'missing' AND y.charge_code = code
        ) THEN 'missing'
        ELSE 'gap'
    END;
END
$$;
