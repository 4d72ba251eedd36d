-- The two adjustments of CRR revenue, hour by hour, and the units that bear them.

-- A clawback is spread over the hours that gained. A circular schedule (tariff 11.2.4.7) costs the holder the
-- congestion that it made, up to the holder's whole notional value on the case. Grain: B a' e' m d h.
CREATE OR REPLACE VIEW funding.holder_adjustment_hour AS
WITH schedule AS (
    SELECT
        run_id, trade_date, trade_hour, s.ba_id, f.constraint_id, f.contingency_id,
        sum(s.circular_schedule_injection * f.shift_factor) AS flow
    FROM funding.da_shift_factor AS f
    INNER JOIN used.holder_injection_hour AS s USING (run_id, trade_date, trade_hour, node)
    WHERE s.circular_schedule_injection <> 0
    GROUP BY run_id, trade_date, trade_hour, s.ba_id, f.constraint_id, f.contingency_id
),

term AS (
    SELECT
        run_id, trade_date, g.trade_hour, ba_id, constraint_id, contingency_id,
        rule.divide(p.clawback * g.gain, p.gross_gain) AS clawback, NULL::numeric AS circular
    FROM result.funding_gain_hour AS g
    INNER JOIN result.funding_clawback_period AS p
        USING (run_id, trade_date, ba_id, constraint_id, contingency_id, time_of_use)
    WHERE g.gain > 0
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, NULL AS clawback,
        greatest(0, least(c.shadow_price * schedule.flow, sum(held.notional))) AS circular
    FROM schedule
    INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    INNER JOIN funding.live_flow AS held USING (run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id)
    GROUP BY run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, c.shadow_price, schedule.flow
)

SELECT
    run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id,
    sum(clawback) AS clawback, sum(circular) AS circular
FROM term
WHERE clawback <> 0 OR circular <> 0
GROUP BY run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id;

CALL catalog.add_step('funding.holder_adjustment_hour', 6700, 'Adjustments per holder, case and hour.', ARRAY[
    ['clawback', 'BAHourlyCRRClawbackAmount', '$', 'Tariff 11.2.4.6', 'The hour''s part of the clawback.'],
    ['circular', 'BAHourlyCRRCircularScheduleAmount', '$', 'Tariff 11.2.4.7', 'The circular schedule adjustment.']
], needs => '{result.funding_unit}');

-- They are booked on the holder's pooled obligations. With the per-crr method they go, pro rata, to its CRRs that have
-- a positive notional value on the case, where it has any. Grain: B z H' M a' e' m d h.
CREATE OR REPLACE VIEW funding.unit_adjustment_hour AS
WITH bearer AS (
    SELECT
        run_id, trade_date, f.trade_hour, f.ba_id, f.crr_id, f.hedge_type, f.crr_type, f.constraint_id,
        f.contingency_id, f.notional,
        sum(f.notional) OVER (
            PARTITION BY run_id, trade_date, f.trade_hour, f.ba_id, f.constraint_id, f.contingency_id
        ) AS holder_notional
    FROM result.rule_setting AS s
    INNER JOIN funding.live_flow AS f USING (run_id, trade_date)
    WHERE s.method = 'per-crr' AND f.notional > 0
)

SELECT
    run_id, trade_date, trade_hour, ba_id, coalesce(b.crr_id, '0') AS crr_id,
    coalesce(b.hedge_type, 'OBL') AS hedge_type, coalesce(b.crr_type, '') AS crr_type, constraint_id, contingency_id,
    coalesce(rule.divide(a.clawback * b.notional, b.holder_notional), a.clawback) AS clawback,
    coalesce(rule.divide(a.circular * b.notional, b.holder_notional), a.circular) AS circular
FROM result.funding_holder_adjustment_hour AS a
LEFT JOIN bearer AS b USING (run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id);

CALL catalog.add_step('funding.unit_adjustment_hour', 6700, 'Adjustments per unit, case and hour.', workings => ARRAY[
    ['clawback', 'UnitClawbackAmount', '$', 'Tariff 11.2.4.6', 'The unit''s part of the clawback.'],
    ['circular', 'UnitCircularScheduleAmount', '$', 'Tariff 11.2.4.7', 'The unit''s part of the circular adjustment.']
], is_public => FALSE, needs => '{result.funding_holder_adjustment_hour}');
