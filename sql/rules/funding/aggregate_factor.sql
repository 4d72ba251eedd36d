-- Tariff 11.2.4.2: a LAP or trading hub with no shift factor of its own takes its nodes', weighted.

-- An aggregate's hourly factors replace its daily ones for that hour. Grain: A p m d h.
CREATE OR REPLACE VIEW funding.node_weight_hour AS
SELECT run_id, trade_date, trade_hour, apnode, node, coalesce(load_distribution_factor, hub_weighting_factor) AS weight
FROM used.node_weight_hour
UNION ALL
SELECT
    d.run_id, d.trade_date, h.trade_hour, d.apnode, d.node,
    coalesce(d.load_distribution_factor, d.hub_weighting_factor) AS weight
FROM used.node_weight_day AS d
INNER JOIN result.rule_hour AS h USING (run_id, trade_date)
WHERE NOT EXISTS (
    SELECT 1 FROM used.node_weight_hour AS o
    WHERE o.run_id = d.run_id AND o.trade_date = d.trade_date AND o.trade_hour = h.trade_hour AND o.apnode = d.apnode
);

CALL catalog.add_step('funding.node_weight_hour', 6700, 'The make-up of each LAP and trading hub.', workings => ARRAY[
    ['weight', 'AggregateNodeWeight', 'factor', 'Tariff 11.2.4.2', 'Distribution or weighting factor.']
], is_public => FALSE, needs => '{result.funding_case_hour}');

-- Grain: a' e' A m d h.
CREATE OR REPLACE VIEW funding.aggregate_factor_hour AS
WITH weighted AS (
    SELECT
        run_id, trade_date, trade_hour, f.constraint_id, f.contingency_id, w.apnode AS node,
        sum(w.weight * f.da_shift_factor) AS shift_factor
    FROM used.shift_factor_hour AS f
    INNER JOIN result.funding_node_weight_hour AS w USING (run_id, trade_date, trade_hour, node)
    GROUP BY run_id, trade_date, trade_hour, f.constraint_id, f.contingency_id, w.apnode
)

SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, node, weighted.shift_factor
FROM weighted
LEFT JOIN used.shift_factor_hour AS own USING (run_id, trade_date, trade_hour, constraint_id, contingency_id, node)
WHERE own.da_shift_factor IS NULL;

CALL catalog.add_step('funding.aggregate_factor_hour', 6700, 'Day-ahead shift factors of LAPs and hubs.', ARRAY[
    ['shift_factor', 'DAAggregateShiftFactor', 'factor', 'Tariff 11.2.4.2', 'Its nodes'' shift factors, weighted.']
], needs => '{result.funding_node_weight_hour}');

-- Grain: a' e' A m d h c.
CREATE OR REPLACE VIEW funding.aggregate_factor_quarter AS
WITH weighted AS (
    SELECT
        run_id, trade_date, trade_hour, f.trade_interval, f.constraint_id, f.contingency_id, w.apnode AS node,
        sum(w.weight * f.fmm_shift_factor) AS shift_factor
    FROM used.shift_factor_quarter AS f
    INNER JOIN result.funding_node_weight_hour AS w USING (run_id, trade_date, trade_hour, node)
    GROUP BY run_id, trade_date, trade_hour, f.trade_interval, f.constraint_id, f.contingency_id, w.apnode
)

SELECT run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id, node, weighted.shift_factor
FROM weighted
LEFT JOIN used.shift_factor_quarter AS own
    USING (run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id, node)
WHERE own.fmm_shift_factor IS NULL;

CALL catalog.add_step('funding.aggregate_factor_quarter', 6700, 'FMM shift factors of LAPs and hubs.', ARRAY[
    ['shift_factor', 'FMMAggregateShiftFactor', 'factor', 'Tariff 11.2.4.2', 'Its nodes'' shift factors, weighted.']
], intervals => 4, needs => '{result.funding_node_weight_hour,used.shift_factor_quarter}');
