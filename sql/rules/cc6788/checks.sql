-- CC 6788: findings about prices, Billing SCs and chains.

CREATE OR REPLACE VIEW cc6788.billed AS
SELECT DISTINCT run_id, trade_date, ba_id, contract_id, contract_type, baa_id FROM result.cc6788_contract_ba_interval;

-- A price that is missing leaves the Billing SC's line short, so the finding is the Billing SC's where there is one.
-- For a resource in the resource list, OASIS is the usual source of prices.
CREATE OR REPLACE VIEW cc6788.check_prices AS
SELECT
    run_id, trade_date, coalesce(b.ba_id, r.ba_id) AS ba_id, 6788 AS charge_code,
    CASE WHEN r.lacks IS NULL THEN 'warning' ELSE 'missing' END AS severity,
    CASE WHEN r.lacks IS NULL THEN 'oasis_price_used' ELSE 'missing_price' END AS kind,
    format(
        CASE
            WHEN r.lacks IS NULL THEN 'Node %2$s has no price in the determinants at %3$s: the OASIS MCC was used.'
            ELSE 'No %s MCC for node %s at %s.'
        END,
        r.lacks, r.node,
        dim.list(array_agg(format('hour %s interval %s', r.trade_hour, r.trade_interval)), 4)
    ) AS message
FROM (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, contract_id, contract_type, baa_id,
        coalesce(nullif(pnode, ''), apnode) AS node,
        CASE
            WHEN fmm_fnode_mcc_price IS NULL AND rt_fnode_mcc_price IS NULL THEN 'FMM or RTD'
            WHEN fmm_fnode_mcc_price IS NULL THEN 'FMM'
            WHEN rt_fnode_mcc_price IS NULL THEN 'RTD'
        END AS lacks
    FROM result.cc6788_resource_contract_interval
    WHERE lacks_determinant_price AND balanced_self_schedule <> 0 AND apnode_type NOT IN ('DEFAULT', 'CUSTOM')
) AS r
LEFT JOIN cc6788.billed AS b USING (run_id, trade_date, contract_id, contract_type, baa_id)
LEFT JOIN used.resource AS listed USING (run_id, trade_date, resource_id)
WHERE r.lacks IS NOT NULL OR listed.resource_type IS NULL
GROUP BY run_id, trade_date, coalesce(b.ba_id, r.ba_id), r.node, r.lacks;

CALL catalog.add_check('cc6788.check_prices', 6788, 'Self-schedules with no price in the determinants.');

-- A LAP with no price at all stops the run, as any node does. One with only FMM and RTD prices leaves a gap.
CREATE OR REPLACE VIEW cc6788.check_lap_prices AS
SELECT
    run_id, trade_date, coalesce(b.ba_id, r.ba_id) AS ba_id, 6788 AS charge_code,
    CASE WHEN bool_or(oasis.fmm_mcc + oasis.rtd_mcc IS NULL) THEN 'missing' ELSE 'gap' END AS severity,
    'missing_price' AS kind,
    format(
        'No hourly real-time MCC for LAP %s in hour %s, so its credit is left out. Load HourlyRTMLAPMCCPrice, or '
        || 'OASIS''s PRC_RTM_LAP: FMM and RTD prices cannot stand in for it.', apnode, dim.list(array_agg(trade_hour))
    ) AS message
FROM result.cc6788_resource_contract_interval AS r
LEFT JOIN result.cc6788_fallback_interval AS oasis
    USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode)
LEFT JOIN cc6788.billed AS b USING (run_id, trade_date, contract_id, contract_type, baa_id)
WHERE r.lacks_determinant_price AND r.balanced_self_schedule <> 0 AND apnode_type IN ('DEFAULT', 'CUSTOM')
GROUP BY run_id, trade_date, coalesce(b.ba_id, r.ba_id), apnode;

CALL catalog.add_check('cc6788.check_lap_prices', 6788, 'Self-schedules at a LAP that has no hourly price.');

CREATE OR REPLACE VIEW cc6788.check_billing AS
WITH credited AS (
    SELECT
        run_id, trade_date, contract_id, contract_type, baa_id,
        rule.cents(sum(contract_total_congestion_credit_amount)) AS credit
    FROM result.cc6788_contract_interval
    WHERE contract_total_congestion_credit_amount <> 0 AND contract_type <> 'CVR'
    GROUP BY run_id, trade_date, contract_id, contract_type, baa_id
),

billed AS (
    SELECT
        run_id, trade_date, contract_id, contract_type, baa_id, c.credit, b.ba_id,
        count(b.ba_id) OVER (PARTITION BY run_id, trade_date, contract_id, contract_type, baa_id) AS sc_count
    FROM credited AS c
    LEFT JOIN cc6788.billed AS b USING (run_id, trade_date, contract_id, contract_type, baa_id)
)

SELECT
    run_id, trade_date, coalesce(ba_id, '') AS ba_id, 6788 AS charge_code,
    CASE WHEN sc_count > 1 THEN 'gap' ELSE 'warning' END AS severity,
    CASE WHEN sc_count > 1 THEN 'two_billing_scs' ELSE 'no_billing_sc' END AS kind,
    format(
        'Contract %s (%s) has a credit of $%s %s.', contract_id,
        trim(coalesce(nullif(contract_type, ''), 'no type') || ' ' || baa_id), credit,
        CASE
            WHEN contract_type NOT IN ('TOR', 'ETC') THEN 'but is not of type TOR or ETC, so no Billing SC gets it'
            WHEN sc_count = 0 THEN 'and no Billing SC, so nobody gets it'
            ELSE format('and %s Billing SCs, each of which gets all of it', sc_count)
        END
    ) AS message
FROM billed
WHERE sc_count <> 1 OR contract_type NOT IN ('TOR', 'ETC');

CALL catalog.add_check('cc6788.check_billing', 6788, 'Credits with no Billing SC, or with two.');

CREATE OR REPLACE VIEW cc6788.check_chains AS
WITH summed AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, contract_id, sum(schedule_share) AS total
    FROM result.cc6788_chain_percentage
    GROUP BY
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type,
        intertie, pnode, contract_id, contract_type, baa_id
)

SELECT
    run_id, trade_date, c.ba_id, 6788 AS charge_code, 'warning' AS severity, 'chain_shares' AS kind,
    format(
        'The chain shares of resource %s on contract %s do not add up to 1: %s.', c.resource_id, c.contract_id,
        dim.list(array_agg(format('%s in hour %s interval %s', c.total, c.trade_hour, c.trade_interval)), 4)
    ) AS message
FROM result.rule_setting AS s
INNER JOIN summed AS c USING (run_id, trade_date)
WHERE abs(c.total - 1) > s.share_tolerance
GROUP BY run_id, trade_date, c.ba_id, c.resource_id, c.contract_id;

CALL catalog.add_check('cc6788.check_chains', 6788, 'Chain shares that do not add up to 1.');

-- Energy that is keyed differently from the schedule would pass for a resource that did not move.
CREATE OR REPLACE VIEW cc6788.check_energy AS
WITH unmoved AS (
    SELECT DISTINCT run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type
    FROM result.cc6788_resource_contract_interval
    WHERE resource_type <> 'LOAD' AND rtd_da_non_load_deviation_quantity IS NULL
)

SELECT DISTINCT
    run_id, trade_date, ba_id, 6788 AS charge_code, 'warning' AS severity, 'resource_type_differs' AS kind,
    format(
        'Resource %s is of type "%s" in its self-schedule but "%s" in its energy, so it counts as not having moved.',
        resource_id, unmoved.resource_type, e.resource_type
    ) AS message
FROM unmoved
INNER JOIN result.cc6788_resource_interval AS e
    USING (run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id);

CALL catalog.add_check(
    'cc6788.check_energy', 6788, 'Energy that does not meet its self-schedule.',
    needs => '{result.cc6788_resource_interval}'
);
