-- The flow that each unit's CRRs put on each binding case, and its notional value (tariff 11.2.4.2).
-- CRRs are netted to injections before they meet the shift factors, and that join, by far the largest, works on
-- integers that number the run's units, cases and points (a node at a time of use, or in an hour).

CREATE OR REPLACE VIEW funding.unit AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type,
    row_number() OVER (PARTITION BY run_id, trade_date)::integer AS unit_no
FROM funding.crr_in_unit
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type;

CALL catalog.add_step(
    'funding.unit', 6700, 'The units that CRRs are funded in.',
    needs => '{result.funding_holder,result.funding_case_hour}'
);

-- A CRR injects at its source and withdraws at its sink, in every hour of its time of use (no trade_hour).
-- MT_TOR is derated, so it has a row for each hour.
CREATE OR REPLACE VIEW funding.unit_injection AS
WITH timed AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, time_of_use, NULL::smallint AS trade_hour,
        source, sink, mw
    FROM funding.crr_in_unit
    WHERE crr_type <> 'MT_TOR'
    UNION ALL
    SELECT
        c.run_id, c.trade_date, c.ba_id, c.crr_id, c.hedge_type, c.crr_type, c.time_of_use, h.trade_hour,
        c.source, c.sink, c.mw * coalesce(d.derate_factor, 1) AS mw
    FROM funding.crr_in_unit AS c
    INNER JOIN result.rule_hour AS h USING (run_id, trade_date, time_of_use)
    LEFT JOIN result.cc6700_crr_derate_hour AS d
        ON
            c.run_id = d.run_id AND c.trade_date = d.trade_date AND h.trade_hour = d.trade_hour
            AND c.ba_id = d.ba_id AND c.held_crr_id = d.crr_id
    WHERE c.crr_type = 'MT_TOR'
),

netted AS (
    SELECT
        run_id, trade_date, u.unit_no, t.time_of_use, t.trade_hour,
        CASE WHEN e.sign = 1 THEN t.source ELSE t.sink END AS node, sum(e.sign * t.mw) AS mw
    FROM timed AS t
    INNER JOIN result.funding_unit AS u USING (run_id, trade_date, ba_id, crr_id, hedge_type, crr_type)
    CROSS JOIN (
        SELECT 1 AS sign
        UNION ALL
        SELECT -1 AS sign
    ) AS e
    GROUP BY
        run_id, trade_date, u.unit_no, t.time_of_use, t.trade_hour, CASE WHEN e.sign = 1 THEN t.source ELSE t.sink END
)

SELECT
    netted.*,
    dense_rank() OVER (PARTITION BY run_id, trade_date ORDER BY node, time_of_use, trade_hour)::integer AS point_no
FROM netted;

CALL catalog.add_step('funding.unit_injection', 6700, 'Each unit''s CRRs, as injections.', workings => ARRAY[
    ['mw', 'CRRNetInjection', 'MW', 'CC 6700 rule 2.3.2', 'Megawatts sourced at the node, less those that sink there.']
], is_public => FALSE, needs => '{result.funding_unit}');

-- Grain: B z H' M a' e' m d h.
CREATE OR REPLACE VIEW funding.unit_flow_hour AS
WITH point AS (
    SELECT DISTINCT run_id, trade_date, point_no, node, time_of_use, trade_hour FROM result.funding_unit_injection
),

flow AS (
    SELECT run_id, trade_date, c.case_no, i.unit_no, sum(i.mw * f.shift_factor) AS flow
    FROM funding.da_shift_factor AS f
    INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    INNER JOIN point AS p USING (run_id, trade_date, time_of_use, node)
    INNER JOIN result.funding_unit_injection AS i USING (run_id, trade_date, point_no)
    WHERE c.shadow_price <> 0 AND (p.trade_hour IS NULL OR p.trade_hour = c.trade_hour)
    GROUP BY run_id, trade_date, c.case_no, i.unit_no
)

SELECT
    run_id, trade_date, c.trade_hour, u.ba_id, u.crr_id, u.hedge_type, u.crr_type, c.constraint_id, c.contingency_id,
    unit_no, flow.flow, c.shadow_price, c.shadow_price * flow.flow AS notional
FROM flow
INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date, case_no)
INNER JOIN result.funding_unit AS u USING (run_id, trade_date, unit_no)
WHERE flow.flow <> 0;

CALL catalog.add_step('funding.unit_flow_hour', 6700, 'Flows, before options drop out.', workings => ARRAY[
    ['flow', 'CRRImpliedFlow', 'MW', 'Tariff 11.2.4.4.1', 'Injections x shift factors.'],
    ['notional', 'CRRImpliedValue', '$', 'Tariff 11.2.4.2', 'Shadow price x flow.']
], is_public => FALSE, needs => '{result.funding_unit_injection}');
CALL catalog.split_step('funding.unit_flow_hour', 'unit_no', from_rows => 20000);

-- An option that is worth nothing over all the hour's cases drops out of that hour. Grain: B z m d h.
CREATE OR REPLACE VIEW funding.option_hour AS
SELECT run_id, trade_date, trade_hour, ba_id, crr_id, unit_no, sum(notional) AS notional
FROM result.funding_unit_flow_hour
WHERE hedge_type = 'OPT'
GROUP BY run_id, trade_date, trade_hour, ba_id, crr_id, unit_no;

CALL catalog.add_step('funding.option_hour', 6700, 'Each option over all the hour''s cases.', workings => ARRAY[[
    'notional', 'CRROptionImpliedValue',
    '$', 'Tariff, Appendix A: Notional CRR Value', 'At 0 or less the option drops out of the hour.'
]], is_public => FALSE);
