-- Runs match and price down the steps. It starts from the shadow, and takes in the statement's values: first its
-- inputs, then each output in the order of the rules. Each is held against what the rules give for all that was taken
-- in before it. At the end the line is the billed one, so the moves add up to the variance.

-- Prices come before a BA's own inputs, so that a resource that one side lacks is priced on its quantity.
-- An input table that has a derived input comes just before the first step that takes values from it, since that may
-- itself have been worked from inputs that differ. A month's first steps read its days.
CREATE OR REPLACE FUNCTION compare.route(scenario replay.scenario, coverage compare.covered[])
RETURNS TABLE (kind text, name text) LANGUAGE sql STABLE AS $$
    WITH step AS MATERIALIZED (
        SELECT * FROM replay.steps(scenario) WHERE relation IN (SELECT relation FROM catalog.determinant)
    ),

    shown AS MATERIALIZED (SELECT DISTINCT name, is_input FROM unnest(coverage) WHERE stated <> 'absent'),

    stop AS (
        SELECT DISTINCT 'input' AS kind, i.table_name AS name, ('ba_id' = ANY(i.keys))::integer AS place, (
            SELECT coalesce(min(s.depth) - 0.5, 0) FROM step AS s
            WHERE i.relation = ANY(s.sources) AND i.table_name IN (SELECT table_name FROM books.stand_in)
        ) AS depth
        FROM books.input AS i INNER JOIN shown USING (name)
        UNION ALL
        SELECT 'unshown', '', 0, 0.75
        UNION ALL
        SELECT v.kind, d.name, 2 * coalesce(f.place + 1, 0) + (v.kind = 'output')::integer, s.depth
        FROM step AS s
        INNER JOIN catalog.determinant AS d USING (relation)
        LEFT JOIN catalog.formula AS f ON s.name = f.step AND d.column_name = f.column_name
        CROSS JOIN LATERAL (
            VALUES
            ('days', 'result.run_day' = ANY(s.sources) AND f.step IS NULL),
            ('output', d.name IN (
                SELECT name FROM shown WHERE NOT is_input OR name IN (SELECT name FROM compare.computed_inputs(NULL))
            ))
        ) AS v (kind, applies)
        WHERE v.applies
    )

    SELECT kind, name FROM stop ORDER BY depth, place, name
$$;

CREATE OR REPLACE FUNCTION compare.is_taken_in(kind text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN kind IN ('differs', 'extra', 'follows', 'undoes', 'days', 'rounding');

-- Pricing leaves each BA's basis as it finds it, so that has to be chosen again first.
CREATE OR REPLACE FUNCTION compare.with_bases_chosen(scenario replay.scenario) RETURNS replay.scenario
LANGUAGE plpgsql AS $$
DECLARE
    basis text;
BEGIN
    FOREACH basis IN ARRAY compare.bases(scenario) LOOP
        scenario := replay.worked(scenario, basis);
    END LOOP;
    RETURN scenario;
END
$$;

CREATE OR REPLACE FUNCTION compare.attribute(
    c result.comparison, parts books.load_part[], published books.value[], coverage compare.covered[],
    gaps compare.record_gap[], lines compare.line[], OUT listed compare.found[], OUT moves compare.move[],
    OUT scenario replay.scenario
) LANGUAGE plpgsql AS $$
DECLARE
    base replay.scenario := (c.shadow_run_id, c.trade_date, c.period, '{}'::jsonb);
    rounded_tables text[] := ARRAY(SELECT 'used.' || table_name FROM unnest(parts));
    taken compare.found[] := '{}';
    last_id integer := 0;
    is_alike boolean := TRUE;  -- nothing but rounding has been taken in, so one scenario serves as both
    stop record;
    t books.input_table;
    d books.determinant;
    pairs books.pair[];
    restated text;
    new compare.found[];
    due compare.found[];
BEGIN
    scenario := base;
    listed := '{}';
    moves := '{}';
    FOR stop IN SELECT * FROM compare.route(scenario, coverage) LOOP
        d := (SELECT k FROM books.determinant AS k WHERE k.name = stop.name AND k.origin = 'computed');
        scenario := replay.worked(scenario, coalesce(
            d.relation, (SELECT view_name FROM books.stand_in WHERE table_name = stop.name)
        ));
        base := CASE WHEN is_alike THEN scenario ELSE replay.worked(base, d.relation) END;
        CASE stop.kind
            WHEN 'input' THEN
                t := (SELECT k FROM books.input_table AS k WHERE k.name = stop.name);
                pairs := books.input_pairs(scenario, t, parts);
                new := ARRAY(SELECT compare.match_inputs(c.trade_date, pairs, coverage));
                restated := compare.restated(scenario, t, pairs);
                IF restated IS NOT NULL THEN
                    scenario := replay.with_rows(scenario, 'used.' || t.name, restated);
                    base := replay.with_rows(base, 'used.' || t.name, restated);
                    scenario := compare.with_bases_chosen(scenario);
                    rounded_tables := ARRAY(
                        SELECT unnest(rounded_tables) EXCEPT SELECT unnest(compare.behind(scenario, t.name, parts))
                    );
                END IF;
            WHEN 'unshown' THEN new := ARRAY(SELECT compare.match_unshown(scenario, coverage, lines, moves));
            WHEN 'days' THEN new := ARRAY(SELECT compare.match_days(scenario, d, c));
            WHEN 'output' THEN
                new := ARRAY(SELECT compare.match_output(scenario, base, d, ARRAY(
                    SELECT v FROM unnest(published) AS v
                    WHERE v.name = d.name AND coalesce(v.keys ->> 'ba_id', '') NOT IN (
                        SELECT g.ba_id FROM unnest(gaps) AS g WHERE g.name = d.name AND g.effect = 'unchecked'
                    )
                ), taken, rounded_tables, coverage));
        END CASE;
        new := ARRAY(
            SELECT (
                last_id + ordinality, name, origin, kind, keys, own, stated, gap, source, note, suspect, changes, half
            )::compare.found
            FROM unnest(new) WITH ORDINALITY
        );
        last_id := last_id + cardinality(new);

        FOR d IN
            SELECT * FROM books.determinant WHERE (name, origin) IN (
                SELECT name, origin FROM unnest(new) WHERE compare.is_taken_in(kind)
            ) ORDER BY name IN (SELECT name FROM books.follower), place
        LOOP
            due := ARRAY(SELECT f FROM unnest(new) AS f WHERE f.name = d.name AND compare.is_taken_in(f.kind));
            moves := moves || ARRAY(SELECT compare.price_found(scenario, d, due));
            scenario := replay.with_rows(scenario, d.relation, replay.keep(
                replay.rows_with(scenario, d, 'SELECT * FROM unnest($1)'),
                ARRAY(SELECT unnest(changes) FROM unnest(due))
            ));
            is_alike := is_alike AND NOT EXISTS (SELECT FROM unnest(due) WHERE kind <> 'rounding');
            base := CASE WHEN is_alike THEN scenario ELSE base END;
        END LOOP;
        taken := taken || ARRAY(SELECT f FROM unnest(new) AS f WHERE f.half IS NOT NULL);
        listed := listed || ARRAY(
            SELECT (id, name, origin, kind, keys, own, stated, gap, source, note, suspect, NULL, NULL)::compare.found
            FROM unnest(new) WHERE kind NOT IN ('close', 'blurred') AND (kind, origin) <> ('rounding', 'computed')
        );
    END LOOP;
    moves := compare.gathered(c.trade_date, listed, moves);
END
$$;
