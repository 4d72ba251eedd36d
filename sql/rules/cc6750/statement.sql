-- CC 6750 on a statement. The charge type is the resource's amount; the BA's total is for reporting.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', or_sum_of => 'DACongestionRegUpAmount',
    pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);

-- Shadow prices list only the hours that bound.
CALL books.add_absence('list', '{HourlyResourceDARegUpImportShadowPrice,FMMIntervalResourceRTRegUpImportShadowPrice}');
CALL books.add_companions('{BAHourlyNoPayRegUpBid_DAImportCongQuantity,BAHourlyNoPayRegUpQSP_DAImportCongQuantity}');
