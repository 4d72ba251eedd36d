-- CC 6750 on a statement.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);

-- A shadow price that neither side has counts as 0, but CAISO may only not have shown it.
CREATE OR REPLACE VIEW cc6750.doubted_prices AS
SELECT
    run_id, trade_date, q.ba_id, 6750 AS charge_code, 'claim' AS bars, NULL::numeric AS dollars,
    format('Neither side has every shadow price of resource %s.', dim.list(array_agg(resource_id))) AS reason
FROM result.cc6750_intertie_hour AS q
LEFT JOIN used.reg_up_resource_hour AS da USING (run_id, trade_date, trade_hour, resource_id, resource_type)
LEFT JOIN result.cc6750_resource_price_hour AS rt USING (run_id, trade_date, trade_hour, resource_id, resource_type)
WHERE
    da.da_shadow_price IS NULL AND (q.da_reg_up_award_eligible_quantity <> 0 OR q.qsp_quantity <> 0)
    OR rt.quarter_count IS NULL AND q.da_reg_up_undispatchable_capacity_qty <> 0
GROUP BY run_id, trade_date, q.ba_id;

CALL books.add_doubt('cc6750.doubted_prices');
