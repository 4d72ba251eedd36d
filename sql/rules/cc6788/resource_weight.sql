-- CC 6788 outputs 23 and 24: each market's weight is its share of the resource's deviation.
-- OFFSET 0 keeps the quotient from being worked again for each column that uses it; sqlfluff wants a WHERE before it.
-- noqa: disable=AM04
CREATE OR REPLACE VIEW cc6788.resource_weight AS
SELECT d.*, s.weight_threshold, w.fmm_energy_weight_factor, 1 - w.fmm_energy_weight_factor AS rtd_energy_weight_factor
FROM result.rule_setting AS s
INNER JOIN cc6788.resource_deviation AS d USING (run_id, trade_date)
CROSS JOIN
    LATERAL (
        SELECT
            CASE
                WHEN d.total_post_da_contract_deviation_quantity < s.weight_threshold THEN 0.5
                ELSE rule.divide(d.fmm_da_contract_deviation_quantity, d.total_post_da_contract_deviation_quantity)
            END AS fmm_energy_weight_factor
        WHERE TRUE OFFSET 0
    ) AS w;

CALL catalog.add_part('cc6788.resource_weight', 'cc6788.resource_contract_interval', ARRAY[
    [
        'fmm_energy_weight_factor', 'BA5MResourceFMMEnergyWeightFactor',
        'factor', 'CC 6788 3.7 output 23', 'FMM''s share of the deviation; 0.5 when there is next to none.'
    ],
    [
        'rtd_energy_weight_factor', 'BA5MResourceRTDEnergyWeightFactor',
        'factor', 'CC 6788 3.7 output 24', 'The rest of the weight.'
    ]
]);
