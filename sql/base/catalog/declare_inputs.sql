-- Input tables: a row per key, and a column per determinant.

-- Makes input.<name>, or adds the keys and determinants that it lacks, and records what it then has.
CREATE OR REPLACE PROCEDURE catalog.fit_input(name text, keys text[], determinants text[]) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    relation text := 'input.' || name;
    added text[] := ARRAY(SELECT unnest(determinants[:][1:1]));
    unknown text := (SELECT min(k) FROM unnest(keys) AS k WHERE k NOT IN (SELECT a.name FROM catalog.attribute AS a));
BEGIN
    IF unknown IS NOT NULL THEN
        RAISE EXCEPTION '% has the key %, which is not in catalog.attribute', relation, unknown;
    ELSIF keys || added <> '{}' THEN
        CALL storage.fit_columns(
            relation, '{load_id,trade_date}' || keys || added || '{lines}',
            '{integer,date}' || array_fill('text'::text, ARRAY[cardinality(keys)])
            || array_fill('numeric'::text, ARRAY[cardinality(added)]) || '{integer[]}'
        );
    END IF;
    keys := catalog.keys_of(relation);
    UPDATE catalog.input_table AS t SET keys = keys, value_columns = ARRAY(
        SELECT c.name FROM catalog.columns_of(relation) AS c
        WHERE c.type_name = 'numeric' AND 'lines' IN (SELECT l.name FROM catalog.columns_of(relation) AS l)
        ORDER BY c.place
    )
    WHERE t.name = name;
    UPDATE catalog.determinant AS d SET keys = keys WHERE d.relation = relation;
    CALL catalog.add_determinants('input', relation, keys, determinants, TRUE);
END
$$;

-- `charge_code` is the code that rows here are a reason to settle. A `required` key may not be blank.
-- Unless it `is_listed`, its values are left out of settlement.bill_determinant and of exports, which have what is
-- worked out from them. One that only keeps another's values in more detail is not counted again by `load`.
CREATE OR REPLACE PROCEDURE catalog.add_input(
    name text, description text, determinants text[] DEFAULT '{}', charge_code integer DEFAULT NULL,
    intervals integer DEFAULT NULL, period text DEFAULT 'day', required text[] DEFAULT '{}',
    read_by text DEFAULT 'day', keys text[] DEFAULT '{}', is_listed boolean DEFAULT TRUE,
    is_counted boolean DEFAULT TRUE
) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.require_one_of('An input''s period', period, '{day,month,quarter,term}');
    CALL catalog.require_one_of('read_by', read_by, '{day,month}');
    INSERT INTO catalog.input_table
    VALUES (name, period, read_by, charge_code, '{}', '{}', required, intervals, description, is_counted);
    CALL catalog.fit_input(name, keys, determinants);
    UPDATE catalog.determinant AS d SET is_listed = add_input.is_listed WHERE d.relation = 'input.' || add_input.name;
    -- Any other key that the table has is a version's. It is in force on no day, unless that version declares it.
    INSERT INTO catalog.added_key
    SELECT add_input.name, c.name, '9999-12-31' FROM catalog.attributes_of('input.' || add_input.name) AS c (name)
    WHERE c.name <> ALL(keys) AND determinants <> '{}';
END
$$;

-- What a version adds to an input. Days before the version are loaded as they were, without the new keys.
CREATE OR REPLACE PROCEDURE catalog.extend_input(
    name text, charge_code integer, version text, keys text[] DEFAULT '{}', determinants text[] DEFAULT '{}'
) LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM catalog.input_table AS t WHERE t.name = extend_input.name) THEN
        RAISE EXCEPTION 'No input is named %', name;
    END IF;
    INSERT INTO catalog.added_key SELECT name, unnest(keys), rule.first_date(charge_code, version)
    ON CONFLICT (table_name, key) DO UPDATE SET first_date = least(added_key.first_date, excluded.first_date);
    CALL catalog.fit_input(name, keys, determinants);
END
$$;

-- The input determinant `name` can also be worked out from own records, by a step that has a column of the same name
-- and some of its keys. That step needs the input table `given_by`. Its rows count as own records, as if they had been
-- loaded, but give way to a loaded value for the same time and required keys.
CREATE OR REPLACE PROCEDURE catalog.add_filler(name text, step text, given_by text) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO catalog.filler
    SELECT d.name, t.name, d.column_name, ARRAY(
        SELECT key FROM unnest(t.keys) AS key WHERE key = ANY(t.required || '{trade_hour,trade_interval}')
    ), step, given_by
    FROM catalog.determinant AS d INNER JOIN catalog.input_table AS t ON d.relation = 'input.' || t.name
    WHERE d.name = add_filler.name;
    IF NOT found THEN
        RAISE EXCEPTION 'No input determinant is named %', name;
    END IF;
END
$$;

-- A subscript that no guide had before. It becomes a column of determinant files, and may then be a key.
CREATE OR REPLACE PROCEDURE catalog.add_attribute(name text, letter text, description text) LANGUAGE plpgsql AS $$
BEGIN
    IF to_regtype('dim.' || name) IS NULL THEN
        EXECUTE format('CREATE DOMAIN dim.%I AS text COLLATE "C"', name);
    END IF;
    INSERT INTO catalog.attribute
    VALUES (name, letter, (SELECT max(file_position) + 1 FROM catalog.attribute), description);
    CALL catalog.fit_input('published', ARRAY[name], '{}');
    CALL catalog.fit_input('published_month', ARRAY[name], '{}');
END
$$;

-- `status` says that a day lacks `name` when it has any of the inputs `called_for_by`, and none of `met_by`.
CREATE OR REPLACE PROCEDURE catalog.add_requirement(name text, called_for_by text[], met_by text[])
LANGUAGE sql AS $$
    INSERT INTO catalog.requirement VALUES (name, called_for_by, met_by)
$$;
