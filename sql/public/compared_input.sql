-- A filter on the date is applied before any rows are read. So is one on the name, to what only own records have.
DO $$
DECLARE
    query constant text := $query$
        WITH side AS NOT MATERIALIZED (
            SELECT c.trade_date, c.period, s.*
            FROM state.current_run AS c CROSS JOIN LATERAL compare.input_sides(c.trade_date, c.period) AS s
        ),

        compared AS (
            SELECT s.trade_date, s.is_stale, (p.v).determinant::text COLLATE "default" AS name, p.*
            FROM side AS s
            CROSS JOIN LATERAL (
                SELECT * FROM compare.paired_inputs(s.trade_date, s.period, s.shadow_run_id, s.paired, s.is_stale) AS r
                WHERE s.paired <> '{}' AND %2$s OFFSET 0
            ) AS p
            UNION ALL
            SELECT s.trade_date, s.is_stale, d.name, p.v, NULL, NULL, 'own records', NULL
            FROM side AS s
            CROSS JOIN LATERAL (
                SELECT i.name FROM books.determinant AS i
                WHERE i.is_listed AND i.table_name <> ALL(s.paired) AND NOT i.keys @> '{determinant}'
                    AND i.table_name IN (
                        SELECT table_name FROM result.run_input WHERE run_id = coalesce(s.shadow_run_id, s.run_id)
                    )
            ) AS d
            CROSS JOIN LATERAL (
                SELECT * FROM (
                    SELECT v FROM engine.determinant_rows(coalesce(s.shadow_run_id, s.run_id), d.name, 'input') AS v
                ) AS r
                WHERE %2$s OFFSET 0
            ) AS p
        )

        SELECT
            c.trade_date, dim.month_of(c.trade_date) AS trade_month, c.name AS bill_determinant_name, %1$s,
            (SELECT jsonb_object_agg(name, unit) FROM books.input) ->> c.name AS unit,
            dim.fit(trim_scale(round((c.v).value, 12))) AS computed_value,
            dim.fit((c.stated).value) AS published_value, dim.fit(trim_scale(round(c.difference, 12))) AS difference,
            c.role, c.source AS compared_with,
            CASE WHEN c.source = 'own records' AND (c.v).load_id IS NULL
                THEN (SELECT jsonb_object_agg(name, replace(step, '.', '_')) FROM catalog.filler) ->> c.name
            END AS worked_out_in,
            (c.v).load_id::integer AS own_load_id, (c.v).lines[1] AS own_line, (c.stated).load_id, (c.stated).line,
            c.is_stale
        FROM compared AS c
    $query$;
BEGIN
    CALL storage.replace_view(
        'settlement.compared_input',
        format(query, catalog.attributes_sql('(c.v)'), engine.allows_sql('s.trade_date', '(r.v)')), is_barrier => TRUE
    );
END
$$;

CALL catalog.describe(
    'settlement.compared_input',
    'Each input of a settled day, ours beside the latest statement''s, equal or not. Filter it by trade_date.', ARRAY[
        ['computed_value', 'Our value, from own records. Null where they have none.'],
        ['published_value', 'CAISO''s value. Null where the statement has none, or there is no statement.'],
        ['difference', 'Published less computed. Null if one is missing, unless reconciliation lists the row.'],
        ['role', 'Its role in reconciliation. Null if it is not listed there, or is stale.'],
        ['compared_with', 'Where ours is from: own records, OASIS, cmri, funding, estimate, holdings or calculation.'],
        ['worked_out_in', 'The view that works ours out, where own records have it as a sheet, a list or a report.'],
        ['own_load_id', 'The load that holds our value. Null if it was worked out.'],
        ['own_line', 'Its line in that file.'],
        ['load_id', 'The load that holds CAISO''s value.']
    ], shows => 'settlement.reconciliation', start_here => TRUE
);
