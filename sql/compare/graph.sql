-- The values that reconcile follows, and what each is computed from.

-- Every determinant that CAISO may publish, and the workings and inputs that a formula names. A block is the columns
-- of one table, which are worked through together. A unit's due goes into the fund that its offset then comes out of,
-- so that table is two blocks.
CREATE OR REPLACE VIEW compare.node AS
SELECT DISTINCT ON (d.name)
    d.name, 'n' || dense_rank() OVER (ORDER BY d.name) AS alias,
    regexp_replace(d.relation, '^input\.', 'used.') AS relation, d.column_name, d.keys, d.unit,
    coalesce(s.period, 'day') AS period, s.charge_code, f.formula, coalesce(f.inputs, 0) AS inputs,
    replace(d.relation, '.', '_') || CASE
        WHEN d.name IN ('HourlyCRROffsetRevenue', 'CongestionSupportedCRRValue', 'HourlyCRRReservedSurplus')
            THEN '_shared'
        ELSE ''
    END AS block,
    count(*) OVER (PARTITION BY d.name) > 1 AS is_also_input
FROM catalog.determinant AS d
LEFT JOIN catalog.step AS s ON d.relation = s.target
LEFT JOIN compare.formula AS f ON d.name = f.name
WHERE
    d.is_listed OR f.name IS NOT NULL
    OR d.name IN (SELECT (regexp_matches(named.formula, '\{(\w+)', 'g'))[1] FROM compare.formula AS named)
ORDER BY d.name, d.origin;

CREATE OR REPLACE FUNCTION compare.common(a text[], b text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT unnest(a) INTERSECT SELECT unnest(b) ORDER BY 1)
$$;

-- For a value with no formula, the nearest nodes in its lineage, with the keys that hold all the way to them.
-- An intertie cut is its scheduler's, and counts for other BAs.
CREATE OR REPLACE VIEW compare.lineage AS
WITH RECURSIVE link AS MATERIALIZED (
    SELECT DISTINCT
        p.relation, p.column_name, p.source_relation, p.source_column, n.name AS source,
        CASE p.source_relation
            WHEN 'result.funding_intertie_cut_hour' THEN array_remove(grain.keys, 'ba_id') ELSE grain.keys
        END AS keys
    FROM catalog.dependency AS p
    INNER JOIN (SELECT DISTINCT relation, keys FROM catalog.determinant) AS grain ON p.source_relation = grain.relation
    LEFT JOIN compare.node AS n ON p.source_relation = n.relation AND p.source_column = n.column_name
    WHERE p.source_relation LIKE 'result.%'
),

path AS (
    SELECT name AS target, relation, column_name, keys, NULL::text AS source FROM compare.node WHERE formula IS NULL
    UNION
    SELECT
        path.target, link.source_relation, link.source_column, compare.common(path.keys, link.keys) AS keys,
        link.source
    FROM path
    INNER JOIN link USING (relation, column_name)
    WHERE path.source IS NULL
)

SELECT DISTINCT target, source, keys FROM path WHERE source <> target;

-- `term` is the text that the target's formula has for the source; lineage has none. `alias` names its columns.
CREATE OR REPLACE VIEW compare.edge AS
WITH given AS (
    SELECT DISTINCT f.name AS target, part[2] AS source, part[1] AS term, part[3] AS filter_key, part[4] AS filter_value
    FROM compare.formula AS f
    CROSS JOIN LATERAL regexp_matches(f.formula, '(\{(\w+)(?:\|(\w+)=(\w+))?\})', 'g') AS part
),

joined AS (
    SELECT
        e.target, e.source, e.term, e.filter_key, e.filter_value, s.block AS source_block, t.block,
        s.alias AS source_alias, t.formula ~ '^([-+ ]|\{[^}]*\})*$' AS is_added,
        CASE WHEN s.period = t.period THEN '{run_id}' END::text[] || coalesce(e.keys, compare.common(s.keys, t.keys))
            AS keys,
        s.keys @> '{ba_id}' AND NOT t.keys && '{ba_id,contract_id}' AS is_market_total
    FROM (
        SELECT target, source, term, filter_key, filter_value, NULL AS keys FROM given
        UNION ALL
        SELECT target, source, NULL AS term, NULL AS filter_key, NULL AS filter_value, keys FROM compare.lineage
    ) AS e
    INNER JOIN compare.node AS t ON e.target = t.name
    INNER JOIN compare.node AS s ON e.source = s.name
)

SELECT
    joined.*,
    CASE
        WHEN source_block = block THEN source_alias
        ELSE 't' || dense_rank() OVER (ORDER BY source, filter_value, keys, term IS NULL)
    END AS alias
FROM joined;

-- The names, and all that they feed (or, `upward`, are fed by), with the fewest steps to each.
CREATE OR REPLACE FUNCTION compare.reach(names text[], edges compare.edge[], upward boolean)
RETURNS TABLE (name text, steps integer) LANGUAGE sql IMMUTABLE AS $$
    WITH RECURSIVE reached (name, steps) AS (
        SELECT unnest(names), 0
        UNION
        SELECT CASE WHEN upward THEN e.source ELSE e.target END, r.steps + 1
        FROM reached AS r
        INNER JOIN unnest(edges) AS e ON r.name = CASE WHEN upward THEN e.target ELSE e.source END
    )

    SELECT name, min(steps) FROM reached GROUP BY name
$$;

-- A term that named nothing would be taken for one that cannot move.
DO $$
DECLARE
    unknown text := (
        SELECT string_agg(DISTINCT named, ', ')
        FROM compare.formula AS f,
            unnest(f.name || ARRAY(SELECT (regexp_matches(f.formula, '\{(\w+)', 'g'))[1])) AS named
        WHERE named NOT IN (SELECT name FROM catalog.determinant)
    );
BEGIN
    IF unknown IS NOT NULL THEN
        RAISE EXCEPTION 'sql/compare/formulas.sql names what the catalogue lacks: %', unknown;
    END IF;
END
$$;
