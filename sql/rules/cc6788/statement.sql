-- CC 6788 on a statement, and the OASIS prices that its nodal prices are held against.
CALL books.add_billing(
    6788, 'BA5MRTMCongestionCreditSettlementAmount',
    pass_through => 'PTBChargeAdjustmentRTMCongestionCreditSettlementAmount',
    is_expected => TRUE, apart => '{trade_hour,contract_id}'
);

CALL books.add_hint(
    'PostDAChangeContractTotalCongestionCreditAmount',
    'If another SC schedules on this contract, load its schedules too.'
);

-- A node is looked up as in cc6788.fallback_interval. Its OASIS price is that of all balancing areas together.
CREATE OR REPLACE VIEW cc6788.own_fmm_price AS
SELECT DISTINCT ON (run_id, trade_date, to_jsonb(s))
    run_id, trade_date, 'FMMIntervalBAANodalMCCPrice' AS name, to_jsonb(s) - 'baa_id' AS keys,
    to_jsonb(s) AS stated_row, p.mcc AS value, 0.000005 AS allowance, 'OASIS' AS source, NULL AS note
FROM used.node_price_quarter AS s
INNER JOIN used.fmm_price AS p USING (run_id, trade_date, trade_hour, trade_interval)
WHERE p.node = coalesce(nullif(s.pnode, ''), s.apnode) AND p.tie IN ('', s.intertie) AND p.mcc IS NOT NULL
ORDER BY run_id ASC, trade_date ASC, to_jsonb(s) ASC, p.tie DESC;

CALL books.add_derived_input('node_price_quarter', 'cc6788.own_fmm_price', 'It takes the OASIS prices of its nodes.');

CREATE OR REPLACE VIEW cc6788.own_rtd_price AS
SELECT DISTINCT ON (run_id, trade_date, to_jsonb(s))
    run_id, trade_date, 'DispatchIntervalBAANodalMCCPrice' AS name, to_jsonb(s) - 'baa_id' AS keys,
    to_jsonb(s) AS stated_row, p.mcc AS value, 0.000005 AS allowance, 'OASIS' AS source, NULL AS note
FROM used.node_price_interval AS s
INNER JOIN used.rtd_price AS p USING (run_id, trade_date, trade_hour, trade_interval)
WHERE p.node = coalesce(nullif(s.pnode, ''), s.apnode) AND p.tie IN ('', s.intertie) AND p.mcc IS NOT NULL
ORDER BY run_id ASC, trade_date ASC, to_jsonb(s) ASC, p.tie DESC;

CALL books.add_derived_input('node_price_interval', 'cc6788.own_rtd_price', 'It takes the OASIS prices of its nodes.');
