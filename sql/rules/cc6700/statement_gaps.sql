-- What the statement says of CRRs that the holdings do not.
CREATE OR REPLACE VIEW cc6700.holdings_gaps AS
WITH paid AS (
    SELECT run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, TRUE AS is_paid
    FROM used.crr_constraint_day
    GROUP BY run_id, trade_date, ba_id, hedge_type, cc6700.unit_keys(crr_id, hedge_type)
    HAVING hedge_type = 'OBL' OR sum(ba_daily_crr_notional_value) > 0
)

-- CMRI speaks for a CRR that it has, and so do any other records where the day has no list at all.
SELECT
    run_id, trade_date, ba_id, i.name,
    CASE
        WHEN h.has_list AND (e.effect = 'asks' OR NOT n.is_in_cmri) THEN keys
        ELSE keys || '{"compared_with": "estimate"}'
    END AS keys,
    e.effect, 'not_held' AS kind, 'holdings' AS records,
    format(
        'The statement has %s, which your holdings lack. Load your current list, or confirm that it is not yours.',
        n.crrs
    ) AS reason
FROM cc6700.not_held AS n
LEFT JOIN paid USING (run_id, trade_date, ba_id, keys)
LEFT JOIN cc6700.held_unit AS u USING (run_id, trade_date, ba_id, keys)
LEFT JOIN (SELECT DISTINCT run_id, trade_date, ba_id, TRUE AS has_list FROM result.cc6700_netted_crr) AS h
    USING (run_id, trade_date, ba_id)
CROSS JOIN cc6700.daily_input AS i
CROSS JOIN (VALUES ('question'), ('asks')) AS e (effect)
WHERE
    e.effect = 'question'
    OR i.name = 'BADailyCRRNotionalValue' AND paid.is_paid AND h.has_list AND u.is_priced IS NOT TRUE
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BADailySourceFinancialNodeCRRQty' AS name, jsonb_build_object('crr_id', crr_id) AS keys,
    'question' AS effect, 'not_held' AS kind, 'holdings' AS records, '' AS reason
FROM used.crr_source_day
LEFT JOIN used.holding AS h USING (run_id, trade_date, ba_id, crr_id)
WHERE h.mw IS NULL
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BADailyCRRNotionalValue' AS name, keys, 'asks' AS effect, 'unpriced_mw' AS kind,
    NULL AS records, m.sentence || ' Load the day''s prices, to see what that costs.' AS reason
FROM cc6700.other_mw AS m
INNER JOIN cc6700.held_unit AS u USING (run_id, trade_date, ba_id, keys)
WHERE m.is_held AND NOT u.is_priced
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BADailySourceFinancialNodeCRRQty' AS name,
    jsonb_build_object('crr_id', m.crr_id) AS keys, 'asks' AS effect, 'unpriced_mw' AS kind, NULL AS records,
    format(
        '%s Its pool also has %s, which your holdings lack. Load your current list, to see what that costs.',
        m.sentence, n.crrs
    ) AS reason
FROM cc6700.other_mw AS m
INNER JOIN cc6700.not_held AS n USING (run_id, trade_date, ba_id, keys)
WHERE m.is_held AND coalesce((books.said('holdings', ba_id, trade_date)).state, '') <> 'complete'
UNION ALL
-- A pool does not show an obligation that a partial list lacks.
SELECT DISTINCT
    run_id, trade_date, ba_id, 'BADailyCRRNotionalValue' AS name,
    '{"hedge_type": "OBL", "compared_with": "estimate", "is_explained": false}'::jsonb AS keys, 'question' AS effect,
    'not_held' AS kind, 'holdings' AS records, '' AS reason
FROM cc6700.stated_grain
WHERE CASE WHEN NOT has_ids THEN (books.said('holdings', ba_id, trade_date)).state = 'partial' END;

CALL books.add_gaps('cc6700.holdings_gaps', book => 'recomputed');

-- What the shadow's basis cannot tell.
CREATE OR REPLACE VIEW cc6700.basis_gaps AS
SELECT
    run_id, trade_date, ba_id, g.name, g.keys::jsonb AS keys, g.effect, g.kind, NULL AS records, g.reason
FROM result.cc6700_ba_basis AS b
INNER JOIN (
    SELECT DISTINCT run_id, trade_date, ba_id
    FROM result.cc6700_netted_crr INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
) AS held USING (run_id, trade_date, ba_id)
CROSS JOIN
    LATERAL (
        VALUES
        (
            b.basis = 'estimate', 'BADailyCRROffsetRevenue', '{}', 'unverified', 'estimate',
            'Ours is an estimate, which has no offsets or adjustments.'
        ),
        (
            b.basis = 'estimate_with_offsets', 'BADailyCRROffsetRevenue', '{}', 'trusted', 'estimate',
            'Ours is an estimate, and the statement''s file has names that are not known, which may be its offsets. '
            || 'Say in a map what they are, and load it --again.'
        ),
        (
            trade_date >= '2026-05-01' AND b.basis NOT IN ('cmri', 'funding'), 'BADailyCRRNotionalValue',
            '{"compared_with": "estimate", "is_explained": false}', 'question', 'reserve_congestion',
            'The notional value is not what energy prices give, but from 2026-05-01 it may hold imbalance reserve '
            || 'congestion. Load your CMRI report, or confirm that it holds none.'
        )
    ) AS g (applies, name, keys, effect, kind, reason)
WHERE g.applies
UNION ALL
SELECT
    u.run_id, u.trade_date, u.ba_id, i.name, u.keys, 'question' AS effect, 'short_cmri' AS kind, 'cmri' AS records,
    'The statement differs from your CMRI report, and nothing shows that the report is whole. Load your holdings and '
    || 'the day''s prices, or the report again, or confirm that it is whole.' AS reason
FROM cc6700.unproven_cmri AS u
CROSS JOIN cc6700.daily_input AS i
UNION ALL
SELECT
    run_id, trade_date, ba_id, i.name, '{"compared_with": "cmri"}' AS keys, 'question' AS effect, 'short_cmri' AS kind,
    'cmri' AS records,
    'The statement has a deduction for which your CMRI report has no column. Load the whole report, or confirm that '
    || 'there was none.' AS reason
FROM (
    SELECT run_id, trade_date, ba_id, count(clawback) AS clawbacks, count(circular) AS circulars
    FROM result.cc6700_cmri_unit_hour
    GROUP BY run_id, trade_date, ba_id
) AS c
CROSS JOIN
    LATERAL (
        VALUES ('BADailyCRRClawbackRevenue', c.clawbacks), ('BADailyCRRCircularScheduleRevenue', c.circulars)
    ) AS i (name, row_count)
WHERE i.row_count = 0
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BADailyCRRNotionalValue' AS name,
    cc6700.unit_keys(crr_id, c.hedge_type) || '{"compared_with": "estimate", "is_explained": false}' AS keys,
    'question' AS effect, 'unknown_derate' AS kind, 'BAHourlyMTTORCRRDerateFactor' AS records,
    format(
        'The notional value is not ours, but CRR %s may have been derated. Load its derate factors, or its '
        || 'intertie''s OTC and TTC, or confirm that it was not.', crr_id
    ) AS reason
FROM result.cc6700_netted_crr AS c
LEFT JOIN result.cc6700_crr_derate_hour AS d USING (run_id, trade_date, ba_id, crr_id)
WHERE c.crr_type = 'MT_TOR' AND d.trade_hour IS NULL
UNION ALL
SELECT
    run_id, trade_date, ba_id, 'BADailyCRRNotionalValue' AS name, '{}' AS keys, 'note' AS effect,
    'set_aside' AS kind, NULL AS records, 'CMRI was set aside for some CRRs: ' || reason AS reason
FROM cc6700.cmri_in_part
UNION ALL
-- With no prices at all the notional is on trust. With some, the user means to check it.
SELECT
    run_id, trade_date, ba_id, 'BADailyCRRNotionalValue' AS name, '{}' AS keys, 'incomplete' AS effect,
    'missing_price' AS kind, NULL AS records,
    format(
        'The notional value of CRR %s cannot be checked: a price is missing in hour %s.',
        unpriced.crrs, dim.list(array_agg(trade_hour))
    ) AS reason
FROM result.cc6700_ba_basis AS b
LEFT JOIN cc6700.reference_basis AS r USING (run_id, trade_date, ba_id)
INNER JOIN (
    SELECT
        run_id, trade_date, ba_id, dim.list(array_agg(crr_id) FILTER (WHERE NOT is_priced), 5) AS crrs,
        array_agg(DISTINCT time_of_use) AS times_of_use
    FROM cc6700.held_day
    GROUP BY run_id, trade_date, ba_id
    HAVING count(value) > 0
) AS unpriced USING (run_id, trade_date, ba_id)
INNER JOIN result.rule_hour AS h USING (run_id, trade_date)
LEFT JOIN result.cc6700_estimate_ba_hour AS priced USING (run_id, trade_date, ba_id, trade_hour)
WHERE
    b.basis = 'determinants' AND r.basis IS NULL AND h.time_of_use = any(unpriced.times_of_use)
    AND priced.notional_value IS NULL
GROUP BY run_id, trade_date, ba_id, unpriced.crrs;

CALL books.add_gaps('cc6700.basis_gaps');

-- What the rows that are on trust cannot tell, or should not pass for.
CREATE OR REPLACE VIEW cc6700.trust_gaps AS
WITH term AS (
    SELECT
        d.run_id, d.trade_date, d.ba_id, d.crr_id, d.hedge_type, 0 AS notional,
        CASE
            WHEN l.statement_label IS NOT NULL
                THEN
                    coalesce(d.ba_daily_crr_clawback_revenue, 0) + coalesce(d.ba_daily_crr_circular_schedule_revenue, 0)
                    - CASE WHEN d.crr_type = 'MT_TOR' THEN 0 ELSE least(0, d.ba_daily_crr_offset_revenue) END
        END AS deduction,
        d.constraint_id = '' AND d.ba_daily_crr_offset_revenue IS NOT NULL AND d.crr_type <> 'MT_TOR' AS is_summed
    FROM used.crr_constraint_day AS d
    LEFT JOIN input.load AS l ON coalesce(d.load_ids[2], d.load_ids[3], d.load_ids[4]) = l.load_id
    UNION ALL
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, greatest(ba_daily_crr_notional_value, 0) AS notional,
        NULL AS deduction, FALSE AS is_summed
    FROM result.cc6700_crr_constraint_day
),

unit AS (
    SELECT
        run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, sum(deduction) AS deduction,
        sum(notional) AS notional, bool_or(is_summed) AS is_summed
    FROM term
    GROUP BY run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type)
)

SELECT u.run_id, u.trade_date, u.ba_id, g.name, u.keys, g.effect, g.kind, g.records, g.reason
FROM unit AS u
CROSS JOIN
    LATERAL (
        VALUES
        (
            u.deduction > u.notional + 0.01, 'BADailyCRROffsetRevenue', 'asks', 'large_deduction', NULL,
            format(
                'The statement deducts $%s from %s, which is more than the $%s that your records show as owed there. '
                || 'A deficit on one constraint can do that, but nothing of yours can check it. '
                || 'Load your CMRI report, or confirm that it is wrong.', rule.cents(u.deduction),
                coalesce('CRR ' || (u.keys ->> 'crr_id'), 'the obligations'), rule.cents(u.notional)
            )
        ),
        (
            u.is_summed, 'BADailyCRRDeficitAmount', 'question', 'summed_offsets', 'BADailyCRROffsetRevenue',
            'The offsets are summed over constraints, so a surplus on one may hide a deficit on another. '
            || 'Load your CMRI report, or confirm that none does.'
        )
    ) AS g (applies, name, effect, kind, records, reason)
WHERE g.applies;

CALL books.add_gaps('cc6700.trust_gaps');

CREATE OR REPLACE VIEW cc6700.unchecked AS
WITH pooled AS (
    SELECT DISTINCT run_id, trade_date, ba_id FROM used.published
    WHERE (crr_id = '0' OR constraint_id <> '') AND determinant IN (
        SELECT d.name FROM catalog.determinant AS d WHERE d.relation LIKE 'result.cc6700\_crr\_%day'
    )
)

SELECT
    run_id, trade_date, ba_id, d.name, '{}'::jsonb AS keys, 'unchecked' AS effect, 'estimate' AS kind, NULL AS records,
    CASE b.basis
        WHEN 'none' THEN 'Our CC 6700 line is left out; a finding says why.'
        ELSE 'Our estimate has neither constraints nor pooled CRRs. Load the statement''s inputs, or CMRI.'
    END AS reason
FROM result.cc6700_ba_basis AS b
LEFT JOIN pooled AS p USING (run_id, trade_date, ba_id)
INNER JOIN catalog.determinant AS d
    ON d.relation LIKE 'result.cc6700\_crr\_%day' OR b.basis = 'none' AND d.relation = 'result.cc6700_ba_day'
WHERE b.basis = 'none' OR b.basis = 'estimate' AND p.ba_id IS NOT NULL
UNION ALL
SELECT
    run_id, trade_date, '' AS ba_id, n.name, '{}' AS keys, 'unchecked' AS effect, 'market_total' AS kind,
    NULL AS records, 'A participant cannot recompute a total of the whole market.' AS reason
FROM result.rule_setting AS s
INNER JOIN result.cc6700_caiso_day AS c USING (run_id, trade_date)
CROSS JOIN (VALUES ('CAISOHourlyIFMCongestionCharge'), ('CAISODailyIFMCongestionCharge')) AS n (name)
WHERE s.scope = 'participant' AND NOT c.has_energy_amount;

CALL books.add_gaps('cc6700.unchecked');
