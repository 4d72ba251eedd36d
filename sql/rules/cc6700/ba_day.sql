-- CC 6700 3.6.2 to 3.6.4, and the statement line. Grain: B m d.
-- While payments are suspended (tariff 36.2.8), each CRR's payment is held; charges and pass-through bills stand.
CREATE OR REPLACE VIEW cc6700.ba_day AS
WITH term AS (
    SELECT
        run_id, trade_date, c.ba_id, c.ba_daily_crr_settlement_value AS crr_value, NULL::numeric AS ptb_amount,
        CASE WHEN s.is_payment_suspended THEN least(0, c.ba_daily_crr_settlement_value) END AS held_amount
    FROM result.rule_setting AS s
    INNER JOIN result.cc6700_crr_day AS c USING (run_id, trade_date)
    UNION ALL
    SELECT run_id, trade_date, ba_id, NULL AS crr_value, ptb_amount, NULL AS held_amount FROM used.crr_ptb_day
),

total AS (
    SELECT
        run_id, trade_date, ba_id,
        sum(crr_value) AS ba_daily_crr_total_settlement_value,
        sum(ptb_amount) AS ba_daily_ptb_charge_adjustment_crr_settlement_amount,
        sum(held_amount) AS ba_daily_crr_held_amount
    FROM term
    GROUP BY run_id, trade_date, ba_id
)

SELECT
    total.*,
    coalesce(ba_daily_crr_total_settlement_value, 0) + coalesce(ba_daily_ptb_charge_adjustment_crr_settlement_amount, 0)
        AS ba_daily_crr_total_settlement_amount
FROM total;

CALL catalog.add_step('cc6700.ba_day', 6700, 'CC 6700 per BA and day.', ARRAY[
    [
        'ba_daily_crr_total_settlement_value', 'BADailyCRRTotalSettlementValue',
        '$', 'CC 6700 3.6.3', 'All the BA''s CRRs.'
    ],
    [
        'ba_daily_ptb_charge_adjustment_crr_settlement_amount', 'BADailyPTBChargeAdjustmentCRRSettlementAmount',
        '$', 'CC 6700 3.6.4', 'All the BA''s pass-through bills.'
    ],
    ['ba_daily_crr_held_amount', 'BADailyCRRHeldAmount', '$', 'Tariff 36.2.8', 'Payments withheld; negative.'],
    [
        'ba_daily_crr_total_settlement_amount', 'BADailyCRRTotalSettlementAmount',
        '$', 'CC 6700 3.6.2', 'The amount of the charge code.'
    ]
]);

CREATE OR REPLACE VIEW cc6700.line AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, coalesce(nullif(b.basis, 'none'), 'determinants') AS basis,
    rule.cents(d.ba_daily_crr_total_settlement_amount - coalesce(d.ba_daily_crr_held_amount, 0)) AS amount,
    d.ba_daily_crr_total_settlement_amount - coalesce(d.ba_daily_crr_held_amount, 0) AS unrounded_amount,
    rule.cents(coalesce(d.ba_daily_crr_held_amount, 0)) AS held_amount
FROM result.cc6700_ba_day AS d
LEFT JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id);

CALL catalog.add_line('cc6700.line', 6700);
