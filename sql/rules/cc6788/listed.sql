-- What CC 6788 takes from the lists of resources and contracts.

-- The tie whose SP-Tie prices the node of an import or export takes, unless its schedule names one: the tie in the
-- node-to-tie list, else the one that is named like its constraint, else the node's only one. Null if none of them is.
CREATE OR REPLACE VIEW cc6788.listed_tie AS
WITH at_tie AS (
    SELECT run_id, trade_date, apnode || pnode AS node, constraint_ids FROM used.resource
    WHERE resource_type IN ('ITIE', 'ETIE')
)

SELECT
    run_id, trade_date, node, coalesce(
        min(p.tie) FILTER (WHERE p.tie = listed.tie), min(p.tie) FILTER (WHERE p.tie = any(r.constraint_ids)),
        CASE WHEN count(DISTINCT p.tie) = 1 THEN min(p.tie) END
    ) AS listed_tie
FROM at_tie AS r
INNER JOIN (
    SELECT run_id, trade_date, node, tie FROM used.fmm_price WHERE tie <> ''
    UNION
    SELECT run_id, trade_date, node, tie FROM used.rtd_price WHERE tie <> ''
) AS p USING (run_id, trade_date, node)
LEFT JOIN used.node_tie AS listed USING (run_id, trade_date, node)
GROUP BY run_id, trade_date, node;

-- A resource's node, as the determinants key it. Where a loaded schedule has the resource at the same node, its
-- attributes are taken, so that both find the same prices.
CREATE OR REPLACE VIEW cc6788.resource_node AS
WITH spelled AS (
    SELECT DISTINCT ON (run_id, trade_date, resource_id)
        run_id, trade_date, resource_id, s.apnode, s.apnode_type, s.intertie, s.pnode, s.baa_id
    FROM used.contract_schedule_interval AS s
    INNER JOIN used.resource AS r USING (run_id, trade_date, resource_id)
    WHERE r.apnode || r.pnode IN (s.apnode, s.pnode)
    ORDER BY run_id, trade_date, resource_id, s.apnode, s.apnode_type, s.intertie, s.pnode, s.baa_id
)

SELECT
    run_id, trade_date, resource_id, coalesce(s.apnode, r.apnode) AS apnode,
    CASE WHEN s.apnode = '' THEN '' ELSE coalesce(nullif(s.apnode_type, ''), r.apnode_type) END AS apnode_type,
    coalesce(s.intertie, '') AS intertie,
    coalesce(s.pnode, r.pnode) AS pnode, coalesce(s.baa_id, r.baa_id) AS baa_id
FROM used.resource AS r
LEFT JOIN spelled AS s USING (run_id, trade_date, resource_id);

-- 1 for the Billing SC of each contract that is scheduled, and 0 for any other BA that schedules on it.
-- Grain: B N z' Q' m d.
CREATE OR REPLACE VIEW cc6788.listed_billing AS
SELECT DISTINCT
    run_id, trade_date, b.ba_id, contract_id, c.contract_type, s.baa_id,
    CASE WHEN b.ba_id = c.billing_sc THEN 1 ELSE 0 END AS contract_billing_sc_factor
FROM (SELECT DISTINCT run_id, trade_date, ba_id, contract_id, baa_id FROM used.contract_schedule_interval) AS s
INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
CROSS JOIN LATERAL (VALUES (c.billing_sc), (s.ba_id)) AS b (ba_id);

CALL catalog.add_step('cc6788.listed_billing', 6788, 'Billing SCs, from the contract list.', workings => ARRAY[
    ['contract_billing_sc_factor', 'ListedBillingSCFactor', 'flag', 'CC 6788 3.4 row 1', '1 for the Billing SC.']
], needs => '{used.contract,used.contract_schedule_interval}');
