-- Turns what a walk (walk.sql) found into the stored comparison: differences, and a verdict for each line.

CREATE OR REPLACE FUNCTION compare.examine(
    c result.comparison, as_of text, slices books.load_part[], failure text,
    OUT lines result.compared_line[], OUT differences result.difference[], OUT coverage result.coverage[]
) LANGUAGE plpgsql AS $$
DECLARE
    shadow result.run := (SELECT r FROM result.run AS r WHERE r.run_id = c.shadow_run_id);
    published books.value[] := books.published(slices);
    walk compare.walk := compare.begin_walk(shadow, slices, published);
    caiso replay.scenario := walk.caiso;
    view text;
BEGIN
    PERFORM compare.list_lines(c, slices, published, failure);
    CREATE TEMPORARY TABLE feed ON COMMIT DROP AS SELECT * FROM compare.feeds(shadow);
    CREATE TEMPORARY TABLE trusted ON COMMIT DROP AS
    SELECT * FROM compare.trusted(shadow, slices, as_of) WHERE failure IS NULL;
    CREATE TEMPORARY TABLE caveat (name text, ba_id text, reason text) ON COMMIT DROP;
    CREATE TEMPORARY TABLE doubt (
        ba_id text, charge_code integer, bars text, dollars numeric, reason text
    ) ON COMMIT DROP;
    IF failure IS NULL THEN
        FOR view IN SELECT view_name FROM books.doubt WHERE period = c.period LOOP
            EXECUTE format(
                'INSERT INTO pg_temp.doubt SELECT ba_id, charge_code, bars, dollars, reason FROM (%s) AS d',
                replay.rows(caiso, view)
            );
        END LOOP;
        FOR view IN SELECT view_name FROM books.caveat WHERE period = c.period AND published <> '{}' LOOP
            EXECUTE format(
                'INSERT INTO pg_temp.caveat SELECT name, ba_id, reason FROM (%s) AS c', replay.rows(caiso, view)
            );
        END LOOP;
        caiso := compare.walk_down(walk, (SELECT r FROM result.run AS r WHERE r.run_id = c.run_id), as_of);
        PERFORM compare.gather_moves(c.trade_date);
        PERFORM compare.cover_absent_inputs(caiso);
    END IF;

    PERFORM compare.weigh_lines(caiso, slices);
    differences := ARRAY(SELECT d FROM compare.list_differences(c) AS d);
    differences := differences || ARRAY(SELECT d FROM compare.close_lines(c, caiso, differences) AS d)
        || ARRAY(SELECT d FROM compare.list_doubts(c) AS d);
    lines := ARRAY(SELECT l FROM compare.list_verdicts(c, differences) AS l);
    coverage := ARRAY(
        SELECT (c.comparison_id, ba_id, name, is_input, row_count, reason)::result.coverage FROM pg_temp.covered
        UNION ALL
        SELECT (c.comparison_id, coalesce(keys ->> 'ba_id', ''), name, FALSE, count(*), coalesce(
            failure,
            rule.why_unsettled((SELECT p.charge_code FROM books.billed_parts(c.trade_date) AS p WHERE p.name = v.name))
        ))::result.coverage
        FROM unnest(published) AS v WHERE name NOT IN (SELECT name FROM pg_temp.covered)
        GROUP BY coalesce(keys ->> 'ba_id', ''), name
    );
END
$$;

-- A run's rows are too new for the planner's statistics, so joins are hashed, as they are when settling.
CREATE OR REPLACE FUNCTION compare.store(c result.comparison, as_of text, slices books.load_part[], failure text)
RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB' SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    examined record;
BEGIN
    -- Undoing the block drops its temporary tables and frees their locks, which would otherwise pile up in a
    -- transaction that settles many days. Variables are not undone.
    BEGIN
        examined := compare.examine(c, as_of, slices, failure);
        RAISE SQLSTATE 'CS001';
    EXCEPTION WHEN SQLSTATE 'CS001' THEN NULL;
    END;
    INSERT INTO result.compared_line SELECT * FROM unnest(examined.lines);
    INSERT INTO result.difference SELECT * FROM unnest(examined.differences);
    INSERT INTO result.coverage SELECT * FROM unnest(examined.coverage);
END
$$;
