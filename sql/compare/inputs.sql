-- Holds the statement's inputs against own records.

CREATE OR REPLACE FUNCTION compare.gap(pair books.pair) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((pair.stated).value, 0) - coalesce((pair.own).value, 0)
$$;

-- What a pair of an input is: `same`, `rounding` or a `cause`; `trusted` if own records are silent; `maybe` if the
-- statement is, and might only not show what CAISO worked with.
CREATE OR REPLACE FUNCTION compare.input_role(pair books.pair, unit text, is_always_shown boolean) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN (pair.own).value IS NULL AND NOT pair.is_whole_truth THEN 'trusted'
        WHEN compare.gap(pair) = 0 THEN 'same'
        WHEN (pair.stated).value IS NULL AND NOT (pair.is_whole_truth AND (pair.is_published OR is_always_shown))
            THEN 'maybe'
        WHEN abs(compare.gap(pair)) <= CASE
            WHEN pair.is_derived THEN greatest(pair.half, pair.allowance)
            ELSE pair.half + coalesce(compare.blur((pair.own).value, unit), 0)
        END THEN 'rounding'
        ELSE 'cause'
    END
$$;

-- The pairs of a table that has a stand-in. Its view, and those of the doubts, see the statement's rows as the table.
CREATE OR REPLACE FUNCTION compare.stand_in_pairs(INOUT walk compare.walk, t books.input_table, stated books.value [], OUT pairs books.pair [])
LANGUAGE plpgsql AS $$
DECLARE
    view text := (SELECT view_name FROM books.stand_in WHERE table_name = t.name);
    world replay.world;
BEGIN
    pairs := '{}';
    IF view IS NULL OR stated = '{}' THEN
        RETURN;
    END IF;
    walk := compare.worked(walk, view);
    world := walk.caiso;
    world.changed := world.changed || jsonb_build_object(
        'used.' || t.name, replay.keep(books.table_sql(t, world.run_id, world.trade_date), stated)
    );
    pairs := ARRAY(SELECT p FROM books.derived_pairs(t, replay.rows(world, view), stated) AS p);

    FOR view IN SELECT view_name FROM books.doubt WHERE table_name = t.name LOOP
        EXECUTE format(
            'INSERT INTO pg_temp.found (name, role, keys, own, stated, gap, source, note) '
            'SELECT name, ''unverified'', (SELECT %s FROM %s), own, (name, keys, stated, NULL, NULL)::books.value, '
            'coalesce(stated, 0) - coalesce(own, 0), source, note FROM (%s) AS d',
            books.keys_sql(t.keys), books.row_sql('input.' || t.name, t.keys, 'd.keys'), replay.rows(world, view)
        );
    END LOOP;
END
$$;

-- Puts own values into the statement's rows, and the statement's where only rounding parts them, so that all that is
-- left to take in are the causes. This moves the lines by rounding alone; any more is left unexplained.
CREATE OR REPLACE FUNCTION compare.restate(walk compare.walk, t books.input_table) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    relation text := 'used.' || t.name;
    before replay.world := walk.caiso;
    is_shared boolean := walk.ours = walk.caiso;
    rows_sql text;
    most numeric;
BEGIN
    -- Amounts are restated even when they are the same, since their attributes carry on into the outputs.
    IF NOT EXISTS (
        SELECT FROM pg_temp.paired WHERE role = 'rounding' OR (pair).is_derived AND (role <> 'same' OR unit = '$')
    ) THEN
        RETURN walk;
    END IF;
    rows_sql := replay.keep(books.table_sql(t, before.run_id, before.trade_date), ARRAY(
        SELECT ROW(name, keys, coalesce(new.value, old.value), 0, 0)::books.value
        FROM unnest(books.values_in(replay.rows(before, relation), relation)) AS old
        FULL JOIN (
            SELECT v.name, v.keys, coalesce(v.value, 0) AS value
            FROM pg_temp.paired, books.rows_of(pair, CASE role WHEN 'rounding' THEN (pair).stated ELSE (pair).own END) AS v
            WHERE role = 'rounding' OR (pair).is_derived
        ) AS new USING (name, keys)
    ));
    walk.caiso := replay.with_rows(walk.caiso, relation, rows_sql);
    walk.ours := CASE WHEN is_shared THEN walk.caiso ELSE replay.with_rows(walk.ours, relation, rows_sql) END;
    FOR relation IN SELECT name FROM replay.steps(before) WHERE is_line LOOP
        walk := compare.worked(walk, relation);
    END LOOP;

    SELECT CASE WHEN bool_and(unit = '$') THEN 0.005 + coalesce(sum(abs(gap)) FILTER (WHERE role = 'rounding'), 0) END
    INTO most FROM pg_temp.paired;
    INSERT INTO pg_temp.moved
    SELECT 0, ba_id, charge_code, sum(amount)
    FROM (
        SELECT * FROM replay.lines(walk.caiso) UNION ALL SELECT ba_id, charge_code, -amount FROM replay.lines(before)
    ) AS line
    GROUP BY ba_id, charge_code HAVING (abs(sum(amount)) > most) IS NOT TRUE;
    RETURN walk;
END
$$;

-- The own input tables that a stand-in is worked from, and the statement has no rows in.
CREATE OR REPLACE FUNCTION compare.behind(walk compare.walk, view text) RETURNS text[] LANGUAGE sql STABLE AS $$
    WITH RECURSIVE edge AS MATERIALIZED (
        SELECT name AS reader, unnest(sources) AS source FROM replay.relation
        UNION ALL
        SELECT relation, name FROM replay.steps(walk.caiso)
    ),

    reached AS (
        SELECT view AS source UNION SELECT e.source FROM reached AS r INNER JOIN edge AS e ON r.source = e.reader
    )

    SELECT ARRAY(
        SELECT source FROM reached EXCEPT SELECT 'used.' || table_name FROM unnest(walk.slices) WHERE is_stated
    )
$$;

-- What a follower moved in step with its leader is part of the leader's cause: the same share of it, at most.
CREATE OR REPLACE FUNCTION compare.follow(walk compare.walk, d books.determinant) RETURNS compare.walk
LANGUAGE plpgsql AS $$
BEGIN
    WITH led AS (
        SELECT p.place, l.id AS leader, CASE
            WHEN abs(p.gap - in_step) <= greatest((pair).half, (pair).allowance) + 0.005 THEN p.gap
            ELSE greatest(least(p.gap, greatest(in_step, 0)), least(in_step, 0))
        END AS part
        FROM pg_temp.paired AS p
        INNER JOIN books.follower AS f ON (pair).name = f.name
        INNER JOIN pg_temp.found AS l ON f.leader = l.name AND (pair).keys = l.keys AND l.role = 'cause',
            coalesce(round(rule.divide(coalesce(((pair).own).value, 0) * l.gap, l.own), 6), p.gap) AS in_step
        WHERE f.name = d.name AND p.role = 'cause'
    ),

    split AS (
        UPDATE pg_temp.paired AS p SET gap = p.gap - part, role = CASE WHEN p.gap = part THEN 'same' ELSE role END
        FROM led WHERE p.place = led.place AND part <> 0
        RETURNING pair, leader, part, p.gap AS rest
    )

    INSERT INTO pg_temp.found (name, role, keys, own, stated, gap, source, note, leader, changes, is_due)
    SELECT
        d.name, 'follows', (pair).keys, ((pair).own).value, (pair).stated, part, (pair).source,
        format('%s moved in step with %s.', CASE rest WHEN 0 THEN 'It' ELSE '$' || abs(rule.cents(part)) || ' of it' END, f.leader),
        split.leader,
        ARRAY(SELECT v FROM books.rows_of(pair, (d.name, NULL, coalesce(((pair).own).value, 0) + part, 0, 0)) AS v), TRUE
    FROM split, books.follower AS f WHERE f.name = d.name;
    RETURN compare.take_in(walk, d);
END
$$;

CREATE OR REPLACE FUNCTION compare.input_table(walk compare.walk, t books.input_table) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    theirs books.value [];
    ours books.value [];
    derived record;
    d books.determinant;
    -- Own rows count where their BA has a statement. In a table that it lacks, only a guide's inputs can be left off.
    slices books.slice [] := ARRAY(
        SELECT s FROM unnest(walk.slices) AS s
        WHERE s.table_name = t.name AND (s.ba_id = '' OR s.ba_id IN (SELECT ba_id FROM unnest(walk.slices) WHERE is_stated))
    );
BEGIN
    IF NOT EXISTS (
        SELECT FROM unnest(slices) AS s INNER JOIN input.load AS l USING (load_id)
        WHERE s.is_stated OR l.kind = 'determinants'
            AND EXISTS (SELECT FROM books.determinant WHERE table_name = t.name AND section LIKE 'CC %')
    ) THEN
        RETURN walk;
    END IF;
    theirs := books.loaded(t, books.side(slices, FALSE));
    ours := books.loaded(t, books.side(slices, TRUE));
    derived := compare.stand_in_pairs(walk, t, theirs);
    walk := derived.walk;

    CREATE TEMPORARY TABLE paired ON COMMIT DROP AS
    SELECT
        row_number() OVER () AS place, pair, c.unit, compare.gap(pair) AS gap, b.pass_through IS NOT NULL AS is_pass_through,
        CASE
            WHEN c.has_twin AND (pair.own).value IS NULL THEN 'trusted'
            WHEN c.has_twin AND (pair.stated).value IS NULL THEN 'maybe'
            -- A statement must show what is billed beside its amount. So must one with no outputs to tell by.
            ELSE compare.input_role(pair, c.unit, coalesce(
                NOT b.includes_pass_through, pair.is_derived AND NOT EXISTS (SELECT FROM pg_temp.published)
            ))
        END AS role,
        c.has_twin
    FROM books.input_pairs(ours, theirs, derived.pairs) AS pair
    INNER JOIN (
        SELECT name, unit, count(*) > 1 AND t.name NOT IN (SELECT table_name FROM books.stand_in) AS has_twin
        FROM books.determinant GROUP BY name, unit
    ) AS c ON pair.name = c.name
    LEFT JOIN books.billing AS b ON pair.name = b.pass_through;

    INSERT INTO pg_temp.covered
    SELECT (pair).ba_id, (pair).name, TRUE, sum(cardinality((pair).parts)), CASE
        WHEN bool_or(role = 'trusted' OR (pair).own = (pair).stated AND NOT (pair).is_derived) THEN coalesce(
            (SELECT lacking FROM books.stand_in WHERE table_name = t.name), 'Own records lack it, so it is taken on trust.'
        )
    END
    FROM pg_temp.paired WHERE ((pair).stated).value IS NOT NULL GROUP BY 1, 2;

    -- An input that a step computes under the same name is compared there, unless own records have it as such.
    INSERT INTO pg_temp.published
    SELECT v.name, TRUE, array_agg(v) FROM pg_temp.paired, books.rows_of(pair, (pair).stated) AS v
    WHERE has_twin AND (role = 'trusted' OR (pair).own = (pair).stated)
    GROUP BY v.name;

    walk := compare.restate(walk, t);
    IF derived.pairs <> '{}' THEN
        walk.bypassed := walk.bypassed || compare.behind(walk, (SELECT view_name FROM books.stand_in WHERE table_name = t.name));
    END IF;
    FOR d IN
        SELECT * FROM books.determinant WHERE table_name = t.name
        ORDER BY name IN (SELECT name FROM books.follower), place
    LOOP
        IF d.name IN (SELECT name FROM books.follower) THEN
            walk := compare.follow(walk, d);
        END IF;
        INSERT INTO pg_temp.found (name, role, keys, own, stated, gap, source, note, changes, is_due)
        SELECT
            d.name, CASE role WHEN 'trusted' THEN 'review' ELSE role END, (pair).filler || (pair).keys,
            ((pair).own).value, (pair).stated, gap, coalesce((pair).source, 'own records'), (pair).note,
            ARRAY(SELECT v FROM books.rows_of(pair, (pair).stated) AS v), role = 'cause'
        FROM pg_temp.paired
        WHERE (pair).name = d.name AND (role IN ('cause', 'maybe') OR role = 'trusted' AND is_pass_through AND gap <> 0)
        ORDER BY (pair).keys;
        walk := compare.take_in(walk, d);
        PERFORM compare.see(d, ARRAY(
            SELECT pair FROM pg_temp.paired
            WHERE (pair).name = d.name AND role = 'rounding' AND compare.blur(((pair).stated).value, unit) = 0
        ));
    END LOOP;
    DROP TABLE pg_temp.paired;
    RETURN walk;
END
$$;

-- The published outputs in these relations that are plainly not what a world gives, and the rows of ours that they lack.
CREATE OR REPLACE FUNCTION compare.misfits(world replay.world, relations text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    output record;
    misfits text[] := '{}';
BEGIN
    FOR output IN
        SELECT d, p.stated FROM pg_temp.published AS p INNER JOIN books.determinant AS d USING (name)
        WHERE d.relation = ANY(relations)
    LOOP
        world := replay.worked(world, (output.d).relation);
        misfits := misfits || ARRAY(
            SELECT pair.name || coalesce((pair.stated).keys, (pair.own).keys)::text
            FROM compare.output_pairs(world, output.d, output.stated) AS pair
            WHERE abs(compare.gap(pair)) > 4 * pair.half + 0.0001 * abs(coalesce((pair.own).value, 0))
        );
    END LOOP;
    RETURN misfits;
END
$$;

-- A statement need not show every input. So own rows that it lacks, of a price or of a determinant that it lacks
-- altogether, were left off only if, without them, some more of its outputs fit and none fits worse.
CREATE OR REPLACE FUNCTION compare.omissions(walk compare.walk) RETURNS compare.walk LANGUAGE plpgsql AS $$
DECLARE
    d books.determinant;
    reached text[];
    misfits text[];
    without text[];
BEGIN
    FOR d IN
        SELECT * FROM books.determinant
        WHERE origin = 'input' AND name IN (SELECT name FROM pg_temp.found WHERE role = 'maybe')
        ORDER BY table_name, place
    LOOP
        reached := replay.downstream(walk.caiso, ARRAY[d.relation]);
        misfits := compare.misfits(walk.caiso, reached);
        CONTINUE WHEN misfits = '{}';
        without := compare.misfits(replay.with_values(walk.caiso, d, format(
            'SELECT v.keys, v.value FROM pg_temp.found AS f, unnest(changes) AS v WHERE role = ''maybe'' AND f.name = %L',
            d.name
        )), reached);
        CONTINUE WHEN cardinality(without) >= cardinality(misfits)
            OR EXISTS (SELECT unnest(without) EXCEPT SELECT unnest(misfits));
        UPDATE pg_temp.found SET role = 'cause', is_due = TRUE WHERE role = 'maybe' AND name = d.name;
        walk := compare.take_in(walk, d);
        DELETE FROM pg_temp.found
        WHERE name = d.name AND (stated).value IS NULL AND role = 'cause' AND id NOT IN (SELECT id FROM pg_temp.moved);
    END LOOP;
    DELETE FROM pg_temp.found WHERE role = 'maybe';
    RETURN walk;
END
$$;
