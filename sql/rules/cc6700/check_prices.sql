-- Findings about the prices behind the estimate.

-- A missing price stops the run where the estimate is the basis, and is only noted where another is.
CREATE OR REPLACE VIEW cc6700.check_missing_prices AS
WITH needed AS (
    SELECT
        run_id, trade_date, ba_id, c.time_of_use, e.node, min(c.crr_id) AS example,
        c.crr_type, CASE WHEN c.crr_type = 'MT_TOR' THEN c.crr_id ELSE '' END AS crr_id
    FROM result.cc6700_netted_crr AS c
    INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
    CROSS JOIN LATERAL (VALUES (c.source), (c.sink)) AS e (node)
    WHERE b.basis = 'estimate'
    GROUP BY
        run_id, trade_date, ba_id, c.time_of_use, e.node,
        c.crr_type, CASE WHEN c.crr_type = 'MT_TOR' THEN c.crr_id ELSE '' END
),

unpriced AS (
    SELECT run_id, trade_date, trade_hour, h.time_of_use, node
    FROM result.cc6700_crr_node
    INNER JOIN result.rule_hour AS h USING (run_id, trade_date)
    LEFT JOIN result.cc6700_node_price AS p USING (run_id, trade_date, trade_hour, node)
    WHERE p.mcc IS NULL
),

lacking AS NOT MATERIALIZED (
    SELECT run_id, trade_date, ba_id, node, trade_hour, needed.example
    FROM needed
    INNER JOIN unpriced USING (run_id, trade_date, time_of_use, node)
    LEFT JOIN result.cc6700_crr_derate_hour AS d USING (run_id, trade_date, trade_hour, ba_id, crr_id, crr_type)
    WHERE d.derate_factor IS DISTINCT FROM 0
),

-- A priced node whose name is a held one's in another case.
twin AS (
    SELECT run_id, trade_date, lower(node) AS folded, min(node) AS priced_node
    FROM (SELECT DISTINCT run_id, trade_date, node FROM used.da_price) AS priced
    LEFT JOIN result.cc6700_crr_node AS held USING (run_id, trade_date, node)
    WHERE held.node IS NULL
    GROUP BY run_id, trade_date, lower(node)
),

-- Hours in which no held node has a price are told in one line, if more than a path's two nodes need them.
blank AS (
    SELECT run_id, trade_date, array_agg(DISTINCT trade_hour) AS trade_hours
    FROM lacking
    LEFT JOIN (SELECT DISTINCT run_id, trade_date, trade_hour FROM result.cc6700_node_price) AS priced
        USING (run_id, trade_date, trade_hour)
    WHERE priced.trade_hour IS NULL
    GROUP BY run_id, trade_date
    HAVING count(DISTINCT node) > 2
),

placed AS (
    SELECT
        lacking.*, lower(node) AS folded,
        CASE WHEN trade_hour = any(blank.trade_hours) THEN '' ELSE node END AS told_under
    FROM lacking
    LEFT JOIN blank USING (run_id, trade_date)
),

told AS (
    SELECT
        run_id, trade_date, told_under, array_agg(DISTINCT ba_id) AS ba_ids, dim.list(array_agg(trade_hour)) AS hours,
        dim.list(array_agg(node), 5) AS nodes, min(example) AS example, min(t.priced_node) AS priced_node
    FROM placed
    LEFT JOIN twin AS t USING (run_id, trade_date, folded)
    GROUP BY run_id, trade_date, told_under, CASE WHEN told_under <> '' THEN ba_id END
)

SELECT
    run_id, trade_date, b.ba_id, 6700 AS charge_code, 'missing' AS severity, 'missing_price' AS kind,
    format(
        CASE
            WHEN told_under = '' THEN 'No %1$s for any CRR''s node in hour %3$s. It is needed for %2$s.%5$s'
            ELSE 'No %s for node %s in hour %s, which CRR %s needs.%s'
        END,
        CASE WHEN s.is_dam_suspended THEN 'FMM MCC, in all four quarters,' ELSE 'day-ahead MCC' END,
        nodes, hours, example,
        ' The priced node ' || priced_node || ' differs only in case; spell the holdings'' nodes as OASIS does.'
    ) AS message
FROM told
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
CROSS JOIN LATERAL unnest(ba_ids) AS b (ba_id);

CALL catalog.add_check('cc6700.check_missing_prices', 6700, 'Prices that the estimate needs and lacks.');
CALL catalog.skip_unless('cc6700.check_missing_prices', $$
    engine.row_count($1, 'result.cc6700_node_price')
    < engine.row_count($1, 'result.cc6700_crr_node') * engine.row_count($1, 'result.rule_hour')
$$);

CREATE OR REPLACE VIEW cc6700.check_estimate AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'note' AS severity, 'partial_estimate' AS kind,
    format(
        'Prices are missing in hours %s, so the estimate that is kept beside the %s basis is partial.',
        dim.list(array_agg(trade_hour)), b.basis
    ) AS message
FROM (SELECT DISTINCT run_id, trade_date, ba_id, time_of_use FROM result.cc6700_netted_crr) AS held
INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
LEFT JOIN result.cc6700_estimate_ba_hour AS e USING (run_id, trade_date, trade_hour, ba_id)
WHERE b.basis <> 'estimate' AND e.notional_value IS NULL
GROUP BY run_id, trade_date, ba_id, b.basis
UNION ALL
SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code, 'warning' AS severity, 'nodal_price_at_intertie' AS kind,
    format(
        'Intertie %s was valued at its nodal price in hours %s: %s.', node, dim.list(array_agg(p.trade_hour)),
        CASE
            WHEN n.tie = '' THEN 'it has SP-Tie prices for several ties, and no node-to-tie list says which is its own'
            ELSE 'no SP-Tie price is loaded for its tie ' || n.tie
        END
    ) AS message
FROM result.cc6700_crr_node AS n
INNER JOIN result.cc6700_node_price AS p USING (run_id, trade_date, node)
WHERE n.is_intertie AND p.tie = ''
GROUP BY run_id, trade_date, node, n.tie;

CALL catalog.add_check(
    'cc6700.check_estimate', 6700, 'Where the estimate is less than it should be.',
    needs => '{result.cc6700_node_price}'
);
