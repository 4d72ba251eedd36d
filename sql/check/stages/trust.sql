-- What a shadow took on trust from the statement, and how far that moves its lines.

-- The inputs that it took, by BA. A month's are those of its days too.
CREATE OR REPLACE FUNCTION compare.trusted(shadow result.run, parts books.load_part[], as_of text)
RETURNS TABLE (ba_id text, name text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    query text;
BEGIN
    FOR query IN
        SELECT format(
            'SELECT DISTINCT %s::text, v.name FROM used.%I, LATERAL (VALUES %s) AS v (name, value, load_id) '
            'WHERE run_id = %s AND trade_date = %L AND v.value IS NOT NULL AND v.load_id = ANY($1)',
            CASE WHEN 'ba_id' = ANY(d.keys) THEN 'ba_id' ELSE '''''' END, d.table_name,
            string_agg(format('(%L, %I, load_ids[%s])', d.name, d.column_name, d.place), ', '),
            shadow.run_id, shadow.trade_date
        )
        FROM books.determinant AS d WHERE d.table_name IN (SELECT table_name FROM unnest(parts) WHERE is_stated)
        GROUP BY d.table_name, d.keys
    LOOP
        RETURN QUERY EXECUTE query USING ARRAY(SELECT load_id FROM unnest(parts) WHERE is_stated);
    END LOOP;

    RETURN QUERY
    SELECT '', 'CAISO totals' FROM unnest(parts) AS s INNER JOIN books.input_table AS t ON s.table_name = t.name
    WHERE t.is_output AND s.is_stated AND s.ba_id = '' AND shadow.scope = 'participant'
    UNION
    SELECT l.ba_id::text COLLATE "default", unnest(l.on_trust)
    FROM books.days_compared(shadow.trade_date, as_of) INNER JOIN result.compared_line AS l USING (comparison_id)
    WHERE shadow.period = 'month';
END
$$;

-- The lines that own records give without those inputs. A BA's month does without the days that rest on them.
CREATE OR REPLACE FUNCTION compare.lines_alone(shadow result.run, parts books.load_part[], names text[], as_of text)
RETURNS TABLE (ba_id text, charge_code integer, amount numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    alone replay.scenario := CASE shadow.period
        WHEN 'day' THEN replay.scenario_of(shadow) ELSE compare.outset(shadow, shadow)
    END;
    t record;
BEGIN
    FOR t IN
        SELECT 'used.' || i.name AS relation, string_agg(CASE WHEN d.place IS NULL THEN quote_ident(c) ELSE format(
            'CASE WHEN (load_ids[%s] = ANY(%L)) IS NOT TRUE THEN %3$I END AS %3$I', d.place,
            ARRAY(SELECT load_id FROM unnest(parts) WHERE is_stated), c
        ) END, ', ') AS columns, format(
            CASE WHEN i.is_output THEN 'FALSE' ELSE 'num_nonnulls(%s) > 0' END, array_to_string(i.value_columns, ', ')
        ) AS has_value
        FROM books.input_table AS i
        INNER JOIN replay.relation AS r ON r.name = 'used.' || i.name
        CROSS JOIN unnest(r.columns) AS c
        LEFT JOIN books.determinant AS d ON (d.table_name, d.column_name) = (i.name, c)
        WHERE i.read_by = shadow.period
        GROUP BY i.name, i.is_output, i.value_columns
        HAVING bool_or(d.name = ANY(names)) OR i.is_output AND 'CAISO totals' = ANY(names)
    LOOP
        alone := replay.with_rows(alone, t.relation, format(
            'SELECT * FROM (SELECT %s FROM (%s) AS r) AS r WHERE %s', t.columns, replay.rows(alone, t.relation),
            t.has_value
        ));
    END LOOP;
    IF shadow.period = 'day' THEN
        RETURN QUERY SELECT * FROM replay.lines(alone);
        RETURN;
    END IF;

    RETURN QUERY
    SELECT l.* FROM (
        SELECT array_agg(b.ba_id::text) AS ba_ids, b.days FROM (
            SELECT k.ba_id, array_agg(d.day ORDER BY d.day) FILTER (WHERE k.on_trust && names) AS days
            FROM books.days_compared(shadow.trade_date, as_of) AS d
            INNER JOIN result.compared_line AS k USING (comparison_id)
            GROUP BY k.ba_id
        ) AS b
        GROUP BY b.days
    ) AS same, replay.lines(replay.with_rows(alone, 'result.run_day', format(
        'SELECT * FROM result.run_day WHERE run_id = %s AND day_date <> ALL(%L)', shadow.run_id, coalesce(days, '{}')
    ))) AS l
    WHERE l.ba_id = ANY(same.ba_ids);
END
$$;
