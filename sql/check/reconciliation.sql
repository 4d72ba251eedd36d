-- Where a statement differs from the shadow, and why. Settling stores it; these views only read it.

-- A statement that has not been settled yet has a row for each of its lines, so that it is never taken to agree.
CREATE OR REPLACE FUNCTION compare.unsettled(day date, run_period text, of_ba text, label text, as_of text)
RETURNS SETOF compare.difference LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT d.*
    FROM books.billed_on(day, run_period, as_of) AS b
    INNER JOIN books.billing_on(day) AS c USING (charge_code)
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

CREATE OR REPLACE FUNCTION books.to_show(first_date date, last_date date) RETURNS SETOF books.to_show
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT * FROM books.to_show WHERE trade_date BETWEEN first_date AND last_date
$$;

CREATE OR REPLACE VIEW compare.reconciliation_history AS
SELECT s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale, d.*, s.is_latest  -- noqa: AM04
FROM books.to_show AS s
CROSS JOIN
    LATERAL compare.to_show(s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, 0.01) AS d;

CREATE OR REPLACE VIEW compare.latest_coverage AS
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, r.run_id, books.is_stale(comparison_id, NULL) AS is_stale,
    c.ba_id::text COLLATE "default" AS ba_id, c.name AS bill_determinant_name, c.is_input, c.row_count,
    c.reason IS NULL AS is_checked, c.reason
FROM state.current_comparison
INNER JOIN state.current_run AS r USING (trade_date, period)
INNER JOIN result.coverage AS c USING (comparison_id);
