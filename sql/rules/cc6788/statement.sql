-- CC 6788 on a statement, and the OASIS prices that its nodal prices are held against.
CALL books.add_billing(
    6788, 'BA5MRTMCongestionCreditSettlementAmount',
    pass_through => 'PTBChargeAdjustmentRTMCongestionCreditSettlementAmount',
    is_expected => TRUE, apart => '{trade_hour,contract_id}'
);

DO $$
DECLARE
    energy text[] := ARRAY[
        'SettlementIntervalTotalFMMPart1Qty', 'SettlementIntervalTotalIIENR', 'SettlementIntervalOAEnergy',
        'BAASettlementIntervalTotalFMMEDEQuantity'
    ];
    load_change text[] := '{15MDAMFMMLAPChangeQuantity,5MFMMRTDLAPChangeQuantity}';
BEGIN
    CALL books.add_companions(energy);
    CALL books.add_companions(load_change);
    CALL books.add_absence('list', energy || load_change, moves_at_most => 'WeightSwingAmount');
END
$$;
CALL books.add_records('nodal_prices', '{node_price_quarter,node_price_interval,lap_price_hour}', are_revised => TRUE);

-- A missing price leaves unknown only that resource's hour.
CREATE OR REPLACE VIEW cc6788.unpriced AS
SELECT DISTINCT
    r.run_id, r.trade_date, '' AS ba_id, p.name,
    jsonb_build_object('trade_hour', r.trade_hour, 'resource_id', r.resource_id, 'contract_id', r.contract_id) AS keys,
    'question' AS effect, 'missing_price' AS kind, NULL AS records,
    format(
        'Neither side has every real-time price of node %s. Load them.', coalesce(nullif(r.pnode, ''), r.apnode)
    ) AS reason
FROM result.cc6788_resource_contract_interval AS r
CROSS JOIN
    LATERAL (
        VALUES
        ('BA5MResourceContractFMMFnodeMCCPrice', r.fmm_fnode_mcc_price),
        ('BA5MResourceContractRTFnodeMCCPrice', r.rt_fnode_mcc_price),
        ('SettlementIntervalFMMFinancialNodeMCCPrice', r.fmm_fnode_mcc_price),
        ('SettlementIntervalRTFinancialNodeMCCPrice', r.rt_fnode_mcc_price),
        ('SettlementIntervalRTMLAPFinancialNodeMCCPrice', r.rt_fnode_mcc_price),
        ('PostDAChangeContractTotalCongestionCreditAmount', r.fmm_fnode_mcc_price + r.rt_fnode_mcc_price),
        ('SettlementIntervalPostDAChangeBalancedContractSS', r.fmm_fnode_mcc_price + r.rt_fnode_mcc_price)
    ) AS p (name, price)
WHERE p.price IS NULL;

CALL books.add_gaps('cc6788.unpriced');

-- A node is looked up as in cc6788.fallback_interval. Its OASIS price is that of all balancing areas together.
CREATE OR REPLACE VIEW cc6788.own_fmm_price AS
SELECT DISTINCT ON (run_id, trade_date, to_jsonb(s))
    run_id, trade_date, 'FMMIntervalBAANodalMCCPrice' AS name, to_jsonb(s) - 'baa_id' AS keys,
    to_jsonb(s) AS stated_row, p.mcc AS value, 0.000005 AS allowance, 'OASIS' AS source, NULL AS note
FROM used.node_price_quarter AS s
INNER JOIN used.fmm_price AS p USING (run_id, trade_date, trade_hour, trade_interval)
LEFT JOIN cc6788.listed_tie AS t USING (run_id, trade_date, node)
WHERE node = coalesce(nullif(s.pnode, ''), s.apnode) AND p.tie IN ('', s.intertie, t.listed_tie) AND p.mcc IS NOT NULL
ORDER BY run_id ASC, trade_date ASC, to_jsonb(s) ASC, p.tie = '' ASC, p.tie = s.intertie DESC;

CALL books.add_derived_input('node_price_quarter', 'cc6788.own_fmm_price', 'It takes the OASIS prices of its nodes.');

CREATE OR REPLACE VIEW cc6788.own_rtd_price AS
SELECT DISTINCT ON (run_id, trade_date, to_jsonb(s))
    run_id, trade_date, 'DispatchIntervalBAANodalMCCPrice' AS name, to_jsonb(s) - 'baa_id' AS keys,
    to_jsonb(s) AS stated_row, p.mcc AS value, 0.000005 AS allowance, 'OASIS' AS source, NULL AS note
FROM used.node_price_interval AS s
INNER JOIN used.rtd_price AS p USING (run_id, trade_date, trade_hour, trade_interval)
LEFT JOIN cc6788.listed_tie AS t USING (run_id, trade_date, node)
WHERE node = coalesce(nullif(s.pnode, ''), s.apnode) AND p.tie IN ('', s.intertie, t.listed_tie) AND p.mcc IS NOT NULL
ORDER BY run_id ASC, trade_date ASC, to_jsonb(s) ASC, p.tie = '' ASC, p.tie = s.intertie DESC;

CALL books.add_derived_input('node_price_interval', 'cc6788.own_rtd_price', 'It takes the OASIS prices of its nodes.');
