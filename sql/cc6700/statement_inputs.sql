-- The statement's four daily inputs of CC 6700, against CMRI or funding, and against holdings and prices.
-- Both sides are pooled alike, as far as the statement tells rows apart: each option, and a holder's obligations.

-- The BAs that have those inputs, and which attributes they have.
CREATE OR REPLACE VIEW cc6700.stated_grain AS
SELECT
    run_id, trade_date, ba_id, bool_or(s.crr_type = 'MT_TOR') AS has_tor,
    bool_or(s.constraint_id <> '') AS has_constraint, bool_or(s.contingency_id <> '') AS has_contingency,
    coalesce(bool_and(n.mw IS NOT NULL) FILTER (WHERE s.hedge_type = 'OBL'), FALSE) AS has_ids
FROM used.crr_constraint_day AS s
LEFT JOIN result.cc6700_netted_crr AS n USING (run_id, trade_date, ba_id, crr_id)
GROUP BY run_id, trade_date, ba_id;

CREATE OR REPLACE FUNCTION cc6700.unit_of(crr_id text, hedge_type text, crr_type text, has_tor boolean) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN hedge_type = 'OPT' THEN crr_id WHEN crr_type = 'MT_TOR' AND has_tor THEN 'MT_TOR' ELSE '0' END
$$;

-- Per basis, input, unit and case. `expected` leaves out an option's hours of no value, if that is how the statement
-- comes to agree.
CREATE OR REPLACE VIEW cc6700.against_basis AS
WITH hourly AS (
    SELECT
        run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        1 AS hours, 0::numeric AS floored
    FROM used.cmri_detail
    UNION ALL
    SELECT
        run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        1 AS hours, 0 AS floored
    FROM used.cmri_summary
    UNION ALL
    SELECT
        run_id, trade_date, 'funding' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        1 AS hours, 0 AS floored
    FROM result.funding_unit_hour
    UNION ALL
    SELECT
        run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        0 AS hours,
        CASE
            WHEN sum(notional) OVER (PARTITION BY run_id, trade_date, ba_id, crr_id, trade_hour) <= 0 THEN notional
        END AS floored
    FROM result.cc6700_cmri_unit_hour
    WHERE hedge_type = 'OPT'
),

offered AS (
    SELECT DISTINCT run_id, trade_date, ba_id, 'cmri' AS basis FROM result.cc6700_cmri_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, 'funding' AS basis FROM result.funding_holder
),

term AS (
    SELECT
        run_id, trade_date, o.basis, ba_id, s.crr_id, s.hedge_type, s.crr_type, s.constraint_id, s.contingency_id,
        NULL::numeric[] AS expected,
        ARRAY[
            s.ba_daily_crr_notional_value, s.ba_daily_crr_offset_revenue, s.ba_daily_crr_clawback_revenue,
            s.ba_daily_crr_circular_schedule_revenue
        ] AS stated,
        to_jsonb(s) AS stated_row, 0 AS hours, 0::numeric AS floored
    FROM used.crr_constraint_day AS s
    INNER JOIN offered AS o USING (run_id, trade_date, ba_id)
    UNION ALL
    SELECT
        run_id, trade_date, basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        ARRAY[notional_value, offset_revenue, clawback_revenue, circular_revenue] AS expected, NULL AS stated,
        NULL AS stated_row, 0 AS hours, 0 AS floored
    FROM cc6700.basis_value
    WHERE basis IN ('cmri', 'funding')
    UNION ALL
    SELECT
        run_id, trade_date, basis, ba_id,
        CASE WHEN hedge_type = 'OPT' THEN crr_id ELSE '0' END AS crr_id,
        hedge_type, crr_type, constraint_id, contingency_id, NULL AS expected, NULL AS stated, NULL AS stated_row,
        sum(hours) AS hours, sum(floored) AS floored
    FROM hourly
    GROUP BY
        run_id, trade_date, basis, ba_id, CASE WHEN hedge_type = 'OPT' THEN crr_id ELSE '0' END,
        hedge_type, crr_type, constraint_id, contingency_id
),

pooled AS (
    SELECT
        run_id, trade_date, t.basis, ba_id, cc6700.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit,
        t.hedge_type, t.crr_type, t.expected, t.stated, t.stated_row, t.hours, t.floored,
        CASE WHEN g.has_constraint THEN t.constraint_id ELSE '' END AS constraint_id,
        CASE WHEN g.has_contingency THEN t.contingency_id ELSE '' END AS contingency_id
    FROM term AS t
    INNER JOIN cc6700.stated_grain AS g USING (run_id, trade_date, ba_id)
),

summed AS (
    SELECT
        run_id, trade_date, basis, i.name, ba_id, unit, hedge_type, constraint_id, contingency_id,
        coalesce(max(crr_type) FILTER (WHERE stated_row IS NOT NULL), max(crr_type)) AS crr_type,
        sum(expected[i.n]) AS expected, sum(stated[i.n]) AS stated,
        coalesce(sum(floored) FILTER (WHERE i.n = 1), 0) AS floored,
        compare.pooled(0.005 * (sum(hours) + count(stated_row)), 0.005) AS allowance,
        array_agg(stated_row) FILTER (WHERE stated[i.n] IS NOT NULL) AS stated_rows
    FROM pooled
    CROSS JOIN
        (
            VALUES
            (1, 'BADailyCRRNotionalValue'), (2, 'BADailyCRROffsetRevenue'), (3, 'BADailyCRRClawbackRevenue'),
            (4, 'BADailyCRRCircularScheduleRevenue')
        ) AS i (n, name)
    GROUP BY run_id, trade_date, basis, i.name, ba_id, unit, hedge_type, constraint_id, contingency_id
)

SELECT
    run_id, trade_date, basis, name, ba_id, unit, CASE hedge_type WHEN 'OPT' THEN unit ELSE '0' END AS crr_id,
    hedge_type, CASE WHEN hedge_type = 'OPT' OR unit = 'MT_TOR' THEN crr_type ELSE '' END AS crr_type,
    constraint_id, contingency_id,
    expected - CASE WHEN abs(coalesce(stated, 0) - expected + floored) <= allowance THEN floored ELSE 0 END AS expected,
    stated, allowance, stated_rows
FROM summed
WHERE expected IS NOT NULL OR stated IS NOT NULL;

-- Each netted CRR in each hour of its time of use; with no value where a price is missing.
-- Two prices rounded to five places leave each megawatt up to 0.00001 off.
CREATE OR REPLACE VIEW cc6700.held_hour AS
SELECT
    run_id, trade_date, ba_id, crr_id, c.hedge_type, c.crr_type, trade_hour, c.source, c.sink, c.mw, v.derate_factor,
    v.source_mcc, v.sink_mcc, v.notional_value AS value, 0.00001 * abs(c.mw) AS allowance
FROM result.cc6700_netted_crr AS c
INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
LEFT JOIN result.cc6700_crr_hour AS v USING (run_id, trade_date, ba_id, crr_id, trade_hour);

-- Per unit, over all constraints; per CRR where the statement lists its obligations by their own IDs.
-- A shortfall or excess that is just what one CRR is worth names that CRR.
CREATE OR REPLACE VIEW cc6700.against_estimate AS
WITH term AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, sum(value) AS expected, NULL::numeric AS stated,
        sum(allowance) AS price_rounding, count(nullif(value, 0)) AS amounts, count(value) = count(*) AS is_priced,
        NULL::jsonb AS stated_row, format('CRR %s (%s MW, %s to %s)', crr_id, trim_scale(mw), source, sink) AS described
    FROM cc6700.held_hour
    GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, mw, source, sink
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
    INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_netted_crr) AS held
        USING (run_id, trade_date, ba_id)
),

summed AS (
    SELECT
        run_id, trade_date, ba_id, unit, shown_id, hedge_type,
        coalesce(max(crr_type) FILTER (WHERE stated IS NOT NULL), max(crr_type)) AS crr_type, sum(expected) AS expected,
        sum(stated) AS unfloored, CASE WHEN hedge_type = 'OPT' AND sum(stated) < 0 THEN 0 ELSE sum(stated) END AS stated,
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
        WHEN n.crrs IS NOT NULL
            THEN format(
                'The difference is what %s is worth: it may have been %s.%s', n.crrs[1],
                CASE WHEN n.is_short THEN 'left off the statement' ELSE 'counted twice' END,
                CASE WHEN cardinality(n.crrs) > 1 THEN format(' Others that come near: %s.', dim.list(n.crrs[2:], 2)) END
            )
    END AS note
FROM summed AS s
CROSS JOIN LATERAL (SELECT coalesce(s.stated, 0) - s.expected AS gap) AS g
CROSS JOIN
    LATERAL (
        SELECT
            array_agg(c.described ORDER BY abs(abs(c.value) - abs(g.gap)), c.described) AS crrs,
            (array_agg(c.value * g.gap < 0 ORDER BY abs(abs(c.value) - abs(g.gap)), c.described))[1] AS is_short
        FROM unnest(s.values, s.descriptions) AS c (value, described)
        WHERE abs(g.gap) > s.allowance AND abs(abs(c.value) - abs(g.gap)) <= s.allowance
    ) AS n;

-- The source that each BA's daily inputs are held against, which is its shadow's basis.
CREATE OR REPLACE VIEW cc6700.reference_basis AS
WITH candidate AS (
    SELECT DISTINCT run_id, trade_date, ba_id, 1 AS preference, 'cmri' AS basis FROM result.cc6700_cmri_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, 2 AS preference, 'funding' AS basis FROM result.funding_holder WHERE has_offsets
    UNION ALL
    SELECT run_id, trade_date, ba_id, 3 AS preference, 'estimate' AS basis
    FROM (SELECT DISTINCT run_id, trade_date, ba_id, time_of_use FROM result.cc6700_netted_crr) AS held
    LEFT JOIN result.rule_hour AS h USING (run_id, trade_date, time_of_use)
    LEFT JOIN result.cc6700_estimate_ba_hour AS e USING (run_id, trade_date, trade_hour, ba_id)
    GROUP BY run_id, trade_date, ba_id
    HAVING count(e.notional_value) = count(h.trade_hour)
)

SELECT DISTINCT ON (c.run_id, c.trade_date, c.ba_id) c.run_id, c.trade_date, c.ba_id, c.basis
FROM candidate AS c
WHERE
    NOT EXISTS (
        SELECT 1 FROM result.cc6700_partial_basis AS p
        WHERE p.run_id = c.run_id AND p.trade_date = c.trade_date AND p.basis = c.basis AND p.ba_id IN ('', c.ba_id)
    )
ORDER BY c.run_id, c.trade_date, c.ba_id, c.preference;

-- With only an estimate, own records speak for the notional alone. An option that both sides floor to 0 agrees.
CREATE OR REPLACE VIEW cc6700.own_daily_input AS
WITH named AS (
    SELECT run_id, trade_date, ba_id, unit, hedge_type, string_agg(note, ' ' ORDER BY note) AS note
    FROM cc6700.against_estimate
    WHERE note IS NOT NULL
    GROUP BY run_id, trade_date, ba_id, unit, hedge_type
),

compared AS (
    SELECT
        run_id, trade_date, basis, a.name, ba_id, a.crr_id, hedge_type, a.crr_type, a.constraint_id, a.contingency_id,
        a.expected, a.allowance, a.stated_rows, CASE WHEN a.name = 'BADailyCRRNotionalValue' THEN n.note END AS note
    FROM cc6700.against_basis AS a
    INNER JOIN cc6700.reference_basis USING (run_id, trade_date, ba_id, basis)
    LEFT JOIN named AS n USING (run_id, trade_date, ba_id, unit, hedge_type)
    UNION ALL
    SELECT
        run_id, trade_date, r.basis, 'BADailyCRRNotionalValue' AS name, ba_id, a.crr_id, a.hedge_type, a.crr_type,
        '' AS constraint_id, '' AS contingency_id,
        CASE WHEN a.expected = 0 AND a.stated = 0 THEN a.unfloored ELSE a.expected END AS expected,
        a.allowance, a.stated_rows, a.note
    FROM cc6700.against_estimate AS a
    INNER JOIN cc6700.reference_basis AS r USING (run_id, trade_date, ba_id)
    WHERE r.basis = 'estimate'
)

SELECT
    c.run_id, c.trade_date, c.name,
    jsonb_build_object(
        'ba_id', c.ba_id, 'crr_id', c.crr_id, 'hedge_type', c.hedge_type, 'crr_type', c.crr_type,
        'constraint_id', c.constraint_id, 'contingency_id', c.contingency_id
    ) AS keys,
    s.stated_row, coalesce(c.expected, 0) AS value, c.allowance, c.basis AS source, c.note
FROM compared AS c
LEFT JOIN LATERAL unnest(c.stated_rows) AS s (stated_row) ON TRUE;

CALL books.add_stand_in(
    'crr_constraint_day', 'cc6700.own_daily_input',
    'It takes the BA''s holdings and prices for the notional, and a whole CMRI report or the funding inputs for the rest.'
);

-- CMRI comes from CAISO too, so a notional that it bears out may still be at odds with holdings and prices. MCCs price
-- energy alone.
CREATE OR REPLACE VIEW cc6700.doubted_notional AS
WITH term AS (
    SELECT run_id, trade_date, ba_id, 'cmri' AS basis, crr_id, hedge_type, crr_type, notional
    FROM result.cc6700_cmri_unit_hour
    WHERE product_type IN ('', 'EN')
    UNION ALL
    SELECT run_id, trade_date, ba_id, 'funding' AS basis, crr_id, hedge_type, crr_type, notional_value AS notional
    FROM result.funding_unit_constraint_day
),

reference AS (
    SELECT
        run_id, trade_date, ba_id, cc6700.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit, t.hedge_type,
        sum(t.notional) AS notional
    FROM term AS t
    INNER JOIN cc6700.reference_basis USING (run_id, trade_date, ba_id, basis)
    INNER JOIN cc6700.stated_grain AS g USING (run_id, trade_date, ba_id)
    GROUP BY run_id, trade_date, ba_id, cc6700.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor), t.hedge_type
),

estimated AS (
    SELECT *, sum(expected) OVER same AS unit_expected, sum(allowance) OVER same AS unit_allowance
    FROM cc6700.against_estimate
    WINDOW same AS (PARTITION BY run_id, trade_date, ba_id, unit, hedge_type)
)

SELECT
    run_id, trade_date, 'BADailyCRRNotionalValue' AS name,
    jsonb_build_object('ba_id', ba_id, 'crr_id', e.crr_id, 'hedge_type', hedge_type, 'crr_type', e.crr_type) AS keys,
    e.expected AS own, e.stated, 'estimate' AS source,
    concat_ws(' ', 'Holdings and prices are at odds with the shadow''s basis too; see `validate`.', e.note) AS note
FROM estimated AS e
INNER JOIN reference AS r USING (run_id, trade_date, ba_id, unit, hedge_type)
WHERE
    e.is_priced AND abs(coalesce(e.unit_expected, 0) - r.notional) > e.unit_allowance
    AND abs(coalesce(e.stated, 0) - coalesce(e.expected, 0)) > e.allowance;

CALL books.add_doubt('crr_constraint_day', 'cc6700.doubted_notional');
