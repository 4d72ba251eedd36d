-- CC 6750 on a statement.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);
