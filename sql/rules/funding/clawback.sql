-- Tariff 11.2.4.6(b) to (d): taking back what virtual awards added to a holder's CRRs.

-- In each hour that a holder has virtual awards: those awards, and its CRRs that stand. Grain: B p m d h.
CREATE OR REPLACE VIEW funding.position_hour AS
WITH term AS (
    SELECT run_id, trade_date, trade_hour, ba_id, node, mw AS virtual_mw, 0 AS crr_mw
    FROM result.funding_virtual_award_hour
    UNION ALL
    SELECT v.run_id, v.trade_date, v.trade_hour, v.ba_id, i.node, 0 AS virtual_mw, i.mw AS crr_mw
    FROM (SELECT DISTINCT run_id, trade_date, trade_hour, ba_id FROM result.funding_virtual_award_hour) AS v
    INNER JOIN result.rule_hour USING (run_id, trade_date, trade_hour)
    INNER JOIN result.funding_unit AS u USING (run_id, trade_date, ba_id)
    LEFT JOIN result.funding_option_hour AS o USING (run_id, trade_date, trade_hour, unit_no)
    INNER JOIN result.funding_unit_injection AS i USING (run_id, trade_date, unit_no, time_of_use)
    WHERE (i.trade_hour IS NULL OR i.trade_hour = v.trade_hour) AND (u.hedge_type = 'OBL' OR o.notional > 0)
)

SELECT run_id, trade_date, trade_hour, ba_id, node, sum(virtual_mw) AS virtual_mw, sum(crr_mw) AS crr_mw
FROM term
GROUP BY run_id, trade_date, trade_hour, ba_id, node;

CALL catalog.add_step('funding.position_hour', 6700, 'Virtual awards beside the holder''s CRRs.', workings => ARRAY[
    ['virtual_mw', 'HolderVirtualInjection', 'MW', 'Tariff 11.2.4.6(a)', 'Virtual awards at the node.'],
    ['crr_mw', 'HolderCRRInjection', 'MW', 'Tariff 11.2.4.6(b)', 'All its units'' injections at the node.']
], is_public => FALSE, needs => '{result.funding_virtual_award_hour}');

-- The same positions on the FMM's shift factors, in each quarter that has them. Grain: B a' e' m d h c.
CREATE OR REPLACE VIEW funding.holder_flow_quarter AS
WITH given AS (
    SELECT DISTINCT run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id
    FROM used.shift_factor_quarter
),

flow AS (
    SELECT
        run_id, trade_date, trade_hour, f.trade_interval, p.ba_id, f.constraint_id, f.contingency_id,
        sum(p.virtual_mw * f.shift_factor) AS flow_impact, sum(p.crr_mw * f.shift_factor) AS crr_flow
    FROM funding.fmm_shift_factor AS f
    INNER JOIN result.funding_position_hour AS p USING (run_id, trade_date, trade_hour, node)
    GROUP BY run_id, trade_date, trade_hour, f.trade_interval, p.ba_id, f.constraint_id, f.contingency_id
)

SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, constraint_id, contingency_id,
    coalesce(flow.flow_impact, 0) AS flow_impact, coalesce(flow.crr_flow, 0) AS crr_flow
FROM given
INNER JOIN (SELECT DISTINCT run_id, trade_date, trade_hour, ba_id FROM result.funding_virtual_award_hour) AS v
    USING (run_id, trade_date, trade_hour)
LEFT JOIN flow USING (run_id, trade_date, trade_hour, trade_interval, ba_id, constraint_id, contingency_id);

CALL catalog.add_step('funding.holder_flow_quarter', 6700, 'A holder''s flows in the FMM.', workings => ARRAY[
    ['flow_impact', 'FMMFlowImpact', 'MW', 'Tariff 11.2.4.6(a)', 'Virtual awards x FMM shift factors.'],
    ['crr_flow', 'FMMCRRPortfolioFlow', 'MW', 'Tariff 11.2.4.6(c)', 'Its CRRs x FMM shift factors.']
], intervals => 4, needs => '{result.funding_position_hour,used.shift_factor_quarter}');

-- An hour counts when the impact runs the way of the holder's CRRs and exceeds its share of the limit. A case with no
-- day-ahead shift factors is tested on the average of the FMM's. Grain: B a' e' m d h.
CREATE OR REPLACE VIEW funding.flow_impact_hour AS
WITH flow AS (
    SELECT
        run_id, trade_date, trade_hour, p.ba_id, f.constraint_id, f.contingency_id, TRUE AS has_shift_factors,
        sum(p.virtual_mw * f.shift_factor) AS flow_impact, sum(p.crr_mw * f.shift_factor) AS crr_flow
    FROM funding.da_shift_factor AS f
    INNER JOIN result.funding_position_hour AS p USING (run_id, trade_date, trade_hour, node)
    GROUP BY run_id, trade_date, trade_hour, p.ba_id, f.constraint_id, f.contingency_id
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, FALSE AS has_shift_factors,
        rule.divide(sum(flow_impact), count(*)) AS flow_impact, rule.divide(sum(crr_flow), count(*)) AS crr_flow
    FROM result.funding_holder_flow_quarter
    GROUP BY run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id
)

SELECT
    run_id, trade_date, trade_hour, flow.ba_id, constraint_id, contingency_id, c.time_of_use,
    has_shift_factors, c.shadow_price, c.flow_limit, s.flow_impact_share, flow.flow_impact, flow.crr_flow,
    CASE WHEN has_shift_factors THEN c.shadow_price * flow.crr_flow ELSE 0 END AS da_value,
    CASE
        WHEN flow.flow_impact * flow.crr_flow <= 0 THEN 0
        WHEN abs(flow.flow_impact) > s.flow_impact_share * abs(c.flow_limit) THEN 1
        WHEN c.flow_limit IS NOT NULL THEN 0
    END::numeric AS significant_flag
FROM flow
INNER JOIN result.funding_case_hour AS c
    USING (run_id, trade_date, trade_hour, constraint_id, contingency_id, has_shift_factors)
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
WHERE flow.flow_impact <> 0;

CALL catalog.add_step('funding.flow_impact_hour', 6700, 'The test of a holder''s virtual awards on each case.', ARRAY[
    ['flow_impact', 'FlowImpact', 'MW', 'Tariff 11.2.4.6(a)', 'Virtual awards x shift factors.'],
    ['crr_flow', 'CRRPortfolioFlow', 'MW', 'Tariff 11.2.4.6(b)', 'Flow of all the holder''s units.'],
    ['da_value', 'CRRPortfolioDAValue', '$', 'Tariff 11.2.4.6(c)', 'That flow x the day-ahead shadow price.'],
    ['significant_flag', 'SignificantFlowImpactFlag', 'flag', 'Tariff 11.2.4.6(b)', '1 when the hour counts.']
], needs => '{result.funding_position_hour}');

-- In each hour that counts, the CRRs' day-ahead value less their FMM value. Grain: B a' e' m d h.
CREATE OR REPLACE VIEW funding.gain_hour AS
SELECT
    run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, i.time_of_use,
    count(c.fmm_shadow_price) AS quarter_count,
    i.da_value - 0.25 * coalesce(sum(c.fmm_shadow_price * coalesce(q.crr_flow, i.crr_flow)), 0) AS gain
FROM result.funding_flow_impact_hour AS i
LEFT JOIN used.constraint_quarter AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
LEFT JOIN result.funding_holder_flow_quarter AS q
    USING (run_id, trade_date, trade_hour, trade_interval, ba_id, constraint_id, contingency_id)
WHERE i.significant_flag = 1
GROUP BY run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, i.time_of_use, i.da_value;

CALL catalog.add_step('funding.gain_hour', 6700, 'Gains in the hours that count.', ARRAY[
    ['gain', 'CRRPortfolioGain', '$', 'Tariff 11.2.4.6(c)', 'Day-ahead value less FMM value.']
], needs => '{result.funding_flow_impact_hour}');

-- Gains are netted over the day's on-peak hours, and over its off-peak hours. Grain: B a' e' t' m d.
CREATE OR REPLACE VIEW funding.clawback_period AS
SELECT
    run_id, trade_date, ba_id, constraint_id, contingency_id, time_of_use,
    greatest(0, sum(gain)) AS clawback, sum(greatest(0, gain)) AS gross_gain
FROM result.funding_gain_hour
GROUP BY run_id, trade_date, ba_id, constraint_id, contingency_id, time_of_use;

CALL catalog.add_step('funding.clawback_period', 6700, 'The clawback of the on-peak and off-peak hours.', ARRAY[
    ['clawback', 'CRRPeriodClawbackAmount', '$', 'Tariff 11.2.4.6(d)', 'The net gain, if it is positive.']
], ARRAY[
    ['gross_gain', 'CRRPeriodGrossGain', '$', 'Tariff 11.2.4.6(d)', 'The hours that gained, summed.']
]);
