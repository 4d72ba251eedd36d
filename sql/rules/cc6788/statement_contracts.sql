-- Where a scheduler's sheets cannot settle whether a CC 6788 line is right: see books.add_gaps.

-- What the list says of other SCs, and the credits that rest on weights that nobody has.
CREATE OR REPLACE VIEW cc6788.sharing AS
SELECT
    run_id, trade_date, '' AS ba_id, 'SettlementIntervalPostDAChangeBalancedContractSS' AS name,
    jsonb_build_object('contract_id', contract_id) AS keys,
    CASE WHEN is_shared THEN 'shared' ELSE 'unshared' END AS effect, 'other_shares' AS kind, NULL AS records,
    NULL AS reason
FROM used.contract
WHERE is_shared IS NOT NULL
UNION ALL
SELECT DISTINCT
    run_id, trade_date, '' AS ba_id, 'PostDAChangeContractTotalCongestionCreditAmount' AS name,
    jsonb_build_object('trade_hour', u.trade_hour, 'contract_id', contract_id) AS keys, 'question' AS effect,
    'unknown_input' AS kind, 'SettlementIntervalTotalIIENR' AS records,
    format(
        'The credit of contract %s is not what we work out, but neither side has the real-time energy that weights its '
        || 'prices. Load it, or confirm that the weights are equal.', contract_id
    ) AS reason
FROM cc6788.unweighted AS u
INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
WHERE NOT c.is_shared
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BA5MRTMCongestionCreditSettlementAmount' AS name, '{}' AS keys, 'note' AS effect, kind,
    NULL AS records, message AS reason
FROM result.finding
WHERE kind = 'unknown_weights';

CALL books.add_gaps('cc6788.sharing');

-- A leg's balanced change rests on every other leg of its contract. Ours are in doubt if the statement has a leg that
-- the sheet lacks, or if only other SCs' legs could make them balance. No other leg can take one beyond its own MW.
CREATE OR REPLACE VIEW cc6788.doubtful_leg AS
WITH stated AS NOT MATERIALIZED (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id, sum(balanced_self_schedule) AS mwh
    FROM used.contract_schedule_interval
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id
),

lacking AS (
    SELECT run_id, trade_date, trade_hour, trade_interval, contract_id, min(resource_id) AS lacking_id
    FROM stated
    LEFT JOIN result.cc6788_contract_leg AS l
        USING (run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id)
    WHERE l.fault IS NULL AND stated.mwh <> 0
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id
),

leg AS (
    SELECT
        run_id, trade_date, trade_hour, l.ba_id, resource_id, contract_id, c.is_shared, lacking.lacking_id,
        CASE
            WHEN c.is_shared THEN (p.sc_count = 1 OR lacking.lacking_id IS NOT NULL) AND NOT coalesce(
                p.da_supply_mw + p.da_demand_mw + p.rt_supply_mw + p.rt_demand_mw
                = 2 * (p.da_balanced_mw + p.rt_balanced_mw), FALSE
            )
            ELSE lacking.lacking_id IS NOT NULL
        END AS is_in_doubt,
        12 * coalesce(stated.mwh, 0) * CASE WHEN l.is_supply THEN 1 ELSE -1 END
        BETWEEN -l.da_mw - 0.06 AND l.rt_mw + 0.06 AS is_possible
    FROM result.cc6788_contract_leg AS l
    INNER JOIN result.cc6788_balanced_portion AS p USING (run_id, trade_date, trade_hour, trade_interval, contract_id)
    INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
    LEFT JOIN stated USING (run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id)
    LEFT JOIN lacking USING (run_id, trade_date, trade_hour, trade_interval, contract_id)
)

SELECT
    run_id, trade_date, ba_id, 'SettlementIntervalPostDAChangeBalancedContractSS' AS name,
    jsonb_build_object('trade_hour', trade_hour, 'resource_id', resource_id, 'contract_id', contract_id) AS keys,
    'question' AS effect, 'other_legs' AS kind, 'SettlementIntervalPostDAChangeBalancedContractSS' AS records,
    format(
        CASE
            WHEN is_shared THEN 'Contract %1$s is shared, so how much of your schedules is balanced rests on other '
                || 'SCs''. Add theirs to your sheet, or confirm that yours were balanced as we have them.'
            ELSE 'The statement has resource %2$s on contract %1$s, which your schedules lack, and which would change '
                || 'the other legs. Load it, or confirm that your schedules are complete.'
        END, contract_id, min(lacking_id)
    ) AS reason
FROM leg
WHERE is_in_doubt
GROUP BY run_id, trade_date, trade_hour, ba_id, resource_id, contract_id, is_shared
HAVING every(is_possible);

CALL books.add_gaps('cc6788.doubtful_leg', book => 'recomputed');
