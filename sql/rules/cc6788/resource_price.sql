-- CC 6788 outputs 11 and 12: the two prices of a self-schedule. A LAP takes its hourly price for both markets, and no
-- other. Any other node takes the determinants' price, else OASIS's.
CREATE OR REPLACE VIEW cc6788.resource_price AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, q.ba_id, q.resource_id, q.resource_type, apnode, apnode_type,
    intertie, pnode, q.contract_id, q.contract_type, q.baa_id, q.balanced_self_schedule,
    CASE
        WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN lap.rtm_lap_financial_node_mcc_price
        ELSE coalesce(n.fmm_financial_node_mcc_price, oasis.fmm_mcc)
    END AS fmm_fnode_mcc_price,
    CASE
        WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN lap.rtm_lap_financial_node_mcc_price
        ELSE coalesce(n.rt_financial_node_mcc_price, oasis.rtd_mcc)
    END AS rt_fnode_mcc_price,
    CASE
        WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN lap.rtm_lap_financial_node_mcc_price IS NULL
        ELSE n.fmm_financial_node_mcc_price IS NULL OR n.rt_financial_node_mcc_price IS NULL
    END AS lacks_determinant_price
FROM result.cc6788_self_schedule AS q
LEFT JOIN result.cc6788_lap_interval AS lap USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type)
LEFT JOIN result.cc6788_node_interval AS n
    USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode)
LEFT JOIN result.cc6788_fallback_interval AS oasis
    USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode);

CALL catalog.add_part('cc6788.resource_price', 'cc6788.resource_contract_interval', ARRAY[
    [
        'fmm_fnode_mcc_price', 'BA5MResourceContractFMMFnodeMCCPrice',
        '$/MWh', 'CC 6788 3.7 output 11', 'FMM price of the schedule: the LAP''s at a LAP, else the node''s.'
    ],
    [
        'rt_fnode_mcc_price', 'BA5MResourceContractRTFnodeMCCPrice',
        '$/MWh', 'CC 6788 3.7 output 12', 'RTD price of the schedule: the LAP''s at a LAP, else the node''s.'
    ]
]);
