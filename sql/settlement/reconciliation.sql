-- Ours against what CAISO published. Each run is compared when it is asked for, so filter by date.
-- A row with no BA that names a resource or a contract is somebody's own, so only a login for all BAs sees it.
CREATE OR REPLACE VIEW settlement.reconciliation WITH (security_barrier) AS
SELECT r.trade_date, r.trade_month, r.run_id, r.is_stale, d.*  -- noqa: AM04
FROM settlement.run AS r
CROSS JOIN LATERAL compare.differences(r.run_id, 0.01) AS d
WHERE r.is_current AND access.allows(
    CASE WHEN d.ba_id <> '' OR d.resource_id || d.contract_id = '' THEN d.ba_id END, (SELECT ba_ids FROM access.viewer)
);

CALL catalog.describe('settlement.reconciliation', 'Each published value that differs from ours, and why.', ARRAY[
    ['role', 'cause: what it is computed from does not account for it. effect: it follows from a difference above.'],
    ['bill_determinant_name', 'Its name in the guide or tariff, or ours where they have none.'],
    ['unit', 'Unit of the two values.'],
    ['keys', 'The key columns that are not blank, as text.'],
    ['computed_value', 'Our value; null where we have no such row.'],
    ['published_value', 'CAISO''s value; null where it has no such row.'],
    ['difference', 'Published less computed.'],
    ['dollars', 'Dollars at stake. For a price, quantity or factor, how far it moved the next amount, if known.'],
    ['overcharge', 'The same dollars, positive when the BA is worse off for them. Null for a total of CAISO''s.'],
    [
        'compared_with',
        'formula for an output. For one of CAISO''s inputs: estimate, cmri, funding, holdings or calculation.'
    ],
    ['note', 'What else is known about it, such as the CRR that was left off.'],
    ['file', 'The file that holds the published value.'],
    ['line', 'Its line in that file.']
]);

-- It runs with the caller's rights. Its body is bound here, so the caller needs none on the schemas that it names.
GRANT SELECT ON access.viewer TO public;

CREATE OR REPLACE FUNCTION settlement.reconcile(first_date date, last_date date, tolerance numeric DEFAULT 0.01)
RETURNS SETOF settlement.reconciliation LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT r.trade_date, r.trade_month, r.run_id, r.is_stale, d.*  -- noqa: AM04
    FROM settlement.run AS r
    CROSS JOIN LATERAL compare.differences(r.run_id, tolerance) AS d
    WHERE r.is_current AND r.trade_date BETWEEN first_date AND last_date AND access.allows(
        CASE WHEN d.ba_id <> '' OR d.resource_id || d.contract_id = '' THEN d.ba_id END,
        (SELECT ba_ids FROM access.viewer)
    );
END;
COMMENT ON FUNCTION settlement.reconcile IS
'The rows of settlement.reconciliation between two dates, for another tolerance in dollars.';

CREATE OR REPLACE VIEW settlement.reconciliation_coverage WITH (security_barrier) AS
SELECT
    r.trade_date, r.trade_month, r.run_id, r.is_stale, c.ba_id, c.name AS bill_determinant_name, c.is_input,
    c.row_count, c.reason IS NULL AS is_checked, c.reason
FROM settlement.run AS r
CROSS JOIN LATERAL compare.covered(r.run_id) AS c
WHERE r.is_current AND access.allows(c.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.reconciliation_coverage', 'What CAISO published, and whether it was checked.', ARRAY[
    ['is_input', 'Whether it is one of CAISO''s inputs, which our line takes as given.'],
    ['row_count', 'Values published.'],
    ['is_checked', 'Whether they were all compared with ours.'],
    ['reason', 'Why they were not.']
], shows => 'settlement.reconciliation');
