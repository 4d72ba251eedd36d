-- The cases (a constraint and a contingency) that bind in each hour, day-ahead or only in the FMM.
-- A suspended day-ahead market has none. Grain: a' e' m d h.
CREATE OR REPLACE VIEW funding.case_hour AS
WITH binding AS (
    SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id
    FROM used.constraint_hour WHERE da_shadow_price <> 0
    UNION
    SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id
    FROM used.constraint_quarter WHERE fmm_shadow_price <> 0
),

factored AS (
    SELECT DISTINCT run_id, trade_date, trade_hour, constraint_id, contingency_id FROM used.shift_factor_hour
)

SELECT
    run_id, trade_date, trade_hour, constraint_id, contingency_id, h.time_of_use,
    row_number() OVER (PARTITION BY run_id, trade_date)::integer AS case_no,
    factored.constraint_id IS NOT NULL AS has_shift_factors,
    coalesce(c.da_shadow_price, 0) AS shadow_price, c.da_constraint_limit AS flow_limit,
    c.da_constraint_flow AS supplied_flow
FROM binding
INNER JOIN result.rule_hour AS h USING (run_id, trade_date, trade_hour)
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
LEFT JOIN used.constraint_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
LEFT JOIN factored USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
WHERE NOT s.is_dam_suspended;

CALL catalog.add_step('funding.case_hour', 6700, 'The cases that bind in each hour.', workings => ARRAY[
    ['shadow_price', 'BindingShadowPrice', '$/MWh', 'Tariff 11.2.4.1.2', 'Day-ahead; 0 if it binds only in the FMM.'],
    ['flow_limit', 'BindingFlowLimit', 'MW rating', 'Tariff 11.2.4.6(b)', 'Its flow limit.'],
    ['supplied_flow', 'BindingSuppliedFlow', 'MW rating', 'Tariff 11.2.4.1.2', 'Its flow, where that was supplied.']
], keys => '{trade_hour,constraint_id,contingency_id}', is_public => FALSE, needs => '{used.constraint_hour}');

-- The holders that the `funding` basis has data for: shadow prices are loaded, and shift factors if any bound.
-- A participant has offsets only where CAISO's totals are published for every binding case. Grain: B m d.
CREATE OR REPLACE VIEW funding.holder AS
WITH published AS (
    SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, count(*) AS total_count
    FROM used.published
    WHERE determinant IN ('CAISOHourlyCRROffsetAmount', 'CAISOHourlyCRRPositiveDueAmount')
    GROUP BY run_id, trade_date, trade_hour, constraint_id, contingency_id
),

market AS (
    SELECT
        run_id, trade_date, bool_or(c.da_shadow_price <> 0) AS has_binding_case,
        bool_or(c.da_shadow_price <> 0 AND b.has_shift_factors) AS has_shift_factors,
        bool_and(c.da_shadow_price = 0 OR coalesce(p.total_count, 0) = 2) AS has_totals
    FROM used.constraint_hour AS c
    LEFT JOIN result.funding_case_hour AS b USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    LEFT JOIN published AS p USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    WHERE c.da_shadow_price IS NOT NULL
    GROUP BY run_id, trade_date
)

SELECT run_id, trade_date, held.ba_id, m.has_binding_case, s.scope = 'market' OR m.has_totals AS has_offsets
FROM market AS m
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_netted_crr) AS held USING (run_id, trade_date)
WHERE NOT s.is_dam_suspended AND (m.has_shift_factors OR NOT m.has_binding_case);

CALL catalog.add_step(
    'funding.holder', 6700, 'Holders whose CRRs can be valued from shift factors.', needs => '{used.constraint_hour}'
);
