-- Inputs of the constraint-by-constraint funding of CRRs. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('constraint_hour', 'Day-ahead constraints.', ARRAY[
    [
        'da_shadow_price', 'DAShadowPrice',
        '$/MWh', 'Tariff 11.2.4.1.2', 'Shadow price, signed to go with the shift factors.'
    ],
    ['da_constraint_limit', 'DAConstraintLimit', 'MW rating', 'Tariff 11.2.4.6(b)', 'Flow limit.'],
    [
        'da_constraint_flow', 'DAConstraintFlow',
        'MW rating', 'Tariff 11.2.4.1.2', 'Scheduled flow, in the direction of the shift factors.'
    ]
], charge_code => 6700, required => '{constraint_id}', keys => '{trade_hour,constraint_id,contingency_id}');

-- OASIS sometimes gives one case two prices in an hour. All are kept here, and none is a DAShadowPrice.
CALL catalog.add_input('constraint_conflict_hour', 'Day-ahead shadow prices that contradict each other.', ARRAY[
    [
        'da_conflicting_shadow_price', 'DAConflictingShadowPrice',
        '$/MWh', 'OASIS', 'One of several prices given for the case and hour, numbered by segment. None is used.'
    ]
], keys => '{trade_hour,constraint_id,contingency_id,segment}', required => '{constraint_id,segment}');

CALL catalog.add_input('shift_factor_hour', 'Day-ahead shift factors.', ARRAY[
    [
        'da_shift_factor', 'DAShiftFactor',
        'factor', 'Tariff 11.2.4.4.1', 'Flow on the constraint per megawatt injected at the node.'
    ]
], required => '{constraint_id,node}', keys => '{trade_hour,constraint_id,contingency_id,node}');

CALL catalog.add_input('constraint_quarter', 'FMM constraints.', ARRAY[
    [
        'fmm_shadow_price', 'FMMShadowPrice',
        '$/MWh', 'Tariff 11.2.4.6(c)', 'Shadow price in the fifteen-minute market.'
    ]
], intervals => 4, required => '{constraint_id}', keys => '{trade_hour,trade_interval,constraint_id,contingency_id}');

CALL catalog.add_input('constraint_conflict_quarter', 'FMM shadow prices that contradict each other.', ARRAY[
    [
        'fmm_conflicting_shadow_price', 'FMMConflictingShadowPrice',
        '$/MWh', 'OASIS', 'One of several prices given for the case and quarter, numbered by segment. None is used.'
    ]
], intervals => 4, required => '{constraint_id,segment}',
keys => '{trade_hour,trade_interval,constraint_id,contingency_id,segment}');

CALL catalog.add_input('shift_factor_quarter', 'FMM shift factors.', ARRAY[
    [
        'fmm_shift_factor', 'FMMShiftFactor',
        'factor', 'Tariff 11.2.4.6(c)', 'Shift factor in the fifteen-minute market.'
    ]
], intervals => 4, required => '{constraint_id,node}',
keys => '{trade_hour,trade_interval,constraint_id,contingency_id,node}');

CALL catalog.add_input('injection_hour', 'Day-ahead net injections.', ARRAY[
    ['da_net_injection', 'DANetInjection', 'MW', 'Tariff 11.2.4.1', 'Supply less demand, virtual awards included.']
], required => '{node}', keys => '{trade_hour,node}');

CALL catalog.add_input('holder_injection_hour', 'Awards and schedules that can adjust a holder''s CRR revenue.', ARRAY[
    ['virtual_award', 'VirtualAward', 'MW', 'Tariff 11.2.4.6', 'Virtual supply (positive) or demand.'],
    [
        'circular_schedule_injection', 'CircularScheduleInjection',
        'MW', 'Tariff 11.2.4.7', 'Injection (positive) or withdrawal of a circular schedule.'
    ]
], required => '{node}', keys => '{trade_hour,ba_id,node}');

CALL catalog.add_input('node_weight_day', 'What a LAP or trading hub is made of, all day.', ARRAY[
    ['load_distribution_factor', 'LoadDistributionFactor', 'factor', 'Tariff 11.2.4.2', 'Share of a LAP at the node.'],
    [
        'hub_weighting_factor', 'TradingHubWeightingFactor',
        'factor', 'Tariff 11.2.4.2', 'Share of a trading hub at the node.'
    ]
], required => '{apnode,node}', keys => '{apnode,node}');

CALL catalog.add_input('node_weight_hour', 'What a LAP or trading hub is made of in one hour.', ARRAY[
    [
        'load_distribution_factor', 'HourlyLoadDistributionFactor',
        'factor', 'Tariff 11.2.4.2', 'Share of a LAP at the node; replaces the daily factors.'
    ],
    [
        'hub_weighting_factor', 'HourlyTradingHubWeightingFactor',
        'factor', 'Tariff 11.2.4.2', 'Share of a trading hub at the node; replaces the daily factors.'
    ]
], required => '{apnode,node}', keys => '{trade_hour,apnode,node}');

CALL catalog.add_input('intertie_schedule_hour', 'Imports and exports, under their scheduling coordinator.', ARRAY[
    [
        'da_schedule', 'DAIntertieSchedule',
        'MW', 'Tariff 11.2.4.6(a)', 'Day-ahead schedule; positive in either direction.'
    ],
    ['rt_schedule', 'RTIntertieSchedule', 'MW', 'Tariff 11.2.4.6(a)', 'Real-time schedule.'],
    [
        'rt_self_schedule', 'RTIntertieSelfSchedule',
        'MW', 'Tariff 11.2.4.6(a)', 'Self-scheduled part of the real-time bid.'
    ]
], required => '{node,direction}', keys => '{trade_hour,ba_id,direction,resource_id,node}');

CALL catalog.add_input('intertie_bid_hour', 'Real-time bid segments, stacked above the self-schedule.', ARRAY[
    ['segment_mw', 'RTIntertieBidSegmentMW', 'MW', 'Tariff 11.2.4.6(a)', 'Width of the segment.'],
    ['segment_price', 'RTIntertieBidSegmentPrice', '$/MWh', 'Tariff 11.2.4.6(a)', 'Price of the segment.']
], required => '{node,direction,segment}', keys => '{trade_hour,ba_id,direction,resource_id,node,segment}');

CALL catalog.add_input('representation_day', 'Which scheduling coordinator represents which holder.', ARRAY[
    [
        'represents_flag', 'SCRepresentsHolderFlag',
        'flag', 'Tariff 11.2.4.6', '1 when sc_id schedules for the holder ba_id.'
    ]
], required => '{sc_id}', keys => '{ba_id,sc_id}');

CALL catalog.add_requirement('shadow prices', called_for_by => '{shift_factor_hour}', met_by => '{constraint_hour}');
