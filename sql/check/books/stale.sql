-- What a comparison depends on, and whether that has changed.

-- What a month's comparison takes from each of its days: its comparison, or with no statement its run.
CREATE OR REPLACE FUNCTION books.day_marks(day date, run_period text, as_of text) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF run_period = 'day' THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(SELECT coalesce(-d.comparison_id, d.run_id) FROM books.days_compared(day, as_of) AS d ORDER BY d.day);
END
$$;

-- Identifies what a comparison depends on: both books' inputs, the rules in force, a month's days, and whether
-- any names were skipped.
CREATE OR REPLACE FUNCTION books.fingerprint(day date, run_period text, as_of text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT engine.fingerprint(day, run_period, as_of, books.day_marks(day, run_period, as_of), 'shadow')
        || engine.rule_versions(day, run_period)::text || EXISTS (
        SELECT FROM books.load_with_unknown_names INNER JOIN input.slice AS s USING (load_id)
        WHERE daterange(s.first_date, s.last_date, '[]') @> day
    )
$$;

CREATE OR REPLACE FUNCTION books.statement_loads(day date, run_period text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT load_ids FROM books.statement_load WHERE trade_date = day AND period = run_period), '{}')
$$;

CREATE OR REPLACE FUNCTION books.has_statement(day date, run_period text) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM books.load_parts(day, run_period, NULL) WHERE is_stated)
        OR run_period = 'month' AND EXISTS (SELECT FROM books.days_compared(day, NULL) WHERE comparison_id IS NOT NULL)
$$;

CREATE OR REPLACE FUNCTION books.is_stale(of_comparison integer, as_of text) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    c result.comparison := (SELECT r FROM result.comparison AS r WHERE r.comparison_id = of_comparison);
BEGIN
    IF c.code_version <> meta.current_code_version() AND (
        c.shadow_run_id IS NULL  -- whatever kept a book from being settled may have been mended
        OR engine.changed_rules(c.run_id, c.code_version)
        || engine.changed_rules(c.shadow_run_id, c.code_version) <> '{}'
    ) THEN
        RETURN TRUE;
    END IF;
    RETURN c.fingerprint <> books.fingerprint(c.trade_date, c.period, as_of) OR c.period = 'month' AND EXISTS (
        SELECT FROM books.days_compared(c.trade_date, as_of) AS d
        WHERE CASE WHEN d.comparison_id IS NULL THEN engine.is_stale(d.run_id)
            ELSE books.is_stale(d.comparison_id, d.label) END
    );
END
$$;

-- Whether settling would compare anything anew: the latest statements, or an earlier one that came after them.
CREATE OR REPLACE FUNCTION books.is_behind(day date, run_period text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    c state.current_comparison := (
        SELECT r FROM state.current_comparison AS r WHERE r.trade_date = day AND r.period = run_period
    );
BEGIN
    IF c IS NULL THEN
        RETURN books.has_statement(day, run_period);
    END IF;
    RETURN c.load_ids <> books.statement_loads(day, run_period) OR books.is_stale(c.comparison_id, NULL) OR EXISTS (
        SELECT FROM state.statement AS s
        WHERE s.trade_date = day AND s.period = run_period AND s.as_of IS NOT NULL
            AND books.is_stale(s.comparison_id, s.as_of)
    );
END
$$;
