-- Inputs of the CRR balancing account. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('demand_day', 'Measured demand.', ARRAY[
    ['measured_demand', 'MeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'Measured demand; positive.'],
    [
        'etc_tor_measured_demand', 'ETCTORMeasuredDemand',
        'MWh', 'Tariff 11.2.4.5', 'The part served under balanced ETC or TOR self-schedules.'
    ],
    ['cvr_measured_demand', 'CVRMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'The part served under converted rights.']
], charge_code => 6790, keys => '{ba_id}');

CALL catalog.add_input('account_day', 'CAISO-wide inputs of the balancing account.', ARRAY[
    [
        'caiso_net_measured_demand', 'CAISONetMeasuredDemand',
        'MWh', 'Tariff 11.2.4.5', 'All measured demand, net of ETC and TOR.'
    ],
    [
        'caiso_cvr_measured_demand', 'CAISOCVRMeasuredDemand',
        'MWh', 'Tariff 11.2.4.5', 'All measured demand under converted rights.'
    ],
    [
        'crrba_accrued_interest', 'CRRBAAccruedInterest',
        '$', 'Tariff 11.2.4.5', 'Interest earned; the days of a month are summed.'
    ]
], charge_code => 6790);

CALL catalog.add_input('auction_revenue_month', 'Net revenue of a monthly auction.', ARRAY[
    [
        'crr_monthly_auction_revenue', 'CRRMonthlyAuctionRevenue',
        '$', 'Tariff 11.2.4.3', 'Net revenue of the month''s auction.'
    ]
], period => 'month', required => '{time_of_use}', keys => '{time_of_use}');

CALL catalog.add_input('auction_revenue_season', 'Net revenue of the annual auction, for one season.', ARRAY[
    [
        'crr_seasonal_auction_revenue', 'CRRSeasonalAuctionRevenue',
        '$', 'Tariff 11.2.4.3', 'Net revenue of the annual auction for the whole season.'
    ]
], period => 'quarter', required => '{time_of_use}', keys => '{time_of_use}');
