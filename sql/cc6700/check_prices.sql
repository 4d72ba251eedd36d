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
)

SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'missing' AS severity, 'missing_price' AS kind,
    format(
        'No %s for node %s in hour %s, which CRR %s needs.',
        CASE WHEN s.is_dam_suspended THEN 'FMM MCC, in all four quarters,' ELSE 'day-ahead MCC' END,
        node, dim.list(array_agg(trade_hour)), min(needed.example)
    ) AS message
FROM needed
INNER JOIN unpriced USING (run_id, trade_date, time_of_use, node)
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
LEFT JOIN result.cc6700_crr_derate_hour AS d USING (run_id, trade_date, trade_hour, ba_id, crr_id, crr_type)
WHERE d.derate_factor IS DISTINCT FROM 0
GROUP BY run_id, trade_date, ba_id, node, s.is_dam_suspended;

CALL catalog.add_check('cc6700.check_missing_prices', 6700, 'Prices that the estimate needs and lacks.');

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
