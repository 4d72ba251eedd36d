-- CC 6788: the credit at a resource, from its prices, deviations and weights (rules 2.3 and 2.4).
-- There is a row wherever there is a self-schedule. Grain: B r t A A' Q p N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.resource_contract_interval AS
WITH matched AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type, apnode, apnode_type,
        intertie, pnode, q.contract_id, q.contract_type, q.baa_id, q.balanced_self_schedule,
        CASE
            WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN coalesce(lap.rtm_lap_financial_node_mcc_price, oasis.fmm_mcc)
            ELSE coalesce(n.fmm_financial_node_mcc_price, oasis.fmm_mcc)
        END AS fmm_fnode_mcc_price,
        CASE
            WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN coalesce(lap.rtm_lap_financial_node_mcc_price, oasis.rtd_mcc)
            ELSE coalesce(n.rt_financial_node_mcc_price, oasis.rtd_mcc)
        END AS rt_fnode_mcc_price,
        CASE
            WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN lap.rtm_lap_financial_node_mcc_price IS NULL
            ELSE n.fmm_financial_node_mcc_price IS NULL OR n.rt_financial_node_mcc_price IS NULL
        END AS lacks_determinant_price,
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
    FROM cc6788.schedule AS q
    LEFT JOIN result.cc6788_resource_interval AS r
        USING (run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, resource_type)
    LEFT JOIN result.cc6788_lap_interval AS lap
        USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type)
    LEFT JOIN result.cc6788_node_interval AS n
        USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode)
    LEFT JOIN result.cc6788_fallback_interval AS oasis
        USING (run_id, trade_date, trade_hour, trade_interval, apnode, apnode_type, intertie, pnode)
),

-- Of the load and non-load terms that the guide adds, a resource has at most one.
deviated AS (
    SELECT
        matched.*,
        coalesce(fmm_da_non_load_contract_deviation_quantity, dam_fmm_load_absolute_change_quantity, 0)
            AS fmm_da_contract_deviation_quantity,
        coalesce(rtd_da_non_load_deviation_quantity, dam_rtd_load_absolute_change_quantity, 0)
            AS rtd_da_contract_deviation_quantity
    FROM matched
),

totalled AS (
    SELECT
        deviated.*,
        fmm_da_contract_deviation_quantity + rtd_da_contract_deviation_quantity
            AS total_post_da_contract_deviation_quantity
    FROM deviated
),

-- OFFSET 0 keeps the quotient from being worked again for each column that uses it; sqlfluff wants a WHERE before it.
weighted AS (
    SELECT
        t.*, s.weight_threshold, w.fmm_energy_weight_factor, 1 - w.fmm_energy_weight_factor AS rtd_energy_weight_factor
    FROM result.rule_setting AS s
    INNER JOIN totalled AS t USING (run_id, trade_date)
    CROSS JOIN
        LATERAL (
            SELECT
                CASE
                    WHEN t.total_post_da_contract_deviation_quantity < s.weight_threshold THEN 0.5
                    ELSE rule.divide(t.fmm_da_contract_deviation_quantity, t.total_post_da_contract_deviation_quantity)
                END AS fmm_energy_weight_factor
            WHERE TRUE OFFSET 0
        ) AS w
)

SELECT
    weighted.*,
    balanced_self_schedule
    * (fmm_energy_weight_factor * fmm_fnode_mcc_price + rtd_energy_weight_factor * rt_fnode_mcc_price)
        AS energy_contract_congestion_credit_amount
FROM weighted;

CALL catalog.add_step(
    'cc6788.resource_contract_interval', 6788, 'CC 6788 per resource, contract and five minutes.', ARRAY[
        [
            'fmm_fnode_mcc_price', 'BA5MResourceContractFMMFnodeMCCPrice',
            '$/MWh', 'CC 6788 3.7 output 11', 'FMM price of the schedule: the LAP''s at a LAP, else the node''s.'
        ],
        [
            'rt_fnode_mcc_price', 'BA5MResourceContractRTFnodeMCCPrice',
            '$/MWh', 'CC 6788 3.7 output 12', 'RTD price of the schedule: the LAP''s at a LAP, else the node''s.'
        ],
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
        ],
        [
            'fmm_energy_weight_factor', 'BA5MResourceFMMEnergyWeightFactor',
            'factor', 'CC 6788 3.7 output 23', 'FMM''s share of the deviation; 0.5 when there is next to none.'
        ],
        [
            'rtd_energy_weight_factor', 'BA5MResourceRTDEnergyWeightFactor',
            'factor', 'CC 6788 3.7 output 24', 'The rest of the weight.'
        ],
        [
            'energy_contract_congestion_credit_amount', 'BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount',
            '$', 'CC 6788 3.7 output 5', 'Self-schedule x weighted price, under the SC that scheduled it.'
        ]
    ], ARRAY[
        ['balanced_self_schedule', 'BalancedContractSelfSchedule', 'MWh', 'CC 6788 3.5 row 1', 'The self-schedule.']
    ], intervals => 12, needs => '{used.contract_schedule_interval}'
);
