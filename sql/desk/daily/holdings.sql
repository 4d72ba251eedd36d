-- Holdings that are about to run out, or that have since the last morning: on some day at least half of a BA's CRRs
-- end, and none starts on the next, nor within a week while some are still held. A day on which nothing is held is
-- passed over, so nothing else would say so.
CREATE OR REPLACE FUNCTION daily.ending_holdings(within_days integer)
RETURNS TABLE (ba_id text, last_day date, ending bigint, held bigint) LANGUAGE sql STABLE AS $$
    WITH term AS MATERIALIZED (
        SELECT ba_id::text, days, count(*) AS crrs FROM input.held
        WHERE
            versions @> (SELECT state.holdings_now()) AND table_name = 'holding' AND crr_id NOT LIKE '%-SALE-%'
            AND days && (SELECT daterange(least(day, dim.today()), dim.today() + within_days + 9) FROM daily.morning)
        GROUP BY 1, 2
    )

    SELECT
        ba_id, day, sum(crrs) FILTER (WHERE NOT days @> day + 1)::bigint, sum(crrs) FILTER (WHERE days @> day)::bigint
    FROM (SELECT DISTINCT ba_id, upper(unnest(days)) - 1 AS day FROM term) AS ends
    INNER JOIN term USING (ba_id)
    WHERE
        day BETWEEN (SELECT least(m.day, dim.today()) FROM daily.morning AS m) AND dim.today() + within_days
        AND (days @> day OR days @> day + 1)
    GROUP BY ends.ba_id, day
    HAVING every(days @> day) AND 2 * sum(crrs) FILTER (WHERE NOT days @> day + 1) >= sum(crrs) AND NOT (
        bool_or(days @> day + 1)
        AND EXISTS (SELECT FROM term AS t WHERE t.ba_id = ends.ba_id AND lower(t.days) BETWEEN day + 2 AND day + 7)
    )
$$;
