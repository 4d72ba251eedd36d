-- A comparison starts from the shadow and walks down the steps, taking in the statement's values as it goes: first its
-- inputs, then each output in the order of the rules. A value that differs from what the rules give for all that was
-- taken in before it is a cause, and its price is how far taking it in moves the line. At the end the line is the
-- billed one, so the causes add up to the variance.
--
-- A compare.walk has two scenarios (engine/replay/scenario.sql), and the statement's slices:
--     caiso       the shadow, with all that has been taken in
--     ours        the same, but for the causes
--     bypassed    own input tables that no longer reach a line, since the statement's rows stand in their place
-- What it finds goes into temporary tables, which compare.store turns into the stored comparison.

CREATE OR REPLACE FUNCTION compare.begin_walk(shadow result.run, slices books.load_part[], published books.value[])
RETURNS compare.walk LANGUAGE plpgsql AS $$
BEGIN
    -- Besides the public roles: `rounding`; `undoes`, a right value below a wrong one that CAISO did not carry through;
    -- `follows`, what moved in step with the cause `leader`; and `maybe`, an own row that the statement lacks.
    CREATE TEMPORARY TABLE found (
        id integer GENERATED ALWAYS AS IDENTITY, name text, role text, keys jsonb, own numeric, stated books.value,
        gap numeric, source text, note text, leader integer,
        changes books.value[], is_due boolean DEFAULT FALSE, is_ours boolean DEFAULT FALSE
    ) ON COMMIT DROP;
    -- How far each row of `found` moved each line. The id 0 stands for rounding.
    CREATE TEMPORARY TABLE moved (id integer, ba_id text, charge_code integer, amount numeric) ON COMMIT DROP;
    -- The statement's values that are not just what the rules give. One that `is_taken` is in the world.
    CREATE TEMPORARY TABLE seen (
        turn integer, name text, origin text, keys jsonb, value numeric, half numeric, is_taken boolean
    ) ON COMMIT DROP;
    CREATE TEMPORARY TABLE covered (
        ba_id text, name text, is_input boolean, row_count bigint, reason text
    ) ON COMMIT DROP;
    CREATE TEMPORARY TABLE published ON COMMIT DROP AS
    SELECT v.name, FALSE AS is_input, array_agg(v) AS stated FROM unnest(published) AS v GROUP BY v.name;
    RETURN (replay.scenario_of(shadow), replay.scenario_of(shadow), slices, '{}'::text[]);
END
$$;

-- Takes in the rows of `found` that are due, all of one determinant, and records how far each moves the lines.
CREATE OR REPLACE FUNCTION compare.take_in(walk compare.walk, d books.determinant) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    changes text := 'SELECT CASE role WHEN ''rounding'' THEN 0 ELSE id END AS cause, gap AS weight, v.keys, v.value '
        'FROM pg_temp.found, unnest(changes) AS v WHERE is_due';
    is_shared boolean := walk.ours = walk.caiso AND NOT EXISTS (SELECT FROM pg_temp.found WHERE is_due AND NOT is_ours);
BEGIN
    IF NOT EXISTS (SELECT FROM pg_temp.found WHERE is_due) THEN
        RETURN walk;
    END IF;
    INSERT INTO pg_temp.moved SELECT * FROM replay.moves(walk.caiso, d, changes);
    walk.caiso := compare.kept(replay.with_values(walk.caiso, d, changes), d.relation);
    IF is_shared THEN
        walk.ours := walk.caiso;
    ELSIF EXISTS (SELECT FROM pg_temp.found WHERE is_due AND is_ours) THEN
        walk.ours := compare.kept(replay.with_values(walk.ours, d, changes || ' AND is_ours'), d.relation);
    END IF;
    UPDATE pg_temp.found SET is_due = FALSE WHERE is_due;
    RETURN walk;
END
$$;

CREATE OR REPLACE FUNCTION compare.kept(world replay.scenario, relation text) RETURNS replay.scenario LANGUAGE sql AS $$
    SELECT
        world.run_id, world.trade_date, world.period,
        world.changed || jsonb_build_object(relation, replay.keep(world.changed ->> relation))
$$;

-- Works the steps that lead to a relation, once for both worlds while they are the same.
CREATE OR REPLACE FUNCTION compare.worked(walk compare.walk, relation text) RETURNS compare.walk LANGUAGE plpgsql AS $$
DECLARE
    is_shared boolean := walk.ours = walk.caiso;
BEGIN
    walk.caiso := replay.worked(walk.caiso, relation);
    walk.ours := CASE WHEN is_shared THEN walk.caiso ELSE replay.worked(walk.ours, relation) END;
    RETURN walk;
END
$$;

-- The order of the walk. An input table that has a stand-in comes just before the first step that takes values from it,
-- since what stands in may itself have been worked from inputs that differ. A month's first steps read its days.
CREATE OR REPLACE FUNCTION compare.route(world replay.scenario)
RETURNS TABLE (kind text, name text) LANGUAGE sql STABLE AS $$
    WITH step AS MATERIALIZED (
        SELECT * FROM replay.steps(world) WHERE relation IN (SELECT relation FROM catalog.determinant)
    ),

    stop AS (
        SELECT 'input' AS kind, t.name, 0 AS place, (
            SELECT coalesce(min(s.depth) - 0.5, 0) FROM step AS s
            WHERE 'used.' || t.name = ANY(s.sources) AND t.name IN (SELECT table_name FROM books.stand_in)
        ) AS depth
        FROM books.input_table AS t WHERE t.read_by = world.period AND t.value_columns <> '{}' AND NOT t.is_output
        UNION ALL
        SELECT 'omissions', '', 0, depth FROM (
            SELECT 0.75 UNION SELECT s.depth - 0.25 FROM step AS s, books.stand_in AS i
            WHERE 'used.' || i.table_name = ANY(s.sources)
        ) AS after_inputs (depth)
        UNION ALL
        SELECT v.kind, d.name, 2 * coalesce(f.place + 1, 0) + (v.kind = 'output')::integer, s.depth
        FROM step AS s
        INNER JOIN catalog.determinant AS d USING (relation)
        LEFT JOIN catalog.formula AS f ON s.name = f.step AND d.column_name = f.column_name
        CROSS JOIN LATERAL (
            VALUES ('output', d.is_listed), ('days', 'result.run_day' = ANY(s.sources) AND f.step IS NULL)
        ) AS v (kind, applies)
        WHERE v.applies
    )

    SELECT kind, name FROM stop ORDER BY depth, place, name
$$;

-- Returns CAISO's world as it is at the end.
CREATE OR REPLACE FUNCTION compare.walk_down(walk compare.walk, recomputed result.run, as_of text)
RETURNS replay.scenario LANGUAGE plpgsql AS $$
DECLARE
    stop record;
    d books.determinant;
BEGIN
    FOR stop IN SELECT * FROM compare.route(walk.caiso) LOOP
        d := (SELECT c FROM books.determinant AS c WHERE c.name = stop.name AND c.origin = 'computed');
        CASE stop.kind
            WHEN 'input' THEN
                walk := compare.input_table(walk, (SELECT t FROM books.input_table AS t WHERE t.name = stop.name));
            WHEN 'omissions' THEN walk := compare.omissions(walk);
            WHEN 'days' THEN walk := compare.days(walk, d, recomputed, as_of);
            WHEN 'output' THEN walk := compare.output(walk, d);
        END CASE;
    END LOOP;
    RETURN walk.caiso;
END
$$;
