-- CC 6788: how far a resource moved from its day-ahead schedule. Abs is taken per (u T' I' M' F' S'), then summed.
-- Grain: B r t m d h c i f.
CREATE OR REPLACE VIEW cc6788.resource_interval AS
WITH energy AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type,
        sum(fmm_part1_quantity) AS fmm_part1_quantity, sum(fmm_ede_quantity) AS fmm_ede_quantity,
        sum(iie_quantity) AS iie_quantity, sum(oa_energy) AS oa_energy
    FROM used.resource_energy_interval
    GROUP BY
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, udc_id, entity_type,
        mss_election, mss_subgroup, component_type, component_subtype
)

SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type,
    sum(abs(coalesce(fmm_part1_quantity, 0) + coalesce(fmm_ede_quantity, 0))) AS fmm_da_schedule_deviation_quantity,
    sum(abs(
        coalesce(iie_quantity, 0) + coalesce(oa_energy, 0)
        + coalesce(fmm_part1_quantity, 0) + coalesce(fmm_ede_quantity, 0)
    )) AS rtd_da_schedule_deviation_quantity
FROM energy
GROUP BY run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type;

CALL catalog.add_step('cc6788.resource_interval', 6788, 'CC 6788 deviations per resource and five minutes.', ARRAY[
    [
        'fmm_da_schedule_deviation_quantity', 'BA5MResourceFMMDAScheduleDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 16', 'Size of the move from day-ahead to FMM.'
    ],
    [
        'rtd_da_schedule_deviation_quantity', 'BA5MResourceRTDDAScheduleDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 17', 'Size of the move from day-ahead to RTD.'
    ]
], intervals => 12);
