-- What holds for the whole of a day's run: its options, the suspension flags, and the thresholds in force.
CALL catalog.add_parameter('share_tolerance', 0.0001, 'Ours: how far shares that were rounded may sum from 1');
CALL catalog.add_parameter('balance_tolerance', 0.000001, 'Ours: how far, in dollars, money may be out of balance');

CREATE OR REPLACE VIEW rule.setting AS
SELECT
    run_id, trade_date, r.scope, r.method,
    coalesce(s.dam_suspended_flag, 0) <> 0 AS is_dam_suspended,
    coalesce(s.crr_payment_suspended_flag, 0) <> 0 AS is_payment_suspended,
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
