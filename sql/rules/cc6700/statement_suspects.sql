-- What is wrong with a unit's notional value, where that can be told: a CRR's megawatts, a whole CRR, or a price.
-- A node is named if all the units that differ are out by the same for each megawatt into it, in one time of use or
-- in both. For one unit that says something only if it is a single CRR.
CREATE OR REPLACE VIEW cc6700.suspect AS
WITH differing AS (
    SELECT
        run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, note, suspected_crr,
        coalesce(is_worth_a_crr, FALSE) AS is_worth_a_crr, stated - expected AS gap, allowance,
        count(*) FILTER (WHERE is_worth_a_crr IS NOT TRUE) OVER (PARTITION BY run_id, trade_date, ba_id) AS unit_count
    FROM cc6700.against_estimate
    WHERE is_priced AND abs(coalesce(stated, 0) - coalesce(expected, 0)) > allowance
),

exposure AS (
    SELECT
        run_id, trade_date, ba_id, keys, e.node, t.time_of_use, sum(e.mw) AS mw, min(d.unit_count) AS unit_count,
        min(d.gap) / sum(e.mw) AS price, min(d.allowance) / abs(sum(e.mw)) AS slack,
        sum(count(*)) OVER (PARTITION BY run_id, trade_date, ba_id, keys) = 4 AS is_one_crr
    FROM (SELECT n.*, cc6700.unit_keys(n.crr_id, n.hedge_type) AS keys FROM result.cc6700_netted_crr AS n) AS c
    INNER JOIN differing AS d USING (run_id, trade_date, ba_id, keys)
    CROSS JOIN LATERAL (VALUES (c.sink, c.mw), (c.source, -c.mw)) AS e (node, mw)
    CROSS JOIN LATERAL (VALUES (c.time_of_use::text), ('any')) AS t (time_of_use)
    WHERE NOT d.is_worth_a_crr
    GROUP BY run_id, trade_date, ba_id, keys, e.node, t.time_of_use
    HAVING sum(e.mw) <> 0
),

at_node AS (
    SELECT
        run_id, trade_date, ba_id,
        format(
            '$%s/MWh %s at %s', round(abs(avg(price)), 2), CASE WHEN avg(price) > 0 THEN 'more' ELSE 'less' END, node
        ) AS words
    FROM exposure
    GROUP BY run_id, trade_date, ba_id, node, time_of_use
    HAVING
        count(price) = min(unit_count) AND (count(*) > 1 OR bool_and(is_one_crr))
        AND max(price - slack) <= min(price + slack)
),

price AS (
    SELECT
        run_id, trade_date, ba_id,
        format(
            'The difference is what a price of %s would give, summed over the hours.',
            string_agg(DISTINCT words, ', or ' ORDER BY words)
        ) AS sentence
    FROM at_node
    GROUP BY run_id, trade_date, ba_id
),

mw AS (
    SELECT run_id, trade_date, ba_id, keys, array_to_string((array_agg(sentence ORDER BY crr_id))[:5], ' ') AS sentence
    FROM cc6700.other_mw
    GROUP BY run_id, trade_date, ba_id, keys
)

SELECT
    run_id, trade_date, ba_id, keys, string_agg(d.note, ' ' ORDER BY d.note) AS note,
    CASE
        WHEN count(mw.sentence) > 0 OR bool_or(d.is_worth_a_crr)
            THEN jsonb_build_object(
                'in', 'holdings', 'of', keys, 'says', coalesce(min(mw.sentence), min(d.suspected_crr))
            )
        WHEN count(price.sentence) > 0 THEN jsonb_build_object('in', 'prices', 'says', min(price.sentence))
    END AS suspect
FROM differing AS d
LEFT JOIN price USING (run_id, trade_date, ba_id)
FULL JOIN mw USING (run_id, trade_date, ba_id, keys)
GROUP BY run_id, trade_date, ba_id, keys;
