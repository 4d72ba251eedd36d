-- Stage 1, coverage: what each side has, and so what it means that a row is not there.

-- How many values of each determinant each side has, by BA. A file that is on both sides does not bear itself out.
CREATE OR REPLACE FUNCTION compare.counts(parts books.load_part[])
RETURNS TABLE (name text, ba_id text, is_own boolean, row_count bigint) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE (
        SELECT coalesce(string_agg(format(
            'SELECT v.name::text COLLATE "default", %s::text COLLATE "default", %L::boolean, count(*) '
            'FROM (%s) AS r, LATERAL (VALUES %s) AS v (name, value) WHERE v.value IS NOT NULL GROUP BY 1, 2',
            CASE WHEN 'ba_id' = ANY(t.keys) THEN 'ba_id' ELSE '''''' END, side, rows_sql, coalesce((
                SELECT string_agg(format('(%L, %I)', i.name, i.column_name), ', ') FROM books.input AS i
                WHERE i.table_name = t.name
            ), '(determinant, value)')
        ), ' UNION ALL '), 'SELECT '''', '''', TRUE, 0::bigint WHERE FALSE')
        FROM books.input_table AS t, unnest('{t,f}'::boolean[]) AS side,
            books.loaded_sql(t, ARRAY(
                SELECT s FROM unnest(books.side(parts, side)) AS s WHERE NOT (side AND s.is_stated AND t.is_computable)
            )) AS rows_sql
        WHERE rows_sql IS NOT NULL AND t.value_columns <> '{}' AND NOT (side AND (
            t.is_output OR t.name IN (SELECT unnest(tables) FROM books.records)
            AND t.name NOT IN (SELECT table_name FROM unnest(parts) WHERE is_stated)
        ))
    );
END
$$;

-- The BAs whose statement had determinants that `load` skipped, as it did not know their names.
CREATE OR REPLACE FUNCTION compare.skipping(parts books.load_part[]) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT ba_id FROM unnest(parts) INNER JOIN books.load_with_unknown_names USING (load_id) WHERE is_stated
$$;

-- A row for each determinant and BA that either side has, and for each list (books.add_absence) that neither has.
--     own         complete if the user has said so; else partial, or absent
--     stated      complete where a row that the statement lacks is 0; else partial, or absent
--     fills_in    what only the statement has goes into the shadow, on trust
--     row_count   the statement's
CREATE OR REPLACE FUNCTION compare.coverage(own replay.scenario, parts books.load_part[])
RETURNS compare.covered[] LANGUAGE sql STABLE AS $$
    WITH counted AS MATERIALIZED (
        SELECT
            name, ba_id, bool_or(is_own) AS has_own, coalesce(sum(row_count) FILTER (WHERE NOT is_own), 0) AS row_count
        FROM (
            SELECT * FROM compare.counts(parts)
            UNION ALL
            SELECT DISTINCT (v).name, coalesce((v).keys ->> 'ba_id', ''), TRUE, 0 FROM books.filled(own, NULL, parts)
            UNION ALL
            SELECT i.name, CASE WHEN 'ba_id' = ANY(i.keys) THEN s.ba_id ELSE '' END, FALSE, 0
            FROM books.input AS i, (SELECT DISTINCT ba_id FROM unnest(parts) WHERE is_stated AND ba_id <> '') AS s
            WHERE i.absence <> 'unknown' AND own.period = 'day'
        ) AS c
        GROUP BY name, ba_id
    ),

    -- Pass-through bills that are shown as their sum need not be shown one by one.
    summed_up AS (
        SELECT i.name, c.ba_id
        FROM counted AS c
        INNER JOIN catalog.determinant AS o USING (name)
        INNER JOIN catalog.dependency AS e USING (relation, column_name)
        INNER JOIN catalog.determinant AS i ON (e.source_relation, e.source_column) = (i.relation, i.column_name)
        WHERE c.row_count > 0
    ),

    -- What comes with something that is shown is shown too, unless `load` skipped names that it did not know.
    shown AS (
        SELECT
            c.*, i.name IS NOT NULL AS is_input, said,
            coalesce(i.absence <> 'unknown', TRUE)
                AND name NOT IN (SELECT name FROM compare.computed_inputs(NULL)) AS is_list,
            p.part = 'pass_through' AS is_pass_through, c.ba_id = '' OR t.is_computable AS is_caisos,
            ba_id NOT IN (SELECT compare.skipping(parts)) AND CASE p.part
                WHEN 'pass_through' THEN bool_or(row_count > 0 AND coalesce(p.part, '') NOT IN ('amount', 'held'))
                    OVER (PARTITION BY ba_id, p.charge_code) AND (name, ba_id) NOT IN (SELECT * FROM summed_up)
                ELSE sum(row_count) OVER (PARTITION BY ba_id, coalesce(i.first_name, name)) > 0
            END AS is_implied
        FROM counted AS c
        LEFT JOIN books.input AS i USING (name)
        LEFT JOIN books.billed_parts(own.trade_date) AS p USING (name)
        LEFT JOIN (SELECT name AS table_name, is_computable FROM books.input_table) AS t USING (table_name)
        CROSS JOIN LATERAL (
            SELECT CASE WHEN i.name IS NOT NULL THEN books.said(name, ba_id, own.trade_date) END OFFSET 0
        ) AS s (said)
    )

    SELECT ARRAY(
        SELECT (
            name, ba_id, is_input, is_list,
            CASE WHEN (said).state = 'complete' THEN 'complete' WHEN has_own THEN 'partial' ELSE 'absent' END,
            CASE WHEN row_count = 0 AND NOT is_implied THEN 'absent' WHEN is_list THEN 'complete' ELSE 'partial' END,
            CASE
                WHEN NOT is_list OR (said).state = 'partial' THEN TRUE
                -- To call a whole code complete is not to say that CAISO's own figures are 0 where one keeps none.
                WHEN (said).state = 'complete' THEN NOT has_own AND is_caisos AND (said).name <> name
                ELSE NOT has_own OR is_pass_through IS TRUE
            END,
            row_count
        )::compare.covered
        FROM shown
    )
$$;

-- Each code of every BA that has a statement or a line. `row_count` is that of the billed amount.
CREATE OR REPLACE FUNCTION compare.lines(c result.comparison, parts books.load_part[], published books.value[])
RETURNS SETOF compare.line LANGUAGE sql STABLE AS $$
    SELECT
        ba_id::text COLLATE "default", charge_code, b.is_absent IS NOT NULL, b.billed, b.row_count, b.is_absent,
        r.amount, s.amount, s.unrounded_amount, s.basis, (ba_id, charge_code) IN (
            SELECT p.ba_id, t.charge_code
            FROM unnest(parts) AS p INNER JOIN books.input_table AS t ON p.table_name = t.name
            WHERE t.charge_code IS NOT NULL
        )
    FROM books.billed(parts, published, c.trade_date, c.period) AS b
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.run_id) AS r USING (ba_id, charge_code)
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.shadow_run_id) AS s USING (ba_id, charge_code)
$$;

-- The gaps that the codes declare (books.add_gaps), and those that the shadow's findings tell of. One with no `name`
-- reaches every output of its code. The effect `incomplete` only keeps a line from agreeing.
CREATE OR REPLACE FUNCTION compare.gaps(c result.comparison, parts books.load_part[], lines compare.line[])
RETURNS SETOF compare.record_gap LANGUAGE plpgsql STABLE AS $$
DECLARE
    gaps_sql text;
    declared compare.record_gap[] := '{}';
    some_more compare.record_gap[];
BEGIN
    -- A book's views are read as one replay, which works out once what several of them use. A close's read its days.
    FOR gaps_sql IN
        SELECT concat(
            CASE c.period WHEN 'day' THEN
                replay.with_sql((book_run, c.trade_date, c.period, '{}'), array_agg(view_name)) END,
            string_agg(format(
                ' %s FROM %s AS gap WHERE run_id = %s AND trade_date = $1',
                query, CASE c.period WHEN 'day' THEN quote_ident(view_name) ELSE view_name END, book_run
            ), ' UNION ALL' ORDER BY view_name)
        )
        FROM books.gap_view, coalesce(CASE book WHEN 'shadow' THEN c.shadow_run_id END, c.run_id) AS book_run
        WHERE period = c.period AND split_part(view_name, '.', 1) IN (
            SELECT split_part(step, '.', 1) FROM result.run_step
            WHERE run_id IN (c.run_id, c.shadow_run_id) AND row_count > 0
        )
        GROUP BY book_run
    LOOP
        EXECUTE format(
            'SELECT ARRAY(SELECT (b, NULL, n, k, e, d, (books.said(s, b, $1)).state, r)::compare.record_gap '
            'FROM (%s) AS g (b, n, k, e, d, s, r))', gaps_sql
        ) INTO some_more USING c.trade_date;
        declared := declared || some_more;
    END LOOP;

    RETURN QUERY
    SELECT g.ba_id, p.charge_code, name, g.keys, g.effect, g.kind, g.said, g.reason
    FROM unnest(declared) AS g INNER JOIN books.billed_parts(c.trade_date) AS p USING (name)
    UNION ALL
    SELECT a.ba_id, a.charge_code, NULL, '{}', 'note', 'set_aside', NULL, a.reason
    FROM result.run AS r, books.set_aside(replay.scenario_of(r), parts) AS a
    WHERE r.run_id = c.run_id AND c.run_id <> c.shadow_run_id
    UNION ALL
    SELECT
        l.ba_id, l.charge_code, NULL, '{}', effect, 'incomplete', NULL,
        'Ours is incomplete. ' || coalesce(min(f.message), 'The findings say why.')
    FROM unnest(lines) AS l
    LEFT JOIN result.finding AS f
        ON (f.run_id, f.charge_code) = (c.shadow_run_id, l.charge_code) AND f.severity IN ('gap', 'missing')
            AND f.ba_id IN ('', l.ba_id)
    CROSS JOIN unnest('{incomplete,question}'::text[]) AS effect
    WHERE (effect = 'incomplete' OR (f.kind IN (SELECT kind FROM unnest(declared))) IS NOT TRUE) AND (
        f.kind IS NOT NULL OR (l.ba_id, l.charge_code) IN (
            SELECT ba_id, charge_code FROM engine.run_line
            WHERE run_id = c.shadow_run_id AND trade_date = c.trade_date AND NOT is_complete
        )
    )
    GROUP BY l.ba_id, l.charge_code, effect;
END
$$;
