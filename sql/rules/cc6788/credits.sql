-- CC 6788: the credit by chain, node and contract (rules 2.5 to 2.7), still under the SC that scheduled it.

-- Grain: B r t A A' Q p g' N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.chain_interval AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, baa_id, c.chain_id,
    c.schedule_share * r.energy_contract_congestion_credit_amount AS crn_schedule_congestion_credit_amount
FROM result.cc6788_chain_percentage AS c
INNER JOIN result.cc6788_resource_contract_interval AS r USING (
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, baa_id
);

CALL catalog.add_step('cc6788.chain_interval', 6788, 'CC 6788 per resource, CRN chain and five minutes.', ARRAY[[
    'crn_schedule_congestion_credit_amount', 'BA5MResourcePostDAChangeEnergyCRNScheduleCongestionCreditAmount',
    '$', 'CC 6788 3.7 output 6', 'The chain''s share of the resource''s credit; for information.'
]], intervals => 12, needs => '{used.contract_chain_interval}');

-- Grain: B A A' Q p N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.nodal_credit_interval AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, apnode, apnode_type, intertie, pnode, contract_id,
    contract_type, baa_id, sum(energy_contract_congestion_credit_amount) AS nodal_congestion_credit_amount
FROM result.cc6788_resource_contract_interval
GROUP BY
    run_id, trade_date, trade_hour, trade_interval, ba_id, apnode, apnode_type, intertie, pnode, contract_id,
    contract_type, baa_id;

CALL catalog.add_step('cc6788.nodal_credit_interval', 6788, 'CC 6788 per node, contract and five minutes.', ARRAY[[
    'nodal_congestion_credit_amount', 'BA5MPostDAChangeNodalCongestionCreditAmount',
    '$', 'CC 6788 3.7 output 4', 'Credit of the resources at the node.'
]], intervals => 12);

-- Grain: N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.contract_interval AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, contract_id, contract_type, baa_id,
    sum(nodal_congestion_credit_amount) AS contract_total_congestion_credit_amount
FROM result.cc6788_nodal_credit_interval
GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id, contract_type, baa_id;

CALL catalog.add_step('cc6788.contract_interval', 6788, 'CC 6788 per contract and five minutes.', ARRAY[[
    'contract_total_congestion_credit_amount', 'PostDAChangeContractTotalCongestionCreditAmount',
    '$', 'CC 6788 3.7 output 3', 'Credit of the contract, whoever scheduled it.'
]], intervals => 12);
