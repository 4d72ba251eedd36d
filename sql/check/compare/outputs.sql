-- Holds each output that CAISO published against what the rules give for its own values further up.

-- A row of ours counts as missing only where CAISO published the determinant for its BA, and never a price of no BA's.
CREATE OR REPLACE FUNCTION compare.output_pairs(world replay.scenario, d books.determinant, stated books.value[])
RETURNS SETOF books.pair LANGUAGE sql STABLE AS $$
    SELECT *
    FROM books.pairs(
        books.values_in(replay.rows(world, d.relation), d.relation, d.name), stated, keeps_own_rows => TRUE
    )
    WHERE is_published AND ((stated).value IS NOT NULL OR d.is_additive OR ba_id <> '')
$$;

-- Why a BA's values of a determinant cannot be checked, if they cannot.
CREATE OR REPLACE FUNCTION compare.why_unchecked(world replay.scenario, d books.determinant, ba_ids text[])
RETURNS TABLE (ba_id text, reason text) LANGUAGE plpgsql AS $$
DECLARE
    has_values boolean;
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = world.run_id);
BEGIN
    EXECUTE format(
        'SELECT EXISTS (SELECT FROM (%s) AS r WHERE %I IS NOT NULL)', replay.rows(world, d.relation), d.column_name
    ) INTO has_values;
    RETURN QUERY
    SELECT b.ba_id, coalesce(c.reason, CASE
        WHEN has_values OR d.name IN (SELECT amount FROM books.billing_on(world.trade_date)) THEN NULL
        WHEN run.scope = 'participant' AND NOT d.keys && '{ba_id,contract_id,resource_id,apnode}'
            THEN 'A participant cannot recompute a total of the whole market.'
        WHEN b.ba_id <> '' AND EXISTS (
            SELECT FROM result.run_step AS done INNER JOIN replay.steps(world) AS s ON done.step = s.name
            WHERE done.run_id = run.run_id AND s.relation = d.relation
        ) AND NOT EXISTS (SELECT FROM result.finding WHERE run_id = run.run_id AND severity IN ('gap', 'missing'))
            THEN NULL
        ELSE 'What it is computed from is not loaded.'
    END)
    FROM unnest(ba_ids) AS b (ba_id)
    LEFT JOIN pg_temp.caveat AS c ON c.name = d.name AND b.ba_id = c.ba_id;
END
$$;

CREATE OR REPLACE FUNCTION compare.output(walk compare.walk, d books.determinant) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    given record;
    -- So little rounding further up is too common to be worth working out.
    margin numeric := CASE d.unit WHEN '$' THEN 0.001 ELSE 0.00005 END;
BEGIN
    SELECT * INTO given FROM pg_temp.published WHERE name = d.name;
    IF NOT found THEN
        RETURN walk;
    END IF;
    walk := compare.worked(walk, d.relation);
    IF NOT given.is_input THEN
        INSERT INTO pg_temp.covered
        SELECT ba_id, d.name, FALSE, row_count, reason
        FROM (SELECT coalesce(keys ->> 'ba_id', ''), count(*) FROM unnest(given.stated) GROUP BY 1)
            AS s (ba_id, row_count)
        INNER JOIN compare.why_unchecked(
            walk.caiso, d, ARRAY(SELECT DISTINCT coalesce(keys ->> 'ba_id', '') FROM unnest(given.stated))
        ) USING (ba_id);
    END IF;

    -- `ours` is what the row would be but for the causes above it.
    CREATE TEMPORARY TABLE judged ON COMMIT DROP AS
    SELECT
        pair, compare.gap(pair) AS gap, (pair.own).value AS ours, pair.half + least(pair.half, margin) AS allowance,
        0::numeric AS drift, NULL::text AS role
    FROM compare.output_pairs(walk.caiso, d, given.stated) AS pair
    WHERE CASE
        WHEN given.is_input THEN
            (pair.stated).value IS NOT NULL AND (pair.is_whole_truth OR (pair.own).value IS NOT NULL)
        ELSE pair.ba_id IN (SELECT ba_id FROM pg_temp.covered WHERE name = d.name AND reason IS NULL)
    END;
    UPDATE pg_temp.covered SET reason = NULL WHERE given.is_input AND name = d.name
        AND ba_id IN (SELECT (pair).ba_id FROM pg_temp.judged);
    IF (walk.ours).changed -> d.relation IS DISTINCT FROM (walk.caiso).changed -> d.relation THEN
        UPDATE pg_temp.judged SET ours = NULL;
        UPDATE pg_temp.judged SET ours = (o.own).value
        FROM compare.output_pairs(walk.ours, d, given.stated) AS o WHERE (pair).keys = o.keys;
    END IF;

    IF EXISTS (SELECT FROM pg_temp.judged WHERE abs(gap) > allowance) THEN
        UPDATE pg_temp.judged AS j SET allowance = j.allowance + p.play, drift = p.drift
        FROM (
            SELECT (pair).keys, sum(p.drift) AS drift, sum(p.play) AS play
            FROM pg_temp.judged CROSS JOIN unnest((pair).parts) AS part
            INNER JOIN compare.play(walk, d, ARRAY(
                SELECT DISTINCT ((pair).keys ->> 'trade_hour')::integer FROM pg_temp.judged WHERE abs(gap) > allowance
            )) AS p ON part.keys = p.keys
            WHERE abs(gap) > allowance
            GROUP BY 1
        ) AS p
        WHERE (pair).keys = p.keys;
        UPDATE pg_temp.judged SET role = CASE
            WHEN gap BETWEEN least(0, drift) - allowance AND greatest(0, drift) + allowance THEN 'rounding'
            WHEN abs(coalesce(((pair).stated).value, 0) - coalesce(ours, 0)) <= allowance + abs(drift) THEN 'undoes'
            ELSE 'cause'
        END
        WHERE abs(gap) > (pair).half + least((pair).half, margin);
    END IF;

    INSERT INTO pg_temp.found (name, role, keys, own, stated, gap, source, note, changes, is_due, is_ours)
    SELECT
        d.name, r.role, coalesce(((pair).own).keys, '{}') || coalesce(((pair).stated).keys, '{}'), ours, (pair).stated,
        CASE r.role WHEN 'effect' THEN carried + gap ELSE gap END,
        CASE WHEN given.is_input THEN 'calculation' ELSE 'formula' END,
        CASE
            WHEN r.role = 'undoes' THEN 'It agrees with ours, and not with the statement''s own values further up.'
            WHEN r.role = 'cause' AND abs(carried) > allowance THEN format(
                'Differences further up account for %s, which leaves %s.',
                trim_scale(round(carried, 5)), trim_scale(round(gap, 5))
            )
        END,
        ARRAY(SELECT v FROM books.rows_of(pair, (d.name, NULL, coalesce(((pair).stated).value, 0), 0, 0)) AS v),
        r.role <> 'effect', r.role = 'rounding' AND carried = 0
    FROM pg_temp.judged AS j,
        coalesce(coalesce(((pair).own).value, 0) - coalesce(ours, 0)) AS carried,
        LATERAL (
            VALUES (j.role), (CASE WHEN coalesce(j.role, 'rounding') = 'rounding' AND carried <> 0
                AND abs(carried + gap) > allowance + abs(drift) THEN 'effect' END)
        ) AS r (role)
    WHERE r.role IS NOT NULL
    ORDER BY (pair).keys;
    walk := compare.take_in(walk, d);
    PERFORM compare.see(
        d, ARRAY(SELECT pair FROM pg_temp.judged WHERE role IS NOT NULL),
        ARRAY(SELECT pair FROM pg_temp.judged WHERE role IS NULL AND gap <> 0)
    );
    DROP TABLE pg_temp.judged;
    RETURN walk;
END
$$;

-- A month's first steps gather its days, so its inputs are the days as recomputed. Where those differ from the shadow's
-- and a day has a cause that can have done it, the month's line has a cause too.
CREATE OR REPLACE FUNCTION compare.days(walk compare.walk, d books.determinant, recomputed result.run, as_of text)
RETURNS compare.walk LANGUAGE plpgsql AS $$
DECLARE
    pairs books.pair[] := ARRAY(
        SELECT p FROM books.pairs(
            books.values_in(replay.rows(walk.caiso, d.relation), d.relation, d.name),
            books.values_in(replay.rows(replay.scenario_of(recomputed), d.relation), d.relation, d.name), TRUE
        ) AS p
    );
BEGIN
    WITH in_days AS MATERIALIZED (
        SELECT DISTINCT keys ->> 'ba_id' AS ba_id, keys ->> 'constraint_id' AS constraint_id
        FROM books.days_compared(recomputed.trade_date, as_of)
        INNER JOIN result.difference USING (comparison_id)
        WHERE role IN ('cause', 'effect', 'unverified')
    )

    INSERT INTO pg_temp.found (name, role, keys, own, stated, gap, source, note, changes, is_due, is_ours)
    SELECT
        d.name, CASE WHEN is_caused THEN 'days' ELSE 'rounding' END, p.keys, (p.own).value,
        (d.name, p.keys, (p.stated).value, NULL, NULL)::books.value, compare.gap(p), 'days',
        'It follows from differences on the month''s days.',
        ARRAY(SELECT v FROM books.rows_of(p, (d.name, NULL, coalesce((p.stated).value, 0), 0, 0)) AS v),
        TRUE, NOT is_caused
    FROM unnest(pairs) AS p, LATERAL (SELECT EXISTS (
        SELECT FROM in_days AS i
        WHERE (i.ba_id <> p.keys ->> 'ba_id' OR i.constraint_id <> p.keys ->> 'constraint_id') IS NOT TRUE
    )) AS c (is_caused)
    WHERE compare.gap(p) <> 0
    ORDER BY p.keys;
    walk := compare.take_in(walk, d);

    -- Each day's amount may have been rounded.
    INSERT INTO pg_temp.seen
    SELECT
        (SELECT coalesce(max(turn), 0) + 1 FROM pg_temp.seen), d.name, d.origin, keys, (stated).value,
        compare.pooled(31 * half, half) / 2, TRUE
    FROM unnest(pairs) WHERE compare.blur((stated).value, d.unit) > 0;
    RETURN walk;
END
$$;
