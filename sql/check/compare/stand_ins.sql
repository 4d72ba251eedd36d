-- Inputs that own records do not hold as such, but can be worked out from: see books.add_derived_input.

-- The pairs of a table that has a stand-in. Its view sees the statement's rows as the table.
CREATE OR REPLACE FUNCTION compare.stand_in_pairs(
    INOUT walk compare.walk, t books.input_table, stated books.value[], OUT pairs books.pair[]
) LANGUAGE plpgsql AS $$
DECLARE
    view text := (SELECT view_name FROM books.stand_in WHERE table_name = t.name);
    world replay.scenario;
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
END
$$;

-- Puts own values into the statement's rows, and the statement's where only rounding parts them, so that all that is
-- left to take in are the causes. This moves the lines by rounding alone; any more is left unexplained.
CREATE OR REPLACE FUNCTION compare.restate(walk compare.walk, t books.input_table) RETURNS compare.walk
LANGUAGE plpgsql AS $$
DECLARE
    relation text := 'used.' || t.name;
    before replay.scenario := walk.caiso;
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
            FROM pg_temp.paired,
                books.rows_of(pair, CASE role WHEN 'rounding' THEN (pair).stated ELSE (pair).own END) AS v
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
