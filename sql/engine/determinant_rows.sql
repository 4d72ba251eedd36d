-- Any input or result of any run, in the long form.

-- The determinants that each run holds rows of.
CREATE OR REPLACE VIEW engine.run_determinant AS
SELECT run_id, r.trade_date, r.period, c.period IS NOT NULL AS is_current, d.name, d.origin, d.unit, d.is_listed
FROM result.run AS r
LEFT JOIN state.current_run AS c USING (run_id)
CROSS JOIN
    LATERAL (
        SELECT s.target AS relation
        FROM result.run_step AS done INNER JOIN catalog.step AS s ON done.step = s.name
        WHERE done.run_id = r.run_id AND done.row_count > 0
        UNION
        SELECT 'input.' || u.table_name AS relation FROM result.run_input AS u WHERE u.run_id = r.run_id
    ) AS filled
INNER JOIN catalog.determinant AS d USING (relation);

-- One determinant's rows, shaped like published ones. For an input, `load_id` and `lines` give its source.
CREATE OR REPLACE FUNCTION engine.determinant_rows(run_id integer, name text, origin text)
RETURNS SETOF input.published LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    d catalog.determinant := (SELECT c FROM catalog.determinant AS c WHERE c.name = name AND c.origin = origin);
    place integer := (
        SELECT array_position(t.value_columns, d.column_name) FROM catalog.input_table AS t
        WHERE 'input.' || t.name = d.relation
    );
BEGIN
    RETURN QUERY EXECUTE format(
        'SELECT %s FROM %s WHERE run_id = %s AND trade_date = %L AND %I IS NOT NULL AND %s',
        (
            SELECT string_agg(format('(%s)::%s', CASE
                WHEN c.name = 'trade_date' OR c.name = ANY(d.keys) THEN c.name
                WHEN c.name = 'determinant' THEN quote_literal(name)
                WHEN c.name = 'value' THEN quote_ident(d.column_name)
                WHEN c.name = 'load_id' AND place IS NOT NULL THEN format('load_ids[%s]', place)
                WHEN c.name = 'lines' AND place IS NOT NULL THEN format('ARRAY[lines[%s]]', place)
                WHEN c.name IN ('load_id', 'lines', 'trade_hour', 'trade_interval') THEN 'NULL'
                ELSE ''''''
            END, c.type_name), ', ' ORDER BY c.place)
            FROM catalog.columns_of('input.published') AS c
        ),
        regexp_replace(d.relation, '^input\.', 'used.'), run_id,
        (SELECT r.trade_date FROM result.run AS r WHERE r.run_id = run_id), d.column_name, d.row_filter
    );
END
$$;

CREATE OR REPLACE FUNCTION engine.published_rows(run_id integer)
RETURNS SETOF input.published LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = published_rows.run_id);
BEGIN
    RETURN QUERY EXECUTE format(
        'SELECT %s FROM used.%I WHERE run_id = %s AND trade_date = %L',
        (
            SELECT string_agg(CASE c.name WHEN 'load_id' THEN 'load_ids[1]' ELSE c.name END, ', ' ORDER BY c.place)
            FROM catalog.columns_of('input.published') AS c
        ),
        CASE run.period WHEN 'month' THEN 'published_month' ELSE 'published' END, run.run_id, run.trade_date
    );
END
$$;

-- The clearing prices in force, whether or not any day of their term is settled.
CREATE OR REPLACE FUNCTION engine.auction_prices() RETURNS SETOF input.auction_price
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT DISTINCT ON (p.trade_date, p.auction, p.term_end, p.time_of_use, p.node) p.*
    FROM (SELECT DISTINCT first_date FROM input.slice WHERE table_name = 'auction_price') AS term
    CROSS JOIN LATERAL input.parts_in_force(term.first_date) AS s
    INNER JOIN input.auction_price AS p ON p.load_id = s.load_id AND p.trade_date = term.first_date
    WHERE s.table_name = 'auction_price'
    ORDER BY p.trade_date, p.auction, p.term_end, p.time_of_use, p.node, input.precedence(p.load_id, p.trade_date) DESC
$$;
