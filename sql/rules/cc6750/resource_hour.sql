-- CC 6750: the charges and the refund (rules 1.0 and 1.5). A missing shadow price did not bind, so is 0.
-- Grain: B r t F' S' m d h.
CREATE OR REPLACE VIEW cc6750.resource_hour AS
WITH priced AS (
    SELECT
        run_id, trade_date, trade_hour, q.ba_id, resource_id, resource_type, q.component_type, q.component_subtype,
        sum(-1 * q.da_reg_up_award_eligible_quantity * coalesce(da.da_shadow_price, 0))
        FILTER (WHERE resource_type = 'ITIE') AS da_congestion_reg_up_award_charge_amount,
        sum(-1 * q.qsp_quantity * coalesce(da.da_shadow_price, 0)) AS da_congestion_reg_up_qsp_charge_amount,
        sum(q.da_reg_up_undispatchable_capacity_qty * greatest(
            coalesce(da.da_shadow_price, 0), coalesce(rt.hourly_resource_average_rt_reg_up_import_shadow_price, 0)
        )) AS da_reg_up_undispatchable_capacity_refund_amt
    FROM result.cc6750_intertie_hour AS q
    LEFT JOIN used.reg_up_resource_hour AS da USING (run_id, trade_date, trade_hour, resource_id, resource_type)
    LEFT JOIN result.cc6750_resource_price_hour AS rt USING (run_id, trade_date, trade_hour, resource_id, resource_type)
    GROUP BY run_id, trade_date, trade_hour, q.ba_id, resource_id, resource_type, q.component_type, q.component_subtype
)

SELECT
    priced.*,
    coalesce(da_congestion_reg_up_award_charge_amount, 0) + da_congestion_reg_up_qsp_charge_amount
    + da_reg_up_undispatchable_capacity_refund_amt AS da_congestion_reg_up_amount
FROM priced;

CALL catalog.add_step('cc6750.resource_hour', 6750, 'CC 6750 per resource and hour.', ARRAY[
    [
        'da_congestion_reg_up_award_charge_amount', 'DACongestionRegUpAwardChargeAmount',
        '$', 'CC 6750 3.7 output 9', 'Congestion charge on the award of an ITIE.'
    ],
    [
        'da_congestion_reg_up_qsp_charge_amount', 'DACongestionRegUpQSPChargeAmount',
        '$', 'CC 6750 3.7 output 10', 'Congestion charge on self-provision beyond contract rights.'
    ],
    [
        'da_reg_up_undispatchable_capacity_refund_amt', 'DARegUpUndispatchableCapacityRefundAmt',
        '$', 'CC 6750 3.7 output 5', 'Refund, at the higher of the day-ahead and average real-time prices.'
    ],
    ['da_congestion_reg_up_amount', 'DACongestionRegUpAmount', '$', 'CC 6750 3.7 output 2', 'Charges plus refund.']
]);
