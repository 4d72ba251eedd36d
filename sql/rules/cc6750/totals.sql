-- CC 6750: the BA's and CAISO's totals, and the statement line. Only the line holds pass-through bills.

-- Grain: B m d h.
CREATE OR REPLACE VIEW cc6750.ba_hour AS
SELECT run_id, trade_date, trade_hour, ba_id, sum(da_congestion_reg_up_amount) AS ba_hourly_da_congestion_reg_up_amount
FROM result.cc6750_resource_hour
GROUP BY run_id, trade_date, trade_hour, ba_id;

CALL catalog.add_step('cc6750.ba_hour', 6750, 'CC 6750 per BA and hour.', ARRAY[[
    'ba_hourly_da_congestion_reg_up_amount', 'BAHourlyDACongestionRegUpAmount',
    '$', 'CC 6750 3.7 output 3', 'All the BA''s resources.'
]]);

-- Grain: m d h.
CREATE OR REPLACE VIEW cc6750.caiso_hour AS
SELECT
    run_id, trade_date, b.trade_hour,
    sum(b.ba_hourly_da_congestion_reg_up_amount) AS caiso_hourly_total_da_congestion_reg_up_amount
FROM result.rule_setting AS s
INNER JOIN result.cc6750_ba_hour AS b USING (run_id, trade_date)
WHERE s.scope = 'market'
GROUP BY run_id, trade_date, b.trade_hour;

CALL catalog.add_step('cc6750.caiso_hour', 6750, 'CC 6750 for the whole market, per hour.', ARRAY[[
    'caiso_hourly_total_da_congestion_reg_up_amount', 'CAISOHourlyTotalDACongestionRegUpAmount',
    '$', 'CC 6750 3.7 output 4', 'All BAs, without pass-through bills.'
]]);

CREATE OR REPLACE VIEW cc6750.line AS
WITH term AS (
    SELECT run_id, trade_date, ba_id, ba_hourly_da_congestion_reg_up_amount AS amount FROM result.cc6750_ba_hour
    UNION ALL
    SELECT run_id, trade_date, ba_id, ptb_amount AS amount FROM used.reg_up_ptb_hour
)

SELECT
    run_id, trade_date, ba_id, 6750 AS charge_code, 'determinants' AS basis,
    rule.cents(sum(amount)) AS amount, sum(amount) AS unrounded_amount, 0.00 AS held_amount
FROM term
GROUP BY run_id, trade_date, ba_id;

CALL catalog.add_line('cc6750.line', 6750);
