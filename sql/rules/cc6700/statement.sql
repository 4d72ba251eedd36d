-- CC 6700 on a statement, and what its inputs are held against. The four daily ones are in statement_inputs.sql.
CALL books.add_billing(
    6700, 'BADailyCRRTotalSettlementAmount', held => 'BADailyCRRHeldAmount',
    pass_through => 'PTBChargeAdjustmentBADailyCRRSettlementAmount', includes_pass_through => TRUE,
    is_expected => TRUE, apart => '{crr_id}'
);

CALL books.add_records('holdings', '{holding}', charge_code => 6700);
CALL books.add_records('prices', '{da_price,fmm_price,rtd_price}', are_revised => TRUE);
CALL books.add_absence('rare', '{DAMSuspendedFlag,CRRPaymentSuspendedFlag,CRRHourlyTOU}');
CALL books.add_companions(
    '{BADailyCRRNotionalValue,BADailyCRROffsetRevenue,BADailyCRRClawbackRevenue,BADailyCRRCircularScheduleRevenue}'
);
CALL books.add_follower('BADailyCRROffsetRevenue', 'BADailyCRRNotionalValue');
CALL books.add_judgement('cc6700.partial_basis');

CREATE OR REPLACE VIEW cc6700.own_time_of_use AS
SELECT
    run_id, trade_date, 'CRRHourlyTOU' AS name, to_jsonb(s) AS keys, to_jsonb(s) AS stated_row,
    h.crr_hourly_tou AS value, 0 AS allowance, 'calculation' AS source, NULL AS note
FROM used.tou_hour AS s
INNER JOIN result.rule_hour AS h USING (run_id, trade_date, trade_hour);

CALL books.add_derived_input('tou_hour', 'cc6700.own_time_of_use');

-- By CRR alone: holdings do not say how CAISO spells a source's node attributes.
CREATE OR REPLACE VIEW cc6700.own_source_quantity AS
WITH term AS (
    SELECT
        s.run_id, s.trade_date, s.ba_id, s.crr_id, s.time_of_use, to_jsonb(s) AS stated_row, NULL::numeric AS held
    FROM used.crr_source_day AS s
    UNION ALL
    SELECT
        run_id, trade_date, ba_id, crr_id, time_of_use, NULL AS stated_row,
        ba_daily_source_financial_node_crr_qty AS held
    FROM result.cc6700_source_day
),

summed AS (
    SELECT
        *, sum(held) OVER (PARTITION BY run_id, trade_date, ba_id, crr_id, time_of_use) AS value,
        count(held) OVER ba > 0 AND count(stated_row) OVER ba > 0 AS has_both
    FROM term
    WINDOW ba AS (PARTITION BY run_id, trade_date, ba_id)
)

SELECT
    run_id, trade_date, 'BADailySourceFinancialNodeCRRQty' AS name,
    jsonb_build_object('ba_id', ba_id, 'crr_id', crr_id, 'time_of_use', time_of_use) AS keys, stated_row,
    coalesce(value, 0) AS value, 0 AS allowance, 'holdings' AS source, NULL AS note
FROM summed
WHERE has_both;

CALL books.add_derived_input('crr_source_day', 'cc6700.own_source_quantity', 'It takes the BA''s holdings.');
