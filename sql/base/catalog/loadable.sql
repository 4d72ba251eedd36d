-- Every name that a file may hold, and the input table that it goes to. An output is stored as published.
CREATE OR REPLACE VIEW catalog.loadable AS
WITH named AS (
    SELECT d.name, d.aliases, d.keys, d.unit, t.name AS table_name, d.column_name, t.required, t.intervals, t.period
    FROM catalog.determinant AS d
    INNER JOIN catalog.input_table AS t ON d.relation = 'input.' || t.name
    UNION ALL
    SELECT
        d.name, d.aliases, d.keys, d.unit,
        CASE s.period WHEN 'month' THEN 'published_month' ELSE 'published' END AS table_name,
        'value' AS column_name, '{hedge_type}'::text[] AS required, s.intervals, s.period
    FROM catalog.determinant AS d
    INNER JOIN catalog.step AS s ON d.relation = s.target AND s.replaces IS NULL
    WHERE d.is_listed AND d.name NOT IN (SELECT i.name FROM catalog.determinant AS i WHERE i.origin = 'input')
)

SELECT
    n.name, n.aliases, n.table_name, n.column_name, n.keys,
    array(
        SELECT k.name FROM unnest(n.keys) AS k (name)
        WHERE k.name = any(n.required || '{trade_hour,trade_interval,ba_id}')
    ) AS required,
    n.intervals, n.period, u.is_additive, unit
FROM named AS n
INNER JOIN catalog.unit AS u USING (unit);
