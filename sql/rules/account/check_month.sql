-- Findings of a month close. One under CC 6701 bears on all three monthly codes.

-- A day on which a BA holds nothing in any hour is a known zero, and not an estimate.
CREATE OR REPLACE VIEW account.check_days AS
WITH day AS (
    SELECT r.run_id, r.trade_date, d.day_date, f.ba_id, f.kind
    FROM result.run AS r
    CROSS JOIN LATERAL dim.days_of_month(r.trade_date) AS d (day_date)
    LEFT JOIN result.run_day AS m ON r.run_id = m.run_id AND d.day_date = m.day_date
    CROSS JOIN
        LATERAL (
            SELECT '' AS ba_id, CASE WHEN m.day_run_id IS NULL THEN 'missing_days' ELSE 'stale_days' END AS kind
            WHERE m.day_run_id IS NULL OR engine.is_stale(m.day_run_id)
            UNION
            SELECT b.ba_id, 'estimated_days' AS kind
            FROM result.cc6700_ba_basis AS b
            INNER JOIN result.cc6700_netted_crr USING (run_id, trade_date, ba_id)
            INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
            WHERE b.run_id = m.day_run_id AND b.trade_date = m.day_date AND b.basis = 'estimate'
            UNION
            SELECT g.ba_id, 'incomplete_days' AS kind
            FROM result.finding AS g
            WHERE g.run_id = m.day_run_id AND g.charge_code = 6700 AND g.severity IN ('gap', 'missing')
        ) AS f
)

SELECT
    run_id, trade_date, ba_id, 6701 AS charge_code,
    CASE WHEN kind IN ('missing_days', 'stale_days') THEN 'missing' ELSE 'gap' END AS severity, kind,
    CASE kind
        WHEN 'missing_days' THEN 'These days are not settled: '
        WHEN 'stale_days' THEN 'These days have changed since they were settled: '
        WHEN 'estimated_days' THEN 'These days are only estimated, so have no surplus or deficit: '
        ELSE 'CC 6700 is incomplete on these days: '
    END || dim.list(array_agg(day_date), 31) || '.' AS message
FROM day
GROUP BY run_id, trade_date, ba_id, kind;

CALL catalog.add_check('account.check_days', NULL, 'Days that the close lacks, or cannot trust.', 'month');

CREATE OR REPLACE VIEW account.check_month_totals AS
SELECT DISTINCT run_id, trade_date, '' AS ba_id, x.charge_code, x.severity, x.kind, x.message
FROM result.account_days_month AS m
INNER JOIN result.account_caiso_month AS c USING (run_id, trade_date)
LEFT JOIN result.account_ba_month AS b USING (run_id, trade_date)
CROSS JOIN
    LATERAL (
        VALUES
        (
            m.scope = 'participant' AND b.ba_id IS NOT NULL AND b.clearing_amount IS NULL, 6706, 'gap', 'missing_total',
            'CC 6706 is left out: a participant needs CAISO''s published CAISOMonthlyCRRSurplusClearingAmount, and '
            || 'CAISONetMeasuredDemand for every day.'
        ),
        (
            m.scope = 'participant' AND b.ba_id IS NOT NULL AND b.interest_amount IS NULL, 6791,
            CASE WHEN m.interest IS NULL THEN 'note' ELSE 'gap' END, 'missing_total',
            'CC 6791 is left out: a participant needs CRRBAAccruedInterest, CAISONetMeasuredDemand for every day, and '
            || 'CAISOCVRMeasuredDemand.'
        ),
        (
            m.scope = 'participant' AND b.interest_amount <> 0 AND m.cvr_demand IS NULL, 6791, 'gap', 'no_cvr_demand',
            'CAISOCVRMeasuredDemand is not loaded, so CC 6791 takes it as 0.'
        ),
        (
            m.scope = 'market' AND rule.cents(c.unallocated_amount) <> 0, 6706, 'note', 'unallocated',
            format('No demand is loaded, so the month''s $%s is unallocated.', rule.cents(c.unallocated_amount))
        )
    ) AS x (applies, charge_code, severity, kind, message)
WHERE x.applies;

CALL catalog.add_check('account.check_month_totals', 6706, 'Totals that the month close lacks.', 'month');

-- Money is conserved over the month: its lines pay out just the surplus that the days reserved, and the interest.
CREATE OR REPLACE VIEW account.check_month_balance AS
WITH term AS (
    SELECT
        run_id, trade_date, unrounded_amount AS amount,
        CASE WHEN charge_code = 6701 THEN 0 ELSE amount - unrounded_amount END AS odd_cents
    FROM result.line
    UNION ALL
    SELECT run_id, trade_date, held_amount AS amount, 0 AS odd_cents FROM result.account_make_whole_month
    UNION ALL
    SELECT run_id, trade_date, surplus AS amount, 0 AS odd_cents FROM result.account_unit_constraint_month
    UNION ALL
    SELECT run_id, trade_date, interest AS amount, 0 AS odd_cents FROM result.account_days_month
    UNION ALL
    SELECT run_id, trade_date, -unallocated_amount AS amount, 0 AS odd_cents FROM result.account_caiso_month
)

SELECT
    run_id, trade_date, '' AS ba_id, 6706 AS charge_code, 'error' AS severity, 'out_of_balance' AS kind,
    format(
        'Money is not conserved over the month: $%s is unaccounted for.', round(sum(t.amount) + sum(t.odd_cents), 6)
    ) AS message
FROM term AS t
INNER JOIN result.account_days_month AS m USING (run_id, trade_date)
WHERE m.scope = 'market'
GROUP BY run_id, trade_date
HAVING
    abs(sum(t.amount)) > rule.value_of('balance_tolerance', trade_date)
    OR abs(sum(t.odd_cents)) > 0.01 + rule.value_of('balance_tolerance', trade_date);

CALL catalog.add_check('account.check_month_balance', 6706, 'The month''s money adds up to nothing.', 'month');
