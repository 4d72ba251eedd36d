-- A stored comparison as the public views show it. They filter the BAs; these run with the owner's rights.

-- `trade_hour=8, crr_id=1031`: the keys that are not blank, in the long file's order.
CREATE OR REPLACE FUNCTION compare.keys_text(keys jsonb) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce(string_agg(k.key || '=' || k.value, ', ' ORDER BY a.file_position, k.key), '')
    FROM jsonb_each_text(keys) AS k
    INNER JOIN catalog.attribute AS a ON k.key = a.name
    WHERE k.value <> ''
$$;

-- The tolerance hides amounts, and never a price, quantity or factor. What the hidden causes of a line come to is added
-- to what is unexplained there, so that many small errors cannot pass for none.
CREATE OR REPLACE FUNCTION compare.shown(differences result.difference[], tolerance numeric)
RETURNS SETOF result.difference LANGUAGE sql IMMUTABLE AS $$
    WITH judged AS (
        SELECT *, role <> 'unexplained' AND (unit <> '$' OR dollars > tolerance OR role = 'review') AS is_shown
        FROM unnest(differences)
    )

    SELECT
        comparison_id, ba_id, charge_code, role, name, unit, keys, own, stated, dollars, overcharge, compared_with,
        note, load_id, line
    FROM judged WHERE is_shown
    UNION ALL
    SELECT
        comparison_id, ba_id, charge_code, 'unexplained',
        coalesce(max(name) FILTER (WHERE role = 'unexplained'), max(name)), '$', jsonb_build_object('ba_id', ba_id),
        max(own) FILTER (WHERE role = 'unexplained'), max(stated) FILTER (WHERE role = 'unexplained'),
        abs(sum(overcharge)), sum(overcharge), 'shadow',
        concat_ws(
            ' ', max(note) FILTER (WHERE role = 'unexplained'),
            'Differences within the tolerance come to ' || sum(overcharge) FILTER (WHERE role = 'cause') || '.'
        ), NULL, NULL
    FROM judged WHERE NOT is_shown AND overcharge IS NOT NULL
    GROUP BY comparison_id, ba_id, charge_code HAVING abs(sum(overcharge)) > tolerance
$$;

CREATE OR REPLACE FUNCTION compare.differences_of(of_comparison integer, tolerance numeric, of_ba text DEFAULT NULL)
RETURNS SETOF compare.difference LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    blank jsonb := (SELECT jsonb_object_agg(name, '') FROM catalog.attribute WHERE file_position > 3);
BEGIN
    IF (tolerance BETWEEN 0 AND 1e15) IS NOT TRUE THEN
        RAISE EXCEPTION 'The tolerance is a number of dollars, 0 or more, not %', tolerance;
    END IF;
    RETURN QUERY
    SELECT shown.*
    FROM compare.shown(ARRAY(
        SELECT d FROM result.difference AS d
        WHERE d.comparison_id = of_comparison AND d.ba_id = coalesce(of_ba, d.ba_id)
    ), tolerance) AS d
    INNER JOIN result.comparison AS c USING (comparison_id)
    LEFT JOIN input.load AS l USING (load_id)
    LEFT JOIN result.run_statement AS s ON c.run_id = s.run_id AND d.ba_id = s.ba_id
    CROSS JOIN LATERAL jsonb_populate_record(NULL::compare.difference, blank || d.keys || jsonb_build_object(
        'role', d.role, 'bill_determinant_name', d.name, 'charge_code', d.charge_code, 'unit', d.unit, 'ba_id', d.ba_id,
        'keys', compare.keys_text(d.keys), 'computed_value', trim_scale(round(d.own, 12)),
        'published_value', dim.fit(d.stated),
        'difference', trim_scale(round(coalesce(d.stated, 0) - coalesce(d.own, 0), 12)),
        'dollars', d.dollars, 'overcharge', d.overcharge, 'compared_with', d.compared_with, 'note', d.note,
        'statement_label', coalesce(s.statement_label, l.statement_label), 'load_id', d.load_id, 'file', l.path,
        'line', d.line
    )) AS shown;
END
$$;
