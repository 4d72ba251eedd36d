-- CC 6750's shadow prices, from OASIS's intertie report. A resource's price is the sum of its constraints' prices in
-- the import direction, over all causes. On a day that the report covers, an interval with no row is 0. One for which
-- OASIS gives two prices has none.

-- The resource list says which constraints a resource is on. Failing that its award does, if OASIS knows that name.
CREATE OR REPLACE VIEW cc6750.resource_intertie AS
WITH quantity AS NOT MATERIALIZED (
    SELECT run_id, trade_date, resource_id, resource_type, constraint_id FROM used.reg_up_award_hour
    UNION
    SELECT run_id, trade_date, resource_id, resource_type, constraint_id FROM used.reg_up_qsp_hour
)

SELECT run_id, trade_date, resource_id, coalesce(q.resource_type, r.resource_type) AS resource_type, t.constraint_id
FROM used.resource AS r
CROSS JOIN LATERAL unnest(r.constraint_ids) AS t (constraint_id)
LEFT JOIN quantity AS q USING (run_id, trade_date, resource_id)
UNION
SELECT run_id, trade_date, resource_id, q.resource_type, constraint_id
FROM quantity AS q
INNER JOIN (SELECT DISTINCT run_id, trade_date, constraint_id FROM used.intertie_price_hour) AS known
    USING (run_id, trade_date, constraint_id)
LEFT JOIN used.resource AS r USING (run_id, trade_date, resource_id)
WHERE coalesce(cardinality(r.constraint_ids), 0) = 0;

-- A later report's rows for a constraint and interval take the place of all an earlier one's, whatever their causes.
-- Day-ahead prices have the interval 0.
CREATE OR REPLACE VIEW cc6750.tie_price AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, constraint_id, direction, shadow_price, highest_price, load_id,
    last_load_id
FROM (
    SELECT
        p.*,
        first_value(load_id) OVER (
            PARTITION BY run_id, trade_date, trade_interval = 0 ORDER BY input.precedence(load_id, trade_date) DESC
        ) AS last_load_id,
        first_value(load_id) OVER (
            PARTITION BY run_id, trade_date, trade_hour, trade_interval, constraint_id
            ORDER BY input.precedence(load_id, trade_date) DESC
        ) AS own_load_id
    FROM (
        SELECT
            run_id, trade_date, trade_hour, 0 AS trade_interval, constraint_id, direction, shadow_price, highest_price,
            load_ids[1] AS load_id
        FROM used.intertie_price_hour
        UNION ALL
        SELECT
            run_id, trade_date, trade_hour, trade_interval, constraint_id, direction, shadow_price, highest_price,
            load_ids[1] AS load_id
        FROM used.intertie_price_quarter
    ) AS p
) AS loaded
WHERE load_id = own_load_id;

-- Grain: r t m d h.
CREATE OR REPLACE VIEW cc6750.oasis_price_hour AS
SELECT
    run_id, trade_date, trade_hour, t.resource_id, t.resource_type, count(p.shadow_price) AS row_count,
    coalesce(sum(p.shadow_price) FILTER (WHERE p.direction = 'I'), 0) AS da_shadow_price
FROM cc6750.resource_intertie AS t
INNER JOIN result.rule_hour USING (run_id, trade_date)
LEFT JOIN (SELECT * FROM cc6750.tie_price WHERE trade_interval = 0) AS p
    USING (run_id, trade_date, trade_hour, constraint_id)
GROUP BY run_id, trade_date, trade_hour, t.resource_id, t.resource_type
HAVING count(*) FILTER (WHERE p.direction = 'I' AND p.shadow_price <> p.highest_price) = 0;

CALL catalog.add_step('cc6750.oasis_price_hour', 6750, 'Day-ahead shadow prices from OASIS.', workings => ARRAY[[
    'da_shadow_price', 'OASISDARegUpImportShadowPrice',
    '$/MW', 'CC 6750 3.4 row 1', 'The import prices of the resource''s intertie constraints, summed.'
]], needs => '{used.intertie_price_hour}');

-- Grain: r t m d h c.
CREATE OR REPLACE VIEW cc6750.oasis_price_quarter AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, t.resource_id, t.resource_type, count(p.shadow_price) AS row_count,
    coalesce(sum(p.shadow_price) FILTER (WHERE p.direction = 'I'), 0) AS rt_shadow_price
FROM cc6750.resource_intertie AS t
INNER JOIN result.rule_hour USING (run_id, trade_date)
CROSS JOIN (SELECT DISTINCT c AS trade_interval FROM dim.five_minutes) AS quarters
LEFT JOIN cc6750.tie_price AS p USING (run_id, trade_date, trade_hour, trade_interval, constraint_id)
GROUP BY run_id, trade_date, trade_hour, trade_interval, t.resource_id, t.resource_type
HAVING count(*) FILTER (WHERE p.direction = 'I' AND p.shadow_price <> p.highest_price) = 0;

CALL catalog.add_step('cc6750.oasis_price_quarter', 6750, 'FMM shadow prices from OASIS.', workings => ARRAY[[
    'rt_shadow_price', 'OASISRTRegUpImportShadowPrice',
    '$/MW', 'CC 6750 3.4 row 3', 'The import prices of the resource''s intertie constraints, summed.'
]], intervals => 4, needs => '{used.intertie_price_quarter}');
