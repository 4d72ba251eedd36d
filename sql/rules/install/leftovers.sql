-- Stored rows outlast the folder that declared their columns. Those columns stay in the catalogue, so that the rows can
-- still be read, compared and unloaded. A determinant goes by its column's name, which no file has.
DO $$
DECLARE
    unused constant text := 'No longer declared by any charge code or version.';
    left_over record;
BEGIN
    FOR left_over IN
        SELECT name FROM catalog.attributes_of('input.published') AS name
        WHERE name NOT IN (SELECT a.name FROM catalog.attribute AS a)
    LOOP
        CALL catalog.add_attribute(left_over.name, '', unused);
    END LOOP;

    FOR left_over IN
        SELECT t.name, ARRAY(
            SELECT ARRAY[c, t.name || '.' || c, 'factor', 'Unused', unused] FROM unnest(t.value_columns) AS c
            WHERE ('input.' || t.name, c) NOT IN (SELECT relation, column_name FROM catalog.determinant)
        ) AS determinants
        FROM catalog.input_table AS t WHERE 'determinant' <> ALL(t.keys)
    LOOP
        CALL catalog.fit_input(left_over.name, '{}', left_over.determinants);
    END LOOP;
END
$$;
