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

-- Grain: r t m d h.
CREATE OR REPLACE VIEW cc6750.oasis_price_hour AS
SELECT
    run_id, trade_date, trade_hour, t.resource_id, t.resource_type, count(p.shadow_price) AS row_count,
    coalesce(sum(p.shadow_price) FILTER (WHERE p.direction = 'I'), 0) AS da_shadow_price
FROM cc6750.resource_intertie AS t
INNER JOIN result.rule_hour USING (run_id, trade_date)
LEFT JOIN used.intertie_price_hour AS p USING (run_id, trade_date, trade_hour, constraint_id)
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
LEFT JOIN used.intertie_price_quarter AS p USING (run_id, trade_date, trade_hour, trade_interval, constraint_id)
GROUP BY run_id, trade_date, trade_hour, trade_interval, t.resource_id, t.resource_type
HAVING count(*) FILTER (WHERE p.direction = 'I' AND p.shadow_price <> p.highest_price) = 0;

CALL catalog.add_step('cc6750.oasis_price_quarter', 6750, 'FMM shadow prices from OASIS.', workings => ARRAY[[
    'rt_shadow_price', 'OASISRTRegUpImportShadowPrice',
    '$/MW', 'CC 6750 3.4 row 3', 'The import prices of the resource''s intertie constraints, summed.'
]], intervals => 4, needs => '{used.intertie_price_quarter}');

-- The prices that a quantity needs, and that OASIS gives twice.
CREATE OR REPLACE VIEW cc6750.conflict AS
SELECT
    run_id, trade_date, trade_hour, q.ba_id, resource_id, p.name, format(
        'OASIS gives %s two %s import prices in hour %s, %s and %s, and neither is used. Load the right %s for %s.',
        t.constraint_id, p.market, trade_hour, p.shadow_price, p.highest_price, p.name, resource_id
    ) AS message
FROM result.cc6750_intertie_hour AS q
INNER JOIN cc6750.resource_intertie AS t USING (run_id, trade_date, resource_id, resource_type)
INNER JOIN (
    SELECT
        run_id, trade_date, trade_hour, constraint_id AS tie, direction, shadow_price, highest_price,
        'HourlyResourceDARegUpImportShadowPrice' AS name, 'day-ahead' AS market
    FROM used.intertie_price_hour
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, constraint_id AS tie, direction, shadow_price, highest_price,
        'FMMIntervalResourceRTRegUpImportShadowPrice' AS name, 'real-time' AS market
    FROM used.intertie_price_quarter
) AS p USING (run_id, trade_date, trade_hour)
LEFT JOIN used.reg_up_resource_hour AS da USING (run_id, trade_date, trade_hour, resource_id, resource_type)
LEFT JOIN result.cc6750_resource_price_hour AS rt USING (run_id, trade_date, trade_hour, resource_id, resource_type)
WHERE
    p.tie = t.constraint_id AND p.direction = 'I' AND p.shadow_price <> p.highest_price AND CASE p.market
        WHEN 'day-ahead' THEN da.da_shadow_price IS NULL AND q.da_reg_up_award_eligible_quantity + q.qsp_quantity <> 0
        ELSE q.da_reg_up_undispatchable_capacity_qty <> 0 AND coalesce(rt.quarter_count, 0) < 4
    END;

CREATE OR REPLACE VIEW cc6750.check_oasis AS
SELECT DISTINCT
    run_id, trade_date, ba_id, 6750 AS charge_code, 'gap' AS severity, 'conflicting_prices' AS kind, message
FROM cc6750.conflict
UNION ALL
SELECT
    run_id, trade_date, q.ba_id, 6750 AS charge_code, 'note' AS severity, 'intertie_not_in_report' AS kind,
    format(
        'OASIS''s report has no row all day for %s, the intertie of resource %s, so it is taken as not binding. '
        || 'If it did bind, check the spelling in the resource list.', t.constraint_id, resource_id
    ) AS message
FROM (SELECT DISTINCT run_id, trade_date, ba_id, resource_id, resource_type FROM result.cc6750_intertie_hour) AS q
INNER JOIN cc6750.resource_intertie AS t USING (run_id, trade_date, resource_id, resource_type)
LEFT JOIN used.intertie_price_hour AS p USING (run_id, trade_date, constraint_id)
WHERE p.shadow_price IS NULL;

CALL catalog.add_check(
    'cc6750.check_oasis', 6750, 'Interties that OASIS gives no price, or two.', needs => '{used.intertie_price_hour}'
);

-- Without its intertie a resource has no price. Uncharged, it would pass for one that was never congested.
CREATE OR REPLACE VIEW cc6750.check_interties AS
SELECT
    run_id, trade_date, s.ba_id, 6750 AS charge_code, 'gap' AS severity, 'no_intertie' AS kind,
    format(
        'The resource list gives no constraint_id for %s, so its award in hour %s has no shadow price. Add it.',
        resource_id, dim.list(array_agg(trade_hour))
    ) AS message
FROM result.cc6750_sheet_award AS s
INNER JOIN used.resource AS r USING (run_id, trade_date, resource_id, resource_type)
LEFT JOIN used.reg_up_resource_hour AS p USING (run_id, trade_date, trade_hour, resource_id, resource_type)
WHERE
    cardinality(r.constraint_ids) = 0 AND p.da_shadow_price IS NULL AND resource_type = 'ITIE'
    AND (s.da_reg_up_award <> 0 OR s.da_reg_up_non_contract_eligible_qsp <> 0)
GROUP BY run_id, trade_date, s.ba_id, resource_id;

CALL catalog.add_check(
    'cc6750.check_interties', 6750, 'Awards of resources with no intertie.', needs => '{result.cc6750_sheet_award}'
);
