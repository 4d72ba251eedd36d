-- CC 6788: findings about schedules that cannot be balanced, or do not balance. Each is the Billing SC's.

CREATE OR REPLACE VIEW cc6788.check_sheet AS
SELECT
    run_id, trade_date, coalesce(c.billing_sc, l.ba_id) AS ba_id, 6788 AS charge_code, 'gap' AS severity,
    l.fault AS kind,
    format(
        CASE l.fault
            WHEN 'unknown_contract' THEN 'Contract %2$s is not in the contract list on this day'
            WHEN 'unknown_resource' THEN 'Resource %1$s is not in the resource list on this day'
            WHEN 'unknown_side' THEN 'Resource %1$s is of type %4$s, and not GEN, ITIE, LOAD or ETIE'
            ELSE 'Resource %1$s lacks its day-ahead or its real-time MW; write 0 if it has none'
        END || '. So the schedules on contract %2$s in hour %3$s are left out.',
        dim.list(array_agg(l.resource_id::text)), contract_id, dim.list(array_agg(l.trade_hour)), min(l.resource_type)
    ) AS message
FROM result.cc6788_contract_leg AS l
LEFT JOIN used.contract AS c USING (run_id, trade_date, contract_id)
WHERE l.fault <> ''
GROUP BY run_id, trade_date, coalesce(c.billing_sc, l.ba_id), contract_id, l.fault
UNION ALL
SELECT
    run_id, trade_date, c.billing_sc AS ba_id, 6788 AS charge_code, 'warning' AS severity, 'one_sided' AS kind,
    format(
        'Contract %s has only supply or only demand in hour %s, so nothing is balanced. Load the other leg, or if it '
        || 'is another SC''s, say in the contract list that it is shared.', contract_id, dim.list(array_agg(trade_hour))
    ) AS message
FROM (
    SELECT run_id, trade_date, trade_hour, contract_id FROM result.cc6788_contract_leg
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id
    HAVING max(fault) = '' AND count(DISTINCT is_supply) = 1 AND sum(da_mw + rt_mw) > 0
) AS one_sided
INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
WHERE c.is_shared IS NOT TRUE
GROUP BY run_id, trade_date, c.billing_sc, contract_id
UNION ALL
SELECT
    run_id, trade_date, l.ba_id, 6788 AS charge_code, 'warning' AS severity, 'several_ties' AS kind,
    format(
        'Node %s of resource %s has SP-Tie prices for several ties, so none was used. Name its tie in a node-to-tie '
        || 'list.', node, l.resource_id
    ) AS message
FROM (
    SELECT DISTINCT run_id, trade_date, ba_id, resource_id, coalesce(nullif(pnode, ''), apnode) AS node
    FROM result.cc6788_balanced_change WHERE intertie = ''
) AS l
INNER JOIN cc6788.listed_tie AS t USING (run_id, trade_date, node)
WHERE t.listed_tie IS NULL;

CALL catalog.add_check(
    'cc6788.check_sheet', 6788, 'Schedules that cannot be balanced.', needs => '{result.cc6788_contract_leg}'
);

-- Each leg may have been rounded to two places. Legs on one side alone are likely to be one SC's part of a contract.
CREATE OR REPLACE VIEW cc6788.check_balance AS
WITH summed AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, contract_id, min(ba_id) AS ba_id,
        sum(balanced_self_schedule) AS total, count(*) AS leg_count,
        count(DISTINCT resource_type IN ('LOAD', 'ETIE')) = 2 AS has_both_sides
    FROM result.cc6788_self_schedule
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id
)

SELECT
    run_id, trade_date, coalesce(min(b.ba_id), min(s.ba_id)) AS ba_id, 6788 AS charge_code,
    CASE WHEN c.is_shared OR NOT bool_or(s.has_both_sides) THEN 'note' ELSE 'warning' END AS severity,
    CASE WHEN c.is_shared THEN 'shared_contract' ELSE 'unbalanced_legs' END AS kind,
    format(
        CASE
            WHEN c.is_shared THEN 'Contract %s is shared, so its credit is only that of the schedules that are loaded.'
            ELSE
                'The legs of contract %s do not balance: they add up to %s. Supply is positive and demand negative. '
                || 'If other SCs schedule on it, say in the contract list that it is shared.'
        END,
        contract_id, dim.list(array_agg(format(
            '%s MWh in hour %s interval %s', trim_scale(round(s.total, 5)), s.trade_hour, s.trade_interval
        )), 2)
    ) AS message
FROM summed AS s
LEFT JOIN used.contract AS c USING (run_id, trade_date, contract_id)
LEFT JOIN result.cc6788_billing_factor AS b USING (run_id, trade_date, contract_id)
WHERE c.is_shared OR abs(s.total) > 0.005 * s.leg_count
GROUP BY run_id, trade_date, contract_id, c.is_shared;

CALL catalog.add_check(
    'cc6788.check_balance', 6788, 'Contracts whose legs do not add up to 0.', needs => '{result.cc6788_self_schedule}'
);
