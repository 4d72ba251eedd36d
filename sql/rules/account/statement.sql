-- The balancing account's codes on a statement.
CALL books.add_billing(6798, 'BACRRAuctionAmount', apart => '{crr_id}');
CALL books.add_billing(6790, 'BADailyCRRBalancingAccountAmount');
CALL books.add_billing(
    6701, 'BAMonthlyCRRMakeWholeAmount', held => 'BAMonthlyCRRHeldAmount', is_expected => TRUE, apart => '{crr_id}'
);
CALL books.add_billing(6706, 'BAMonthlyCRRSurplusClearingAmount', is_expected => TRUE);
CALL books.add_billing(6791, 'BAMonthlyCRRBAInterestAmount', is_expected => TRUE);

CALL books.add_companions('{MeasuredDemand,ETCTORMeasuredDemand,CVRMeasuredDemand}');

-- A participant's balance is CAISO's own figure, unless it has every term of it. Its awards are on its holdings list.
CREATE OR REPLACE VIEW account.day_gaps AS
SELECT
    run_id, trade_date, '' AS ba_id, n.name, '{}'::jsonb AS keys, 'unchecked' AS effect, 'market_total' AS kind,
    NULL AS records, 'A participant cannot recompute a total of the whole market.' AS reason
FROM result.rule_setting AS s
INNER JOIN result.account_balance_day AS b USING (run_id, trade_date)
CROSS JOIN (VALUES ('CAISODailyCRRBalancingAccountAmount'), ('CAISODailyCRRUnallocatedAmount')) AS n (name)
WHERE s.scope = 'participant' AND b.auction_share + b.congestion_charge + b.crr_settlement + b.surplus IS NULL
UNION ALL
SELECT
    run_id, trade_date, ba_id, p.determinant AS name, jsonb_build_object('crr_id', crr_id) AS keys,
    'question' AS effect, 'not_held' AS kind, 'holdings' AS records,
    format(
        'The statement has an auction award of CRR %s, which your holdings lack. Load your current list, with its '
        || 'auctions, or confirm that it is not yours.', crr_id
    ) AS reason
FROM used.published AS p
LEFT JOIN result.account_award_day AS a USING (run_id, trade_date, ba_id, crr_id)
WHERE p.determinant = 'BACRRAuctionAmount' AND a.auction IS NULL AND crr_id <> '';

CALL books.add_gaps('account.day_gaps', book => 'recomputed');

-- What a month takes from days that its statement may not rest on.
CREATE OR REPLACE VIEW account.month_gaps AS
WITH day AS (
    SELECT
        m.run_id, m.trade_date, b.ba_id, m.day_date,
        CASE
            WHEN s.statement_label <> all(d.labels) THEN 'other_statement'
            WHEN EXISTS (
                SELECT 1 FROM cc6700.unproven_cmri AS u
                WHERE u.run_id = m.day_run_id AND u.trade_date = m.day_date AND u.ba_id = b.ba_id
            ) THEN 'short_cmri'
            WHEN EXISTS (
                SELECT 1 FROM result.cc6700_crr_constraint_day AS c
                WHERE
                    c.run_id = m.day_run_id AND c.trade_date = m.day_date AND c.ba_id = b.ba_id
                    AND c.constraint_id = '' AND c.ba_daily_crr_offset_revenue <> 0
            ) THEN 'summed_offsets'
        END AS kind,
        s.statement_label
    FROM result.run_day AS m
    CROSS JOIN
        LATERAL (
            SELECT k.ba_id FROM result.cc6700_ba_basis AS k
            WHERE k.run_id = m.day_run_id AND k.trade_date = m.day_date
            OFFSET 0
        ) AS b
    LEFT JOIN result.run_statement AS s ON m.run_id = s.run_id AND b.ba_id = s.ba_id
    CROSS JOIN
        LATERAL (
            SELECT array_agg(k.statement_label) AS labels FROM state.statement AS k
            WHERE k.trade_date = m.day_date AND k.period = 'day' AND k.ba_id = b.ba_id
        ) AS d
)

SELECT
    day.run_id, day.trade_date, day.ba_id, n.name, '{}'::jsonb AS keys, 'question' AS effect, day.kind,
    CASE WHEN day.kind = 'short_cmri' THEN 'cmri' END AS records,
    format(
        CASE day.kind
            WHEN 'other_statement' THEN 'The month''s statement is %2$s, which is not loaded for %1$s. Load it.'
            WHEN 'short_cmri' THEN 'Nothing bears out your CMRI report of %s. Load those days'' statements or prices.'
            ELSE 'The offsets of %s are summed over constraints. Load CMRI, which has them apart.'
        END, dim.list(array_agg(day.day_date), 10), min(day.statement_label)
    ) AS reason
FROM day
CROSS JOIN (VALUES ('BAMonthlyCRRSurplusAmount'), ('BAMonthlyCRRDeficitAmount')) AS n (name)
WHERE day.kind IS NOT NULL
GROUP BY day.run_id, day.trade_date, day.ba_id, n.name, day.kind
UNION ALL
SELECT
    run_id, trade_date, '' AS ba_id, 'CAISOMonthlyCRRSurplusClearingAmount' AS name, '{}' AS keys,
    'unchecked' AS effect, 'market_total' AS kind, NULL AS records,
    'A participant cannot recompute a total of the whole market.' AS reason
FROM result.account_days_month
WHERE scope = 'participant';

CALL books.add_gaps('account.month_gaps', 'month', book => 'recomputed');
