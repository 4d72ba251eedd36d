-- Where a statement differs from the shadow, and why. Settling stores it; these only read it. The public views say
-- which BAs, and the functions run with the owner's rights.

-- `trade_hour=8, crr_id=1031`: the keys that are not blank, in the long file's order.
CREATE OR REPLACE FUNCTION compare.keys_text(keys jsonb) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce(string_agg(k.key || '=' || k.value, ', ' ORDER BY a.file_position, k.key), '')
    FROM jsonb_each_text(keys) AS k
    INNER JOIN catalog.attribute AS a ON k.key = a.name
    WHERE k.value <> ''
$$;

-- A question takes the role that its answer gives it.
CREATE OR REPLACE FUNCTION compare.answered_role(role text, is_confirmed boolean) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE is_confirmed WHEN TRUE THEN 'cause' WHEN FALSE THEN 'trusted' ELSE role END;

-- Stored differences as the public views show them.
CREATE OR REPLACE FUNCTION compare.as_shown(differences result.difference[], label text DEFAULT NULL)
RETURNS TABLE (shown compare.difference, in_question numeric)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT
        jsonb_populate_record(NULL::compare.difference, (
            SELECT jsonb_object_agg(name, '') FROM catalog.attribute WHERE file_position > 3
        ) || d.keys || jsonb_build_object(
            'role', r.role, 'bill_determinant_name', d.name, 'charge_code', d.charge_code, 'unit', d.unit,
            'ba_id', d.ba_id, 'keys', compare.keys_text(d.keys), 'computed_value', trim_scale(round(d.own, 12)),
            'published_value', dim.fit(d.stated), 'dollars', d.dollars,
            'difference', trim_scale(round(coalesce(d.stated - d.own, d.stated, -d.own), 12)),
            'overcharge', CASE WHEN r.role IN ('cause', 'unexplained') THEN d.overcharge END,
            'compared_with', d.compared_with, 'load_id', d.load_id, 'file', l.path, 'line', d.line,
            'note', d.note || CASE a.is_confirmed
                WHEN TRUE THEN ' You have confirmed it.' WHEN FALSE THEN ' You have dismissed that question.' ELSE ''
            END,
            'statement_label', coalesce(label, s.statement_label, l.statement_label)
        )),
        CASE r.role WHEN 'question' THEN d.overcharge END
    FROM unnest(differences) AS d
    LEFT JOIN result.comparison AS c USING (comparison_id)
    LEFT JOIN state.answer AS a USING (comparison_id, error_no)
    LEFT JOIN input.load AS l USING (load_id)
    LEFT JOIN result.run_statement AS s ON c.run_id = s.run_id AND d.ba_id = s.ba_id,
        compare.answered_role(d.role, a.is_confirmed) AS r (role)
$$;

-- The tolerance hides amounts, and never a price, quantity, factor or question. What the hidden causes of a line come
-- to is added to what is unexplained there, so that many small errors cannot pass for none.
CREATE OR REPLACE FUNCTION compare.beyond(of_comparison integer, of_ba text, tolerance numeric)
RETURNS SETOF result.difference LANGUAGE sql STABLE AS $$
    WITH judged AS (
        SELECT
            d, d.*,
            role <> 'unexplained' AND (unit <> '$' OR dollars > tolerance OR role IN ('review', 'question')) AS is_shown
        FROM result.difference AS d WHERE comparison_id = of_comparison AND ba_id = coalesce(of_ba, ba_id)
    )

    SELECT (d).* FROM judged WHERE is_shown
    UNION ALL
    SELECT
        comparison_id, ba_id, charge_code, 'unexplained',
        coalesce(max(name) FILTER (WHERE role = 'unexplained'), max(name)), '$', jsonb_build_object('ba_id', ba_id),
        max(own) FILTER (WHERE role = 'unexplained'), max(stated) FILTER (WHERE role = 'unexplained'),
        abs(sum(overcharge)), sum(overcharge), 'shadow',
        concat_ws(
            ' ', max(note) FILTER (WHERE role = 'unexplained'),
            'Differences within the tolerance come to ' || sum(overcharge) FILTER (WHERE role = 'cause') || '.'
        ), NULL, NULL, NULL, NULL
    FROM judged WHERE NOT is_shown AND role IN ('cause', 'unexplained')
    GROUP BY comparison_id, ba_id, charge_code HAVING abs(sum(overcharge)) > tolerance
$$;

-- What there is to show: a day's latest statements together, and any other statement by itself.
CREATE OR REPLACE VIEW books.to_show AS
WITH apart AS NOT MATERIALIZED (
    SELECT trade_date, period FROM books.waiting
    UNION
    SELECT trade_date, period FROM state.statement WHERE is_latest AND as_of IS NOT NULL
)

SELECT
    trade_date, period, p.comparison_id, NULL::text AS ba_id, NULL::text AS statement_label, NULL::text AS as_of,
    TRUE AS is_latest, c.run_id, books.is_stale(p.comparison_id, NULL) AS is_stale
FROM state.current_comparison AS p
INNER JOIN state.current_run AS c USING (trade_date, period)
INNER JOIN (SELECT comparison_id FROM result.comparison) AS stored USING (comparison_id)
WHERE NOT EXISTS (SELECT 1 FROM apart AS w WHERE w.trade_date = p.trade_date AND w.period = p.period)
UNION ALL
SELECT
    s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, s.is_latest, c.run_id,
    s.comparison_id IS NULL OR books.is_stale(s.comparison_id, s.as_of) AS is_stale
FROM books.statement AS s
LEFT JOIN result.comparison AS c ON s.comparison_id = c.comparison_id
LEFT JOIN apart AS w ON s.trade_date = w.trade_date AND s.period = w.period
WHERE NOT s.is_latest OR w.period IS NOT NULL;

CREATE OR REPLACE FUNCTION books.to_show(first_date date, last_date date) RETURNS SETOF books.to_show
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT * FROM books.to_show WHERE trade_date BETWEEN first_date AND last_date
$$;

-- A statement that has not been settled yet has a row for each of its lines, so that it is never taken to agree.
-- `ba_ids` are those of the login, or null for all.
CREATE OR REPLACE FUNCTION compare.rows_to_show(
    day date, run_period text, comparison integer, of_ba text, label text, as_of text, tolerance numeric, ba_ids text[]
) RETURNS TABLE (shown compare.difference, in_question numeric)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF (tolerance BETWEEN 0 AND 1e15) IS NOT TRUE THEN
        RAISE EXCEPTION 'The tolerance is a number of dollars, 0 or more, not %', tolerance;
    ELSIF comparison IS NOT NULL THEN
        RETURN QUERY SELECT * FROM compare.as_shown(ARRAY(
            SELECT d FROM compare.beyond(comparison, of_ba, tolerance) AS d
            WHERE access.allows(access.whose(
                d.ba_id, d.keys ->> 'resource_id', d.keys ->> 'contract_id', (SELECT engine.owners(day, ba_ids))
            ), ba_ids)
        ), label);
        RETURN;
    END IF;
    RETURN QUERY
    SELECT * FROM compare.as_shown(ARRAY(
        SELECT (
            NULL, of_ba, charge_code, 'unverified', c.amount, '$', jsonb_build_object('ba_id', of_ba), NULL, b.billed,
            abs(b.billed), NULL, '', 'It has not been settled with this statement.', NULL, NULL, NULL, NULL
        )::result.difference
        FROM books.billed_on(day, run_period, as_of) AS b INNER JOIN books.billing_on(day) AS c USING (charge_code)
        WHERE b.ba_id = of_ba AND NOT b.is_absent AND access.allows(of_ba, ba_ids)
    ), label);
END
$$;

CREATE OR REPLACE VIEW compare.reconciliation_history AS
SELECT
    s.trade_date, dim.month_of(s.trade_date) AS trade_month, s.run_id, s.is_stale,
    (d.shown).*, s.is_latest, d.in_question  -- noqa: AL03
FROM books.to_show AS s
CROSS JOIN
    LATERAL compare.rows_to_show(
        s.trade_date, s.period, s.comparison_id, s.ba_id, s.statement_label, s.as_of, 0.01,
        (SELECT ba_ids FROM access.viewer)
    ) AS d;

CREATE OR REPLACE VIEW compare.latest_coverage AS
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, r.run_id, books.is_stale(comparison_id, NULL) AS is_stale,
    c.ba_id::text COLLATE "default" AS ba_id, c.name AS bill_determinant_name, c.is_input, c.row_count,
    c.reason IS NULL AS is_checked, c.reason
FROM state.current_comparison
INNER JOIN state.current_run AS r USING (trade_date, period)
INNER JOIN result.coverage AS c USING (comparison_id);
