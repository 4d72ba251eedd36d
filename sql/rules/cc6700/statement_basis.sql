-- The statement's four daily inputs against CMRI or funding.
-- Both sides are pooled alike, as far as both tell rows apart: each option, and a holder's obligations.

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
-- comes to agree. Where the statement sums over cases, `own_rows` keeps ours apart: a deficit is not linear.
CREATE OR REPLACE VIEW cc6700.against_basis AS
WITH hourly AS (
    SELECT
        run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        row_count,
        CASE
            WHEN hedge_type <> 'OPT' THEN 0
            WHEN sum(notional) OVER (PARTITION BY run_id, trade_date, ba_id, crr_id, trade_hour) <= 0 THEN notional
        END AS floored
    FROM result.cc6700_cmri_unit_hour
    UNION ALL
    SELECT
        run_id, trade_date, 'funding' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        1 AS row_count, 0 AS floored
    FROM result.funding_unit_hour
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
        to_jsonb(s) AS stated_row, 0 AS row_count, 0::numeric AS floored
    FROM used.crr_constraint_day AS s
    INNER JOIN offered AS o USING (run_id, trade_date, ba_id)
    UNION ALL  -- not from cc6700.basis_value, for which a replay would also work out the estimates
    SELECT
        run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        ARRAY[notional_value, offset_revenue, clawback_revenue, circular_revenue] AS expected, NULL AS stated,
        NULL AS stated_row, 0 AS row_count, 0 AS floored
    FROM result.cc6700_cmri_day
    UNION ALL
    SELECT
        run_id, trade_date, 'funding' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        ARRAY[notional_value, offset_revenue, clawback_revenue, circular_revenue] AS expected, NULL AS stated,
        NULL AS stated_row, 0 AS row_count, 0 AS floored
    FROM result.funding_unit_constraint_day
    UNION ALL
    SELECT
        run_id, trade_date, basis, ba_id,
        CASE WHEN hedge_type = 'OPT' THEN crr_id ELSE '0' END AS crr_id,
        hedge_type, crr_type, constraint_id, contingency_id, NULL AS expected, NULL AS stated, NULL AS stated_row,
        sum(row_count) AS row_count, sum(floored) AS floored
    FROM hourly
    GROUP BY
        run_id, trade_date, basis, ba_id, CASE WHEN hedge_type = 'OPT' THEN crr_id ELSE '0' END,
        hedge_type, crr_type, constraint_id, contingency_id
),

pooled AS (
    SELECT
        run_id, trade_date, t.basis, ba_id, cc6700.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit,
        t.hedge_type, t.crr_type, t.expected, t.stated, t.stated_row, t.row_count, t.floored,
        CASE
            WHEN NOT g.has_constraint AND t.constraint_id <> '' OR NOT g.has_contingency AND t.contingency_id <> ''
                THEN jsonb_strip_nulls(jsonb_build_object(
                    'constraint_id', nullif(t.constraint_id, ''), 'contingency_id', nullif(t.contingency_id, '')
                ))
        END AS finer_keys,
        CASE
            WHEN g.has_constraint AND bool_or(t.stated IS NULL AND t.constraint_id <> '') OVER of_basis
                THEN t.constraint_id
            ELSE ''
        END AS constraint_id,
        CASE
            WHEN g.has_contingency AND bool_or(t.stated IS NULL AND t.contingency_id <> '') OVER of_basis
                THEN t.contingency_id
            ELSE ''
        END AS contingency_id
    FROM term AS t
    INNER JOIN cc6700.stated_grain AS g USING (run_id, trade_date, ba_id)
    WINDOW of_basis AS (PARTITION BY run_id, trade_date, t.basis, ba_id)
),

summed AS (
    SELECT
        run_id, trade_date, basis, i.name, ba_id, unit, hedge_type, constraint_id, contingency_id,
        coalesce(max(crr_type) FILTER (WHERE stated_row IS NOT NULL), max(crr_type)) AS crr_type,
        sum(expected[i.n]) AS expected, sum(stated[i.n]) AS stated,
        coalesce(sum(floored) FILTER (WHERE i.n = 1), 0) AS floored,
        compare.pooled(0.005 * (sum(row_count) + count(stated_row)), 0.005) AS allowance,
        array_agg(stated_row) FILTER (WHERE stated[i.n] IS NOT NULL) AS stated_rows,
        jsonb_agg(jsonb_build_object('keys', finer_keys, 'value', expected[i.n]) ORDER BY expected[i.n])
        FILTER (WHERE finer_keys IS NOT NULL AND expected[i.n] IS NOT NULL) AS own_rows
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
    stated, allowance, stated_rows, own_rows
FROM summed
WHERE expected IS NOT NULL OR stated IS NOT NULL;
