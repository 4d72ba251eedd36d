-- CC 6750: findings about shadow prices and resource types.
CREATE OR REPLACE VIEW cc6750.check_resources AS
SELECT
    run_id, trade_date, q.ba_id, 6750 AS charge_code, 'warning' AS severity, f.kind,
    format(f.wording, resource_id, dim.list(array_agg(trade_hour))) AS message
FROM result.cc6750_intertie_hour AS q
LEFT JOIN used.reg_up_resource_hour AS da USING (run_id, trade_date, trade_hour, resource_id, resource_type)
LEFT JOIN result.cc6750_resource_price_hour AS rt USING (run_id, trade_date, trade_hour, resource_id, resource_type)
CROSS JOIN
    LATERAL (
        VALUES
        (
            da.da_shadow_price IS NULL AND (q.da_reg_up_award_eligible_quantity <> 0 OR q.qsp_quantity <> 0),
            'missing_shadow_price',
            'Resource %s has an award or QSP but no day-ahead shadow price in hour %s: taken as not binding.'
        ),
        (
            q.da_reg_up_undispatchable_capacity_qty <> 0 AND coalesce(rt.quarter_count, 0) < 4,
            'missing_rt_shadow_price',
            'The refund of resource %s lacks a real-time shadow price for some quarter of hour %s: taken as 0.'
        ),
        (
            da.da_shadow_price > 0
            OR q.da_reg_up_undispatchable_capacity_qty <> 0
            AND rt.hourly_resource_average_rt_reg_up_import_shadow_price > 0,
            'positive_shadow_price',
            'Resource %s has a positive shadow price in hour %s. It was used, though rule 1.2 does not pay counterflow.'
        ),
        (
            resource_type <> 'ITIE' AND q.da_reg_up_award_eligible_quantity <> 0,
            'award_not_itie',
            'Resource %s is not of type ITIE, so its award in hour %s is not charged.'
        )
    ) AS f (applies, kind, wording)
WHERE f.applies
GROUP BY run_id, trade_date, q.ba_id, resource_id, f.kind, f.wording;

CALL catalog.add_check('cc6750.check_resources', 6750, 'Shadow prices that are missing or positive.');

-- A price or flag that is keyed differently from the award would pass for one that is not there.
CREATE OR REPLACE VIEW cc6750.check_types AS
WITH priced AS (
    SELECT run_id, trade_date, resource_id, resource_type FROM used.reg_up_resource_hour
    UNION
    SELECT run_id, trade_date, resource_id, resource_type FROM used.reg_up_resource_quarter
)

SELECT DISTINCT
    run_id, trade_date, q.ba_id, 6750 AS charge_code, 'gap' AS severity, 'resource_type_differs' AS kind,
    format(
        'Resource %s is of type "%s" in its quantities but "%s" in a shadow price or flag, which was not used. '
        || 'Give both the same resource_type.', resource_id, q.resource_type, priced.resource_type
    ) AS message
FROM result.cc6750_intertie_hour AS q
INNER JOIN priced USING (run_id, trade_date, resource_id)
WHERE q.resource_type <> priced.resource_type AND '' IN (q.resource_type, priced.resource_type);

CALL catalog.add_check('cc6750.check_types', 6750, 'Prices and quantities of which one lacks its resource type.');
