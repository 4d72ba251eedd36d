-- How much of a difference rounding can account for.

-- How far an input may lie from the value that CAISO worked with. Whole dollars, short quantities and flags are exact.
CREATE OR REPLACE FUNCTION compare.blur(value numeric, unit text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN unit IN ('flag', 'count') THEN 0
        WHEN unit = '$' AND value <> trunc(value) OR scale(value) >= 4 OR unit LIKE '$/%' AND scale(value) = 3
            THEN books.half_unit(scale(value))
        ELSE 0
    END
$$;

-- Which way a rounded value is moved in a trial of compare.play. Equal values move together.
CREATE OR REPLACE FUNCTION compare.lean(trial integer, value numeric) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN trial < 2 THEN 0 WHEN trial = 2 THEN 1 ELSE 1 - 2 * (hash_numeric_extended(value, trial) & 1)::integer
    END
$$;

-- The edits of compare.play: each input that may have been rounded leans, and so does each output that was taken in.
CREATE OR REPLACE FUNCTION compare.rounding_edits(walk compare.walk) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    edits jsonb := '{}';
    edit record;
    is_rounded boolean;
BEGIN
    FOR edit IN
        SELECT
            r.name AS relation,
            string_agg(format('compare.blur(%I, %L) > 0', c.name, d.unit), ' OR ') FILTER (WHERE d.unit IS NOT NULL)
                AS condition,
            string_agg(format(CASE
                WHEN d.unit IS NULL THEN '%1$I'
                ELSE '%1$I + compare.lean(run_id, %1$I) * compare.blur(%1$I, %2$L) AS %1$I'
            END, c.name, d.unit), ', ') AS columns
        FROM replay.relation AS r
        CROSS JOIN unnest(r.columns) AS c (name)
        LEFT JOIN books.determinant AS d ON r.name = d.relation AND c.name = d.column_name
        WHERE r.name IN (SELECT 'used.' || table_name FROM unnest(walk.slices)) AND r.name <> ALL(walk.bypassed)
        GROUP BY r.name HAVING count(d.name) > 0
    LOOP
        EXECUTE format(
            'SELECT EXISTS (SELECT FROM (%s) AS r WHERE %s)', replay.rows(walk.caiso, edit.relation), edit.condition
        ) INTO is_rounded;
        IF is_rounded THEN
            edits := edits || jsonb_build_object(edit.relation, format('SELECT %s FROM (<rows>) AS r', edit.columns));
        END IF;
    END LOOP;

    FOR edit IN
        SELECT d.relation, replay.set_sql(walk.caiso, d, format(
            'SELECT run_id, keys, value + compare.lean(run_id, value) * half AS value '
            'FROM pg_temp.seen, (SELECT DISTINCT run_id FROM replay_trial) AS t '
            'WHERE turn = %s AND (is_taken OR run_id = 1)', s.turn
        )) AS query
        FROM (SELECT DISTINCT turn, name, origin FROM pg_temp.seen) AS s
        INNER JOIN books.determinant AS d USING (name, origin)
        ORDER BY s.turn
    LOOP
        edits := edits || jsonb_build_object(
            edit.relation, replace(edit.query, '<rows>', coalesce(edits ->> edit.relation, '<rows>'))
        );
    END LOOP;
    RETURN edits;
END
$$;

-- CAISO may work from its published values or from unrounded ones, and the rules are run both ways to see how far that
-- moves a determinant: `drift`, if it works from the published outputs (trial 1), and `play`, twice the most that it
-- moves when every rounded value is put half its last place up (trial 2), or up or down (trials 3 to 10).
-- As in compare.pooled, very many terms do not all lean one way.
CREATE OR REPLACE FUNCTION compare.play(walk compare.walk, d books.determinant, hours integer[])
RETURNS TABLE (keys jsonb, drift numeric, play numeric) LANGUAGE plpgsql AS $$
DECLARE
    apart text[] := ARRAY(
        SELECT 'trade_hour' FROM replay.steps(walk.caiso) AS s
        INNER JOIN books.billing_on((walk.caiso).trade_date) AS b USING (charge_code)
        WHERE s.relation = d.relation AND 'trade_hour' = ANY(b.apart) AND 'trade_hour' = ANY(d.keys)
    );
BEGIN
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
        replay.with_sql(walk.caiso, ARRAY[d.relation], compare.rounding_edits(walk), apart), d.relation
    ) USING hours;
END
$$;

-- Notes the statement's values of one determinant that compare.play has to know of.
CREATE OR REPLACE FUNCTION compare.see(d books.determinant, taken books.pair[], rounded books.pair[] DEFAULT '{}')
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    next_turn integer := (SELECT coalesce(max(turn), 0) + 1 FROM pg_temp.seen);
BEGIN
    INSERT INTO pg_temp.seen
    SELECT
        next_turn, d.name, d.origin, v.keys, coalesce(v.value, 0), CASE WHEN v.value IS NULL THEN 0 ELSE (p).half END,
        is_taken
    FROM (SELECT t, TRUE FROM unnest(taken) AS t UNION ALL SELECT r, FALSE FROM unnest(rounded) AS r)
            AS s (p, is_taken),
        books.rows_of(p, (p).stated) AS v;
END
$$;
