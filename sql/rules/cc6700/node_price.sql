-- The congestion price that values CRRs at each of their nodes.

-- Day-ahead, or under rule 10 the average of the hour's four FMM prices when that market was suspended.
CREATE OR REPLACE VIEW cc6700.market_price AS
SELECT run_id, trade_date, p.trade_hour, p.node, p.tie, p.mcc
FROM result.rule_setting AS s
INNER JOIN used.da_price AS p USING (run_id, trade_date)
WHERE NOT s.is_dam_suspended AND p.mcc IS NOT NULL
UNION ALL
SELECT run_id, trade_date, p.trade_hour, p.node, p.tie, sum(p.mcc) * 0.25 AS mcc
FROM result.rule_setting AS s
INNER JOIN used.fmm_price AS p USING (run_id, trade_date)
WHERE s.is_dam_suspended
GROUP BY run_id, trade_date, p.trade_hour, p.node, p.tie
HAVING count(p.mcc) = 4;

-- An intertie node's tie is the listed one, else the only one that it has prices for.
CREATE OR REPLACE VIEW cc6700.crr_node AS
WITH held AS (
    SELECT DISTINCT h.run_id, h.trade_date, e.node
    FROM used.holding AS h
    CROSS JOIN LATERAL (VALUES (h.source), (h.sink)) AS e (node)
),

priced AS (
    SELECT run_id, trade_date, node, CASE WHEN min(tie) = max(tie) THEN min(tie) END AS only_tie
    FROM cc6700.market_price
    WHERE tie <> ''
    GROUP BY run_id, trade_date, node
)

SELECT
    held.run_id, held.trade_date, held.node, coalesce(listed.tie, priced.only_tie, '') AS tie,
    listed.node IS NOT NULL OR priced.node IS NOT NULL AS is_intertie
FROM held
LEFT JOIN used.node_tie AS listed USING (run_id, trade_date, node)
LEFT JOIN priced USING (run_id, trade_date, node);

CALL catalog.add_step('cc6700.crr_node', 6700, 'The sources and sinks of the day''s CRRs, with their ties.');

-- The SP-Tie price where there is one, else the nodal price. `tie` is blank for a nodal price.
CREATE OR REPLACE VIEW cc6700.node_price AS
SELECT
    run_id, trade_date, p.trade_hour, node, max(p.tie) AS tie,
    coalesce(max(p.mcc) FILTER (WHERE p.tie <> ''), max(p.mcc)) AS mcc
FROM cc6700.market_price AS p
INNER JOIN result.cc6700_crr_node AS n USING (run_id, trade_date, node)
WHERE p.tie = '' OR p.tie = n.tie
GROUP BY run_id, trade_date, p.trade_hour, node;

CALL catalog.add_step('cc6700.node_price', 6700, 'The price used for each CRR node and hour.', workings => ARRAY[
    ['mcc', 'CRRNodeMCC', '$/MWh', 'CC 6700 rules 2.3 and 10', 'Marginal cost of congestion at the node.']
], needs => '{result.cc6700_crr_node}');
