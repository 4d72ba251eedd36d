-- A scheduler's lists, each row for the days that it stands.

-- A list that names no BA leaves it to the days' rows to say whose a resource is.
CREATE OR REPLACE VIEW settlement.resource WITH (security_barrier) AS
WITH term AS (
    SELECT
        r.resource_id::text, r.resource_type::text, l.ba_id, r.apnode || r.pnode AS node,
        r.apnode_type::text AS node_type, array_to_string(r.constraint_ids, ', ') AS constraint_id, r.baa_id::text,
        unnest(range_agg(l.days)) AS days
    FROM input.listed_days('resource') AS l
    INNER JOIN input.resource_term AS r USING (load_id, line)
    GROUP BY r.resource_id, r.resource_type, l.ba_id, r.apnode, r.pnode, r.apnode_type, r.constraint_ids, r.baa_id
),

owned AS MATERIALIZED (
    SELECT o.key AS item, o.value AS ba_id, range_agg(daterange(c.trade_date, c.trade_date, '[]')) AS days
    FROM state.current_run AS c
    CROSS JOIN LATERAL jsonb_each_text(engine.owners(c.trade_date, (SELECT ba_ids FROM access.viewer))) AS o
    WHERE c.period = 'day'
    GROUP BY o.key, o.value
)

SELECT
    t.resource_id, t.resource_type, t.ba_id, t.node, t.node_type, t.constraint_id, t.baa_id,
    lower(t.days) AS start_date, upper(t.days) - 1 AS end_date,
    row_number() OVER (PARTITION BY t.resource_id ORDER BY t.days DESC) = 1 AS is_latest
FROM term AS t
WHERE access.allows(
    coalesce(
        nullif(t.ba_id, ''),
        (SELECT min(o.ba_id) FROM owned AS o WHERE o.item = 'resource ' || t.resource_id AND o.days && t.days)
    ),
    (SELECT ba_ids FROM access.viewer)
);

CALL catalog.describe('settlement.resource', 'The resource list in force. A resource''s terms never overlap.', ARRAY[
    ['ba_id', 'The BA that the list names, or was loaded for. Blank if neither.'],
    ['node_type', 'Type of an aggregated node; DEFAULT and CUSTOM are LAPs.'],
    ['constraint_id', 'Its intertie constraints, with commas between them.'],
    ['end_date', 'Last day of the term; 9998-12-31 if it has no end.'],
    ['is_latest', 'Whether it is the last term. Filter on it for one row for each ID.']
]);

CREATE OR REPLACE VIEW settlement.contract WITH (security_barrier) AS
WITH term AS (
    SELECT
        c.contract_id::text, c.contract_type::text, l.ba_id AS billing_sc, c.max_mw, c.is_shared,
        unnest(range_agg(l.days)) AS days
    FROM input.listed_days('contract') AS l
    INNER JOIN input.contract AS c USING (load_id, line)
    GROUP BY c.contract_id, c.contract_type, l.ba_id, c.max_mw, c.is_shared
)

SELECT
    contract_id, contract_type, billing_sc, dim.fit(max_mw) AS max_mw, is_shared, lower(days) AS start_date,
    upper(days) - 1 AS end_date, row_number() OVER (PARTITION BY contract_id ORDER BY days DESC) = 1 AS is_latest
FROM term
WHERE access.allows(billing_sc, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.contract', 'The contract list in force. A contract''s terms never overlap.', ARRAY[
    ['billing_sc', 'The BA that gets its credit.'],
    ['max_mw', 'The most that may be scheduled on it.'],
    ['is_shared', 'Whether other SCs schedule on it; null if the list does not say.']
], shows => 'settlement.resource');
