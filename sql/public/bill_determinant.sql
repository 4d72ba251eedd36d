-- Every input, output and published value, in the long file's form. Filters on the date, run, name and origin are
-- applied before any rows are read.
DO $$
DECLARE
    every_run constant text := $query$
        WITH stored AS (
            SELECT d.run_id, d.trade_date, d.name, d.origin, d.is_current, v
            FROM engine.run_determinant AS d
            CROSS JOIN LATERAL (
                SELECT v FROM engine.determinant_rows(d.run_id, d.name, d.origin) AS v WHERE %2$s OFFSET 0
            ) AS allowed
            WHERE d.is_listed
            UNION ALL
            SELECT
                run_id, d.trade_date, (v).determinant::text COLLATE "default" AS name, 'published' AS origin,
                c.period IS NOT NULL AS is_current, v
            FROM result.run AS d
            LEFT JOIN state.current_run AS c USING (run_id)
            CROSS JOIN LATERAL (SELECT v FROM engine.published_rows(d.run_id) AS v WHERE %2$s OFFSET 0) AS allowed
        )

        SELECT
            s.name AS bill_determinant_name, s.trade_date, %1$s, dim.fit((s.v).value) AS value, s.origin, s.run_id,
            dim.month_of(s.trade_date) AS trade_month, (s.v).load_id::integer, (s.v).lines[1] AS line, s.is_current
        FROM stored AS s
    $query$;
    current_runs constant text := $query$
        SELECT bill_determinant_name, trade_date, %s, value, origin, run_id, trade_month, load_id, line
        FROM settlement.run_determinant AS d
        WHERE is_current
    $query$;
BEGIN
    CALL storage.replace_view(
        'settlement.run_determinant',
        format(every_run, catalog.attributes_sql('(s.v)'), engine.allows_sql('d.trade_date', 'v')), is_barrier => TRUE
    );
    CALL storage.replace_view(
        'settlement.bill_determinant', format(current_runs, catalog.attributes_sql('d')), is_barrier => TRUE
    );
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
