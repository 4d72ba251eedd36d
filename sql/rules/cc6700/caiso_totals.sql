-- CC 6700 3.6.5, 3.6.15 and 3.6.21: CAISO's totals. A participant's rows are never summed into them.

-- The whole market always has all three totals, even when they are 0, since a participant needs them. Grain: m d.
CREATE OR REPLACE VIEW cc6700.caiso_day AS
WITH settled AS (
    SELECT run_id, trade_date, sum(ba_daily_crr_total_settlement_amount) AS amount
    FROM result.cc6700_ba_day GROUP BY run_id, trade_date
),

reserved AS (
    SELECT run_id, trade_date, sum(ba_daily_crr_surplus_amount) AS amount
    FROM result.cc6700_crr_constraint_day GROUP BY run_id, trade_date
),

collected AS (
    SELECT
        run_id, trade_date, sum(caiso_hourly_ifm_congestion_charge) AS amount,
        bool_or(has_energy_amount) AS has_energy_amount
    FROM result.cc6700_caiso_hour GROUP BY run_id, trade_date
)

SELECT
    run_id, trade_date, coalesce(collected.has_energy_amount, FALSE) AS has_energy_amount,
    CASE WHEN s.scope = 'market' THEN coalesce(settled.amount, 0) END AS caiso_daily_crr_settlement_amount,
    CASE WHEN s.scope = 'market' THEN coalesce(reserved.amount, 0) END AS caiso_total_daily_crr_surplus_amount,
    CASE WHEN s.scope = 'market' THEN coalesce(collected.amount, 0) ELSE collected.amount END
        AS caiso_daily_ifm_congestion_charge
FROM result.rule_setting AS s
LEFT JOIN settled USING (run_id, trade_date)
LEFT JOIN reserved USING (run_id, trade_date)
LEFT JOIN collected USING (run_id, trade_date);

CALL catalog.add_step('cc6700.caiso_day', 6700, 'CAISO''s totals of CC 6700 for the day.', ARRAY[
    [
        'caiso_daily_crr_settlement_amount', 'CAISODailyCRRSettlementAmount',
        '$', 'CC 6700 3.6.5', 'All BAs'' amounts, pass-through bills included.'
    ],
    [
        'caiso_total_daily_crr_surplus_amount', 'CAISOTotalDailyCRRSurplusAmount',
        '$', 'CC 6700 3.6.15', 'All surplus reserved.'
    ],
    ['caiso_daily_ifm_congestion_charge', 'CAISODailyIFMCongestionCharge', '$', 'CC 6700 3.6.21', 'Hours, summed.']
], is_context => TRUE);
