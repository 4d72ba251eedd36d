-- CC 6750: findings about the prices that come from OASIS, and about the resource list that they rest on.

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
        CASE trade_interval
            WHEN 0 THEN 'HourlyResourceDARegUpImportShadowPrice' ELSE 'FMMIntervalResourceRTRegUpImportShadowPrice'
        END AS name,
        CASE trade_interval WHEN 0 THEN 'day-ahead' ELSE 'real-time' END AS market
    FROM cc6750.tie_price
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
WHERE p.shadow_price IS NULL
UNION ALL
SELECT
    run_id, trade_date, q.ba_id, 6750 AS charge_code, 'warning' AS severity, 'price_not_in_latest' AS kind,
    format(
        'The price of %s in hour %s is from load %s. The later load %s has no row for it: if it was withdrawn, load '
        || 'that report with --replace --again.',
        t.constraint_id, dim.list(array_agg(trade_hour)), p.load_id, p.last_load_id
    ) AS message
FROM result.cc6750_intertie_hour AS q
INNER JOIN cc6750.resource_intertie AS t USING (run_id, trade_date, resource_id, resource_type)
INNER JOIN cc6750.tie_price AS p USING (run_id, trade_date, trade_hour)
WHERE p.constraint_id = t.constraint_id AND p.direction = 'I' AND p.shadow_price <> 0 AND p.load_id <> p.last_load_id
GROUP BY run_id, trade_date, q.ba_id, t.constraint_id, p.load_id, p.last_load_id;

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
