-- What holds for the whole of a day's run: its options, the suspension flags, and the rules in force.
CREATE OR REPLACE VIEW rule.setting AS
SELECT
    run_id, trade_date, r.scope, r.method,
    coalesce(s.dam_suspended_flag, 0) <> 0 AS is_dam_suspended,
    coalesce(s.crr_payment_suspended_flag, 0) <> 0 AS is_payment_suspended,
    array(
        SELECT v.charge_code FROM rule.version AS v WHERE v.has_baa AND v.trade_dates @> r.trade_date
    ) AS codes_with_baa,
    rule.value_of('weight_threshold', trade_date) AS weight_threshold,
    rule.value_of('flow_impact_share', trade_date) AS flow_impact_share,
    rule.value_of('unexplained_share', trade_date) AS unexplained_share,
    rule.value_of('mcc_tolerance', trade_date) AS mcc_tolerance,
    rule.value_of('share_tolerance', trade_date) AS share_tolerance,
    rule.value_of('balance_tolerance', trade_date) AS balance_tolerance
FROM result.run AS r
LEFT JOIN used.suspension_day AS s USING (run_id, trade_date);

CALL catalog.add_step('rule.setting', NULL, 'Options and thresholds of the run.', workings => ARRAY[
    ['weight_threshold', 'WeightThreshold', 'MWh', 'CC 6788 3.7 output 23', 'Below this the weights are 0.5.'],
    ['flow_impact_share', 'FlowImpactThreshold', 'factor', 'Tariff 11.2.4.6(b)', 'Share of the limit that counts.']
], is_context => TRUE, is_public => FALSE);

CREATE OR REPLACE VIEW rule.check_versions AS
SELECT DISTINCT
    u.run_id, u.trade_date, '' AS ba_id, t.charge_code, 'warning' AS severity, 'no_rule_version' AS kind,
    rule.why_unsettled(t.charge_code) AS message
FROM result.run_input AS u
INNER JOIN catalog.input_table AS t ON u.table_name = t.name
WHERE t.charge_code IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM result.run_rule AS r WHERE r.run_id = u.run_id AND r.charge_code = t.charge_code
);

CALL catalog.add_check('rule.check_versions', NULL, 'Codes that have inputs but no rule version.', is_context => TRUE);
