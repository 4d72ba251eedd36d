-- What has to be settled before a period's statements can be checked. A run that was allowed to go on without
-- something is allowed to again, and so is one with a statement: a gap must not keep the rest from being checked.

-- The days of a period that may be due.
CREATE OR REPLACE FUNCTION books.touched_days(first_day date, last_day date) RETURNS SETOF date
LANGUAGE sql STABLE STRICT AS $$
    SELECT lower(span) + generate_series(0, upper(span) - lower(span) - 1)
    FROM unnest(engine.touched_days('settle') * multirange(daterange(first_day, last_day, '[]'))) AS span
$$;

-- The month closes that are stale or behind their statements, and those not yet made that have a statement.
CREATE OR REPLACE FUNCTION books.due_closes(first_day date, last_day date)
RETURNS TABLE (day date, allow_missing boolean, is_first boolean) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT d.day, coalesce(r.allow_missing, FALSE) OR books.statement_loads(d.day, 'month') <> '{}', r.run_id IS NULL
    FROM books.touched_days(first_day, last_day) AS d (day)
    LEFT JOIN state.current_run AS c ON c.trade_date = d.day AND c.period = 'month'
    LEFT JOIN result.run AS r USING (run_id)
    WHERE CASE
        WHEN d.day <> dim.month_end(d.day) THEN FALSE
        WHEN r.run_id IS NULL THEN EXISTS (SELECT FROM input.parts_in_force(d.day, 'month'))
            OR EXISTS (SELECT FROM books.empty_statements(d.day, 'month'))
        ELSE engine.is_stale(r.run_id) OR books.is_behind(d.day, 'month')
    END
    ORDER BY 1;
END
$$;

-- The days that are stale or behind their statements, and the unsettled ones that have a statement, or rows in one of
-- `tables`. Null stands for any dated input of a day that can be settled. A due close needs all of its days.
CREATE OR REPLACE FUNCTION books.due_days(first_day date, last_day date, tables text[], with_closes boolean)
RETURNS TABLE (day date, allow_missing boolean) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH wanted AS (
        SELECT d.day, bool_or(d.is_asked) AS is_asked, bool_or(d.is_first) AS is_first
        FROM (
            SELECT books.touched_days(first_day, last_day) AS day, TRUE AS is_asked, FALSE AS is_first
            UNION ALL
            SELECT dim.days_of_month(m.day), FALSE, m.is_first FROM books.due_closes(first_day, last_day) AS m
            WHERE with_closes
        ) AS d
        GROUP BY d.day
    )

    SELECT w.day, coalesce(r.allow_missing, FALSE) OR books.statement_loads(w.day, 'day') <> '{}'
    FROM wanted AS w
    LEFT JOIN state.current_run AS c ON c.trade_date = w.day AND c.period = 'day'
    LEFT JOIN result.run AS r USING (run_id)
    WHERE CASE
        WHEN r.run_id IS NOT NULL THEN engine.is_stale(r.run_id) OR books.is_behind(w.day, 'day')
        WHEN w.is_first AND engine.codes_with_inputs(w.day) IS NOT NULL THEN TRUE
        WHEN NOT w.is_asked OR NOT EXISTS (
            SELECT FROM input.slice AS s
            WHERE daterange(s.first_date, s.last_date, '[]') @> w.day
                AND s.table_name <> 'holding' AND s.last_date = w.day
        ) THEN FALSE
        WHEN books.statement_loads(w.day, 'day') <> '{}' THEN TRUE
        WHEN tables IS NULL THEN engine.codes_with_inputs(w.day) IS NOT NULL
        ELSE EXISTS (SELECT FROM books.load_parts(w.day, 'day', NULL) WHERE is_stated OR table_name = ANY(tables))
            AND engine.codes_with_inputs(w.day) IS NOT NULL
    END
    ORDER BY 1;
END
$$;

-- Notes which of a period's touched days are not due, so that they are not looked at again. It is one statement, so
-- a change that commits meanwhile is neither seen nor taken out.
CREATE OR REPLACE FUNCTION books.clear_touched(first_day date, last_day date) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM books.touched_days(first_day, last_day))
        AND pg_try_advisory_xact_lock(hashtext('caiso_settle.touched'))
    THEN
        WITH seen AS (DELETE FROM state.touched WHERE reader = 'settle')

        INSERT INTO state.touched (reader, days, holdings_version)
        SELECT
            'settle', engine.touched_days('settle') - multirange(daterange(first_day, last_day, '[]'))
            + coalesce(range_agg(daterange(day, day, '[]')), '{}'), state.holdings_now()
        FROM (
            SELECT day FROM books.due_days(first_day, last_day, NULL, FALSE)
            UNION ALL
            SELECT day FROM books.due_closes(first_day, last_day)
        ) AS due;
    END IF;
END
$$;

-- What `settle --stale` settles again: the days, or closes, whose current run or check would not come out the same now,
-- and the days that were taken off the statement for lack of inputs, but have some again.
CREATE OR REPLACE FUNCTION books.out_of_date(first_day date, last_day date, run_period text)
RETURNS TABLE (day date, allow_missing boolean) LANGUAGE sql STABLE AS $$
    SELECT trade_date, r.allow_missing
    FROM state.current_run INNER JOIN result.run AS r USING (run_id, trade_date, period)
    WHERE CASE WHEN period = run_period AND trade_date BETWEEN first_day AND last_day THEN
        engine.changed_rules(run_id) <> '{}' OR engine.is_stale(run_id) OR books.is_behind(trade_date, period)
    END
    UNION ALL
    SELECT trade_date, FALSE
    FROM (
        SELECT trade_date FROM state.current_history WHERE period = 'day'
        EXCEPT SELECT trade_date FROM state.current_run WHERE period = 'day'
    ) AS withdrawn
    WHERE
        run_period = 'day' AND trade_date BETWEEN first_day AND last_day
        AND engine.codes_with_inputs(trade_date) IS NOT NULL
    ORDER BY 1
$$;
