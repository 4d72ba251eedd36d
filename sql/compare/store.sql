-- Turns what a walk (sql/compare/walk.sql) found into the stored comparison: differences, and a verdict for each line.

-- Each code of every BA that has a statement or a line. `doubt` says why the shadow cannot bear a claim, if it cannot.
CREATE OR REPLACE FUNCTION compare.list_lines(
    c result.comparison, slices books.slice [], published books.value [], failure text
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE line ON COMMIT DROP AS
    SELECT
        ba_id::text COLLATE "default" AS ba_id, charge_code, b.is_absent IS NOT NULL AS has_statement, b.billed,
        b.row_count, b.is_absent, r.amount AS recomputed, s.amount AS shadow, s.unrounded_amount, s.basis,
        CASE
            WHEN failure IS NOT NULL THEN failure
            WHEN NOT engine.rule_versions(c.trade_date, c.period) ? charge_code::text THEN rule.why_unsettled(charge_code)
            WHEN s.basis = 'estimate' THEN 'Ours is an estimate, which has no offsets or adjustments.'
            WHEN NOT coalesce(whole.is_complete, gap.message IS NULL)
                THEN 'Ours is incomplete. ' || coalesce(gap.message, 'The findings say why.')
        END AS doubt
    FROM books.billed(slices, published, c.period) AS b
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.run_id) AS r USING (ba_id, charge_code)
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.shadow_run_id) AS s USING (ba_id, charge_code)
    LEFT JOIN (
        SELECT ba_id, charge_code, is_complete FROM settlement.run_line
        WHERE run_id = c.shadow_run_id AND trade_date = c.trade_date
    ) AS whole USING (ba_id, charge_code),
        LATERAL (SELECT ba_id AS of_ba, charge_code AS of_code) AS line,
        LATERAL (
            SELECT min(f.message) AS message FROM result.finding AS f
            WHERE f.run_id = c.shadow_run_id AND f.severity IN ('gap', 'missing')
                AND f.charge_code = of_code AND f.ba_id IN ('', of_ba)
        ) AS gap;
END
$$;

-- Gives each cause the moves that belong to it: its follower's, and those that undid it further down.
CREATE OR REPLACE FUNCTION compare.gather_moves(day date) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE pg_temp.moved AS m SET id = f.leader FROM pg_temp.found AS f WHERE m.id = f.id AND f.leader IS NOT NULL;

    WITH above AS MATERIALIZED (
        SELECT d.name, s.name AS source
        FROM books.determinant AS d, compare.sources_of(day, d.relation, d.column_name, NULL, '{}') AS s
        WHERE d.origin = 'computed' AND d.name IN (SELECT name FROM pg_temp.found WHERE role = 'undoes')
    ),

    move AS MATERIALIZED (
        SELECT f.id, f.name, f.role, f.keys - 'ba_id' AS keys, m.ba_id, m.charge_code, sum(m.amount) AS amount
        FROM pg_temp.found AS f INNER JOIN pg_temp.moved AS m USING (id)
        WHERE EXISTS (SELECT FROM above)
        GROUP BY 1, 2, 3, 4, 5, 6
    ),

    -- The causes above it whose attributes agree with its own. A quarter's number is not that of its five minutes.
    candidate AS (
        SELECT
            u.id, u.ba_id, u.charge_code, u.amount, c.id AS cause, c.amount AS weight,
            rank() OVER (PARTITION BY u.id, u.ba_id, u.charge_code ORDER BY u.keys || c.keys <> c.keys || u.keys) AS nearness
        FROM move AS u
        INNER JOIN above AS a USING (name)
        INNER JOIN move AS c ON (a.source, u.ba_id, u.charge_code) = (c.name, c.ba_id, c.charge_code)
        WHERE u.role = 'undoes' AND c.role IN ('cause', 'days')
            AND (u.keys || c.keys) - 'trade_interval' = (c.keys || u.keys) - 'trade_interval'
    ),

    handed AS (
        DELETE FROM pg_temp.moved WHERE (id, ba_id, charge_code) IN (SELECT id, ba_id, charge_code FROM candidate)
    )

    INSERT INTO pg_temp.moved
    SELECT cause, ba_id, charge_code, amount * coalesce(
        rule.divide(weight, sum(weight) OVER same), rule.divide(1, count(*) OVER same)
    )
    FROM candidate WHERE nearness = 1
    WINDOW same AS (PARTITION BY id, ba_id, charge_code);

    -- One that undoes nothing that we found is an error of its own.
    UPDATE pg_temp.found SET role = 'cause', note = NULL WHERE role = 'undoes' AND id IN (SELECT id FROM pg_temp.moved);
END
$$;

-- A row for each difference and each line that it moved. One that moved none stands under its own BA and code.
CREATE OR REPLACE FUNCTION compare.list_differences(c result.comparison) RETURNS SETOF result.difference
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH named AS MATERIALIZED (
        SELECT DISTINCT ON (d.name)
            d.name, d.unit, fed.code IS NOT NULL AS feeds_a_line, coalesce(p.charge_code, fed.code) AS charge_code
        FROM books.determinant AS d
        INNER JOIN books.billed_part AS p USING (name)
        LEFT JOIN (SELECT name, min(charge_code) AS code FROM pg_temp.feed GROUP BY name) AS fed USING (name)
        ORDER BY d.name
    ),

    -- Lines that were not billed matter only if it moved no other.
    move AS (
        SELECT *, bool_or(is_billed) OVER (PARTITION BY id) AS moved_a_billed_line
        FROM (
            SELECT id, ba_id, charge_code, sum(amount) AS amount, bool_or(l.billed IS NOT NULL) AS is_billed
            FROM pg_temp.moved LEFT JOIN pg_temp.line AS l USING (ba_id, charge_code)
            GROUP BY id, ba_id, charge_code HAVING max(abs(amount)) >= 0.005
        ) AS summed
    ),

    placed AS (
        SELECT
            f.*, n.unit, n.feeds_a_line, rule.cents(m.amount) AS amount,
            coalesce(m.ba_id, f.keys ->> 'ba_id', '') AS ba_id, coalesce(m.charge_code, n.charge_code) AS charge_code
        FROM pg_temp.found AS f
        INNER JOIN named AS n USING (name)
        LEFT JOIN move AS m
            ON f.id = m.id AND (m.is_billed OR NOT m.moved_a_billed_line AND m.charge_code = n.charge_code)
        WHERE f.role <> 'rounding'
    ),

    judged AS (
        SELECT p.*, l.doubt, CASE
            WHEN p.role IN ('follows', 'undoes') OR p.role = 'days' AND p.amount IS NULL THEN 'effect'
            WHEN p.role NOT IN ('cause', 'days') THEN p.role
            WHEN l.doubt IS NOT NULL AND l.has_statement AND p.feeds_a_line THEN 'unverified'
            WHEN p.amount IS NULL AND p.feeds_a_line AND p.unit <> '$' AND p.source <> 'calculation' THEN 'harmless'
            ELSE 'cause'
        END AS public_role
        FROM placed AS p
        LEFT JOIN pg_temp.line AS l USING (ba_id, charge_code)
        WHERE (l.is_absent AND l.billed = 0 AND l.shadow <> 0) IS NOT TRUE
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code, public_role, name, unit, keys, own, (stated).value,
        coalesce(nullif(abs(amount), 0), CASE WHEN unit = '$' THEN abs(rule.cents(gap)) ELSE abs(amount) END),
        CASE WHEN public_role = 'cause' AND ba_id <> '' AND feeds_a_line THEN coalesce(amount, 0.00) END, source,
        concat_ws(
            ' ',
            CASE
                WHEN public_role = 'review' THEN 'Own records have no such pass-through bill.'
                WHEN (stated).value IS NULL THEN 'CAISO has no such row.'
                WHEN own IS NULL THEN 'We have no such row.'
            END,
            note, CASE WHEN public_role = 'unverified' THEN doubt END,
            CASE WHEN public_role = 'harmless' THEN 'It moves no amount.' END
        ),
        (stated).load_id, (stated).line
    FROM judged;
END
$$;

-- The rows that close each line's books: a code that was left off, or what the causes and rounding leave over.
CREATE OR REPLACE FUNCTION compare.close_lines(c result.comparison, caiso replay.world, listed result.difference [])
RETURNS SETOF result.difference LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH at_end AS (
        SELECT * FROM replay.lines(caiso) WHERE caiso.run_id IS NOT NULL
    ),

    closed AS (
        SELECT l.*, b.amount AS name, l.billed - coalesce(l.shadow, 0) AS variance, l.is_absent AND l.billed = 0 AS is_left_off,
            rule.cents(
                l.billed - coalesce(l.unrounded_amount, 0) - coalesce(m.amount, 0)
                -- Each published row of the amount may be half a cent, and a little, from the one that the walk ended on.
                - CASE WHEN abs(l.billed - coalesce(e.amount, 0)) <= 0.015 + 0.006 * l.row_count
                    THEN l.billed - coalesce(e.amount, 0) ELSE 0 END
            ) AS rest
        FROM pg_temp.line AS l
        LEFT JOIN books.billing AS b USING (charge_code)
        LEFT JOIN at_end AS e USING (ba_id, charge_code)
        LEFT JOIN (SELECT ba_id, charge_code, sum(amount) AS amount FROM pg_temp.moved GROUP BY 1, 2) AS m
            USING (ba_id, charge_code)
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code,
        CASE WHEN doubt IS NOT NULL THEN 'unverified' WHEN is_left_off THEN 'cause' ELSE 'unexplained' END,
        coalesce(name, ''), '$', jsonb_build_object('ba_id', ba_id), shadow, CASE WHEN NOT is_left_off THEN billed END,
        abs(amount), CASE WHEN doubt IS NULL THEN amount END, 'shadow',
        concat_ws(' ', CASE WHEN is_left_off THEN format('The statement has nothing for CC %s.', charge_code) END, CASE
            WHEN doubt IS NOT NULL THEN doubt
            WHEN NOT is_left_off THEN 'No difference that we found accounts for this much of the variance.'
        END),
        NULL::integer, NULL::integer
    FROM closed, LATERAL (SELECT CASE WHEN doubt IS NOT NULL OR is_left_off THEN variance ELSE rest END) AS a (amount)
    WHERE amount <> 0 AND (doubt IS NULL OR abs(amount) > 0.01 AND (ba_id, charge_code) NOT IN (
        SELECT d.ba_id, d.charge_code FROM unnest(listed) AS d WHERE d.role = 'unverified' AND d.charge_code IS NOT NULL
    ));
END
$$;

CREATE OR REPLACE FUNCTION compare.list_verdicts(c result.comparison, differences result.difference [])
RETURNS SETOF result.compared_line LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH claimed AS (
        SELECT
            ba_id::text COLLATE "default" AS ba_id, charge_code, sum(greatest(overcharge, 0)) AS claim,
            sum(greatest(-overcharge, 0)) AS in_favour, greatest(max(abs(overcharge)), abs(sum(overcharge))) > 0.01 AS differs
        FROM compare.shown(differences, 0.01) WHERE overcharge IS NOT NULL GROUP BY 1, 2
    ),

    trusting AS (
        SELECT l.ba_id, charge_code, array_agg(DISTINCT name) AS names
        FROM pg_temp.line AS l
        INNER JOIN pg_temp.feed AS f USING (charge_code)
        INNER JOIN pg_temp.trusted AS t USING (name)
        WHERE f.is_live AND (f.is_shared OR t.ba_id IN ('', l.ba_id))
        GROUP BY l.ba_id, charge_code
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code,
        coalesce(l.row_count > 0 OR l.recomputed <> 0 OR l.shadow <> 0, FALSE), l.billed,
        coalesce(l.recomputed, known.zero), coalesce(l.shadow, known.zero), l.basis,
        CASE
            WHEN NOT l.has_statement THEN 'no_statement'
            WHEN l.doubt IS NOT NULL OR l.billed IS NULL THEN 'unverified'
            WHEN k.differs THEN 'differs'
            WHEN t.names IS NOT NULL OR l.shadow IS NULL THEN 'agrees_on_trust'
            ELSE 'agrees'
        END,
        coalesce(CASE WHEN l.has_statement AND l.billed IS NULL THEN 'The statement has no amount that we can read.' END, l.doubt, ''),
        coalesce(t.names, '{}'),
        CASE WHEN k.differs THEN k.claim ELSE 0.00 END, CASE WHEN k.differs THEN k.in_favour ELSE 0.00 END
    FROM pg_temp.line AS l
    LEFT JOIN claimed AS k USING (ba_id, charge_code)
    LEFT JOIN trusting AS t USING (ba_id, charge_code),
        LATERAL (SELECT CASE WHEN l.doubt IS NULL THEN 0.00 END) AS known (zero);
END
$$;

CREATE OR REPLACE FUNCTION compare.examine(
    c result.comparison, as_of text, slices books.slice [], failure text,
    OUT lines result.compared_line [], OUT differences result.difference [], OUT coverage result.coverage []
) LANGUAGE plpgsql AS $$
DECLARE
    shadow result.run := (SELECT r FROM result.run AS r WHERE r.run_id = c.shadow_run_id);
    published books.value [] := books.published(slices);
    walk compare.walk := compare.begin_walk(shadow, slices, published);
    caiso replay.world := walk.caiso;
    view text;
BEGIN
    PERFORM compare.list_lines(c, slices, published, failure);
    CREATE TEMPORARY TABLE feed ON COMMIT DROP AS SELECT * FROM compare.feeds(shadow);
    CREATE TEMPORARY TABLE trusted ON COMMIT DROP AS SELECT * FROM compare.trusted(shadow, slices, as_of) WHERE failure IS NULL;
    CREATE TEMPORARY TABLE caveat (name text, ba_id text, reason text) ON COMMIT DROP;
    IF failure IS NULL THEN
        FOR view IN SELECT view_name FROM books.caveat WHERE period = c.period AND published <> '{}' LOOP
            EXECUTE format('INSERT INTO pg_temp.caveat SELECT name, ba_id, reason FROM (%s) AS c', replay.rows(caiso, view));
        END LOOP;
        caiso := compare.walk_down(walk, (SELECT r FROM result.run AS r WHERE r.run_id = c.run_id), as_of);
        PERFORM compare.gather_moves(c.trade_date);
    END IF;

    -- An amount with no line of ours is wrong only if a wrong input gives it.
    UPDATE pg_temp.line SET doubt = 'What it is computed from is not loaded.'
    WHERE doubt IS NULL AND pg_temp.line.shadow IS NULL AND billed <> 0 AND (ba_id, charge_code) NOT IN (
        SELECT m.ba_id, m.charge_code FROM pg_temp.moved AS m INNER JOIN pg_temp.found AS f USING (id)
        WHERE f.source <> 'formula'
    );
    differences := ARRAY(SELECT d FROM compare.list_differences(c) AS d);
    differences := differences || ARRAY(SELECT d FROM compare.close_lines(c, caiso, differences) AS d);
    lines := ARRAY(SELECT l FROM compare.list_verdicts(c, differences) AS l);
    coverage := ARRAY(
        SELECT (c.comparison_id, ba_id, name, is_input, row_count, reason)::result.coverage FROM pg_temp.covered
        UNION ALL
        SELECT (c.comparison_id, coalesce(keys ->> 'ba_id', ''), name, FALSE, count(*), coalesce(
            failure, rule.why_unsettled((SELECT p.charge_code FROM books.billed_part AS p WHERE p.name = v.name))
        ))::result.coverage
        FROM unnest(published) AS v WHERE name NOT IN (SELECT name FROM pg_temp.covered)
        GROUP BY coalesce(keys ->> 'ba_id', ''), name
    );
END
$$;

-- A run's rows are too new for the planner's statistics, so joins are hashed, as they are when settling.
CREATE OR REPLACE FUNCTION compare.store(c result.comparison, as_of text, slices books.slice [], failure text)
RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB' AS $$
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
