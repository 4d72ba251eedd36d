-- Inputs of CC 6788. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('contract_billing_day', 'The Billing SC of each contract.', ARRAY[
    [
        'contract_billing_sc_factor', 'ContractBillingSCFactor',
        'flag', 'CC 6788 3.4 row 1', '1 when the BA is the contract''s Billing SC.'
    ]
], required => '{contract_id}', keys => '{ba_id,contract_id,contract_type,baa_id}');

CALL catalog.add_input('contract_ptb_interval', 'Pass-through bills of CC 6788.', ARRAY[
    [
        'ptb_amount', 'PTBChargeAdjustmentRTMCongestionCreditSettlementAmount',
        '$', 'CC 6788 3.4 row 2', 'Pass-through bill; positive is a charge.'
    ]
], charge_code => 6788, intervals => 12, keys => '{trade_hour,trade_interval,ba_id,baa_id,ptb_id}');

CALL catalog.add_input('lap_price_hour', 'Hourly real-time LAP prices.', ARRAY[
    ['lap_mcc', 'HourlyRTMLAPMCCPrice', '$/MWh', 'CC 6788 3.4 row 3', 'Real-time MCC of the LAP.']
], required => '{apnode}', keys => '{trade_hour,baa_id,apnode,apnode_type}');

CALL catalog.add_input('contract_schedule_interval', 'Balanced contract self-schedules after day-ahead.', ARRAY[
    [
        'balanced_self_schedule', 'SettlementIntervalPostDAChangeBalancedContractSS',
        'MWh', 'CC 6788 3.5 row 1', 'Change in the valid and balanced self-schedule.'
    ]
], charge_code => 6788, intervals => 12, required => '{resource_id,contract_id}',
keys => '{trade_hour,trade_interval,ba_id,resource_id,resource_type,apnode,apnode_type,
    intertie,pnode,contract_id,contract_type,baa_id}');

CALL catalog.add_input('contract_chain_interval', 'How a self-schedule divides among CRN chains.', ARRAY[
    [
        'schedule_share', 'BASettlementIntervalResourcePostDAChangeEnergyCRNSchedulePercentage',
        'factor', 'CC 6788 3.5 row 2', 'Share of the chain, from 0 to 1.'
    ]
], intervals => 12, required => '{resource_id,contract_id}',
keys => '{trade_hour,trade_interval,ba_id,resource_id,resource_type,apnode,apnode_type,
    intertie,pnode,contract_id,contract_type,baa_id,chain_id}');

CALL catalog.add_input('resource_energy_interval', 'Real-time energy of resources.', ARRAY[
    [
        'fmm_part1_quantity', 'SettlementIntervalTotalFMMPart1Qty',
        'MWh', 'CC 6788 3.5 row 3', 'FMM instructed imbalance energy, part 1.'
    ],
    ['iie_quantity', 'SettlementIntervalTotalIIENR', 'MWh', 'CC 6788 3.5 row 4', 'RTD instructed imbalance energy.'],
    ['oa_energy', 'SettlementIntervalOAEnergy', 'MWh', 'CC 6788 3.5 row 5', 'Operational adjustment energy.'],
    [
        'fmm_ede_quantity', 'BAASettlementIntervalTotalFMMEDEQuantity',
        'MWh', 'CC 6788 3.5 row 8', 'FMM exceptional dispatch energy.'
    ]
], intervals => 12, required => '{resource_id}',
keys => '{trade_hour,trade_interval,ba_id,resource_id,resource_type,udc_id,entity_type,
    mss_election,baa_id,mss_subgroup,component_type,component_subtype}');

CALL catalog.add_input('lap_change_quarter', 'Load forecast change from day-ahead to FMM.', ARRAY[
    [
        'dam_fmm_change', '15MDAMFMMLAPChangeQuantity',
        'MWh', 'CC 6788 3.5 row 6', 'Change at the LAP, for the quarter hour.'
    ]
], intervals => 4, required => '{apnode}', keys => '{trade_hour,trade_interval,apnode,apnode_type}');

CALL catalog.add_input('lap_change_interval', 'Load forecast change from FMM to RTD.', ARRAY[
    [
        'fmm_rtd_change', '5MFMMRTDLAPChangeQuantity',
        'MWh', 'CC 6788 3.5 row 7', 'Change at the LAP, for the five minutes.'
    ]
], intervals => 12, required => '{apnode}', keys => '{trade_hour,trade_interval,apnode,apnode_type}');

CALL catalog.add_input('node_price_quarter', 'FMM congestion prices, as bill determinants.', ARRAY[
    ['fmm_mcc', 'FMMIntervalBAANodalMCCPrice', '$/MWh', 'CC 6788 3.5 row 10', 'FMM MCC due to one balancing area.']
], intervals => 4, keys => '{trade_hour,trade_interval,baa_id,apnode,apnode_type,intertie,pnode}');

CALL catalog.add_input('node_price_interval', 'RTD congestion prices, as bill determinants.', ARRAY[
    [
        'rtd_mcc', 'DispatchIntervalBAANodalMCCPrice',
        '$/MWh', 'CC 6788 3.5 row 11', 'RTD MCC due to one balancing area.'
    ]
], intervals => 12, keys => '{trade_hour,trade_interval,baa_id,apnode,apnode_type,intertie,pnode}');

CALL catalog.add_input('contract_sheet_interval', 'A scheduler''s sheet of schedules on contracts.', ARRAY[
    ['da_mw', 'DAContractScheduleMW', 'MW', 'CC 6788 rule 2.1', 'Day-ahead schedule, unsigned.'],
    ['rt_mw', 'RTContractScheduleMW', 'MW', 'CC 6788 rule 2.2', 'Real-time quantity, unsigned.']
], charge_code => 6788, intervals => 12, required => '{resource_id,contract_id}',
keys => '{trade_hour,trade_interval,ba_id,resource_id,contract_id}', is_listed => FALSE);

CALL catalog.add_filler(
    'SettlementIntervalPostDAChangeBalancedContractSS', 'cc6788.balanced_change', given_by => 'contract_sheet_interval'
);
CALL catalog.add_filler('ContractBillingSCFactor', 'cc6788.listed_billing', given_by => 'contract');

CALL catalog.add_requirement('resources', called_for_by => '{contract_sheet_interval}', met_by => '{resource}');
CALL catalog.add_requirement('contracts', called_for_by => '{contract_sheet_interval}', met_by => '{contract}');
CALL catalog.add_requirement(
    'Billing SCs', called_for_by => '{contract_schedule_interval}', met_by => '{contract_billing_day,contract}'
);
CALL catalog.add_requirement(
    'FMM prices', called_for_by => '{contract_schedule_interval,contract_sheet_interval}',
    met_by => '{node_price_quarter,fmm_price,lap_price_hour}'
);
CALL catalog.add_requirement(
    'RTD prices', called_for_by => '{contract_schedule_interval,contract_sheet_interval}',
    met_by => '{node_price_interval,rtd_price,lap_price_hour}'
);
