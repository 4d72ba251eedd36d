-- How the other files add themselves to the catalogue, which starts empty each time sql/ is applied.
-- A determinant is declared as [column, name, unit, section, description].

-- The steps' views, and the views that they share, are made afresh, so that their columns are free to change.
-- One that something else depends on stays, and is replaced in place.
DO $$
DECLARE
    view regclass;
BEGIN
    FOR view IN
        SELECT c.oid
        FROM pg_class AS c
        WHERE
            c.relkind = 'v' AND c.relnamespace::regnamespace::text IN (SELECT split_part(name, '.', 1) FROM catalog.step)
            AND format('%s.%s', c.relnamespace::regnamespace, c.relname) IN (
                SELECT (regexp_matches(body, 'VIEW (\w+\.\w+)', 'g'))[1] FROM meta.code_file
            )
        ORDER BY c.oid DESC
    LOOP
        BEGIN
            EXECUTE format('DROP VIEW %s', view);
        EXCEPTION WHEN dependent_objects_still_exist THEN NULL;
        END;
    END LOOP;
END
$$;

DELETE FROM catalog.determinant;
DELETE FROM catalog.step;
DELETE FROM catalog.input_table;
DELETE FROM catalog.attribute;
DELETE FROM catalog.unit;

CREATE OR REPLACE FUNCTION catalog.columns_of(relation text)
RETURNS TABLE (name text, type_name text, place smallint) LANGUAGE sql STABLE AS $$
    SELECT attname::text, format_type(atttypid, NULL), attnum
    FROM pg_attribute
    WHERE attrelid = relation::regclass AND attnum > 0 AND NOT attisdropped
$$;

-- A relation's grain: those of its columns that the long file has, besides the date.
CREATE OR REPLACE FUNCTION catalog.keys_of(relation text) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT coalesce(array_agg(name ORDER BY c.place), '{}')
    FROM catalog.columns_of(relation) AS c
    INNER JOIN catalog.attribute AS a USING (name)
    WHERE name <> 'trade_date' AND (a.file_position IS NOT NULL OR name = 'determinant')
$$;

CREATE OR REPLACE PROCEDURE catalog.add_determinants(
    origin text, relation text, keys text[], determinants text[], is_listed boolean
) LANGUAGE sql AS $$
    INSERT INTO catalog.determinant (origin, relation, keys, is_listed, column_name, name, unit, section, description)
    SELECT
        origin, relation, keys, is_listed,
        determinants[n][1], determinants[n][2], determinants[n][3], determinants[n][4], determinants[n][5]
    FROM generate_subscripts(determinants, 1) AS n
$$;

-- Declares input.<name>, and makes it, or adds the `keys` and determinants that it lacks.
DROP PROCEDURE IF EXISTS catalog.add_input;
CREATE PROCEDURE catalog.add_input(
    name text, description text, determinants text[] DEFAULT '{}', charge_code integer DEFAULT NULL,
    intervals integer DEFAULT NULL, period text DEFAULT 'day', required text[] DEFAULT '{}',
    read_by text DEFAULT 'day', keys text[] DEFAULT '{}'
) LANGUAGE plpgsql AS $$
DECLARE
    relation text := 'input.' || name;
    value_columns text[] := ARRAY(SELECT unnest(determinants[:][1:1]));
BEGIN
    IF value_columns <> '{}' THEN
        CALL storage.fit_columns(
            relation, '{load_id,trade_date}' || keys || value_columns || '{lines}',
            '{integer,date}' || array_fill('text'::text, ARRAY[cardinality(keys)])
            || array_fill('numeric'::text, ARRAY[cardinality(value_columns)]) || '{integer[]}'
        );
    END IF;
    keys := catalog.keys_of(relation);
    INSERT INTO catalog.input_table VALUES (
        name, period, read_by, charge_code, keys,
        ARRAY(
            SELECT c.name FROM catalog.columns_of(relation) AS c
            WHERE c.type_name = 'numeric' AND 'lines' IN (SELECT l.name FROM catalog.columns_of(relation) AS l)
            ORDER BY c.place
        ),
        required, intervals, description
    );
    CALL catalog.add_determinants('input', relation, keys, determinants, TRUE);
END
$$;

CREATE OR REPLACE PROCEDURE catalog.add_alias(guide_name text, alias text) LANGUAGE sql AS $$
    UPDATE catalog.determinant SET aliases = aliases || alias WHERE name = guide_name
$$;

-- Declares the view `name` as a step, stored in result.<schema>_<view>. Its `determinants` appear in
-- settlement.bill_determinant; its `workings` are named for `explain` and the wide view alone.
CREATE OR REPLACE PROCEDURE catalog.add_step(
    name text, charge_code integer, description text, determinants text[] DEFAULT '{}',
    workings text[] DEFAULT '{}', intervals integer DEFAULT NULL, period text DEFAULT 'day',
    needs text[] DEFAULT '{}', is_context boolean DEFAULT FALSE, is_public boolean DEFAULT TRUE,
    keys text[] DEFAULT NULL, target text DEFAULT NULL
) LANGUAGE plpgsql AS $$
BEGIN
    target := coalesce(target, 'result.' || replace(name, '.', '_'));
    keys := coalesce(keys, catalog.keys_of(name));
    CALL storage.fit_table(target, name);
    INSERT INTO catalog.step VALUES (
        name, target, period, charge_code, intervals, is_context, needs,
        is_public AND cardinality(determinants) + cardinality(workings) > 0, description
    );
    CALL catalog.add_determinants('computed', target, keys, determinants, TRUE);
    CALL catalog.add_determinants('computed', target, keys, workings, FALSE);
    EXECUTE format('COMMENT ON VIEW %s IS %L', name, description);
END
$$;

-- A step whose rows are statement lines.
CREATE OR REPLACE PROCEDURE catalog.add_line(name text, charge_code integer, period text DEFAULT 'day')
LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.add_step(
        name, charge_code, format('Statement lines of CC %s.', charge_code), period => period, target => 'result.line'
    );
END
$$;

-- A step whose rows are findings. One of severity `error` keeps the run from committing.
CREATE OR REPLACE PROCEDURE catalog.add_check(
    name text, charge_code integer, description text, period text DEFAULT 'day', needs text[] DEFAULT '{}',
    is_context boolean DEFAULT FALSE
) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.add_step(
        name, charge_code, description,
        period => period, needs => needs, is_context => is_context, target => 'result.finding'
    );
END
$$;

-- The steps in force on a trade date.
CREATE OR REPLACE FUNCTION catalog.steps_on(day date) RETURNS SETOF catalog.step LANGUAGE sql STABLE AS $$
    SELECT * FROM catalog.step AS s
    WHERE s.charge_code IS NULL OR s.charge_code IN (SELECT charge_code FROM rule.version WHERE trade_dates @> day)
$$;
