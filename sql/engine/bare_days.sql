-- Those of the days that were never settled and have nothing loaded, or only lists and terms that span many days.
CREATE OR REPLACE FUNCTION engine.bare_days(days date[]) RETURNS TABLE (day date, has_holdings boolean)
LANGUAGE sql STABLE SET jit = off AS $$
    SELECT asked, held.is_crr
    FROM unnest(days) AS asked
    CROSS JOIN LATERAL (
        SELECT count(*) > 0 AS is_any, coalesce(bool_or(table_name = 'holding'), FALSE) AS is_crr
        FROM state.holding_term AS t
        WHERE t.versions @> (SELECT state.holdings_now()) AND t.days @> asked
    ) AS held
    CROSS JOIN LATERAL (
        SELECT
            count(*) > 0 AS is_any, coalesce(bool_or(t.period = 'day' AND t.value_columns <> '{}'), FALSE) AS is_daily
        FROM input.slice AS s
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name
        WHERE daterange(s.first_date, s.last_date, '[]') @> asked AND s.table_name <> 'holding'
    ) AS loaded
    WHERE
        CASE WHEN held.is_crr THEN NOT loaded.is_daily ELSE NOT (held.is_any OR loaded.is_any) END
        AND NOT EXISTS (SELECT FROM result.run AS r WHERE r.trade_date = asked)
    ORDER BY asked
$$;
