-- The ledger, and its total.

CREATE OR REPLACE VIEW settlement.ledger_history WITH (security_barrier) AS
SELECT * FROM books.ledger_history  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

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
SELECT * FROM books.ledger  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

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
