-- Gives a run its rows of each input table that both own records and the statement have. They are never added together.

CREATE OR REPLACE FUNCTION books.side(load_parts books.load_part[], is_own boolean) RETURNS books.load_part[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT s FROM unnest(load_parts) AS s WHERE CASE WHEN side.is_own THEN s.is_own ELSE s.is_stated END)
$$;

-- The tables in which the statement has rows that are not own records too.
CREATE OR REPLACE FUNCTION books.stated_tables(load_parts books.load_part[]) RETURNS SETOF books.input_table
LANGUAGE sql STABLE AS $$
    SELECT * FROM books.input_table AS t
    WHERE NOT t.is_output AND t.name IN (SELECT table_name FROM unnest(load_parts) WHERE is_stated AND NOT is_own)
$$;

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

-- The statement's values in a table that other own records can speak for, going by the recomputed run's results.
CREATE OR REPLACE FUNCTION books.computable(recomputed result.run, t books.input_table, stated books.value[])
RETURNS books.pair[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    of_run text := format(
        'SELECT * FROM %%s WHERE run_id = %s AND trade_date = %L', recomputed.run_id, recomputed.trade_date
    );
    derived_input text := (SELECT view_name FROM books.stand_in WHERE table_name = t.name);
BEGIN
    IF derived_input IS NOT NULL THEN
        -- Notes can be slow to work out, and nobody reads these.
        RETURN ARRAY(SELECT p FROM books.derived_pairs(t, format(
            'SELECT name, keys, stated_row, value, allowance, source, NULL AS note FROM (%s) AS s',
            format(of_run, derived_input)
        ), stated) AS p);
    END IF;
    RETURN ARRAY(
        SELECT (
            p.name, p.ba_id, p.keys, p.own, p.stated, p.parts, '{}', p.is_copied, p.is_whole_truth, p.is_published,
            p.half, TRUE, 0, NULL, NULL
        )::books.pair
        FROM books.determinant AS given
        INNER JOIN books.determinant AS twin ON given.name = twin.name AND twin.origin = 'computed'
        -- With the sides changed round, the parts are the statement's rows.
        CROSS JOIN LATERAL books.pairs(
            ARRAY(SELECT v FROM unnest(stated) AS v WHERE v.name = given.name),
            books.values_in(format(of_run, twin.relation), twin.relation, twin.name), keeps_own_rows => TRUE
        ) AS p
        WHERE
            given.table_name = t.name AND (p.own).value IS NOT NULL
            AND ((p.stated).value IS NOT NULL OR given.is_additive AND p.is_published)
    );
END
$$;

-- The shadow's rows of a table: own values, and the statement's only where own records say nothing. What they give by
-- way of other steps is left out, for those steps to supply. Null if that is just what the statement has.
CREATE OR REPLACE FUNCTION books.shadow_values(recomputed result.run, t books.input_table, load_parts books.load_part[])
RETURNS books.value[] LANGUAGE plpgsql STABLE
SET enable_nestloop = off SET enable_mergejoin = off SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB'
AS $$
DECLARE
    own books.value[] := books.loaded(t, books.side(load_parts, TRUE));
    stated books.value[];
    derived books.pair[] := '{}';
BEGIN
    IF own = '{}' AND NOT t.is_computable THEN
        RETURN NULL;
    END IF;
    stated := books.loaded(t, books.side(load_parts, FALSE));
    IF t.is_computable THEN
        derived := books.computable(recomputed, t, stated);
    END IF;
    IF own = '{}' AND derived = '{}' THEN
        RETURN NULL;
    END IF;
    RETURN ARRAY(
        SELECT v
        FROM books.input_pairs(own, stated, derived) AS p,
            books.rows_of(p, coalesce(p.own, CASE WHEN NOT p.is_whole_truth THEN p.stated END)) AS v
        WHERE NOT p.is_derived
    );
END
$$;
