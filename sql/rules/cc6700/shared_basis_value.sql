-- In a shadow run, the BAs whose statement has the four daily inputs.
CREATE OR REPLACE VIEW cc6700.stated_ba AS
SELECT run_id, trade_date, ba_id FROM result.run_stated WHERE table_name = 'crr_constraint_day';

-- Their estimate, with the statement's offsets and adjustments. An option's must meet its notional, under its type.
CREATE OR REPLACE VIEW cc6700.estimate_with_offsets AS
WITH term AS (
    SELECT
        run_id, trade_date, ba_id, e.crr_id, e.hedge_type, e.crr_type, ''::dim.constraint_id AS constraint_id,
        ''::dim.contingency_id AS contingency_id, e.notional_value, NULL::numeric AS offset_revenue,
        NULL::numeric AS clawback_revenue, NULL::numeric AS circular_revenue
    FROM cc6700.stated_ba
    INNER JOIN result.cc6700_estimate_day AS e USING (run_id, trade_date, ba_id)
    UNION ALL
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type,
        CASE WHEN hedge_type = 'OPT' THEN coalesce(e.crr_type, d.crr_type) ELSE d.crr_type END AS crr_type,
        d.constraint_id, d.contingency_id, NULL AS notional_value, d.ba_daily_crr_offset_revenue AS offset_revenue,
        d.ba_daily_crr_clawback_revenue AS clawback_revenue,
        d.ba_daily_crr_circular_schedule_revenue AS circular_revenue
    FROM cc6700.stated_ba
    INNER JOIN used.crr_constraint_day AS d USING (run_id, trade_date, ba_id)
    LEFT JOIN result.cc6700_estimate_day AS e USING (run_id, trade_date, ba_id, crr_id, hedge_type)
)

SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    sum(notional_value) AS notional_value, sum(offset_revenue) AS offset_revenue,
    sum(clawback_revenue) AS clawback_revenue, sum(circular_revenue) AS circular_revenue
FROM term
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id;

-- The four daily inputs on every basis that has data. Grain: basis, B z H' M a' e' m d.
CREATE OR REPLACE VIEW cc6700.basis_value AS
SELECT
    run_id, trade_date, 'determinants' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    ba_daily_crr_notional_value AS notional_value, ba_daily_crr_offset_revenue AS offset_revenue,
    ba_daily_crr_clawback_revenue AS clawback_revenue, ba_daily_crr_circular_schedule_revenue AS circular_revenue
FROM used.crr_constraint_day
UNION ALL
SELECT
    run_id, trade_date, 'cmri' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    notional_value, offset_revenue, clawback_revenue, circular_revenue
FROM result.cc6700_cmri_day
UNION ALL
SELECT
    run_id, trade_date, 'funding' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    notional_value, offset_revenue, clawback_revenue, circular_revenue
FROM result.funding_unit_constraint_day
UNION ALL
SELECT
    run_id, trade_date, 'estimate_with_offsets' AS basis, ba_id, crr_id, hedge_type, crr_type, constraint_id,
    contingency_id, notional_value, offset_revenue, clawback_revenue, circular_revenue
FROM cc6700.estimate_with_offsets
UNION ALL
SELECT
    run_id, trade_date, 'estimate' AS basis, ba_id, crr_id, hedge_type, crr_type,
    ''::dim.constraint_id AS constraint_id, ''::dim.contingency_id AS contingency_id,
    notional_value, NULL AS offset_revenue, NULL AS clawback_revenue, NULL AS circular_revenue
FROM result.cc6700_estimate_day;
