-- Prices from OASIS. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('da_price', 'Day-ahead prices; tie is blank but for SP-Tie prices.', ARRAY[
    ['lmp', 'DALMP', '$/MWh', 'OASIS', 'Day-ahead locational marginal price.'],
    ['mce', 'DAMCE', '$/MWh', 'OASIS', 'Day-ahead marginal cost of energy.'],
    ['mcc', 'DAMCC', '$/MWh', 'OASIS', 'Day-ahead marginal cost of congestion.'],
    ['mcl', 'DAMCL', '$/MWh', 'OASIS', 'Day-ahead marginal cost of losses.'],
    ['mghg', 'DAMGHG', '$/MWh', 'OASIS', 'Day-ahead marginal cost of greenhouse gas.']
], required => '{node}', keys => '{trade_hour,node,tie}');

CALL catalog.add_input('fmm_price', 'Fifteen-minute market prices.', ARRAY[
    ['lmp', 'FMMLMP', '$/MWh', 'OASIS', 'FMM locational marginal price.'],
    ['mce', 'FMMMCE', '$/MWh', 'OASIS', 'FMM marginal cost of energy.'],
    ['mcc', 'FMMMCC', '$/MWh', 'OASIS', 'FMM marginal cost of congestion.'],
    ['mcl', 'FMMMCL', '$/MWh', 'OASIS', 'FMM marginal cost of losses.'],
    ['mghg', 'FMMMGHG', '$/MWh', 'OASIS', 'FMM marginal cost of greenhouse gas.']
], intervals => 4, required => '{node}', keys => '{trade_hour,trade_interval,node,tie}');

CALL catalog.add_input('rtd_price', 'Five-minute real-time prices.', ARRAY[
    ['lmp', 'RTDLMP', '$/MWh', 'OASIS', 'RTD locational marginal price.'],
    ['mce', 'RTDMCE', '$/MWh', 'OASIS', 'RTD marginal cost of energy.'],
    ['mcc', 'RTDMCC', '$/MWh', 'OASIS', 'RTD marginal cost of congestion.'],
    ['mcl', 'RTDMCL', '$/MWh', 'OASIS', 'RTD marginal cost of losses.'],
    ['mghg', 'RTDMGHG', '$/MWh', 'OASIS', 'RTD marginal cost of greenhouse gas.']
], intervals => 12, required => '{node}', keys => '{trade_hour,trade_interval,node,tie}');

-- PRC_CNSTR by direction. Where OASIS gives one key several prices, the lowest and the highest differ.
CALL catalog.add_input('intertie_price_hour', 'Day-ahead shadow prices of interties, by direction.', ARRAY[
    ['shadow_price', 'DAIntertieShadowPrice', '$/MW', 'OASIS', 'Shadow price, or the lowest of several.'],
    ['highest_price', 'DAIntertieHighestShadowPrice', '$/MW', 'OASIS', 'The same, or the highest of several.']
], required => '{constraint_id,direction}', keys => '{trade_hour,constraint_id,contingency_id,direction}',
is_listed => FALSE, is_counted => FALSE);

CALL catalog.add_input('intertie_price_quarter', 'FMM shadow prices of interties, by direction.', ARRAY[
    ['shadow_price', 'FMMIntertieShadowPrice', '$/MW', 'OASIS', 'Shadow price, or the lowest of several.'],
    ['highest_price', 'FMMIntertieHighestShadowPrice', '$/MW', 'OASIS', 'The same, or the highest of several.']
], intervals => 4, required => '{constraint_id,direction}',
keys => '{trade_hour,trade_interval,constraint_id,contingency_id,direction}', is_listed => FALSE, is_counted => FALSE);

CALL catalog.add_input('auction_price', 'CRR auction clearing prices, dated the first day of their term.', ARRAY[
    [
        'clearing_price', 'CRRAuctionClearingPrice',
        '$/MW', 'Tariff 11.2.4.3', 'Clearing price of a node, for the whole term.'
    ]
], period => 'term', required => '{node,auction,time_of_use,term_end}',
keys => '{time_of_use,node,auction,market_term,term_end}');
