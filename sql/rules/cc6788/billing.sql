-- CC 6788: TOR and ETC credits go to the Billing SC (rule 2.0). Only the line holds pass-through bills.

-- A factor or a credit that names no balancing area goes with any. Grain: B N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.contract_ba_interval AS
SELECT
    run_id, trade_date, c.trade_hour, c.trade_interval, b.ba_id, contract_id, contract_type, c.baa_id,
    max(b.contract_billing_sc_factor) * c.contract_total_congestion_credit_amount
        AS rtm_contract_congestion_credit_amount
FROM result.cc6788_contract_interval AS c
INNER JOIN result.cc6788_billing_factor AS b USING (run_id, trade_date, contract_id, contract_type)
WHERE contract_type IN ('TOR', 'ETC') AND (b.baa_id = c.baa_id OR '' IN (b.baa_id, c.baa_id))
GROUP BY
    run_id, trade_date, c.trade_hour, c.trade_interval, b.ba_id, contract_id, contract_type, c.baa_id,
    c.contract_total_congestion_credit_amount;

CALL catalog.add_step('cc6788.contract_ba_interval', 6788, 'CC 6788 per Billing SC, contract and five minutes.', ARRAY[[
    'rtm_contract_congestion_credit_amount', 'BA5MRTMContractCongestionCreditAmount',
    '$', 'CC 6788 3.7 output 2', 'The contract''s credit, under its Billing SC.'
]], intervals => 12);

-- Grain: B Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.ba_interval AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, baa_id,
    sum(rtm_contract_congestion_credit_amount) AS rtm_congestion_credit_settlement_amount
FROM result.cc6788_contract_ba_interval
GROUP BY run_id, trade_date, trade_hour, trade_interval, ba_id, baa_id;

CALL catalog.add_step('cc6788.ba_interval', 6788, 'CC 6788 per Billing SC and five minutes.', ARRAY[[
    'rtm_congestion_credit_settlement_amount', 'BA5MRTMCongestionCreditSettlementAmount',
    '$', 'CC 6788 3.7 output 1', 'All the Billing SC''s contracts.'
]], intervals => 12);

-- Grain: m d h c i f.
CREATE OR REPLACE VIEW cc6788.caiso_interval AS
SELECT
    run_id, trade_date, b.trade_hour, b.trade_interval,
    sum(b.rtm_congestion_credit_settlement_amount) AS total_rtm_congestion_credit_settlement_amount
FROM result.rule_setting AS s
INNER JOIN result.cc6788_ba_interval AS b USING (run_id, trade_date)
WHERE s.scope = 'market'
GROUP BY run_id, trade_date, b.trade_hour, b.trade_interval;

CALL catalog.add_step('cc6788.caiso_interval', 6788, 'CC 6788 for the whole market, per five minutes.', ARRAY[[
    'total_rtm_congestion_credit_settlement_amount', 'CAISOSettlementIntervalTotalRTMCongestionCreditSettlementAmount',
    '$', 'CC 6788 3.7 output 7', 'All Billing SCs, without pass-through bills.'
]], intervals => 12);

-- Grain: m d h.
CREATE OR REPLACE VIEW cc6788.caiso_hour AS
SELECT
    run_id, trade_date, trade_hour,
    sum(total_rtm_congestion_credit_settlement_amount) AS total_hourly_rtm_congestion_credit_settlement_amount
FROM result.cc6788_caiso_interval
GROUP BY run_id, trade_date, trade_hour;

CALL catalog.add_step('cc6788.caiso_hour', 6788, 'CC 6788 for the whole market, per hour.', ARRAY[[
    'total_hourly_rtm_congestion_credit_settlement_amount', 'CAISOTotalHourlyRTMCongestionCreditSettlementAmount',
    '$', 'CC 6788 rule 2.8', 'The hour''s total, which feeds CC 6774.'
]]);

CREATE OR REPLACE VIEW cc6788.line AS
WITH term AS (
    SELECT run_id, trade_date, ba_id, rtm_congestion_credit_settlement_amount AS amount FROM result.cc6788_ba_interval
    UNION ALL
    SELECT run_id, trade_date, ba_id, ptb_amount AS amount FROM used.contract_ptb_interval
)

SELECT
    run_id, trade_date, ba_id, 6788 AS charge_code, 'determinants' AS basis,
    rule.cents(coalesce(sum(amount), 0)) AS amount, coalesce(sum(amount), 0) AS unrounded_amount, 0.00 AS held_amount
FROM term
GROUP BY run_id, trade_date, ba_id;

CALL catalog.add_line('cc6788.line', 6788);
