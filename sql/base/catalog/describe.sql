-- Comments a public view and all its columns. A column takes its text from `columns` ([name, text] pairs), else from
-- the determinant that it shows, else from the attribute of its name. One with none of these is an error,
-- except in a generated view, which has a `section` and keeps the columns that it once had.
-- `start_here` marks one of the dozen views that a newcomer needs, in its comment and in the dictionary.
CREATE OR REPLACE PROCEDURE catalog.describe(
    view_name text, description text, columns text[] DEFAULT '{}', shows text DEFAULT NULL,
    start_here boolean DEFAULT FALSE, section text DEFAULT NULL
) LANGUAGE plpgsql AS $$
DECLARE
    col record;
BEGIN
    INSERT INTO catalog.public_view VALUES (view_name, section, start_here);
    EXECUTE format(
        'COMMENT ON VIEW %s IS %L', view_name, concat(CASE WHEN start_here THEN 'Start here. ' END, description)
    );
    FOR col IN
        SELECT
            c.name,
            coalesce(
                (SELECT columns[n][2] FROM generate_subscripts(columns, 1) AS n WHERE columns[n][1] = c.name),
                d.name || ' (' || d.unit || '; ' || d.section || '). ' || d.description,
                a.description || coalesce(' Subscript ' || nullif(a.letter, '') || '.', ''),
                CASE WHEN shows IS NOT NULL THEN (
                    SELECT col_description(shows::regclass, s.place) FROM catalog.columns_of(shows) AS s
                    WHERE s.name = c.name
                ) END,
                CASE WHEN describe.section IS NOT NULL THEN 'No longer declared by any charge code or version.' END
            ) AS text
        FROM catalog.columns_of(view_name) AS c
        LEFT JOIN catalog.determinant AS d ON d.relation = shows AND d.column_name = c.name
        LEFT JOIN catalog.attribute AS a ON a.name = c.name
    LOOP
        IF col.text IS NULL THEN
            RAISE EXCEPTION 'Column % of % has no description', col.name, view_name;
        END IF;
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', view_name, col.name, col.text);
    END LOOP;
END
$$;
