-- How much of a difference rounding can account for.

-- How far an input may lie from the value that CAISO worked with. Short megawatts and flags are exact.
CREATE OR REPLACE FUNCTION compare.rounding_error(value numeric, unit text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN unit IN ('flag', 'count') THEN 0
        WHEN unit = '$' AND value <> 0 OR scale(value) >= 4 OR unit LIKE '$/%' AND scale(value) = 3
            OR unit = 'MWh' AND scale(value) >= 2 AND value <> 0
            THEN books.half_unit(scale(value))
        ELSE 0
    END
$$;

-- Which way a rounded value is moved in a trial of compare.rounding_range. Equal values move together.
CREATE OR REPLACE FUNCTION compare.rounding_direction(trial integer, value numeric) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN trial < 2 THEN 0 WHEN trial = 2 THEN 1 ELSE 1 - 2 * (hash_numeric_extended(value, trial) & 1)::integer
    END
$$;

-- The edits of compare.rounding_range: each value of `tables` that may have been rounded moves, and so does each that
-- was taken in, which the query has as $2. A month's value may be taken in twice: from its days, and as stated.
CREATE OR REPLACE FUNCTION compare.rounding_edits(scenario replay.scenario, taken compare.found[], tables text[])
RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    edits jsonb := '{}';
    edit record;
    is_rounded boolean;
BEGIN
    FOR edit IN
        SELECT
            r.name AS relation,
            string_agg(format('compare.rounding_error(%I, %L) > 0', c.name, d.unit), ' OR ')
                FILTER (WHERE d.unit IS NOT NULL) AS condition,
            string_agg(format(CASE
                WHEN d.unit IS NULL THEN '%1$I'
                ELSE '%1$I + compare.rounding_direction(run_id, %1$I) * compare.rounding_error(%1$I, %2$L) AS %1$I'
            END, c.name, d.unit), ', ') AS columns
        FROM replay.relation AS r
        CROSS JOIN unnest(r.columns) AS c (name)
        LEFT JOIN books.determinant AS d ON r.name = d.relation AND c.name = d.column_name
        WHERE r.name = ANY(tables)
        GROUP BY r.name HAVING count(d.name) > 0
    LOOP
        EXECUTE format(
            'SELECT EXISTS (SELECT FROM (%s) AS r WHERE %s)', replay.rows(scenario, edit.relation), edit.condition
        ) INTO is_rounded;
        IF is_rounded THEN
            edits := edits || jsonb_build_object(edit.relation, format('SELECT %s FROM (<rows>) AS r', edit.columns));
        END IF;
    END LOOP;

    FOR edit IN
        SELECT d.relation, replay.set_sql(scenario, d, format(
            'SELECT DISTINCT ON (run_id, v.keys) '
            'run_id, v.keys, shown + compare.rounding_direction(run_id, shown) * f.half AS value '
            'FROM unnest($2) AS f, unnest(f.changes) AS v, coalesce(v.value, 0) AS shown, '
            '(SELECT DISTINCT run_id FROM replay_trial) AS t '
            'WHERE (f.name, f.origin) = (%L, %L) AND f.half IS NOT NULL AND (f.kind <> ''close'' OR run_id = 1) '
            'ORDER BY run_id, v.keys, f.id DESC',
            d.name, d.origin
        )) AS query
        FROM (SELECT name, origin, min(id) AS id FROM unnest(taken) WHERE half IS NOT NULL GROUP BY 1, 2) AS f
        INNER JOIN books.determinant AS d USING (name, origin)
        ORDER BY f.id
    LOOP
        edits := edits || jsonb_build_object(
            edit.relation, replace(edit.query, '<rows>', coalesce(edits ->> edit.relation, '<rows>'))
        );
    END LOOP;
    RETURN edits;
END
$$;

-- CAISO may work from its published values or from unrounded ones, and the rules are run both ways to see how far that
-- moves a determinant in some hours: `drift`, if it works from the published outputs (trial 1), and `range`, twice the
-- most that it moves when every rounded value is put half its last place up (trial 2), or up or down (trials 3 to 10).
-- As in compare.pooled, very many terms do not all go one way.
CREATE OR REPLACE FUNCTION compare.rounding_range(
    scenario replay.scenario, d books.determinant, taken compare.found[], tables text[], hours integer[]
) RETURNS TABLE (keys jsonb, drift numeric, range numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    edits jsonb := CASE WHEN hours = '{}' THEN '{}' ELSE compare.rounding_edits(scenario, taken, tables) END;
BEGIN
    IF edits = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY EXECUTE format($query$
        WITH replay_trial AS (SELECT * FROM generate_series(0, 10) AS run_id, unnest($1) AS trade_hour),

        tried AS (
            SELECT %1$s AS keys, run_id, %2$I - sum(%2$I) FILTER (WHERE run_id = 0) OVER (PARTITION BY %3$s) AS move
            FROM (%4$s SELECT * FROM %5$I) AS r
        )

        SELECT keys, coalesce(sum(move) FILTER (WHERE run_id = 1), 0), coalesce(least(
            2 * max(abs(move)) FILTER (WHERE run_id > 1),
            greatest(5 * sqrt(avg(move * move) FILTER (WHERE run_id > 2)), max(abs(move)) FILTER (WHERE run_id > 2))
        ), 0)
        FROM tried GROUP BY keys
        $query$,
        books.keys_sql(d.keys), d.column_name, array_to_string('trade_date'::text || d.keys, ', '),
        replay.with_sql(scenario, ARRAY[d.relation], edits, ARRAY(
            SELECT 'trade_hour' FROM replay.steps(scenario) AS s
            INNER JOIN books.billing_on(scenario.trade_date) AS b USING (charge_code)
            WHERE s.relation = d.relation AND 'trade_hour' = ANY(b.apart) AND 'trade_hour' = ANY(d.keys)
        )), d.relation
    ) USING hours, taken;
END
$$;
