-- Where a statement differs from the shadow, and why. Settling stores it; these views only read it.
-- A row with no BA that names a resource or a contract is somebody's own, so only a login for all BAs sees it.

-- A statement that has not been settled yet has a row for each of its lines, so that it is never taken to agree.
CREATE OR REPLACE FUNCTION compare.unsettled(day date, run_period text, of_ba text, label text, as_of text)
RETURNS SETOF compare.difference LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT d.*
    FROM books.billed_on(day, run_period, as_of) AS b
    INNER JOIN books.billing AS c USING (charge_code)
    CROSS JOIN LATERAL jsonb_populate_record(
        NULL::compare.difference,
        (SELECT jsonb_object_agg(name, '') FROM catalog.attribute WHERE file_position > 3) || jsonb_build_object(
            'role', 'unverified', 'bill_determinant_name', c.amount, 'charge_code', charge_code, 'unit', '$',
            'ba_id', of_ba, 'keys', 'ba_id=' || of_ba, 'published_value', b.billed, 'dollars', abs(b.billed),
            'compared_with', '', 'note', 'It has not been settled with this statement.', 'statement_label', label
        )
    ) AS d
    WHERE b.ba_id = of_ba AND NOT b.is_absent
$$;

-- What there is to show: the latest statements of a day together, and each earlier or unsettled one by itself.
CREATE OR REPLACE VIEW books.to_show AS
SELECT
    trade_date, period, p.comparison_id, NULL::text AS ba_id, NULL::text AS statement_label, NULL::text AS as_of,
    TRUE AS is_latest, c.run_id, books.is_stale(p.comparison_id, NULL) AS is_stale
FROM state.current_comparison AS p
INNER JOIN state.current_run AS c USING (trade_date, period)
INNER JOIN (SELECT comparison_id FROM result.comparison) AS stored USING (comparison_id)
WHERE NOT EXISTS (SELECT 1 FROM books.waiting AS w WHERE w.trade_date = p.trade_date AND w.period = p.period)
UNION ALL
SELECT
    s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, s.is_latest, c.run_id,
    s.comparison_id IS NULL OR books.is_stale(s.comparison_id, s.as_of) AS is_stale
FROM books.statement AS s
LEFT JOIN result.comparison AS c ON s.comparison_id = c.comparison_id
LEFT JOIN books.waiting AS w ON s.trade_date = w.trade_date AND s.period = w.period
WHERE NOT s.is_latest OR w.period IS NOT NULL;

CREATE OR REPLACE FUNCTION compare.to_show(
    day date, run_period text, comparison_id integer, ba_id text, label text, as_of text, tolerance numeric
) RETURNS SETOF compare.difference LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT * FROM compare.differences_of(comparison_id, tolerance, ba_id)
    UNION ALL
    SELECT * FROM compare.unsettled(day, run_period, ba_id, label, as_of) WHERE comparison_id IS NULL
$$;

CREATE OR REPLACE VIEW settlement.reconciliation_history WITH (security_barrier) AS
SELECT s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale, d.*, s.is_latest  -- noqa: AM04
FROM books.to_show AS s
CROSS JOIN
    LATERAL compare.to_show(s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, 0.01) AS d
WHERE access.allows(
    CASE WHEN d.ba_id <> '' OR d.resource_id || d.contract_id = '' THEN d.ba_id END, (SELECT ba_ids FROM access.viewer)
);

CALL catalog.describe('settlement.reconciliation_history', 'The differences of every statement loaded.', ARRAY[
    ['role', 'cause, effect, unexplained, unverified, review or harmless.'],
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
    ['is_latest', 'Whether it is on the BA''s latest statement for the day.']
]);

CREATE OR REPLACE VIEW settlement.reconciliation WITH (security_barrier) AS
SELECT s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale, d.*  -- noqa: AM04
FROM books.to_show AS s
CROSS JOIN
    LATERAL compare.to_show(s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, 0.01) AS d
WHERE s.is_latest AND access.allows(
    CASE WHEN d.ba_id <> '' OR d.resource_id || d.contract_id = '' THEN d.ba_id END, (SELECT ba_ids FROM access.viewer)
);

CALL catalog.describe(
    'settlement.reconciliation', 'Where the latest statement differs from the shadow, why, and by how many dollars.',
    shows => 'settlement.reconciliation_history', start_here => TRUE
);

-- These run with the caller's rights. Their bodies are bound here, so it needs none on the schemas that they name.
GRANT SELECT ON access.viewer TO public;

CREATE OR REPLACE FUNCTION books.to_show(first_date date, last_date date) RETURNS SETOF books.to_show
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT * FROM books.to_show WHERE trade_date BETWEEN first_date AND last_date
$$;

CREATE OR REPLACE FUNCTION settlement.reconcile(first_date date, last_date date, tolerance numeric, statement text)
RETURNS SETOF settlement.reconciliation LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale, d.*  -- noqa: AM04
    FROM books.to_show(first_date, last_date) AS s
    CROSS JOIN
        LATERAL compare.to_show(
            s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, tolerance
        ) AS d
    WHERE coalesce(d.statement_label = statement, statement IS NULL AND s.is_latest) AND access.allows(
        CASE WHEN d.ba_id <> '' OR d.resource_id || d.contract_id = '' THEN d.ba_id END,
        (SELECT ba_ids FROM access.viewer)
    );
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
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, r.run_id, books.is_stale(comparison_id, NULL) AS is_stale,
    c.ba_id::text COLLATE "default" AS ba_id, c.name AS bill_determinant_name, c.is_input, c.row_count,
    c.reason IS NULL AS is_checked, c.reason
FROM state.current_comparison
INNER JOIN state.current_run AS r USING (trade_date, period)
INNER JOIN result.coverage AS c USING (comparison_id)
WHERE access.allows(c.ba_id, (SELECT ba_ids FROM access.viewer));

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
