-- Every input, output and published value, in the long file's form. Filters on the date, run, name and origin are
-- applied before any rows are read. A row with no BA that names a resource or a contract is somebody's own, so only a
-- login for all BAs sees it.
DO $$
DECLARE
    every_run constant text := $query$
        WITH stored AS (
            SELECT d.run_id, d.trade_date, d.name, d.origin, d.is_current, v
            FROM engine.run_determinant AS d
            CROSS JOIN LATERAL engine.determinant_rows(d.run_id, d.name, d.origin) AS v
            WHERE d.is_listed
            UNION ALL
            SELECT
                run_id, r.trade_date, v.determinant::text COLLATE "default" AS name, 'published' AS origin,
                c.period IS NOT NULL AS is_current, v
            FROM result.run AS r
            LEFT JOIN state.current_run AS c USING (run_id)
            CROSS JOIN LATERAL engine.published_rows(r.run_id) AS v
        )

        SELECT
            s.name AS bill_determinant_name, s.trade_date, %s, dim.fit((s.v).value) AS value, s.origin, s.run_id,
            dim.month_of(s.trade_date) AS trade_month, (s.v).load_id::integer, (s.v).lines[1] AS line, s.is_current
        FROM stored AS s
        WHERE access.allows(
            CASE WHEN (s.v).ba_id <> '' OR (s.v).resource_id || (s.v).contract_id = '' THEN (s.v).ba_id END,
            (SELECT ba_ids FROM access.viewer)
        )
    $query$;
    current_runs constant text := $query$
        SELECT bill_determinant_name, trade_date, %s, value, origin, run_id, trade_month, load_id, line
        FROM settlement.run_determinant
        WHERE is_current
    $query$;
    typed text;
    plain text;
BEGIN
    SELECT
        string_agg(format('(s.v).%I::%s', a.name, t.typbasetype::regtype), ', ' ORDER BY a.file_position),
        string_agg(quote_ident(a.name), ', ' ORDER BY a.file_position)
    INTO typed, plain
    FROM catalog.attribute AS a
    INNER JOIN pg_type AS t ON t.oid = to_regtype('dim.' || a.name)
    WHERE a.file_position IS NOT NULL;
    CALL storage.replace_view('settlement.run_determinant', format(every_run, typed), is_barrier => TRUE);
    CALL storage.replace_view('settlement.bill_determinant', format(current_runs, plain), is_barrier => TRUE);
END
$$;

CALL catalog.describe('settlement.run_determinant', 'The determinants of any run; filter it by run_id.', ARRAY[
    ['bill_determinant_name', 'Its name in the guide or tariff, or ours where they have none.'],
    ['value', 'Its value, unrounded.'],
    ['origin', 'input, computed, or published for an output as CAISO gave it.'],
    ['line', 'The line of the loaded file that holds the value.']
]);

CALL catalog.describe(
    'settlement.bill_determinant', 'Every input, output and published value of the current runs, a row each.',
    shows => 'settlement.run_determinant', start_here => TRUE
);
