-- Tariff 11.2.4.4: what each unit gets from each fund, by the hour and then by the day.

-- The units that are owed share the fund's offset in proportion to their due; those that owe pay in full.
-- A participant takes the two totals from what CAISO published. Grain: B z H' M a' e' m d h.
CREATE OR REPLACE VIEW funding.unit_hour AS
WITH total AS (
    SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, offset_amount, positive_due
    FROM result.funding_fund_hour
    UNION ALL
    SELECT
        run_id, trade_date, p.trade_hour, p.constraint_id, p.contingency_id,
        max(p.value) FILTER (WHERE p.determinant = 'CAISOHourlyCRROffsetAmount') AS offset_amount,
        max(p.value) FILTER (WHERE p.determinant = 'CAISOHourlyCRRPositiveDueAmount') AS positive_due
    FROM result.rule_setting AS s
    INNER JOIN used.published AS p USING (run_id, trade_date)
    WHERE s.scope = 'participant' AND p.determinant IN ('CAISOHourlyCRROffsetAmount', 'CAISOHourlyCRRPositiveDueAmount')
    GROUP BY run_id, trade_date, p.trade_hour, p.constraint_id, p.contingency_id
),

shared AS (
    SELECT
        run_id, trade_date, trade_hour, d.ba_id, d.crr_id, d.hedge_type, d.crr_type, constraint_id, contingency_id,
        d.flow AS modeled_flow, d.notional AS notional_crr_value, d.clawback, d.circular, d.due,
        total.offset_amount AS fund_offset, total.positive_due AS fund_positive_due,
        CASE WHEN d.due > 0 THEN rule.divide(total.offset_amount * d.due, total.positive_due) ELSE 0 END
            AS offset_amount
    FROM funding.unit_due AS d
    LEFT JOIN total USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
)

SELECT
    shared.*,
    CASE WHEN offset_amount < 0 THEN due + offset_amount WHEN offset_amount >= 0 THEN due END
        AS congestion_supported_crr_value,
    CASE WHEN offset_amount > 0 THEN offset_amount END AS reserved_surplus,
    CASE WHEN due < 0 THEN -due END AS counterflow_debit
FROM shared;

CALL catalog.add_step('funding.unit_hour', 6700, 'Funding per unit, case and hour.', ARRAY[
    ['modeled_flow', 'CRRModeledFlow', 'MW', 'Tariff 11.2.4.4.1', 'Net flow of the unit on the case.'],
    ['notional_crr_value', 'NotionalCRRValue', '$', 'Tariff 11.2.4.2', 'Shadow price x flow.'],
    ['clawback', 'HourlyCRRClawbackRevenue', '$', 'Tariff 11.2.4.6', 'Taken back for virtual awards.'],
    ['circular', 'HourlyCRRCircularScheduleRevenue', '$', 'Tariff 11.2.4.7', 'Taken back for circular schedules.'],
    ['due', 'HourlyCRRDueAmount', '$', 'Tariff 11.2.4.4.1', 'Notional value less both adjustments.'],
    ['offset_amount', 'HourlyCRROffsetRevenue', '$', 'Tariff 11.2.4.4.1', 'Its share of the deficit or surplus.'],
    [
        'congestion_supported_crr_value', 'CongestionSupportedCRRValue',
        '$', 'Tariff 11.2.4.4.1', 'What it is due, less its share of a deficit.'
    ],
    ['reserved_surplus', 'HourlyCRRReservedSurplus', '$', 'Tariff 11.2.4.4.1', 'Reserved for its make-whole.'],
    ['counterflow_debit', 'HourlyCRRCounterflowDebit', '$', 'Tariff 11.2.4.4.1', 'What it pays into the fund.']
], needs => '{result.funding_unit}');

-- Summing the offsets is the daily make-whole: the surplus of some hours pays the deficit of others.
-- Grain: B z H' M a' e' m d.
CREATE OR REPLACE VIEW funding.unit_constraint_day AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    sum(notional_crr_value) AS notional_value, sum(offset_amount) AS offset_revenue,
    sum(clawback) AS clawback_revenue, sum(circular) AS circular_revenue,
    sum(congestion_supported_crr_value) AS congestion_supported_value, sum(reserved_surplus) AS reserved_surplus,
    sum(reserved_surplus) - greatest(0, sum(offset_amount)) AS daily_crr_make_whole_payment
FROM result.funding_unit_hour
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id;

CALL catalog.add_step('funding.unit_constraint_day', 6700, 'Funding per unit, case and day.', ARRAY[
    [
        'daily_crr_make_whole_payment', 'DailyCRRMakeWholePayment',
        '$', 'Tariff 11.2.4.4.2', 'Reserved surplus that made good the day''s deficits.'
    ]
], ARRAY[
    ['notional_value', 'FundedDailyNotionalValue', '$', 'CC 6700 3.4 row 12', 'Notional value of the day.'],
    ['offset_revenue', 'FundedDailyOffsetRevenue', '$', 'CC 6700 3.4 row 13', 'Offset of the day.'],
    ['clawback_revenue', 'FundedDailyClawbackRevenue', '$', 'CC 6700 3.4 row 14', 'Clawback of the day.'],
    ['circular_revenue', 'FundedDailyCircularRevenue', '$', 'CC 6700 3.4 row 15', 'Circular schedules of the day.'],
    ['congestion_supported_value', 'DailyCongestionSupportedCRRValue', '$', 'Tariff 11.2.4.4.2', 'Hours, summed.'],
    ['reserved_surplus', 'DailyCRRReservedSurplus', '$', 'Tariff 11.2.4.4.2', 'Surplus reserved in the day''s hours.']
]);

-- Grain: B z H' M m d.
CREATE OR REPLACE VIEW funding.unit_day AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type,
    sum(congestion_supported_value) + coalesce(sum(daily_crr_make_whole_payment), 0) AS daily_crr_settlement_value
FROM result.funding_unit_constraint_day
INNER JOIN result.funding_holder AS h USING (run_id, trade_date, ba_id)
WHERE h.has_offsets
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type;

CALL catalog.add_step('funding.unit_day', 6700, 'Funding per unit and day.', ARRAY[[
    'daily_crr_settlement_value', 'DailyCRRSettlementValue',
    '$', 'Tariff 11.2.4.4.2', 'Supported value and make-whole, before CC 6700 floors options and forgives MT_TOR.'
]]);

-- Grain: a' e' m d.
CREATE OR REPLACE VIEW funding.fund_day AS
SELECT
    run_id, trade_date, u.constraint_id, u.contingency_id,
    coalesce(sum(u.reserved_surplus), 0) AS daily_crr_congestion_fund
FROM result.rule_setting AS s
INNER JOIN result.funding_unit_constraint_day AS u USING (run_id, trade_date)
WHERE s.scope = 'market'
GROUP BY run_id, trade_date, u.constraint_id, u.contingency_id;

CALL catalog.add_step('funding.fund_day', 6700, 'The congestion fund of each case and day.', ARRAY[[
    'daily_crr_congestion_fund', 'DailyCRRCongestionFund', '$', 'Tariff 11.2.4.4.2', 'Surplus reserved, for all units.'
]]);
