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
    run_id, trade_date, 'estimate' AS basis, ba_id, crr_id, hedge_type, crr_type,
    ''::dim.constraint_id AS constraint_id, ''::dim.contingency_id AS contingency_id,
    notional_value, NULL AS offset_revenue, NULL AS clawback_revenue, NULL AS circular_revenue
FROM result.cc6700_estimate_day;
