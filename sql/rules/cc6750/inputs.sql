-- Inputs of CC 6750. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('reg_up_resource_hour', 'Day-ahead shadow prices and derates of Regulation Up imports.', ARRAY[
    [
        'da_shadow_price', 'HourlyResourceDARegUpImportShadowPrice',
        '$/MW', 'CC 6750 3.4 row 1', 'Day-ahead import shadow price; usually negative.'
    ],
    [
        'otc_reduction_flag', 'DAtoRTPD_OTCReductionFlag',
        'flag', 'CC 6750 3.5 row 3', '1 when the intertie was derated after the day-ahead market.'
    ]
], required => '{resource_id}', keys => '{trade_hour,resource_id,resource_type}');

CALL catalog.add_input('reg_up_resource_quarter', 'FMM shadow prices of Regulation Up imports.', ARRAY[
    [
        'rt_shadow_price', 'FMMIntervalResourceRTRegUpImportShadowPrice',
        '$/MW', 'CC 6750 3.4 row 3', 'Real-time import shadow price; usually negative.'
    ]
], intervals => 4, required => '{resource_id}', keys => '{trade_hour,trade_interval,resource_id,resource_type}');

CALL catalog.add_input('reg_up_award_hour', 'Regulation Up import awards, and capacity that went unpaid.', ARRAY[
    ['da_reg_up_award', 'DARegUpAward', 'MW', 'CC 6750 3.5 row 1', 'Day-ahead award.'],
    [
        'no_pay_bid_quantity', 'BAHourlyNoPayRegUpBid_DAImportCongQuantity',
        'MW', 'CC 6750 3.5 row 4', 'Awarded capacity that could not be dispatched.'
    ],
    [
        'no_pay_qsp_quantity', 'BAHourlyNoPayRegUpQSP_DAImportCongQuantity',
        'MW', 'CC 6750 3.5 row 5', 'Self-provided capacity that could not be dispatched.'
    ]
], charge_code => 6750, required => '{resource_id}',
keys => '{trade_hour,ba_id,resource_id,resource_type,baa_id,component_type,component_subtype,constraint_id}');

CALL catalog.add_input('reg_up_qsp_hour', 'Self-provided Regulation Up imports.', ARRAY[
    [
        'da_reg_up_non_contract_eligible_qsp', 'DARegUpNonContractEligibleQSP',
        'MW', 'CC 6750 3.5 row 2', 'Qualified self-provision beyond contract rights.'
    ]
], charge_code => 6750, required => '{resource_id}',
keys => '{trade_hour,ba_id,resource_id,resource_type,component_type,component_subtype,constraint_id}');

CALL catalog.add_input('reg_up_ptb_hour', 'Pass-through bills of CC 6750.', ARRAY[
    [
        'ptb_amount', 'PTBChargeAdjustmentDACongestionRegUpAmount',
        '$', 'CC 6750 3.4 row 2', 'Pass-through bill; positive is a charge.'
    ]
], charge_code => 6750, keys => '{trade_hour,ba_id,ptb_id}');

CALL catalog.add_input('reg_up_sheet_hour', 'A scheduler''s sheet of Regulation Up awards.', ARRAY[
    ['award_mw', 'RegUpAwardMW', 'MW', 'Ours', 'Day-ahead award, as the sheet has it.'],
    ['qsp_mw', 'RegUpQSPMW', 'MW', 'Ours', 'Self-provision beyond contract rights, as the sheet has it.']
], charge_code => 6750, required => '{resource_id}', keys => '{trade_hour,ba_id,resource_id}', is_listed => FALSE);

CALL catalog.add_filler('DARegUpAward', 'cc6750.sheet_award', given_by => 'reg_up_sheet_hour');
CALL catalog.add_filler('DARegUpNonContractEligibleQSP', 'cc6750.sheet_award', given_by => 'reg_up_sheet_hour');
CALL catalog.add_filler(
    'HourlyResourceDARegUpImportShadowPrice', 'cc6750.oasis_price_hour', given_by => 'intertie_price_hour'
);
CALL catalog.add_filler(
    'FMMIntervalResourceRTRegUpImportShadowPrice', 'cc6750.oasis_price_quarter', given_by => 'intertie_price_quarter'
);

CALL catalog.add_requirement(
    'Regulation Up shadow prices', called_for_by => '{reg_up_award_hour,reg_up_qsp_hour,reg_up_sheet_hour}',
    met_by => '{reg_up_resource_hour,intertie_price_hour}'
);
CALL catalog.add_requirement(
    'the resources with Regulation Up awards', called_for_by => '{reg_up_sheet_hour}', met_by => '{resource}'
);
