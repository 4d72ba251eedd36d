-- What each statement billed, beside our rules on its inputs and on own records.

-- The days and months whose statements have changed since they were compared, if they ever were.
CREATE OR REPLACE VIEW books.waiting AS
SELECT trade_date, period
FROM books.statement_load AS l
LEFT JOIN state.current_comparison AS c USING (trade_date, period)
WHERE l.load_ids IS DISTINCT FROM c.load_ids;

-- Every statement, with its comparison if it has one. `as_of` is what to look back to for an earlier one.
CREATE OR REPLACE VIEW books.statement AS
SELECT
    trade_date, period, s.ba_id::text, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    s.comparison_id, CASE WHEN NOT s.is_latest THEN s.statement_label END AS as_of
FROM state.statement AS s
INNER JOIN state.current_comparison USING (trade_date, period)
INNER JOIN books.statement_load USING (trade_date, period, load_ids)
UNION ALL
SELECT
    w.trade_date, w.period, s.ba_id, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    old.comparison_id, CASE WHEN NOT s.is_latest THEN s.statement_label END AS as_of
FROM books.waiting AS w
CROSS JOIN LATERAL books.statements(w.trade_date, w.period) AS s
LEFT JOIN state.statement AS old
    ON
        w.trade_date = old.trade_date AND w.period = old.period AND s.ba_id = old.ba_id
        AND coalesce(s.statement_label, '') = coalesce(old.statement_label, '');

CREATE OR REPLACE VIEW books.ledger_line AS
SELECT
    s.trade_date, s.period, s.ba_id, l.charge_code, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    s.comparison_id, s.as_of, l.is_listed, l.billed, l.recomputed, l.shadow, l.basis, l.verdict, l.reason, l.on_trust,
    l.claim, l.in_favour
FROM books.statement AS s
CROSS JOIN
    LATERAL (
        SELECT
            c.charge_code, c.is_listed, c.billed, c.recomputed, c.shadow, c.basis, c.verdict, c.reason, c.on_trust,
            c.claim, c.in_favour
        FROM result.compared_line AS c
        WHERE c.comparison_id = s.comparison_id AND c.ba_id = s.ba_id
        UNION ALL
        SELECT
            b.charge_code, NOT b.is_absent AS is_listed, b.billed, NULL AS recomputed, NULL AS shadow, NULL AS basis,
            'unverified' AS verdict, 'It has not been settled with this statement.' AS reason, '{}' AS on_trust,
            0.00 AS claim, 0.00 AS in_favour
        FROM books.billed_on(s.trade_date, s.period, s.as_of) AS b
        WHERE s.comparison_id IS NULL AND b.ba_id = s.ba_id
    ) AS l;

CREATE OR REPLACE VIEW settlement.ledger_history WITH (security_barrier) AS
WITH changed AS (
    SELECT
        *, billed - lag(billed) OVER in_order AS change, bool_or(is_listed) OVER in_order AS was_listed,
        billed - shadow AS variance
    FROM books.ledger_line
    WINDOW in_order AS (PARTITION BY trade_date, ba_id, charge_code ORDER BY statement_no)
)

SELECT
    l.trade_date, l.ba_id, l.charge_code, l.statement_label, l.published_date, l.billed, l.recomputed, l.shadow,
    l.variance, l.change, l.verdict, array_to_string(l.on_trust, ', ') AS on_trust,
    dim.month_of(l.trade_date) AS trade_month, l.is_latest, l.statement_no, l.reason, l.basis, l.claim, l.in_favour,
    CASE WHEN l.verdict <> 'unverified' THEN l.variance - l.claim + l.in_favour END AS rounding,
    c.run_id, c.shadow_run_id, l.comparison_id IS NULL OR books.is_stale(l.comparison_id, l.as_of) AS is_stale
FROM changed AS l
LEFT JOIN result.comparison AS c ON l.comparison_id = c.comparison_id
WHERE l.was_listed AND access.allows(l.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.ledger_history', 'The ledger, with a row for every statement loaded.', ARRAY[
    ['statement_label', 'Label of the statement, such as T+9B; null if it has none, or there is no statement.'],
    ['published_date', 'When CAISO published the statement.'],
    ['billed', 'What the statement says. A payment by CAISO is negative. Null if it has no amount that we can read.'],
    ['recomputed', 'Our rules on the statement''s inputs.'],
    ['shadow', 'Our rules on own records. The statement fills in only what they lack.'],
    ['variance', 'Billed less shadow: positive when the BA is worse off.'],
    ['change', 'Billed, less billed on the statement before; null on the first.'],
    ['verdict', 'agrees, agrees_on_trust, differs, unverified or no_statement.'],
    ['on_trust', 'The inputs that the shadow took from the statement.'],
    ['is_latest', 'Whether it is the BA''s latest statement for the day.'],
    ['statement_no', 'Its place among the BA''s statements for the day, from 1.'],
    ['reason', 'Why the shadow or the billed amount cannot be relied on, if it cannot.'],
    ['basis', 'Where the shadow''s inputs came from.'],
    ['claim', 'The causes, and what is unexplained, by which the BA is worse off.'],
    ['in_favour', 'Those by which it is better off; positive.'],
    ['rounding', 'The rest of the variance: variance = claim - in_favour + rounding.'],
    ['run_id', 'The run that gave the recomputed amount.'],
    ['shadow_run_id', 'The run that gave the shadow; the same run where the two have the same inputs.']
]);

CREATE OR REPLACE VIEW settlement.ledger WITH (security_barrier) AS
SELECT * FROM settlement.ledger_history WHERE is_latest  -- noqa: AM04
UNION ALL
SELECT
    trade_date, ba_id::text, charge_code, NULL AS statement_label, NULL AS published_date, NULL AS billed,
    l.recomputed, l.shadow, NULL AS variance, NULL AS change, 'no_statement' AS verdict,
    array_to_string(l.on_trust, ', ') AS on_trust, dim.month_of(trade_date) AS trade_month, TRUE AS is_latest,
    NULL AS statement_no, l.reason, l.basis, 0.00 AS claim, 0.00 AS in_favour, NULL AS rounding, r.run_id,
    coalesce(c.shadow_run_id, r.run_id) AS shadow_run_id, l.is_stale
FROM state.current_run AS r
LEFT JOIN state.current_comparison AS p USING (trade_date, period)
LEFT JOIN (SELECT comparison_id, shadow_run_id FROM result.comparison) AS c USING (comparison_id)
CROSS JOIN
    LATERAL (
        SELECT line.*, (SELECT engine.is_stale(r.run_id)) AS is_stale  -- noqa: AM04
        FROM (
            SELECT k.ba_id, k.charge_code, k.recomputed, k.shadow, k.basis, k.reason, k.on_trust
            FROM result.compared_line AS k
            WHERE k.comparison_id = p.comparison_id AND k.is_listed
            UNION ALL
            SELECT
                k.ba_id, k.charge_code, k.amount AS recomputed, k.amount AS shadow, k.basis,
                CASE WHEN NOT k.is_complete THEN 'Ours is incomplete. The findings say why.' ELSE '' END AS reason,
                '{}' AS on_trust
            FROM settlement.run_line AS k
            WHERE k.run_id = r.run_id AND p.comparison_id IS NULL AND k.amount <> 0
        ) AS line
        OFFSET 0  -- so that staleness is tested once for the run, and not for each line
    ) AS l
LEFT JOIN (SELECT trade_date, period, ba_id, statement_no FROM books.statement WHERE is_latest) AS s
    USING (trade_date, period, ba_id)
WHERE s.statement_no IS NULL AND access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.ledger', 'What the latest statement billed, per day, BA and charge code, and whether it is right.',
    shows => 'settlement.ledger_history', start_here => TRUE
);

-- It runs with the caller's rights. Of a line that differs, all but its causes is verified, or on trust.
CREATE OR REPLACE FUNCTION settlement.ledger_total(
    first_date date, last_date date, ba_ids text[] DEFAULT NULL, statement text DEFAULT NULL
) RETURNS TABLE (
    billed numeric, verified numeric, on_trust numeric, unverified numeric, claim numeric, in_favour numeric,
    line_count bigint, unread_count bigint, unread_shadow numeric, unread_claim numeric
) LANGUAGE sql STABLE AS $$
    SELECT
        coalesce(sum(billed), 0.00),
        coalesce(sum(rest) FILTER (WHERE verdict = 'agrees' OR verdict = 'differs' AND on_trust = ''), 0.00),
        coalesce(sum(rest) FILTER (WHERE verdict = 'agrees_on_trust' OR verdict = 'differs' AND on_trust <> ''), 0.00),
        coalesce(sum(billed) FILTER (WHERE verdict = 'unverified'), 0.00),
        coalesce(sum(claim) FILTER (WHERE billed IS NOT NULL), 0.00),
        coalesce(sum(in_favour) FILTER (WHERE billed IS NOT NULL), 0.00), count(*), count(*) - count(billed),
        coalesce(sum(shadow) FILTER (WHERE billed IS NULL), 0.00),
        coalesce(sum(claim) FILTER (WHERE billed IS NULL), 0.00)
    FROM settlement.ledger_history, LATERAL (SELECT billed - claim + in_favour) AS line (rest)
    WHERE
        trade_date BETWEEN first_date AND last_date AND coalesce(ba_id = ANY(ba_ids), TRUE)
        AND coalesce(statement_label = statement, statement IS NULL AND is_latest)
$$;
COMMENT ON FUNCTION settlement.ledger_total IS
'The ledger summed: billed = verified + on_trust + unverified + claim - in_favour. Lines with no billed are unread.';
