-- Gives a run its rows of each input table that both own records and the statement have. They are never added together.

CREATE OR REPLACE FUNCTION books.store(run result.run, t books.input_table, merged books.value[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'INSERT INTO result.%I (%s) %s', 'merged_' || t.name,
        array_to_string('{run_id,trade_date}' || t.keys || '{load_ids,lines}' || t.value_columns, ', '),
        books.table_sql(t, run.run_id, run.trade_date)
    ) USING merged;
END
$$;

-- For the recomputed book. A BA's statement takes the place of its own rows, table by table (input.chosen_parts), so
-- only what belongs to no BA is left to merge: the statement's values, and own ones for the keys that it lacks.
CREATE OR REPLACE FUNCTION books.merge_recomputed(run result.run, load_parts books.load_part[]) RETURNS void
LANGUAGE plpgsql SET enable_nestloop = off SET enable_mergejoin = off SET jit = off SET work_mem = '128MB' AS $$
DECLARE
    t books.input_table;
BEGIN
    FOR t IN
        SELECT * FROM books.input_table
        WHERE name IN (SELECT table_name FROM result.run_input WHERE run_id = run.run_id AND is_merged)
    LOOP
        PERFORM books.store(run, t, ARRAY(
            SELECT v
            FROM books.pairs(
                books.loaded(t, books.side(load_parts, TRUE)), books.loaded(t, books.side(load_parts, FALSE))
            ) AS p,
                books.rows_of(p, coalesce(p.stated, p.own)) AS v
        ));
    END LOOP;
END
$$;

-- The shadow's rows of a table: own values, and the statement's only where coverage says that it fills in. What own
-- records give by way of other steps is left out, for those steps to supply. Null if that is just what the statement
-- has. `own` is the recomputed run, on the shadow's own records.
CREATE OR REPLACE FUNCTION books.shadow_values(
    own replay.scenario, t books.input_table, parts books.load_part[], coverage compare.covered[]
) RETURNS books.value[] LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
DECLARE
    pairs books.pair[];
    computed books.value[] := '{}';
    d books.determinant;
BEGIN
    IF NOT t.is_computable AND NOT EXISTS (
        SELECT FROM unnest(parts) AS s LEFT JOIN catalog.filler AS f ON s.table_name = f.given_by
        WHERE s.is_own AND t.name IN (s.table_name, f.table_name)
    ) AND (
        SELECT bool_and(fills_in) FROM unnest(coverage) INNER JOIN books.input USING (name) WHERE table_name = t.name
    ) THEN
        RETURN NULL;
    END IF;
    pairs := books.input_pairs(own, t, parts);
    FOR d IN SELECT c.* FROM compare.computed_inputs(t.name) AS c LOOP
        computed := computed || ARRAY(
            SELECT unnest(p.parts)
            FROM books.pairs(
                ARRAY(SELECT unnest(i.parts) FROM unnest(pairs) AS i WHERE i.name = d.name AND coalesce(
                    (i.own).load_id = (i.stated).load_id, (i.own).value IS NULL
                )),
                books.values_in(replay.rows(own, d.relation), d.relation, d.name), keeps_own_rows => TRUE
            ) AS p
            WHERE (p.own).value IS NOT NULL AND (p.stated).value IS NOT NULL
        );
    END LOOP;
    IF computed = '{}' AND NOT EXISTS (
        SELECT FROM unnest(pairs) AS p INNER JOIN unnest(coverage) AS c USING (name, ba_id)
        WHERE (p.own).value IS NOT NULL OR NOT c.fills_in
    ) THEN
        RETURN NULL;
    END IF;
    RETURN ARRAY(
        SELECT v
        FROM unnest(pairs) AS p
        LEFT JOIN unnest(coverage) AS c USING (name, ba_id)
        CROSS JOIN LATERAL books.rows_of(p, coalesce(p.own, CASE WHEN c.fills_in THEN p.stated END)) AS v
        WHERE (p.source IS NULL OR p.is_supplied) AND (v.name, v.keys) NOT IN (SELECT name, keys FROM unnest(computed))
    );
END
$$;
