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

CALL catalog.add_input('auction_price', 'CRR auction clearing prices, dated the first day of their term.', ARRAY[
    [
        'clearing_price', 'CRRAuctionClearingPrice',
        '$/MW', 'Tariff 11.2.4.3', 'Clearing price of a node, for the whole term.'
    ]
], period => 'term', required => '{node,auction,time_of_use,term_end}',
keys => '{time_of_use,node,auction,market_term,term_end}');
