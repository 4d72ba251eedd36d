-- The inputs that differ between two runs of one day or month.

-- The input tables that may differ: those whose loads do. What a BA is paid on comes after the prices that it is paid.
CREATE OR REPLACE FUNCTION compare.changed_tables(earlier result.run, later result.run) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT name FROM (
            SELECT table_name FROM result.run_input
            WHERE run_id IN (earlier.run_id, later.run_id) AND table_name NOT IN ('holding', 'holding_end')
            GROUP BY table_name, load_id, input_date, ba_ids
            HAVING count(*) = 1 OR bool_or(is_merged)
            UNION
            SELECT unnest('{holding,auction_award}'::text[])
            WHERE later.period = 'day' AND earlier.holdings_version <> later.holdings_version
            UNION
            SELECT 'run_day' WHERE later.period = 'month'
        ) AS changed (name)
        LEFT JOIN catalog.input_table AS t USING (name)
        ORDER BY 'ba_id' = ANY(t.keys), name
    )
$$;

-- At most `most` changed values of a determinant table, but for these BAs'. An amount or quantity of 0 is as none.
CREATE OR REPLACE FUNCTION compare.changed_values(
    earlier result.run, later result.run, t books.input_table, but_for text[], most integer
) RETURNS SETOF compare.input_change LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE (
        SELECT format(
            $query$
            SELECT %1$L, v.name, %2$s, v.earlier, v.later, NULL, e_loads[n], e_lines[n], l_loads[n], l_lines[n]
            FROM (
                SELECT %3$s, e.load_ids AS e_loads, e.lines AS e_lines, l.load_ids AS l_loads, l.lines AS l_lines, %4$s
                FROM (SELECT * FROM used.%1$I WHERE run_id = $1 AND trade_date = $3 %5$s) AS e
                FULL JOIN (SELECT * FROM used.%1$I WHERE run_id = $2 AND trade_date = $3 %5$s) AS l USING (%3$s)
                WHERE %6$s
            ) AS pair, LATERAL (VALUES %7$s) AS v (name, n, earlier, later, absent)
            WHERE coalesce(v.earlier, v.absent) IS DISTINCT FROM coalesce(v.later, v.absent)
            LIMIT $5
            $query$,
            t.name, books.keys_sql(t.keys), array_to_string('trade_date'::text || t.keys, ', '),
            string_agg(format('e.%1$I AS e%2$s, l.%1$I AS l%2$s', column_name, place), ', '),
            CASE WHEN 'ba_id' = ANY(t.keys) THEN 'AND ba_id <> ALL($4)' END,
            string_agg(format('e.%1$I IS DISTINCT FROM l.%1$I', column_name), ' OR '),
            string_agg(format(
                '(%L, %2$s, e%2$s, l%2$s, %3$L::numeric)', name, place, CASE WHEN is_additive THEN 0 END
            ), ', ')
        )
        FROM books.determinant WHERE table_name = t.name
    ) USING earlier.run_id, later.run_id, later.trade_date, but_for, most;
END
$$;

-- A run's rows of an input that is not a table of determinants. `keys` is a part of the row as jsonb.
CREATE OR REPLACE FUNCTION compare.records(run result.run, of_table text)
RETURNS TABLE (name text, keys jsonb, value numeric, terms text, load_id integer, line integer)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    CASE of_table
        WHEN 'holding' THEN
            RETURN QUERY
            SELECT
                'holding', jsonb_build_object('ba_id', h.ba_id, 'crr_id', h.crr_id), h.mw,
                concat_ws(
                    ' ', h.source, 'to', h.sink, h.time_of_use, h.hedge_type, nullif(h.crr_type, ''),
                    nullif(h.constraint_id, ''), nullif(h.direction, '')
                ), h.load_id, h.line
            FROM used.holding AS h WHERE h.run_id = run.run_id;
        WHEN 'auction_award' THEN
            RETURN QUERY
            SELECT
                'auction award', jsonb_build_object(
                    'ba_id', a.ba_id, 'crr_id', a.crr_id, 'auction', a.auction, 'start_date', a.start_date
                ), a.mw, concat_ws(
                    ' ', a.source, 'to', a.sink, a.time_of_use, 'until', a.end_date, 'at ' || trim_scale(a.price)
                ), a.load_id, a.line
            FROM used.auction_award AS a WHERE a.run_id = run.run_id;
        WHEN 'node_tie', 'resource', 'contract' THEN
            RETURN QUERY
            SELECT
                replace(of_table, '_', ' '), jsonb_build_object(l.id_column, l.id), NULL::numeric, l.terms, l.load_id,
                l.line
            FROM input.run_listed AS l WHERE l.run_id = run.run_id AND l.table_name = of_table;
        WHEN 'run_day' THEN
            RETURN QUERY
            SELECT
                'settled day', jsonb_build_object('day_date', d.day_date), NULL::numeric, 'run ' || d.day_run_id,
                NULL::integer, NULL::integer
            FROM result.run_day AS d WHERE d.run_id = run.run_id;
        ELSE
            -- Of what is published, only CAISO's totals feed a line, and only a participant's.
            RETURN QUERY EXECUTE format(
                'SELECT determinant::text, %s || jsonb_build_object(''determinant'', determinant), value, '''', '
                'load_ids[1], lines[1] FROM used.%I WHERE run_id = $1 AND trade_date = $2 AND $3 AND determinant ~ $4',
                books.keys_sql((SELECT t.keys FROM catalog.input_table AS t WHERE t.name = of_table)), of_table
            ) USING run.run_id, run.trade_date, run.scope = 'participant', '^CAISO.*(CRR|IFM)';
    END CASE;
END
$$;

CREATE OR REPLACE FUNCTION compare.changed_records(earlier result.run, later result.run, of_table text, but_for text[])
RETURNS SETOF compare.input_change LANGUAGE sql STABLE AS $$
    WITH pair AS (
        SELECT
            name, keys,
            sum(value) FILTER (WHERE NOT is_later) AS earlier_value, sum(value) FILTER (WHERE is_later) AS later_value,
            min(terms) FILTER (WHERE NOT is_later) AS was, min(terms) FILTER (WHERE is_later) AS now,
            min(ARRAY[load_id, line]) FILTER (WHERE NOT is_later) AS earlier_at,
            min(ARRAY[load_id, line]) FILTER (WHERE is_later) AS later_at
        FROM (
            SELECT FALSE AS is_later, * FROM compare.records(earlier, of_table)
            UNION ALL
            SELECT TRUE, * FROM compare.records(later, of_table)
        ) AS record
        WHERE coalesce(keys ->> 'ba_id', '') <> ALL(but_for)
        GROUP BY name, keys
    )

    SELECT
        of_table, name, keys, earlier_value, later_value,
        CASE
            WHEN was IS NULL AND now <> '' THEN format('Added: %s.', now)
            WHEN now IS NULL AND was <> '' THEN format('Gone: %s.', was)
            WHEN was <> now THEN format('Was %s; now %s.', was, now)
        END,
        earlier_at[1], earlier_at[2], later_at[1], later_at[2]
    FROM pair
    WHERE (earlier_value, was) IS DISTINCT FROM (later_value, now)
$$;
