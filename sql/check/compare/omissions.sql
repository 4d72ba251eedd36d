-- Finds the inputs that CAISO left out of its sums, among those that the statement does not show.

-- The published outputs in these relations that are plainly not what a world gives, and our rows that they lack.
CREATE OR REPLACE FUNCTION compare.misfits(world replay.scenario, relations text[]) RETURNS text[]
LANGUAGE plpgsql AS $$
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
            'SELECT v.keys, v.value FROM pg_temp.found AS f, unnest(changes) AS v '
            'WHERE role = ''maybe'' AND f.name = %L', d.name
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
