-- CC 6700 3.6.6, 3.6.11 and 3.6.14, on the BA's basis. Grain: B z H' M a' e' m d.
CREATE OR REPLACE VIEW cc6700.crr_constraint_day AS
WITH valued AS (
    SELECT
        run_id, trade_date, ba_id, v.crr_id, v.hedge_type, v.crr_type, v.constraint_id, v.contingency_id, basis,
        v.notional_value AS ba_daily_crr_notional_value,
        v.offset_revenue AS ba_daily_crr_offset_revenue,
        v.clawback_revenue AS ba_daily_crr_clawback_revenue,
        v.circular_revenue AS ba_daily_crr_circular_schedule_revenue,
        CASE WHEN v.crr_type = 'MT_TOR' THEN 0 ELSE least(0, v.offset_revenue) END AS ba_daily_crr_deficit_amount,
        greatest(0, v.offset_revenue) AS ba_daily_crr_surplus_amount
    FROM cc6700.basis_value AS v
    INNER JOIN result.cc6700_ba_basis USING (run_id, trade_date, ba_id, basis)
)

SELECT
    valued.*,
    coalesce(ba_daily_crr_notional_value, 0) - coalesce(ba_daily_crr_clawback_revenue, 0)
    - coalesce(ba_daily_crr_circular_schedule_revenue, 0) + ba_daily_crr_deficit_amount
        AS ba_daily_crr_constraint_settlement_value
FROM valued;

CALL catalog.add_step('cc6700.crr_constraint_day', 6700, 'CC 6700 per CRR, constraint and day.', ARRAY[
    ['ba_daily_crr_notional_value', 'BADailyCRRNotionalValue', '$', 'CC 6700 3.4 row 12', 'Notional value.'],
    ['ba_daily_crr_offset_revenue', 'BADailyCRROffsetRevenue', '$', 'CC 6700 3.4 row 13', 'Deficit or surplus.'],
    ['ba_daily_crr_clawback_revenue', 'BADailyCRRClawbackRevenue', '$', 'CC 6700 3.4 row 14', 'Clawback.'],
    [
        'ba_daily_crr_circular_schedule_revenue', 'BADailyCRRCircularScheduleRevenue',
        '$', 'CC 6700 3.4 row 15', 'Circular schedule adjustment.'
    ],
    [
        'ba_daily_crr_deficit_amount', 'BADailyCRRDeficitAmount',
        '$', 'CC 6700 3.6.6', 'A negative offset, which MT_TOR is forgiven.'
    ],
    [
        'ba_daily_crr_surplus_amount', 'BADailyCRRSurplusAmount',
        '$', 'CC 6700 3.6.14', 'A positive offset, which is reserved for the month close.'
    ],
    [
        'ba_daily_crr_constraint_settlement_value', 'BADailyCRRConstraintSettlementValue',
        '$', 'CC 6700 3.6.11', 'Notional value, less adjustments and deficit.'
    ]
]);

-- On the `determinants` basis the four inputs are listed already, as inputs.
UPDATE catalog.determinant SET row_filter = 'basis <> ''determinants'''
WHERE
    relation = 'result.cc6700_crr_constraint_day'
    AND name IN (SELECT i.name FROM catalog.determinant AS i WHERE i.origin = 'input');
