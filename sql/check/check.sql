-- Checks one statement against its shadow, by the five stages in stages/, and stores the result.

CREATE OR REPLACE FUNCTION compare.examine(
    c result.comparison, parts books.load_part[], failure text, OUT verdicts result.compared_line[],
    OUT errors result.error[], OUT differences result.difference[], OUT checked result.coverage[]
) LANGUAGE plpgsql AS $$
DECLARE
    shadow result.run := (SELECT r FROM result.run AS r WHERE r.run_id = c.shadow_run_id);
    published books.value[] := books.published(parts);
    coverage compare.covered[] := compare.coverage((c.shadow_run_id, c.trade_date, c.period, '{}'), parts);
    lines compare.line[] := ARRAY(SELECT compare.lines(c, parts, published));
    gaps compare.record_gap[] := '{}';
    judged compare.judged[] := '{}';
    attributed record;
    fed jsonb;  -- the code that each determinant feeds
    trusted jsonb;  -- the inputs on trust, by BA
    trusting jsonb;  -- and by line
    alone compare.move[] := '{}';
BEGIN
    IF failure IS NULL THEN
        gaps := ARRAY(SELECT compare.gaps(c, parts, lines));
        WITH feed AS MATERIALIZED (SELECT * FROM compare.feeds(shadow)),

        taken AS MATERIALIZED (SELECT * FROM compare.trusted(shadow, parts, c.as_of))

        SELECT
            (SELECT jsonb_object_agg(name, charge_code ORDER BY charge_code DESC) FROM feed),
            (SELECT jsonb_object_agg(ba_id, names)
             FROM (SELECT ba_id, array_agg(name) AS names FROM taken GROUP BY 1) AS t),
            (SELECT jsonb_object_agg(line, names) FROM (
                SELECT concat(l.ba_id, ' ', charge_code) AS line, array_agg(DISTINCT name) AS names
                FROM unnest(lines) AS l INNER JOIN feed AS f USING (charge_code) INNER JOIN taken AS t USING (name)
                WHERE f.is_live AND (f.is_shared OR t.ba_id IN ('', l.ba_id)) GROUP BY 1
            ) AS t)
        INTO fed, trusted, trusting;

        attributed := compare.attribute(
            c, parts, published || compare.stated_but_computed(parts), coverage, gaps, lines
        );
        lines := compare.billed_nothing(lines, attributed.moves);
        judged := ARRAY(SELECT compare.numbered(ARRAY(
            SELECT compare.judge(
                c, parts, attributed.scenario, attributed.listed, attributed.moves, coverage, gaps, lines, fed
            )
        )));
        IF trusting IS NOT NULL THEN
            alone := ARRAY(SELECT (0, l.*)::compare.move FROM compare.lines_alone(shadow, parts, ARRAY(
                SELECT jsonb_array_elements_text(value) FROM jsonb_each(trusting)
            ), c.as_of) AS l);
        END IF;
    END IF;
    errors := ARRAY(SELECT compare.errors(c, judged, lines));
    differences := ARRAY(SELECT compare.differences(c, judged, errors));
    verdicts := ARRAY(SELECT compare.verdicts(c, lines, judged, errors, gaps, trusting, alone, failure));
    checked := ARRAY(SELECT compare.what_was_checked(c, coverage, judged, gaps, trusted, failure));
END
$$;

-- A run's rows are too new for the planner's statistics, so joins are hashed, as they are when settling.
CREATE OR REPLACE FUNCTION compare.store(c result.comparison, parts books.load_part[], failure text)
RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '64MB' SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    examined record;
BEGIN
    -- Undoing the block drops the replay's temporary tables and frees their locks, which would otherwise pile up in a
    -- transaction that settles many days. Variables are not undone.
    BEGIN
        examined := compare.examine(c, parts, failure);
        RAISE SQLSTATE 'CS001';
    EXCEPTION WHEN SQLSTATE 'CS001' THEN NULL;
    END;
    INSERT INTO result.compared_line SELECT * FROM unnest(examined.verdicts);
    INSERT INTO result.error SELECT * FROM unnest(examined.errors);
    INSERT INTO result.difference SELECT * FROM unnest(examined.differences);
    INSERT INTO result.coverage SELECT * FROM unnest(examined.checked);
END
$$;
