-- CC 6788 version 5.5: Abs is taken per (u T' I' Q' M' F' S'), so moves in two balancing areas do not cancel.
CREATE OR REPLACE VIEW cc6788.resource_interval_v5_5 AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type,
    sum(abs(coalesce(fmm_part1_quantity, 0) + coalesce(fmm_ede_quantity, 0))) AS fmm_da_schedule_deviation_quantity,
    sum(abs(
        coalesce(iie_quantity, 0) + coalesce(oa_energy, 0)
        + coalesce(fmm_part1_quantity, 0) + coalesce(fmm_ede_quantity, 0)
    )) AS rtd_da_schedule_deviation_quantity
FROM used.resource_energy_interval
GROUP BY run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type;

CALL catalog.replace_step('cc6788.resource_interval', 'cc6788.resource_interval_v5_5', version => '5.5');
