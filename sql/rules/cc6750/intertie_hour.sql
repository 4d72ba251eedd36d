-- CC 6750: capacity lost to an intertie derate, which earns a refund (rules 1.5 and 1.5.1).
-- Awards and no-pay quantities are summed over Q' before they meet the QSP, which has none.
-- Grain: B r t F' S' a' m d h.
CREATE OR REPLACE VIEW cc6750.intertie_hour AS
WITH term AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, resource_type, component_type, component_subtype,
        constraint_id, da_reg_up_award, no_pay_bid_quantity, no_pay_qsp_quantity, NULL::numeric AS qsp
    FROM used.reg_up_award_hour
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, resource_type, component_type, component_subtype,
        constraint_id, NULL AS da_reg_up_award, NULL AS no_pay_bid_quantity, NULL AS no_pay_qsp_quantity,
        da_reg_up_non_contract_eligible_qsp AS qsp
    FROM used.reg_up_qsp_hour
),

quantity AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, resource_type, component_type, component_subtype,
        constraint_id,
        coalesce(sum(da_reg_up_award), 0) AS da_reg_up_award_eligible_quantity,
        coalesce(sum(qsp), 0) AS qsp_quantity,
        coalesce(sum(no_pay_bid_quantity), 0) + coalesce(sum(no_pay_qsp_quantity), 0)
            AS ba_hourly_no_pay_reg_up_total_da_import_cong_quantity
    FROM term
    GROUP BY
        run_id, trade_date, trade_hour, ba_id, resource_id, resource_type, component_type, component_subtype,
        constraint_id
)

SELECT
    q.*, r.otc_reduction_flag,
    least(
        q.da_reg_up_award_eligible_quantity + q.qsp_quantity,
        q.ba_hourly_no_pay_reg_up_total_da_import_cong_quantity * coalesce(r.otc_reduction_flag, 0)
    ) AS da_reg_up_undispatchable_capacity_qty
FROM quantity AS q
LEFT JOIN used.reg_up_resource_hour AS r USING (run_id, trade_date, trade_hour, resource_id, resource_type);

CALL catalog.add_step('cc6750.intertie_hour', 6750, 'CC 6750 quantities per resource, intertie and hour.', ARRAY[
    [
        'da_reg_up_award_eligible_quantity', 'DARegUpAwardEligibleQuantity',
        'MW', 'CC 6750 3.7 output 7', 'The award, over all balancing areas.'
    ],
    [
        'ba_hourly_no_pay_reg_up_total_da_import_cong_quantity', 'BAHourlyNoPayRegUpTotal_DAImportCongQuantity',
        'MW', 'CC 6750 3.7 output 8', 'Awarded and self-provided capacity that went unpaid.'
    ],
    [
        'da_reg_up_undispatchable_capacity_qty', 'DARegUpUndispatchableCapacityQty',
        'MW', 'CC 6750 3.7 output 6', 'Unpaid capacity in a derated hour, up to the award and QSP.'
    ]
], ARRAY[
    ['qsp_quantity', 'DARegUpQSPQuantity', 'MW', 'CC 6750 3.5 row 2', 'The QSP, or 0 where there is none.']
]);
