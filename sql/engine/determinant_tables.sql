-- What engine.determinant_rows gives, without making a row of each value: for each table that a run has rows in, a
-- query of its keys and then one column for each of `names`. For `export`, whose time goes by the number of rows.
CREATE OR REPLACE FUNCTION engine.determinant_tables(run_ids integer[], origins text[])
RETURNS TABLE (trade_date date, origin text, keys text[], names text[], query text) LANGUAGE sql STABLE AS $$
    SELECT
        r.trade_date, origin, d.keys, array_agg(name ORDER BY name),
        format(
            'SELECT %s FROM %s WHERE run_id = %s AND trade_date = %L',
            array_to_string(d.keys || array_agg(
                format('CASE WHEN %s THEN %I END', d.row_filter, d.column_name) ORDER BY name
            ), ', '),
            regexp_replace(d.relation, '^input\.', 'used.'), r.run_id, r.trade_date
        )
    FROM engine.run_determinant AS r
    INNER JOIN catalog.determinant AS d USING (name, origin)
    WHERE r.run_id = ANY(run_ids) AND origin = ANY(origins) AND r.is_listed
    GROUP BY r.run_id, r.trade_date, origin, d.relation, d.keys
$$;
