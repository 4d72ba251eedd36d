-- CC 6750 on a statement.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);

-- A shadow price that neither side has counts as 0, but CAISO may only not have shown it.
CREATE OR REPLACE VIEW cc6750.doubted_prices AS
SELECT run_id, trade_date, ba_id, charge_code, 'claim' AS bars, NULL::numeric AS dollars, message AS reason
FROM cc6750.check_resources
WHERE kind IN ('missing_shadow_price', 'missing_rt_shadow_price');

CALL books.add_doubt('cc6750.doubted_prices');
