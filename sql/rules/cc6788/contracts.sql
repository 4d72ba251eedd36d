-- CC 6788: the inputs about contracts. Until version 5.5 the guide has no balancing area Q', so it is blank here, and
-- rows that differ only in it are one.

-- Grain: B r t A A' Q p N z' m d h c i f.
CREATE OR REPLACE VIEW cc6788.self_schedule AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, '' AS baa_id, sum(balanced_self_schedule) AS balanced_self_schedule
FROM used.contract_schedule_interval
GROUP BY
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type;

CALL catalog.add_step('cc6788.self_schedule', 6788, 'The self-schedules that earn a credit.', workings => ARRAY[
    ['balanced_self_schedule', 'ContractSelfSchedule', 'MWh', 'CC 6788 3.5 row 1', 'As the version keys it.']
], intervals => 12, is_public => FALSE);

-- A flag is not summed: a BA is the Billing SC or it is not. Grain: B N z' m d.
CREATE OR REPLACE VIEW cc6788.billing_factor AS
SELECT
    run_id, trade_date, ba_id, contract_id, contract_type, '' AS baa_id,
    max(contract_billing_sc_factor) AS contract_billing_sc_factor
FROM used.contract_billing_day
WHERE contract_billing_sc_factor <> 0
GROUP BY run_id, trade_date, ba_id, contract_id, contract_type;

CALL catalog.add_step('cc6788.billing_factor', 6788, 'The Billing SC of each contract.', workings => ARRAY[
    ['contract_billing_sc_factor', 'BillingSCFactor', 'flag', 'CC 6788 3.4 row 1', 'As the version keys it.']
], is_public => FALSE);

-- Nor is a share: the areas' shares are averaged. Grain: B r t A A' Q p g' N z' m d h c i f.
CREATE OR REPLACE VIEW cc6788.chain_percentage AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, '' AS baa_id, chain_id,
    rule.divide(sum(schedule_share), count(*)) AS schedule_share
FROM used.contract_chain_interval
GROUP BY
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, chain_id;

CALL catalog.add_step('cc6788.chain_percentage', 6788, 'Each CRN chain''s share of a self-schedule.', workings => ARRAY[
    ['schedule_share', 'ChainScheduleShare', 'factor', 'CC 6788 3.5 row 2', 'As the version keys it.']
], intervals => 12, is_public => FALSE);
