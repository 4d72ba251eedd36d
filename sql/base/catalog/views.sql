-- The catalogue, as the two books need it.

-- An input that `is_computable` can be worked out from other own records.
CREATE OR REPLACE VIEW books.input_table AS
SELECT
    t.name, t.period, t.read_by, t.charge_code, t.keys, t.value_columns, t.keys @> '{determinant}' AS is_output,
    t.name IN (
        SELECT s.table_name FROM books.stand_in AS s
        UNION ALL
        SELECT substr(min(d.relation) FILTER (WHERE d.origin = 'input'), length('input.') + 1) AS table_name
        FROM catalog.determinant AS d
        GROUP BY d.name
        HAVING bool_or(d.origin = 'input') AND bool_or(d.origin = 'computed')
    ) AS is_computable
FROM catalog.input_table AS t;

-- `relation` is where a run reads it. `place` is an input's position in its row's `lines`.
CREATE OR REPLACE VIEW books.determinant AS
SELECT
    d.name, d.origin, d.column_name, d.keys, unit, d.section, d.is_listed, u.is_additive, t.name AS table_name,
    coalesce('used.' || t.name, d.relation) AS relation, array_position(t.value_columns, d.column_name) AS place
FROM catalog.determinant AS d
INNER JOIN catalog.unit AS u USING (unit)
LEFT JOIN catalog.input_table AS t ON d.relation = 'input.' || t.name;

-- Each input determinant, with what its absence means and the first of those that it comes with.
CREATE OR REPLACE VIEW books.input AS
SELECT
    name, d.table_name, d.unit, d.keys, d.column_name, d.relation, coalesce(c.first_name, name) AS first_name,
    coalesce(a.meaning, CASE WHEN d.is_additive OR d.unit = 'flag' THEN 'list' ELSE 'unknown' END) AS absence,
    a.matters_with, a.moves_at_most
FROM books.determinant AS d
LEFT JOIN books.absence AS a USING (name)
LEFT JOIN books.companion AS c USING (name)
WHERE d.origin = 'input' AND NOT d.keys @> '{determinant}';
