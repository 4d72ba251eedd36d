-- The ledger, and its total.

CREATE OR REPLACE VIEW settlement.ledger_history WITH (security_barrier) AS
SELECT *, engine.line_gap(shadow_run_id, trade_date, ba_id, charge_code::integer) AS gap  -- noqa: AM04
FROM books.ledger_history
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.ledger_history', 'The ledger, with a row for every statement loaded.', ARRAY[
    ['statement_label', 'Label of the statement, such as T+9B; null if it has none, or there is no statement.'],
    ['published_date', 'When CAISO published the statement.'],
    ['billed', 'What the statement says. A payment by CAISO is negative. Null if it has no amount that we can read.'],
    ['recomputed', 'Our rules on the statement''s inputs.'],
    ['shadow', 'What it should be: our rules on own records. The statement fills in only what they lack.'],
    ['variance', 'Billed less shadow: positive when the BA is worse off.'],
    ['change', 'Billed, less billed on the statement before; null on the first.'],
    ['verdict', 'agrees, agrees_on_trust, differs, unverified or no_statement.'],
    ['on_trust', 'The inputs that the shadow took from the statement.'],
    ['is_latest', 'Whether it is the BA''s latest statement for the day.'],
    ['statement_no', 'Its place among the BA''s statements for the day, from 1.'],
    ['reason', 'The largest unanswered question, and why the shadow or the billed amount cannot be relied on.'],
    ['basis', 'Where the shadow''s inputs came from.'],
    ['claim', 'The errors by which the BA is worse off: the sum of those disputes.'],
    ['in_favour', 'Those by which it is better off; positive.'],
    ['rounding', 'The rest of the variance: variance = claim - in_favour + in_question + accepted + rounding.'],
    ['run_id', 'The run that gave the recomputed amount.'],
    ['shadow_run_id', 'The run that gave the shadow; the same run where the two have the same inputs.'],
    ['in_question', 'The dollars of its unanswered questions, signed like the variance.'],
    ['trusted_amount', 'How far what is on trust moves the line: the shadow and accepted, less what own records give.'],
    ['accepted', 'The part of the variance that is on trust: dismissed questions, and what partial records lack.'],
    ['questions', 'How many of its questions are unanswered. One may have no dollars.'],
    ['gap', 'Null if the shadow is complete. missing if it was settled without an input that it needs, or else gap.']
]);

CREATE OR REPLACE VIEW settlement.ledger WITH (security_barrier) AS
SELECT *, engine.line_gap(shadow_run_id, trade_date, ba_id, charge_code::integer) AS gap  -- noqa: AM04
FROM books.ledger
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.ledger',
    'What CAISO should pay or charge (shadow) and what its latest statement billed, per day, BA and charge code.',
    shows => 'settlement.ledger_history', start_here => TRUE
);

-- It runs with the caller's rights. Of a line that differs, all but its errors and questions is verified, or on trust.
-- Where part of its variance is not accounted for, that is unverified too.
CREATE OR REPLACE FUNCTION settlement.ledger_total(
    first_date date, last_date date, ba_ids text[] DEFAULT NULL, statement text DEFAULT NULL
) RETURNS TABLE (
    billed numeric, verified numeric, on_trust numeric, unverified numeric, claim numeric, in_favour numeric,
    line_count bigint, unread_count bigint, unread_shadow numeric, unread_claim numeric
) LANGUAGE sql STABLE AS $$
    SELECT
        coalesce(sum(billed), 0.00),
        coalesce(sum(rest) FILTER (WHERE part = 'verified'), 0.00),
        coalesce(sum(rest) FILTER (WHERE part = 'on trust'), 0.00),
        coalesce(
            sum(CASE WHEN part IS NULL THEN rest ELSE 0 END + in_question) FILTER (WHERE billed IS NOT NULL), 0.00
        ),
        coalesce(sum(claim) FILTER (WHERE billed IS NOT NULL), 0.00),
        coalesce(sum(in_favour) FILTER (WHERE billed IS NOT NULL), 0.00), count(*), count(*) - count(billed),
        coalesce(sum(shadow) FILTER (WHERE billed IS NULL), 0.00),
        coalesce(sum(claim) FILTER (WHERE billed IS NULL), 0.00)
    FROM settlement.ledger_history, LATERAL (
        SELECT billed - claim + in_favour - in_question, CASE
            WHEN verdict = 'unverified' OR rounding IS NULL THEN NULL
            WHEN verdict = 'agrees_on_trust' OR on_trust <> '' OR accepted <> 0 THEN 'on trust'
            ELSE 'verified'
        END
    ) AS line (rest, part)
    WHERE
        trade_date BETWEEN first_date AND last_date AND coalesce(ba_id = ANY(ba_ids), TRUE)
        AND coalesce(statement_label = statement, statement IS NULL AND is_latest)
$$;
COMMENT ON FUNCTION settlement.ledger_total IS
'The ledger summed: billed = verified + on_trust + unverified + claim - in_favour. Lines with no billed are unread.';
