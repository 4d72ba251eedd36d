-- Tables that follow from a view or a list of columns, so that no migration has to repeat them.

-- Makes the table, or adds the columns that it lacks. Nothing is dropped, and rows stored earlier are blank or null
-- in a new column. An attribute takes its domain, and if it is text, is never null.
CREATE OR REPLACE PROCEDURE storage.fit_columns(
    target text, names text[], types text[], is_partitioned boolean DEFAULT FALSE
) LANGUAGE plpgsql AS $$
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
        EXECUTE format(
            'CREATE TABLE %s (%s) %s', target, array_to_string(definitions, ', '),
            CASE WHEN is_partitioned THEN 'PARTITION BY RANGE (trade_date)' END
        );
        IF split_part(target, '.', 1) IN ('input', 'result') THEN
            CALL storage.adopt(target);
        END IF;
    ELSIF definitions <> '{}' THEN
        EXECUTE format('ALTER TABLE %s ADD %s', target, array_to_string(definitions, ', ADD '));
    END IF;
END
$$;

-- The same, with the columns of a view or another table.
CREATE OR REPLACE PROCEDURE storage.fit_table(target text, model regclass, is_partitioned boolean DEFAULT FALSE)
LANGUAGE plpgsql AS $$
DECLARE
    names text[];
    types text[];
BEGIN
    SELECT array_agg(attname ORDER BY attnum), array_agg(format_type(atttypid, NULL) ORDER BY attnum)
    INTO names, types
    FROM pg_attribute
    WHERE attrelid = model AND attnum > 0 AND NOT attisdropped;
    CALL storage.fit_columns(target, names, types, is_partitioned);
END
$$;
