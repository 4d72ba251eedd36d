-- CC 6788: prices and load changes at five minutes. Prices are summed over Q'; INTDUPLICATE copies them undivided.

-- Grain: A A' Q p m d h c i f.
CREATE OR REPLACE VIEW cc6788.node_interval AS
WITH term AS (
    SELECT
        p.run_id, p.trade_date, p.trade_hour, m.f AS trade_interval, p.apnode, p.apnode_type, p.intertie, p.pnode,
        p.fmm_mcc, NULL::numeric AS rtd_mcc
    FROM used.node_price_quarter AS p
    INNER JOIN dim.five_minutes AS m ON p.trade_interval = m.c
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode, NULL AS fmm_mcc, rtd_mcc
    FROM used.node_price_interval
)

SELECT
    run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode,
    sum(fmm_mcc) AS fmm_financial_node_mcc_price, sum(rtd_mcc) AS rt_financial_node_mcc_price
FROM term
GROUP BY run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode;

CALL catalog.add_step('cc6788.node_interval', 6788, 'CC 6788 prices per node and five minutes.', ARRAY[
    [
        'fmm_financial_node_mcc_price', 'SettlementIntervalFMMFinancialNodeMCCPrice',
        '$/MWh', 'CC 6788 3.7 output 8', 'FMM MCC at the node.'
    ],
    [
        'rt_financial_node_mcc_price', 'SettlementIntervalRTFinancialNodeMCCPrice',
        '$/MWh', 'CC 6788 3.7 output 9', 'RTD MCC at the node.'
    ]
], intervals => 12);

-- OASIS gives a LAP's hourly price with neither a type nor a balancing area. It counts only where the LAP has no other
-- price in that hour. A price with no type takes the one under which the LAP is scheduled.
CREATE OR REPLACE VIEW cc6788.lap_price AS
WITH scheduled AS (
    SELECT DISTINCT run_id, trade_date, apnode, apnode_type
    FROM used.contract_schedule_interval
    WHERE apnode_type IN ('DEFAULT', 'CUSTOM')
)

SELECT
    p.run_id, p.trade_date, p.trade_hour, p.apnode, coalesce(s.apnode_type, p.apnode_type) AS apnode_type, p.lap_mcc
FROM used.lap_price_hour AS p
LEFT JOIN scheduled AS s
    ON p.run_id = s.run_id AND p.trade_date = s.trade_date AND p.apnode = s.apnode AND p.apnode_type = ''
WHERE
    p.apnode_type <> '' OR p.baa_id <> '' OR NOT EXISTS (
        SELECT 1 FROM used.lap_price_hour AS o
        WHERE
            o.run_id = p.run_id AND o.trade_date = p.trade_date AND o.trade_hour = p.trade_hour AND o.apnode = p.apnode
            AND (o.apnode_type <> '' OR o.baa_id <> '')
    );

-- Grain: A A' m d h c i f.
CREATE OR REPLACE VIEW cc6788.lap_interval AS
WITH term AS (
    SELECT
        p.run_id, p.trade_date, p.trade_hour, m.f AS trade_interval, p.apnode, p.apnode_type,
        p.lap_mcc, NULL::numeric AS dam_fmm_change, NULL::numeric AS fmm_rtd_change
    FROM cc6788.lap_price AS p
    CROSS JOIN dim.five_minutes AS m
    UNION ALL
    SELECT
        q.run_id, q.trade_date, q.trade_hour, m.f AS trade_interval, q.apnode, q.apnode_type,
        NULL AS lap_mcc, q.dam_fmm_change, NULL AS fmm_rtd_change
    FROM used.lap_change_quarter AS q
    INNER JOIN dim.five_minutes AS m ON q.trade_interval = m.c
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type,
        NULL AS lap_mcc, NULL AS dam_fmm_change, fmm_rtd_change
    FROM used.lap_change_interval
)

SELECT
    run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type,
    sum(lap_mcc) AS rtm_lap_financial_node_mcc_price,
    rule.divide(sum(dam_fmm_change), 3) AS dam_fmm_load_fnode_change_quantity,
    sum(fmm_rtd_change) AS fmm_rtd_lap_change_quantity
FROM term
GROUP BY run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type;

CALL catalog.add_step('cc6788.lap_interval', 6788, 'CC 6788 price and load change per LAP and five minutes.', ARRAY[
    [
        'rtm_lap_financial_node_mcc_price', 'SettlementIntervalRTMLAPFinancialNodeMCCPrice',
        '$/MWh', 'CC 6788 3.7 output 10', 'The hour''s real-time MCC at the LAP.'
    ],
    [
        'dam_fmm_load_fnode_change_quantity', 'CAISO5MDAMFMMLoadFnodeChangeQuantity',
        'MWh', 'CC 6788 3.7 output 13', 'A third of the quarter''s change in load from day-ahead to FMM.'
    ]
], ARRAY[[
    'fmm_rtd_lap_change_quantity', 'FMMRTDLoadFnodeChangeQuantity',
    'MWh', 'CC 6788 3.5 row 7', 'Change in load from FMM to RTD.'
]], intervals => 12);

-- OASIS prices for the scheduled nodes, which stand in where the determinants have none. A node is looked up by its
-- pnode, else its apnode; at an intertie the SP-Tie price of its own tie comes first, then that of its listed one.
-- Grain: A A' Q p m d h c i f.
CREATE OR REPLACE VIEW cc6788.fallback_interval AS
WITH price AS (
    SELECT
        p.run_id, p.trade_date, p.trade_hour, m.f AS trade_interval, p.node, p.tie,
        p.mcc AS fmm_mcc, NULL::numeric AS rtd_mcc
    FROM used.fmm_price AS p
    INNER JOIN dim.five_minutes AS m ON p.trade_interval = m.c
    UNION ALL
    SELECT run_id, trade_date, trade_hour, trade_interval, node, tie, NULL AS fmm_mcc, mcc AS rtd_mcc
    FROM used.rtd_price
),

scheduled AS (
    SELECT DISTINCT
        run_id, trade_date, apnode, apnode_type, intertie, pnode, coalesce(nullif(pnode, ''), apnode) AS node
    FROM used.contract_schedule_interval
)

SELECT
    run_id, trade_date, p.trade_hour, p.trade_interval, n.apnode, n.apnode_type, n.intertie, n.pnode,
    coalesce(
        max(p.fmm_mcc) FILTER (WHERE p.tie <> '' AND p.tie = n.intertie), max(p.fmm_mcc) FILTER (WHERE p.tie <> ''),
        max(p.fmm_mcc)
    ) AS fmm_mcc,
    coalesce(
        max(p.rtd_mcc) FILTER (WHERE p.tie <> '' AND p.tie = n.intertie), max(p.rtd_mcc) FILTER (WHERE p.tie <> ''),
        max(p.rtd_mcc)
    ) AS rtd_mcc
FROM price AS p
INNER JOIN scheduled AS n USING (run_id, trade_date, node)
LEFT JOIN cc6788.listed_tie AS t USING (run_id, trade_date, node)
WHERE p.tie IN ('', n.intertie, t.listed_tie)
GROUP BY run_id, trade_date, p.trade_hour, p.trade_interval, n.apnode, n.apnode_type, n.intertie, n.pnode;

CALL catalog.add_step('cc6788.fallback_interval', 6788, 'OASIS prices at the scheduled nodes.', workings => ARRAY[
    ['fmm_mcc', 'FallbackFMMMCC', '$/MWh', 'Ours', 'FMM MCC from OASIS.'],
    ['rtd_mcc', 'FallbackRTDMCC', '$/MWh', 'Ours', 'RTD MCC from OASIS.']
], intervals => 12, needs => '{used.contract_schedule_interval}');
