-- Unstored views that several funding steps read.

-- The loaded shift factors, and those worked out for LAPs and trading hubs that have none of their own.
CREATE OR REPLACE VIEW funding.da_shift_factor AS
SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, node, da_shift_factor AS shift_factor
FROM used.shift_factor_hour
UNION ALL
SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, node, shift_factor
FROM result.funding_aggregate_factor_hour;

CREATE OR REPLACE VIEW funding.fmm_shift_factor AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id, node,
    fmm_shift_factor AS shift_factor
FROM used.shift_factor_quarter
UNION ALL
SELECT run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id, node, shift_factor
FROM result.funding_aggregate_factor_quarter;

-- Each CRR under the unit that it is funded in. An option is its own unit. A holder's obligations are pooled as
-- crr_id 0, and its MT_TOR obligations as a second such unit. With the per-crr method every CRR is a unit.
CREATE OR REPLACE VIEW funding.crr_in_unit AS
SELECT
    run_id, trade_date, c.ba_id, c.hedge_type,
    CASE WHEN s.method = 'per-crr' OR c.hedge_type = 'OPT' THEN c.crr_id ELSE '0' END AS crr_id,
    CASE WHEN s.method = 'per-crr' OR c.hedge_type = 'OPT' OR c.crr_type = 'MT_TOR' THEN c.crr_type ELSE '' END
        AS crr_type,
    c.crr_id AS held_crr_id, c.time_of_use, c.source, c.sink, c.mw
FROM result.rule_setting AS s
INNER JOIN result.cc6700_netted_crr AS c USING (run_id, trade_date)
WHERE c.hedge_type = 'OBL' OR c.mw > 0;  -- a sold option would be paid as one that runs the other way

-- Flows without the options that drop out of the hour.
CREATE OR REPLACE VIEW funding.live_flow AS
SELECT
    f.run_id, f.trade_date, f.trade_hour, f.constraint_id, f.contingency_id, f.ba_id, f.crr_id, f.hedge_type,
    f.crr_type, f.flow, f.notional
FROM result.funding_unit_flow_hour AS f
WHERE NOT EXISTS (
    SELECT 1 FROM result.funding_option_hour AS o
    WHERE
        o.run_id = f.run_id AND o.trade_date = f.trade_date AND o.trade_hour = f.trade_hour
        AND o.unit_no = f.unit_no AND o.notional <= 0
);

-- What each unit is due on a case: its notional value less its adjustments. A unit may have either alone.
CREATE OR REPLACE VIEW funding.unit_due AS
WITH term AS (
    SELECT
        run_id, trade_date, trade_hour, constraint_id, contingency_id, ba_id, crr_id, hedge_type, crr_type,
        f.flow, f.notional, a.clawback, a.circular
    FROM funding.live_flow AS f
    LEFT JOIN result.funding_unit_adjustment_hour AS a
        USING (run_id, trade_date, trade_hour, constraint_id, contingency_id, ba_id, crr_id, hedge_type, crr_type)
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, constraint_id, contingency_id, ba_id, crr_id, hedge_type, crr_type,
        NULL AS flow, NULL AS notional, a.clawback, a.circular
    FROM result.funding_unit_adjustment_hour AS a
    LEFT JOIN result.funding_unit_flow_hour AS f
        USING (run_id, trade_date, trade_hour, constraint_id, contingency_id, ba_id, crr_id, hedge_type, crr_type)
    WHERE f.flow IS NULL
)

SELECT term.*, coalesce(notional, 0) - coalesce(clawback, 0) - coalesce(circular, 0) AS due FROM term;
