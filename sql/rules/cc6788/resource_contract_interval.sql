-- CC 6788 output 5: the credit at a resource (rules 2.3 and 2.4). There is a row wherever there is a self-schedule.
-- The row is built up by resource_price.sql, resource_deviation.sql and resource_weight.sql, in that order.
-- Grain: B r t A A' Q p N z' Q' m d h c i f.
-- noqa: disable=AM04
CREATE OR REPLACE VIEW cc6788.resource_contract_interval AS
SELECT
    w.*,
    balanced_self_schedule
    * (fmm_energy_weight_factor * fmm_fnode_mcc_price + rtd_energy_weight_factor * rt_fnode_mcc_price)
        AS energy_contract_congestion_credit_amount
FROM cc6788.resource_weight AS w;

CALL catalog.add_step(
    'cc6788.resource_contract_interval', 6788, 'CC 6788 per resource, contract and five minutes.', ARRAY[[
        'energy_contract_congestion_credit_amount', 'BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount',
        '$', 'CC 6788 3.7 output 5', 'Self-schedule x weighted price, under the SC that scheduled it.'
    ]], ARRAY[
        ['balanced_self_schedule', 'BalancedContractSelfSchedule', 'MWh', 'CC 6788 3.5 row 1', 'The self-schedule.']
    ], intervals => 12, needs => '{used.contract_schedule_interval}'
);
