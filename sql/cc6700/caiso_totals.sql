-- CC 6700 3.6.5, 3.6.15, 3.6.20 and 3.6.21: CAISO's totals. A participant's rows are never summed into them.

-- A supplied term comes before one that this run worked out. Grain: m d h.
CREATE OR REPLACE VIEW cc6700.caiso_hour AS
SELECT
    run_id, trade_date, trade_hour, coalesce(s.energy_amount, f.energy_amount) IS NOT NULL AS has_energy_amount,
    coalesce(s.energy_amount, f.energy_amount, 0)
    + coalesce(s.spin_amount, 0)
    + coalesce(s.non_spin_amount, 0)
    + coalesce(s.reg_up_amount, r.caiso_hourly_total_da_congestion_reg_up_amount, 0)
    + coalesce(s.reg_down_amount, 0)
    + coalesce(s.virtual_award_amount, 0) AS caiso_hourly_ifm_congestion_charge
FROM result.rule_hour
LEFT JOIN used.congestion_hour AS s USING (run_id, trade_date, trade_hour)
LEFT JOIN result.funding_caiso_hour AS f USING (run_id, trade_date, trade_hour)
LEFT JOIN result.cc6750_caiso_hour AS r USING (run_id, trade_date, trade_hour)
WHERE coalesce(s.run_id, f.run_id, r.run_id) IS NOT NULL;

CALL catalog.add_step('cc6700.caiso_hour', 6700, 'The IFM congestion charge of each hour.', ARRAY[[
    'caiso_hourly_ifm_congestion_charge', 'CAISOHourlyIFMCongestionCharge',
    '$', 'CC 6700 3.6.20', 'Day-ahead congestion revenue from energy, virtual awards and ancillary service imports.'
]]);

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
