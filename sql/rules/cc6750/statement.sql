-- CC 6750 on a statement. The charge type is the resource's amount; the BA's total is for reporting.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', or_sum_of => 'DACongestionRegUpAmount',
    pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);

-- Shadow prices list only the hours that bound.
CALL books.add_absence('list', '{HourlyResourceDARegUpImportShadowPrice}');
CALL books.add_absence(
    'list', '{FMMIntervalResourceRTRegUpImportShadowPrice}', matters_with => 'DARegUpUndispatchableCapacityQty'
);
CALL books.add_absence(
    'list', '{DAtoRTPD_OTCReductionFlag}', matters_with => 'BAHourlyNoPayRegUpTotal_DAImportCongQuantity'
);
CALL books.add_companions('{BAHourlyNoPayRegUpBid_DAImportCongQuantity,BAHourlyNoPayRegUpQSP_DAImportCongQuantity}');
CALL books.add_records('reg_up_prices', '{reg_up_resource_hour,reg_up_resource_quarter}', are_revised => TRUE);
