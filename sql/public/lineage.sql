-- catalog.dependency in the guides' names. It holds no BA's data, so every login sees all of it.
CREATE OR REPLACE VIEW settlement.lineage WITH (security_barrier) AS
SELECT DISTINCT
    coalesce(d.name, format('CC %s line', s.charge_code)) AS bill_determinant_name, s.charge_code,
    coalesce(f.name, substring(e.source_relation, '\.(.*)') || '.' || e.source_column) AS source_name,
    CASE WHEN e.source_relation LIKE 'input.%' THEN 'input' ELSE 'computed' END AS source_origin,
    e.is_condition
FROM (
    SELECT relation, column_name, source_relation, source_column, step, is_condition FROM catalog.dependency
    UNION ALL
    SELECT
        'input.' || table_name AS relation, column_name, catalog.table_of(step) AS source_relation,
        column_name AS source_column, step, FALSE AS is_condition
    FROM catalog.filler
) AS e
INNER JOIN catalog.step AS s ON e.step = s.name
LEFT JOIN catalog.determinant AS d ON e.relation = d.relation AND e.column_name = d.column_name
LEFT JOIN catalog.determinant AS f ON e.source_relation = f.relation AND e.source_column = f.column_name
WHERE d.name IS NOT NULL OR (e.relation = 'result.line' AND e.column_name = 'amount');

CALL catalog.describe('settlement.lineage', 'What each determinant and line is directly computed from.', ARRAY[
    ['bill_determinant_name', 'The computed determinant, or a statement line such as CC 6700 line.'],
    ['source_name', 'A determinant that goes into it, or a column of the holdings or of the published values.'],
    ['source_origin', 'input or computed. One name may be both.'],
    ['is_condition', 'True when the source only chooses a branch or filters rows.']
]);
