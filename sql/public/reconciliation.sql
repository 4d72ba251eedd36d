-- The differences between statements and the shadow, and what was checked.
-- compare.rows_to_show leaves out the differences that the login may not see.

CREATE OR REPLACE VIEW settlement.reconciliation_history WITH (security_barrier) AS
SELECT * FROM compare.reconciliation_history;  -- noqa: AM04

CALL catalog.describe('settlement.reconciliation_history', 'The differences of every statement loaded.', ARRAY[
    ['role', 'cause, unexplained, question, trusted, effect, unverified, review or harmless.'],
    ['bill_determinant_name', 'Its name in the guide or tariff, or ours where they have none.'],
    ['ba_id', 'The BA whose line it moved, else its own.'],
    ['charge_code', 'The code whose line it moved, else its own.'],
    ['unit', 'Unit of the two values.'],
    ['keys', 'Its own attributes that are not blank, as text.'],
    ['computed_value', 'Our value, from own records; null where we have no such row.'],
    ['published_value', 'CAISO''s value; null where it has no such row.'],
    ['difference', 'Published less computed.'],
    ['dollars', 'Dollars at stake: how far it moved the line, else the size of the difference in an amount.'],
    ['overcharge', 'How far a cause, or what is unexplained, moved the line; positive when the BA is worse off.'],
    [
        'compared_with',
        'formula for an output. For an input: own records, OASIS, cmri, funding, estimate, holdings or calculation.'
    ],
    ['note', 'What else is known about it, such as the CRR that was left off.'],
    ['file', 'The file that holds the published value.'],
    ['line', 'Its line in that file.'],
    ['is_latest', 'Whether it is on the BA''s latest statement for the day.'],
    ['in_question', 'How far an unanswered question moved the line, signed like overcharge.']
]);

CREATE OR REPLACE VIEW settlement.reconciliation WITH (security_barrier) AS
SELECT
    s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale,
    (d.shown).*, d.in_question  -- noqa: AL03
FROM books.to_show AS s
CROSS JOIN
    LATERAL compare.rows_to_show(
        s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, 0.01,
        (SELECT ba_ids FROM access.viewer)
    ) AS d
WHERE s.is_latest;

CALL catalog.describe(
    'settlement.reconciliation', 'Where the latest statement differs from the shadow, why, and by how many dollars.',
    shows => 'settlement.reconciliation_history', start_here => TRUE
);

-- These run with the caller's rights. Their bodies are bound here, so it needs none on the schemas that they name.
GRANT SELECT ON access.viewer TO public;

CREATE OR REPLACE FUNCTION settlement.reconcile(first_date date, last_date date, tolerance numeric, statement text)
RETURNS SETOF settlement.reconciliation LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT
        s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale,
        (d.shown).*, d.in_question  -- noqa: AL03
    FROM books.to_show(first_date, last_date) AS s
    CROSS JOIN
        LATERAL compare.rows_to_show(
            s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, tolerance,
            (SELECT ba_ids FROM access.viewer)
        ) AS d
    WHERE coalesce((d.shown).statement_label = statement, statement IS NULL AND s.is_latest);
END;
COMMENT ON FUNCTION settlement.reconcile(date, date, numeric, text) IS
'The same for the statements with one label, whether or not they are the latest.';

CREATE OR REPLACE FUNCTION settlement.reconcile(first_date date, last_date date, tolerance numeric DEFAULT 0.01)
RETURNS SETOF settlement.reconciliation LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM settlement.reconcile(first_date, last_date, tolerance, NULL);  -- noqa: AM04
END;
COMMENT ON FUNCTION settlement.reconcile(date, date, numeric) IS
'The rows of settlement.reconciliation between two dates, for another tolerance in dollars.';

CREATE OR REPLACE VIEW settlement.reconciliation_coverage WITH (security_barrier) AS
SELECT * FROM compare.latest_coverage  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.reconciliation_coverage', 'What CAISO published, and whether it was checked.', ARRAY[
    ['ba_id', 'Business associate.'],
    ['is_input', 'Whether it is one of CAISO''s inputs, which is taken on trust unless it was checked.'],
    ['row_count', 'Values published.'],
    ['is_checked', 'Whether they were all compared with ours.'],
    ['reason', 'Why they were not.']
], shows => 'settlement.reconciliation');

-- CAISO-wide values belong to each BA's statement, and are listed once.
CREATE OR REPLACE VIEW settlement.reconciliation_coverage_history WITH (security_barrier) AS
SELECT DISTINCT ON (s.trade_date, s.period, s.statement_label, c.ba_id, c.name, c.is_input, c.reason)
    s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.statement_label,
    books.is_stale(comparison_id, s.as_of) AS is_stale, c.ba_id::text COLLATE "default" AS ba_id,
    c.name AS bill_determinant_name, c.is_input, c.row_count, c.reason IS NULL AS is_checked, c.reason
FROM books.statement AS s
INNER JOIN result.coverage AS c USING (comparison_id)
WHERE c.ba_id IN (s.ba_id, '') AND access.allows(c.ba_id, (SELECT ba_ids FROM access.viewer))
ORDER BY s.trade_date, s.period, s.statement_label, c.ba_id, c.name, c.is_input, c.reason, comparison_id;

CALL catalog.describe(
    'settlement.reconciliation_coverage_history', 'What was checked, on every statement loaded.',
    ARRAY[['statement_label', 'The statement that published it.']], shows => 'settlement.reconciliation_coverage'
);
