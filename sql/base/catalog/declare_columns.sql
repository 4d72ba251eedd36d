-- Attributes and determinants. A determinant is declared as [column, name, unit, section, description].

CREATE OR REPLACE FUNCTION catalog.columns_of(relation text)
RETURNS TABLE (name text, type_name text, place smallint) LANGUAGE sql STABLE AS $$
    SELECT attname::text, format_type(atttypid, NULL), attnum
    FROM pg_attribute
    WHERE attrelid = relation::regclass AND attnum > 0 AND NOT attisdropped
$$;

-- The attributes that a table has columns for, whether or not they are still declared.
CREATE OR REPLACE FUNCTION catalog.attributes_of(relation text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT attname::text FROM pg_attribute INNER JOIN pg_type AS t ON t.oid = atttypid
    WHERE attrelid = relation::regclass AND t.typnamespace = 'dim'::regnamespace AND t.typname = attname
    ORDER BY attnum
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
) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    given text[];
    units text[] := ARRAY(SELECT u.unit FROM catalog.unit AS u);
    holder text;
BEGIN
    IF determinants = '{}' THEN
        RETURN;
    ELSIF array_length(determinants, 2) IS DISTINCT FROM 5 THEN
        RAISE EXCEPTION 'Write the determinants of % as ARRAY[[column, name, unit, section, description], ...]',
            relation;
    END IF;
    FOREACH given SLICE 1 IN ARRAY determinants LOOP
        CALL catalog.require_one_of('The unit of ' || given[2], given[3], units);
        holder := (SELECT d.relation FROM catalog.determinant AS d WHERE (d.name, d.origin) = (given[2], origin));
        IF holder IS NOT NULL THEN
            RAISE EXCEPTION '% already has a determinant named %, so the one in % needs another name',
                holder, given[2], relation;
        END IF;
        INSERT INTO catalog.determinant (origin, relation, keys, is_listed, column_name, name, unit, section, description)
        VALUES (origin, relation, keys, is_listed, given[1], given[2], given[3], given[4], given[5]);
    END LOOP;
END
$$;

CREATE OR REPLACE PROCEDURE catalog.add_alias(guide_name text, alias text) LANGUAGE sql AS $$
    UPDATE catalog.determinant SET aliases = aliases || alias WHERE name = guide_name
$$;
