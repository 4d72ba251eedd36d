-- CC 6788's supporting data.
-- noqa: disable=AL03
CREATE OR REPLACE VIEW cc6788.supporting_item AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, 6788 AS charge_code, 'd' AS item,
    resource_id::text AS subject, 'Self-schedule on contract ' || contract_id AS detail,
    balanced_self_schedule AS quantity,
    fmm_energy_weight_factor * fmm_fnode_mcc_price + rtd_energy_weight_factor * rt_fnode_mcc_price AS price,
    NULL::numeric AS amount
FROM result.cc6788_resource_contract_interval
UNION ALL
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, 6788, 'g', contract_id, 'Credit to the Billing SC',
    NULL, NULL, rtm_contract_congestion_credit_amount
FROM result.cc6788_contract_ba_interval
UNION ALL
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, 6788, 'g', ptb_id, 'Pass-through bill',
    NULL, NULL, ptb_amount
FROM used.contract_ptb_interval;

CALL catalog.add_feed('cc6788.supporting_item', 'rule.supporting_item');
