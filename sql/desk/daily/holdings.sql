-- Holdings that are about to run out, or that have since the last morning: on some day at least half of a BA's CRRs
-- end, and none starts on the next. A day on which nothing is held is passed over, so nothing else would say so.
CREATE OR REPLACE FUNCTION daily.ending_holdings(within_days integer)
RETURNS TABLE (ba_id text, last_day date, ending bigint, held bigint) LANGUAGE sql STABLE AS $$
    WITH term AS MATERIALIZED (
        SELECT ba_id::text, days, cardinality(row_ids) AS crrs FROM state.holding_term
        WHERE
            versions @> (SELECT state.holdings_now()) AND table_name = 'holding'
            AND days && (SELECT daterange(least(day, dim.today()), dim.today() + within_days + 2) FROM daily.morning)
    )

    SELECT ba_id, day, sum(crrs) FILTER (WHERE NOT days @> day + 1), sum(crrs) FILTER (WHERE days @> day)
    FROM (SELECT DISTINCT ba_id, upper(unnest(days)) - 1 AS day FROM term) AS ends
    INNER JOIN term USING (ba_id)
    WHERE
        day BETWEEN (SELECT least(m.day, dim.today()) FROM daily.morning AS m) AND dim.today() + within_days
        AND (days @> day OR days @> day + 1)
    GROUP BY ba_id, day
    HAVING every(days @> day) AND 2 * sum(crrs) FILTER (WHERE NOT days @> day + 1) >= sum(crrs)
$$;
