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

-- The intervals in which a Billing SC is billed for more than the legs that the statement shows, whatever the weights.
CREATE OR REPLACE VIEW cc6788.billed_for_others AS
SELECT run_id, trade_date, trade_hour, trade_interval, ba_id AS billing_sc, TRUE AS has_others
FROM (
    SELECT run_id, trade_date, trade_hour, trade_interval, ba_id, value AS amount, 0 AS swing FROM used.published
    WHERE determinant = 'BA5MRTMCongestionCreditSettlementAmount'
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, -rtm_congestion_credit_settlement_amount AS amount,
        0 AS swing
    FROM result.cc6788_ba_interval
    UNION ALL
    SELECT run_id, trade_date, trade_hour, trade_interval, c.billing_sc, 0 AS amount, u.weight_swing_amount AS swing
    FROM cc6788.unweighted AS u INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
) AS term
GROUP BY run_id, trade_date, trade_hour, trade_interval, ba_id
HAVING abs(sum(amount)) > sum(swing) + 0.1;

-- A leg's balanced change rests on every other leg of its contract, so ours are in doubt where
--   * the statement has a leg of our own that the sheet lacks;
--   * they do not balance by themselves, and there are other SCs' legs that we lack; or
--   * there are such legs, and the statement has cut both our sides alike, as a full contract would.
-- But no other leg can take one beyond its own MW.
CREATE OR REPLACE VIEW cc6788.doubtful_leg AS
WITH paired AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id, max(ba_id) AS ba_id,
        coalesce(sum(stated), 0) AS stated, sum(ours) AS ours, sum(lowest) AS lowest, sum(highest) AS highest,
        bool_or(stated <> 0 OR credit <> 0) AS is_stated
    FROM (
        SELECT
            run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id, ba_id,
            balanced_self_schedule AS stated, NULL::numeric AS ours, NULL::numeric AS lowest, NULL::numeric AS highest,
            0 AS credit
        FROM result.cc6788_self_schedule
        UNION ALL
        SELECT
            run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id, ba_id, NULL AS stated,
            NULL AS ours, NULL AS lowest, NULL AS highest, value AS credit
        FROM used.published
        WHERE determinant = 'BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount'
        UNION ALL
        SELECT
            run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id, l.ba_id, NULL AS stated,
            b.balanced_self_schedule AS ours, CASE WHEN l.is_supply THEN -l.da_mw ELSE -l.rt_mw END AS lowest,
            CASE WHEN l.is_supply THEN l.rt_mw ELSE l.da_mw END AS highest, 0 AS credit
        FROM result.cc6788_contract_leg AS l
        INNER JOIN result.cc6788_balanced_change AS b
            USING (run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id)
    ) AS leg
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id, resource_id
),

leg AS (
    SELECT
        paired.*, min(resource_id) FILTER (WHERE ours IS NULL AND is_stated) OVER contract AS lacking_id,
        abs(sum(stated) FILTER (WHERE ours IS NOT NULL) OVER contract) < 0.02
        AND sum(abs(ours) - abs(stated)) OVER contract > 0 AS is_cut_alike
    FROM paired
    WINDOW contract AS (PARTITION BY run_id, trade_date, trade_hour, trade_interval, contract_id)
)

SELECT
    run_id, trade_date, leg.ba_id, 'SettlementIntervalPostDAChangeBalancedContractSS' AS name,
    jsonb_build_object('trade_hour', trade_hour, 'resource_id', leg.resource_id, 'contract_id', contract_id) AS keys,
    'question' AS effect, 'other_legs' AS kind, 'SettlementIntervalPostDAChangeBalancedContractSS' AS records,
    format(
        CASE
            WHEN min(leg.lacking_id) IS NULL
                THEN
                    'How much of your schedules on contract %1$s is balanced rests on other SCs'' schedules. Add '
                    || 'those to your sheet, or confirm that yours were balanced as we have them.'
            ELSE
                'The statement has resource %2$s on contract %1$s, which your schedules lack, and which would change '
                || 'the other legs. Load it, or confirm that your schedules are complete.'
        END, contract_id, min(leg.lacking_id)
    ) AS reason
FROM result.cc6788_balanced_portion AS p
INNER JOIN leg USING (run_id, trade_date, trade_hour, trade_interval, contract_id)
INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
LEFT JOIN cc6788.billed_for_others AS o USING (run_id, trade_date, trade_hour, trade_interval, billing_sc)
WHERE
    leg.ours IS NOT NULL AND CASE
        WHEN leg.lacking_id IS NOT NULL AND c.is_shared IS NOT TRUE THEN TRUE
        WHEN NOT c.is_shared THEN FALSE
        WHEN
            p.da_supply_mw + p.da_demand_mw + p.rt_supply_mw + p.rt_demand_mw
            = 2 * (p.da_balanced_mw + p.rt_balanced_mw)
            THEN leg.is_cut_alike AND (o.has_others OR leg.lacking_id IS NOT NULL)
        ELSE c.is_shared AND p.sc_count = 1 OR o.has_others OR leg.lacking_id IS NOT NULL
    END
GROUP BY run_id, trade_date, trade_hour, leg.ba_id, leg.resource_id, contract_id
HAVING every(12 * leg.stated BETWEEN leg.lowest - 0.06 AND leg.highest + 0.06);

CALL books.add_gaps('cc6788.doubtful_leg', book => 'recomputed');

-- Whatever a statement works out for a leg that neither it nor our records show.
CREATE OR REPLACE VIEW cc6788.unknown_leg AS
SELECT DISTINCT
    run_id, trade_date, ba_id, p.determinant AS name,
    jsonb_build_object('trade_hour', trade_hour, 'resource_id', resource_id, 'contract_id', contract_id) AS keys,
    'question' AS effect, 'unknown_input' AS kind, 'SettlementIntervalPostDAChangeBalancedContractSS' AS records,
    format(
        'The statement has resource %s on contract %s at a time when your schedules do not. Load what they lack, or '
        || 'confirm that they are complete.', resource_id, contract_id
    ) AS reason
FROM used.published AS p
LEFT JOIN result.cc6788_self_schedule AS s
    USING (run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, contract_id)
WHERE resource_id <> '' AND contract_id <> '' AND s.balanced_self_schedule IS NULL AND NOT EXISTS (
    SELECT 1 FROM result.run_stated AS t
    WHERE t.run_id = p.run_id AND t.ba_id = p.ba_id AND t.table_name = 'contract_schedule_interval'
);

CALL books.add_gaps('cc6788.unknown_leg');
