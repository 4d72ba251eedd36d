-- Which days `daily` looks after.

-- Holdings run for years, so not every day of them can be expected to have prices. Those from the first `daily` on
-- are, and up to a month before it: from the first day with inputs, or from the 1st if prices are to be fetched.
CREATE OR REPLACE FUNCTION daily.first_day(will_fetch boolean) RETURNS date LANGUAGE sql AS $$
    INSERT INTO daily.start AS s (first_day)
    SELECT least(
        dim.today() - 1, min(trade_date), CASE WHEN will_fetch THEN dim.month_of(dim.today() - 1) END
    )
    FROM engine.loaded_period
    WHERE period = 'day' AND trade_date >= dim.today() - 31
    ON CONFLICT (only_row) DO UPDATE SET first_day = least(s.first_day, excluded.first_day)
    RETURNING first_day
$$;

CREATE OR REPLACE FUNCTION daily.watched_days(first_day date) RETURNS SETOF date LANGUAGE sql STABLE AS $$
    SELECT first_day + n FROM generate_series(0, dim.today() - 1 - first_day) AS n
$$;

-- A settled day is left alone a month after the last fetch, so that the work does not grow with the years.
-- A statement that can still be disputed is checked against OASIS's prices, however old its day.
CREATE OR REPLACE FUNCTION daily.days_to_fetch(first_day date) RETURNS SETOF date LANGUAGE sql STABLE AS $$
    SELECT day FROM daily.watched_days(first_day) AS day
    WHERE day NOT IN (
        SELECT trade_date FROM state.current_run
        WHERE
            period = 'day' AND trade_date < (SELECT max(asked_on) - 31 FROM oasis.answer)
            AND CASE WHEN trade_date <@ (SELECT engine.touched_days('settle')) THEN engine.is_stale(run_id) END
                IS NOT TRUE
    )
    UNION
    SELECT trade_date FROM dispute.deadline
    WHERE period = 'day' AND days_left >= 0 AND trade_date = ANY((SELECT dispute.open_days())::date[])
    ORDER BY 1
$$;

CREATE OR REPLACE VIEW daily.known_days AS
SELECT min(trade_date) AS first_date, max(trade_date) AS last_date
FROM (
    SELECT trade_date FROM engine.loaded_period
    UNION ALL
    SELECT trade_date FROM state.current_run
) AS known;

-- What is due for a check, and the watched days that have no run.
CREATE OR REPLACE FUNCTION daily.days_to_settle(first_day date) RETURNS TABLE (day date, allow_missing boolean)
LANGUAGE sql STABLE AS $$
    SELECT due.* FROM daily.known_days AS k, books.due_days(k.first_date, k.last_date, NULL, TRUE) AS due
    UNION
    SELECT day, FALSE FROM daily.watched_days(first_day) AS day
    WHERE day NOT IN (SELECT trade_date FROM state.current_run WHERE period = 'day')
        AND CASE WHEN EXISTS (SELECT FROM input.slice WHERE daterange(first_date, last_date, '[]') @> day)
            THEN engine.codes_with_inputs(day) IS NOT NULL END
    ORDER BY 1
$$;

-- Likewise, and the months that are over and have no close, if every day is settled or was watched.
-- A month with unsettled days and no CRRs, such as a scheduler's, has nothing to close.
CREATE OR REPLACE FUNCTION daily.months_to_close(first_day date) RETURNS TABLE (day date, allow_missing boolean)
LANGUAGE sql STABLE AS $$
    SELECT due.day, due.allow_missing FROM daily.known_days AS k, books.due_closes(k.first_date, k.last_date) AS due
    UNION
    SELECT last_day, FALSE FROM state.current_run, dim.month_end(trade_date) AS last_day
    WHERE last_day < dim.today()
    GROUP BY last_day
    HAVING every(period = 'day') AND (
        count(*) = extract(DAY FROM last_day) OR dim.month_of(last_day) >= first_day AND bool_or(EXISTS (
            SELECT FROM result.line AS l INNER JOIN rule.charge_code AS c USING (charge_code)
            WHERE l.run_id = current_run.run_id AND c.in_profit IS NOT NULL
        ))
    )
    ORDER BY 1
$$;
