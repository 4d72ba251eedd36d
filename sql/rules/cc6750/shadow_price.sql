-- CC 6750: the hour's average real-time shadow price. A missing quarter did not bind, so is 0. Grain: r t m d h.
CREATE OR REPLACE VIEW cc6750.resource_price_hour AS
SELECT
    run_id, trade_date, trade_hour, resource_id, resource_type, count(*) AS quarter_count,
    0.25 * sum(rt_shadow_price) AS hourly_resource_average_rt_reg_up_import_shadow_price
FROM used.reg_up_resource_quarter
GROUP BY run_id, trade_date, trade_hour, resource_id, resource_type;

CALL catalog.add_step('cc6750.resource_price_hour', 6750, 'CC 6750 real-time price per resource and hour.', ARRAY[[
    'hourly_resource_average_rt_reg_up_import_shadow_price', 'HourlyResourceAverageRTRegUpImportShadowPrice',
    '$/MW', 'CC 6750 3.7 output 11', 'The four quarters'' shadow prices, summed and divided by 4.'
]]);
