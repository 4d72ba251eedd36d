-- The pairs of an input table: the statement's values against own ones, held as such or worked out from other records.

CREATE OR REPLACE FUNCTION books.side(load_parts books.load_part[], is_own boolean) RETURNS books.load_part[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT s FROM unnest(load_parts) AS s WHERE CASE WHEN side.is_own THEN s.is_own ELSE s.is_stated END)
$$;

-- What the fillers (catalog.add_filler) of a table, or of every table, work out in a scenario.
CREATE OR REPLACE FUNCTION books.filled(scenario replay.scenario, of_table text, parts books.load_part[])
RETURNS TABLE (v books.value, other_keys text[]) LANGUAGE sql STABLE AS $$
    SELECT
        (f.name, w.keys - ARRAY(SELECT unnest(d.keys) EXCEPT SELECT unnest(t.keys)), w.value, NULL, NULL)::books.value,
        ARRAY(SELECT unnest(t.keys) EXCEPT SELECT unnest(f.identifiers))
    FROM (
        SELECT * FROM catalog.filler
        WHERE table_name = coalesce(of_table, table_name) AND given_by IN (SELECT table_name FROM unnest(parts))
            AND scenario.run_id IS NOT NULL
        OFFSET 0
    ) AS f
    INNER JOIN catalog.input_table AS t ON f.table_name = t.name
    INNER JOIN catalog.determinant AS d ON (catalog.table_of(f.step), f.column_name) = (d.relation, d.column_name)
    CROSS JOIN unnest(books.values_in(replay.rows(scenario, d.relation), d.relation, d.name)) AS w
$$;

-- Own values of a table: those that were loaded, and where they are silent those that were filled in. These are keyed
-- as their resource's other own determinants are, which the scenario may have had from the statement.
CREATE OR REPLACE FUNCTION books.own_values(scenario replay.scenario, t books.input_table, parts books.load_part[])
RETURNS books.value[] LANGUAGE sql STABLE AS $$
    WITH loaded AS MATERIALIZED (SELECT books.loaded(t, books.side(parts, TRUE)) AS own),

    filled AS MATERIALIZED (SELECT * FROM books.filled(scenario, t.name, parts)),

    donor AS (
        SELECT DISTINCT ON (1, 2)
            o.keys -> 'resource_id', o.keys -> 'ba_id', o.keys - '{trade_hour,trade_interval}'::text[]
        FROM loaded, unnest(own) AS o
        WHERE EXISTS (SELECT FROM filled) AND o.name NOT IN (SELECT name FROM catalog.filler)
        ORDER BY 1, 2, 3
    )

    SELECT own || ARRAY(
        SELECT ((v).name, coalesce(((v).keys - other_keys) || d.keys, (v).keys), (v).value, NULL, NULL)::books.value
        FROM filled
        LEFT JOIN donor AS d (resource_id, ba_id, keys)
            ON d.resource_id = (v).keys -> 'resource_id' AND d.ba_id = (v).keys -> 'ba_id'
        WHERE ((v).name, (v).keys - other_keys) NOT IN (
            SELECT name, keys - (SELECT other_keys FROM filled LIMIT 1) FROM unnest(own)
        )
    )
    FROM loaded
$$;

-- The pairs of a derived input's view (books.add_derived_input), in a scenario whose table has the statement's rows.
CREATE OR REPLACE FUNCTION books.derived_pairs(scenario replay.scenario, t books.input_table, stated books.value[])
RETURNS SETOF books.pair LANGUAGE plpgsql STABLE AS $$
DECLARE
    derived books.derived[];
BEGIN
    EXECUTE (
        SELECT format(
            'SELECT ARRAY(SELECT ROW(name, (SELECT %1$s FROM %2$s), '
            'CASE WHEN stated_row IS NOT NULL THEN (SELECT %1$s FROM %3$s) END, value, allowance, source, note, %4$s)'
            '::books.derived FROM (%5$s) AS r WHERE value IS NOT NULL)',
            books.keys_sql(t.keys), books.row_sql('input.' || t.name, t.keys, 'r.keys'),
            books.row_sql('input.' || t.name, t.keys, 'r.stated_row'),
            string_agg(CASE WHEN optional = ANY(r.columns) THEN optional ELSE 'NULL' END, ', ' ORDER BY place),
            replay.rows(scenario, r.name)
        )
        FROM books.stand_in AS s INNER JOIN replay.relation AS r ON s.view_name = r.name,
            unnest('{suspect,is_supplied,own_rows}'::text[]) WITH ORDINALITY AS o (optional, place)
        WHERE s.table_name = t.name GROUP BY r.name
    ) INTO derived;

    RETURN QUERY
    WITH matched AS (
        SELECT
            d.name, coalesce(d.keys ->> 'ba_id', '') AS ba_id, d.keys, max(d.value) AS own, sum(s.value) AS stated,
            array_agg(s) FILTER (WHERE s.name IS NOT NULL) AS stated_rows, (array_agg(d))[1] AS d
        FROM unnest(derived) AS d
        LEFT JOIN unnest(stated) AS s ON d.name = s.name AND d.stated_keys = s.keys
        GROUP BY d.name, d.keys
    ),

    determinant AS (
        SELECT name, coalesce(keys ->> 'ba_id', '') AS ba_id, mode() WITHIN GROUP (ORDER BY scale(value)) AS places
        FROM unnest(stated) GROUP BY 1, 2
    )

    SELECT
        name, ba_id, m.keys, own_total,
        CASE WHEN m.stated IS NOT NULL
            THEN ROW(name, m.keys, m.stated, m.stated_rows[1].load_id, m.stated_rows[1].line)::books.value END,
        coalesce(nullif(ARRAY(
            SELECT ROW(name, m.keys || (r -> 'keys'), r ->> 'value', NULL, NULL)::books.value
            FROM jsonb_array_elements((m.d).own_rows) AS r
        ), '{}'), m.stated_rows, ARRAY[own_total]),
        '{}'::jsonb, FALSE, books.half_unit(greatest(p.places, scale(m.stated))), (m.d).allowance, (m.d).source,
        (m.d).note, (m.d).suspect, coalesce((m.d).is_supplied, FALSE)
    FROM (SELECT *, ROW(name, keys, own, NULL, NULL)::books.value AS own_total FROM matched) AS m
    LEFT JOIN determinant AS p USING (name, ba_id)
    WHERE m.stated IS NOT NULL OR m.own <> 0;

    -- The statement's rows that the view does not speak for.
    RETURN QUERY
    SELECT * FROM books.pairs('{}', ARRAY(
        SELECT s FROM unnest(stated) AS s
        LEFT JOIN unnest(derived) AS d ON s.name = d.name AND s.keys = d.stated_keys
        WHERE d.name IS NULL
    ));
END
$$;

-- The same, kept until the transaction ends, since making the shadow and checking it both ask for them.
CREATE OR REPLACE FUNCTION books.kept_pairs(
    scenario replay.scenario, t books.input_table, parts books.load_part[], stated books.value[], rest books.value[]
) RETURNS books.pair[] LANGUAGE plpgsql AS $$
DECLARE
    kept text := 'derived_' || left(encode(sha256(convert_to(ROW(
        t.name, meta.current_code_version(), scenario.trade_date, state.same_ba(),
        books.shadow_settings(scenario.trade_date, parts),
        ARRAY(SELECT s FROM unnest(parts) AS s WHERE table_name = t.name),
        (SELECT replay.marks(scenario, view_name, 'used.' || t.name) FROM books.stand_in WHERE table_name = t.name)
    )::text, 'UTF8')), 'hex'), 32);
    derived books.pair[];
BEGIN
    IF to_regclass('pg_temp.' || kept) IS NULL THEN
        scenario.changed := scenario.changed || jsonb_build_object(
            'used.' || t.name, replay.keep(books.table_sql(t, scenario.run_id, scenario.trade_date), stated)
        );
        EXECUTE format(
            'CREATE TEMPORARY TABLE %I ON COMMIT DROP AS SELECT * FROM books.derived_pairs($1, $2, $3)', kept
        ) USING scenario, t, rest;
    END IF;
    EXECUTE format('SELECT ARRAY(SELECT ROW(p.*)::books.pair FROM pg_temp.%I AS p)', kept) INTO derived;
    RETURN derived;
END
$$;

-- What own records hold as such comes before what can be worked out from them. A file that is on both sides has only
-- the worked-out values to be held against. With `is_read_only` they are not kept, which takes a temporary table.
CREATE OR REPLACE FUNCTION books.input_pairs(
    scenario replay.scenario, t books.input_table, parts books.load_part[], is_read_only boolean DEFAULT FALSE
) RETURNS books.pair[] LANGUAGE plpgsql AS $$
DECLARE
    stated books.value[] := books.loaded(t, books.side(parts, FALSE));
    ours books.value[];
    rest books.value[];
    held text[];
    derived books.pair[];
BEGIN
    IF stated = '{}' OR scenario.run_id IS NULL OR t.name NOT IN (SELECT table_name FROM books.stand_in) THEN
        RETURN ARRAY(SELECT p FROM books.pairs(books.own_values(scenario, t, parts), stated) AS p);
    END IF;
    ours := books.loaded(t, ARRAY(SELECT s FROM unnest(parts) AS s WHERE NOT is_stated));
    held := ARRAY(SELECT DISTINCT concat(name, ' ', keys ->> 'ba_id') FROM unnest(ours));
    rest := ARRAY(SELECT v FROM unnest(stated) AS v WHERE concat(name, ' ', keys ->> 'ba_id') <> ALL(held));
    IF rest = '{}' AND NOT t.keys @> '{ba_id}' THEN
        RETURN ARRAY(SELECT p FROM books.pairs(ours, stated) AS p);
    END IF;
    IF is_read_only THEN
        scenario.changed := scenario.changed || jsonb_build_object('used.' || t.name, replace(
            books.table_sql(t, scenario.run_id, scenario.trade_date), '$1', quote_literal(stated) || '::books.value[]'
        ));
        derived := ARRAY(SELECT p FROM books.derived_pairs(scenario, t, rest) AS p);
    ELSE
        derived := books.kept_pairs(scenario, t, parts, stated, rest);
    END IF;
    RETURN ARRAY(
        SELECT p FROM unnest(derived) AS p WHERE concat(name, ' ', ba_id) <> ALL(held)
        UNION ALL
        SELECT p FROM books.pairs(ours, ARRAY(
            SELECT v FROM unnest(stated) AS v WHERE concat(name, ' ', keys ->> 'ba_id') = ANY(held)
        )) AS p
        WHERE held <> '{}'
    );
END
$$;
