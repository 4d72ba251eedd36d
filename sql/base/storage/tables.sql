-- Tables that follow from a view or a list of columns, so that no migration has to repeat them.

-- Refuses a column whose values the table would change on the way in, such as a fraction among whole numbers.
-- An attribute is exempt: its domain says what it may hold.
CREATE OR REPLACE PROCEDURE storage.require_room(target text, model regclass) LANGUAGE plpgsql AS $$
DECLARE
    whole constant regtype[] := '{smallint,integer,bigint}';
    fault text;
BEGIN
    SELECT min(format(
        '%s gives %I as %s, but %s has stored it as %s, which would change its values. Give the column a new name',
        model, attname, given.oid::regtype, target, stored.oid::regtype
    )) INTO fault
    FROM pg_attribute AS g
    INNER JOIN pg_attribute AS s USING (attname)
    INNER JOIN pg_type AS given ON given.oid = g.atttypid
    INNER JOIN pg_type AS stored ON stored.oid = s.atttypid
    WHERE g.attrelid = model AND s.attrelid = to_regclass(target) AND stored.typtype <> 'd' AND NOT (
        stored.oid IN (given.oid, given.typbasetype)
        OR stored.oid IN ('numeric'::regtype, 'text'::regtype) AND stored.typcategory = given.typcategory
        OR stored.oid = ANY(whole) AND whole && ARRAY[given.oid, given.typbasetype]::regtype[]
    );
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '%', fault;
    END IF;
END
$$;

-- Makes the table, or adds the columns that it lacks. Nothing is dropped, and rows stored earlier are blank or null
-- in a new column. An attribute takes its domain, and if it is text, is never null.
CREATE OR REPLACE PROCEDURE storage.fit_columns(target text, names text[], types text[]) LANGUAGE plpgsql AS $$
DECLARE
    definitions text[] := ARRAY(
        SELECT format(
            '%I %s%s', c.name, coalesce(d.oid::regtype::text, c.type_name),
            CASE WHEN d.typbasetype = 'text'::regtype THEN ' NOT NULL DEFAULT ''''' END
        )
        FROM unnest(names, types) WITH ORDINALITY AS c (name, type_name, place)
        LEFT JOIN pg_type AS d ON d.typnamespace = 'dim'::regnamespace AND d.typname = c.name AND d.typtype = 'd'
        WHERE NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass(target) AND attname = c.name)
        ORDER BY c.place
    );
BEGIN
    IF to_regclass(target) IS NULL THEN
        EXECUTE format('CREATE TABLE %s (%s)', target, array_to_string(definitions, ', '));
        IF split_part(target, '.', 1) IN ('input', 'result', 'storage') THEN
            CALL storage.adopt(target);
        END IF;
    ELSIF definitions <> '{}' THEN
        EXECUTE format('ALTER TABLE %s ADD %s', target, array_to_string(definitions, ', ADD '));
    END IF;
END
$$;

-- The same, with the columns of a view. Those in `value_columns` are numeric even if the view gives whole numbers.
CREATE OR REPLACE PROCEDURE storage.fit_table(target text, model regclass, value_columns text[])
LANGUAGE plpgsql AS $$
DECLARE
    names text[];
    types text[];
BEGIN
    SELECT
        array_agg(attname ORDER BY attnum),
        array_agg(CASE
            WHEN attname = ANY(value_columns) AND t.typcategory = 'N' THEN 'numeric' ELSE format_type(atttypid, NULL)
        END ORDER BY attnum)
    INTO names, types
    FROM pg_attribute INNER JOIN pg_type AS t ON t.oid = atttypid
    WHERE attrelid = model AND attnum > 0 AND NOT attisdropped;
    CALL storage.fit_columns(target, names, types);
END
$$;
