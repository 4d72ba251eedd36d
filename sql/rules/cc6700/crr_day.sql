-- CC 6700 3.6.7 to 3.6.10: from constraints to the CRR.

-- Grain: B z H' M m d.
CREATE OR REPLACE VIEW cc6700.crr_type_day AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type,
    sum(ba_daily_crr_constraint_settlement_value) AS ba_daily_crr_interim_value,
    sum(ba_daily_crr_deficit_amount) AS deficit_amount
FROM result.cc6700_crr_constraint_day
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type;

CALL catalog.add_step('cc6700.crr_type_day', 6700, 'CC 6700 per CRR, hedge type, CRR type and day.', ARRAY[
    ['ba_daily_crr_interim_value', 'BADailyCRRInterimValue', '$', 'CC 6700 3.6.8', 'Value over all constraints.']
], ARRAY[
    ['deficit_amount', 'DailyCRRTotalDeficit', '$', 'CC 6700 3.6.6', 'Deficit over all constraints.']
]);

-- Grain: B z m d.
CREATE OR REPLACE VIEW cc6700.crr_day AS
WITH hedged AS (
    SELECT
        run_id, trade_date, ba_id, crr_id,
        sum(ba_daily_crr_interim_value) FILTER (WHERE hedge_type = 'OBL') AS ba_daily_crr_obligation_settlement_value,
        sum(greatest(0, ba_daily_crr_interim_value)) FILTER (WHERE hedge_type = 'OPT')
            AS ba_daily_crr_option_settlement_value
    FROM result.cc6700_crr_type_day
    GROUP BY run_id, trade_date, ba_id, crr_id
)

SELECT
    hedged.*,
    -1 * (coalesce(ba_daily_crr_obligation_settlement_value, 0) + coalesce(ba_daily_crr_option_settlement_value, 0))
        AS ba_daily_crr_settlement_value
FROM hedged;

CALL catalog.add_step('cc6700.crr_day', 6700, 'CC 6700 per CRR and day.', ARRAY[
    [
        'ba_daily_crr_obligation_settlement_value', 'BADailyCRRObligationSettlementValue',
        '$', 'CC 6700 3.6.9', 'Value of an obligation; positive when the holder is owed.'
    ],
    [
        'ba_daily_crr_option_settlement_value', 'BADailyCRROptionSettlementValue',
        '$', 'CC 6700 3.6.10', 'Value of an option, floored at 0 for the day.'
    ],
    [
        'ba_daily_crr_settlement_value', 'BADailyCRRSettlementValue',
        '$', 'CC 6700 3.6.7', 'What the CRR settles for; a payment is negative.'
    ]
]);
