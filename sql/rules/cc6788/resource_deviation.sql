-- CC 6788 outputs 14, 15 and 18 to 22: how far a scheduled resource moved from day-ahead, in each real-time market.
-- Load at a LAP moves as the LAP does. Of the load and non-load terms that the guide adds, a resource has at most one.
-- noqa: disable=AM04
CREATE OR REPLACE VIEW cc6788.resource_deviation AS
WITH moved AS (
    SELECT
        q.*,
        CASE
            WHEN resource_type = 'LOAD' AND apnode_type IN ('DEFAULT', 'CUSTOM')
                THEN abs(coalesce(lap.dam_fmm_load_fnode_change_quantity, 0))
        END AS dam_fmm_load_absolute_change_quantity,
        CASE
            WHEN resource_type = 'LOAD' AND apnode_type IN ('DEFAULT', 'CUSTOM')
                THEN abs(
                    coalesce(lap.dam_fmm_load_fnode_change_quantity, 0) + coalesce(lap.fmm_rtd_lap_change_quantity, 0)
                )
        END AS dam_rtd_load_absolute_change_quantity,
        CASE WHEN resource_type <> 'LOAD' THEN r.fmm_da_schedule_deviation_quantity END
            AS fmm_da_non_load_contract_deviation_quantity,
        CASE WHEN resource_type <> 'LOAD' THEN r.rtd_da_schedule_deviation_quantity END
            AS rtd_da_non_load_deviation_quantity
    FROM cc6788.resource_price AS q
    LEFT JOIN result.cc6788_resource_interval AS r
        USING (run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type)
    LEFT JOIN result.cc6788_lap_interval AS lap
        USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type)
),

deviated AS (
    SELECT
        moved.*,
        coalesce(fmm_da_non_load_contract_deviation_quantity, dam_fmm_load_absolute_change_quantity, 0)
            AS fmm_da_contract_deviation_quantity,
        coalesce(rtd_da_non_load_deviation_quantity, dam_rtd_load_absolute_change_quantity, 0)
            AS rtd_da_contract_deviation_quantity
    FROM moved
)

SELECT
    deviated.*,
    fmm_da_contract_deviation_quantity + rtd_da_contract_deviation_quantity AS total_post_da_contract_deviation_quantity
FROM deviated;

CALL catalog.add_part('cc6788.resource_deviation', 'cc6788.resource_contract_interval', ARRAY[
    [
        'dam_fmm_load_absolute_change_quantity', 'BA5MResourceDAMFMMLoadAbsoluteChangeQuantity',
        'MWh', 'CC 6788 3.7 output 14', 'For load at a LAP, size of the LAP''s change from day-ahead to FMM.'
    ],
    [
        'dam_rtd_load_absolute_change_quantity', 'BA5MResourceDAMRTDLoadAbsoluteChangeQuantity',
        'MWh', 'CC 6788 3.7 output 15', 'For load at a LAP, size of the LAP''s change from day-ahead to RTD.'
    ],
    [
        'fmm_da_non_load_contract_deviation_quantity', 'BA5MResourceFMMDANonLoadContractDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 18', 'For any resource but load, its own FMM deviation.'
    ],
    [
        'rtd_da_non_load_deviation_quantity', 'BA5MResourceRTDDANonLoadDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 19', 'For any resource but load, its own RTD deviation.'
    ],
    [
        'fmm_da_contract_deviation_quantity', 'BA5MResourceFMMDAContractDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 20', 'FMM deviation, of load or not.'
    ],
    [
        'rtd_da_contract_deviation_quantity', 'BA5MResourceRTDDAContractDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 21', 'RTD deviation, of load or not.'
    ],
    [
        'total_post_da_contract_deviation_quantity', 'BA5MResourceTotalPostDAContractDeviationQuantity',
        'MWh', 'CC 6788 3.7 output 22', 'The two deviations, added.'
    ]
]);
