-- CC 6788 version 5.5: the inputs about contracts keep their balancing area Q'.

CREATE OR REPLACE VIEW cc6788.self_schedule_v5_5 AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, baa_id, balanced_self_schedule
FROM used.contract_schedule_interval;

CALL catalog.replace_step('cc6788.self_schedule', 'cc6788.self_schedule_v5_5', version => '5.5');

CREATE OR REPLACE VIEW cc6788.billing_factor_v5_5 AS
SELECT run_id, trade_date, ba_id, contract_id, contract_type, baa_id, contract_billing_sc_factor
FROM used.contract_billing_day
WHERE contract_billing_sc_factor <> 0;

CALL catalog.replace_step('cc6788.billing_factor', 'cc6788.billing_factor_v5_5', version => '5.5');

CREATE OR REPLACE VIEW cc6788.chain_percentage_v5_5 AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type, intertie,
    pnode, contract_id, contract_type, baa_id, chain_id, schedule_share
FROM used.contract_chain_interval;

CALL catalog.replace_step('cc6788.chain_percentage', 'cc6788.chain_percentage_v5_5', version => '5.5');
