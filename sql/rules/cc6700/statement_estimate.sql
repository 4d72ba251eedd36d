-- The statement's notional against holdings and prices.

-- How far two prices rounded to five places can leave a CRR's hour off.
CREATE OR REPLACE FUNCTION cc6700.price_rounding(mw numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT 0.00001 * abs(mw)
$$;

-- Each netted CRR in each hour of its time of use; with no value where a price is missing.
CREATE OR REPLACE VIEW cc6700.held_hour AS
SELECT
    run_id, trade_date, ba_id, crr_id, c.hedge_type, c.crr_type, trade_hour, c.source, c.sink, c.mw, v.derate_factor,
    v.source_mcc, v.sink_mcc, v.notional_value AS value, cc6700.price_rounding(c.mw) AS allowance
FROM result.cc6700_netted_crr AS c
INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
LEFT JOIN result.cc6700_crr_hour AS v USING (run_id, trade_date, ba_id, crr_id, trade_hour);

-- The same for the whole day. `amounts` counts the hours that are worth something.
CREATE OR REPLACE VIEW cc6700.held_day AS
WITH valued AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, sum(notional_value) AS value, count(*) AS hours,
        count(nullif(notional_value, 0)) AS amounts
    FROM result.cc6700_crr_hour
    GROUP BY run_id, trade_date, ba_id, crr_id
),

due AS (
    SELECT run_id, trade_date, time_of_use, count(*) AS hours
    FROM result.rule_hour
    GROUP BY run_id, trade_date, time_of_use
)

SELECT
    run_id, trade_date, ba_id, crr_id, c.hedge_type, c.crr_type, time_of_use, c.source, c.sink, c.mw, v.value, d.hours,
    coalesce(v.amounts, 0) AS amounts, coalesce(v.hours = d.hours, FALSE) AS is_priced,
    d.hours * cc6700.price_rounding(c.mw) AS price_rounding
FROM result.cc6700_netted_crr AS c
INNER JOIN due AS d USING (run_id, trade_date, time_of_use)
LEFT JOIN valued AS v USING (run_id, trade_date, ba_id, crr_id);

-- Per unit, over all constraints; per CRR where the statement lists its obligations by their own IDs.
-- A shortfall or excess that is just what one CRR is worth names that CRR, unless so many are worth about as much that
-- it may well be chance.
CREATE OR REPLACE VIEW cc6700.against_estimate AS
WITH term AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, value AS expected, NULL::numeric AS stated,
        price_rounding, amounts, is_priced, NULL::jsonb AS stated_row,
        format('CRR %s (%s MW, %s to %s)', crr_id, trim_scale(mw), source, sink) AS described
    FROM cc6700.held_day
    UNION ALL
    SELECT
        s.run_id, s.trade_date, s.ba_id, s.crr_id, s.hedge_type, s.crr_type, NULL AS expected,
        s.ba_daily_crr_notional_value AS stated, 0 AS price_rounding, 1 AS amounts, TRUE AS is_priced,
        to_jsonb(s) AS stated_row, NULL AS described
    FROM used.crr_constraint_day AS s
    WHERE s.ba_daily_crr_notional_value IS NOT NULL
),

pooled AS (
    SELECT
        t.*, cc6700.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit,
        CASE WHEN g.has_ids OR t.hedge_type = 'OPT' THEN t.crr_id ELSE '0' END AS shown_id
    FROM term AS t
    INNER JOIN cc6700.stated_grain AS g USING (run_id, trade_date, ba_id)
),

summed AS (
    SELECT
        run_id, trade_date, ba_id, unit, shown_id, hedge_type,
        coalesce(max(crr_type) FILTER (WHERE stated IS NOT NULL), max(crr_type)) AS crr_type, sum(expected) AS expected,
        sum(stated) AS unfloored,
        CASE WHEN hedge_type = 'OPT' AND sum(stated) < 0 THEN 0 ELSE sum(stated) END AS stated,
        compare.pooled(sum(price_rounding), max(price_rounding)) + compare.pooled(0.005 * sum(amounts), 0.005)
            AS allowance,
        bool_and(is_priced) AS is_priced, array_agg(stated_row) FILTER (WHERE stated IS NOT NULL) AS stated_rows,
        array_agg(expected) AS values, array_agg(described) AS descriptions
    FROM pooled
    GROUP BY run_id, trade_date, ba_id, unit, shown_id, hedge_type
)

SELECT
    s.run_id, s.trade_date, s.ba_id, s.unit, s.shown_id AS crr_id, s.hedge_type,
    CASE WHEN s.shown_id <> '0' OR s.unit = 'MT_TOR' THEN s.crr_type ELSE '' END AS crr_type,
    s.expected, s.stated, s.unfloored, s.allowance, s.is_priced, s.stated_rows,
    CASE
        WHEN NOT s.is_priced THEN NULL
        WHEN s.expected IS NULL THEN 'The holdings have no such CRR on this day.'
        WHEN n.is_short AND s.shown_id <> '0' AND s.stated IS NOT NULL THEN NULL
        WHEN n.miss <= s.allowance AND cardinality(n.crrs) <= 3
            THEN format(
                'The difference is what %s is worth: it may have been %s.%s', n.crrs[1],
                CASE WHEN n.is_short THEN 'left off the statement' ELSE 'counted twice' END,
                CASE WHEN cardinality(n.crrs) > 1 THEN ' Others that come near: ' || dim.list(n.crrs[2:], 2) || '.' END
            )
    END AS note,
    CASE
        WHEN s.is_priced AND n.miss <= s.allowance AND cardinality(n.crrs) = 1 AND (s.shown_id = '0' OR NOT n.is_short)
            THEN format('The difference is what %s is worth.', n.crrs[1])
    END AS suspected_crr,
    n.miss <= s.allowance AS is_worth_a_crr
FROM summed AS s
CROSS JOIN LATERAL (SELECT coalesce(s.stated, 0) - s.expected AS gap) AS g
CROSS JOIN
    LATERAL (
        SELECT
            min(abs(abs(c.value) - abs(g.gap))) AS miss,
            array_agg(c.described ORDER BY abs(abs(c.value) - abs(g.gap)), c.described) AS crrs,
            (array_agg(c.value * g.gap < 0 ORDER BY abs(abs(c.value) - abs(g.gap)), c.described))[1] AS is_short
        FROM unnest(s.values, s.descriptions) AS c (value, described)
        WHERE abs(g.gap) > s.allowance AND abs(abs(c.value) - abs(g.gap)) <= 10 * s.allowance
    ) AS n;
