-- Attributes and determinants. A determinant is declared as [column, name, unit, section, description].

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

CREATE OR REPLACE PROCEDURE catalog.add_alias(guide_name text, alias text) LANGUAGE sql AS $$
    UPDATE catalog.determinant SET aliases = aliases || alias WHERE name = guide_name
$$;
