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
        d.name, 'follows', (pair).keys, ((pair).own).value, (pair).stated, part,
        coalesce((pair).source, 'own records'),
        format(
            '%s moved in step with %s.', CASE rest WHEN 0 THEN 'It' ELSE '$' || abs(rule.cents(part)) || ' of it' END,
            f.leader
        ),
        split.leader,
        ARRAY(SELECT v FROM books.rows_of(pair, (d.name, NULL, coalesce(((pair).own).value, 0) + part, 0, 0)) AS v),
        TRUE
    FROM split, books.follower AS f WHERE f.name = d.name;
    RETURN compare.take_in(walk, d);
END
$$;

CREATE OR REPLACE FUNCTION compare.input_table(walk compare.walk, t books.input_table) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    theirs books.value[];
    ours books.value[];
    derived record;
    d books.determinant;
    -- Own rows count where their BA has a statement. In a table that it lacks, only a guide's inputs can be left off.
    slices books.load_part[] := ARRAY(
        SELECT s FROM unnest(walk.slices) AS s
        WHERE s.table_name = t.name
            AND (s.ba_id = '' OR s.ba_id IN (SELECT ba_id FROM unnest(walk.slices) WHERE is_stated))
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
        row_number() OVER () AS place, pair, c.unit, compare.gap(pair) AS gap,
        b.pass_through IS NOT NULL AS is_pass_through,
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
    LEFT JOIN books.billing_on((walk.caiso).trade_date) AS b ON pair.name = b.pass_through;

    INSERT INTO pg_temp.covered
    SELECT (pair).ba_id, (pair).name, TRUE, sum(cardinality((pair).parts)), CASE
        WHEN bool_or(role = 'trusted' OR (pair).own = (pair).stated AND NOT (pair).is_derived) THEN coalesce(
            (SELECT lacking FROM books.stand_in WHERE table_name = t.name),
            'Own records lack it, so it is taken on trust.'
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
        walk.bypassed := walk.bypassed
            || compare.behind(walk, (SELECT view_name FROM books.stand_in WHERE table_name = t.name));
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
