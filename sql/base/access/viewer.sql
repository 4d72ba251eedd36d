-- Which BAs' rows the querying role may see. Views run with their owner's rights, so each filters for itself:
--     WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))

-- One row: null for all BAs, else those granted and '' (CAISO-wide rows). A role that was granted nothing sees none.
CREATE OR REPLACE VIEW access.viewer AS
SELECT
    CASE
        WHEN pg_has_role((SELECT n.nspowner FROM pg_namespace AS n WHERE n.nspname = 'settlement'), 'USAGE') THEN NULL
        WHEN bool_or(l.role_name IS NOT NULL AND l.ba_ids IS NULL) THEN NULL
        ELSE coalesce(array_agg(b.ba_id), '{}')
    END AS ba_ids
FROM access.login AS l
INNER JOIN pg_roles AS r ON l.role_name = r.rolname
CROSS JOIN LATERAL unnest(l.ba_ids || ''::text) AS b (ba_id)
WHERE pg_has_role(r.oid, 'USAGE');

CREATE OR REPLACE FUNCTION access.allows(ba_id text, ba_ids text[]) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT coalesce(coalesce(ba_id, '*') = ANY(ba_ids), TRUE)
$$;
