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

-- The BA to give access.allows for a row that may name a resource or a contract. With no BA such a row is still
-- somebody's own: see engine.owners. That takes a while, so ask it once for a day, and not for each row.
CREATE OR REPLACE FUNCTION access.whose(ba_id text, resource_id text, contract_id text, owners jsonb) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN ba_id <> '' OR coalesce(resource_id, '') || coalesce(contract_id, '') = '' THEN coalesce(ba_id, '')
        ELSE owners ->> CASE WHEN resource_id <> '' THEN 'resource ' || resource_id ELSE 'contract ' || contract_id END
    END
$$;
