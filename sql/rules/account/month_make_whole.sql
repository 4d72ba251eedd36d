-- CC 6701: the monthly make-whole (tariff 11.2.4.4.3).

-- Grain: B z H' M m.
CREATE OR REPLACE VIEW account.unit_month AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type,
    least(sum(u.eligible_amount), o.deficit_cost) AS monthly_crr_make_whole_payment  -- an obligation has no cap
FROM result.account_unit_constraint_month AS u
LEFT JOIN result.account_option_month AS o USING (run_id, trade_date, ba_id, crr_id, hedge_type, crr_type)
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, o.deficit_cost;

CALL catalog.add_step('account.unit_month', 6701, 'The make-whole per unit and month.', ARRAY[[
    'monthly_crr_make_whole_payment', 'MonthlyCRRMakeWholePayment',
    '$', 'Tariff 11.2.4.4.3', 'Owed to the holder over all cases; for an option, no more than deficits cost it.'
]], period => 'month');

-- A suspension on the month's last day holds the make-whole too (tariff 36.2.8). Grain: B m.
CREATE OR REPLACE VIEW account.make_whole_month AS
SELECT
    run_id, trade_date, u.ba_id, m.is_payment_suspended, -1 * sum(u.monthly_crr_make_whole_payment) AS amount,
    CASE WHEN m.is_payment_suspended THEN -1 * sum(u.monthly_crr_make_whole_payment) END AS held_amount
FROM result.account_unit_month AS u
INNER JOIN result.account_days_month AS m USING (run_id, trade_date)
GROUP BY run_id, trade_date, u.ba_id, m.is_payment_suspended;

CALL catalog.add_step('account.make_whole_month', 6701, 'CC 6701 per BA and month.', ARRAY[
    ['amount', 'BAMonthlyCRRMakeWholeAmount', '$', 'Tariff 11.2.4.4.3', 'All its units; a payment is negative.'],
    ['held_amount', 'BAMonthlyCRRHeldAmount', '$', 'Tariff 36.2.8', 'Payment withheld; negative.']
], period => 'month');

CREATE OR REPLACE VIEW account.make_whole_line AS
SELECT
    run_id, trade_date, ba_id, 6701 AS charge_code, 'tariff' AS basis,
    rule.cents(amount - coalesce(held_amount, 0)) AS amount, amount - coalesce(held_amount, 0) AS unrounded_amount,
    rule.cents(coalesce(held_amount, 0)) AS held_amount
FROM result.account_make_whole_month;

CALL catalog.add_line('account.make_whole_line', 6701, 'month');

-- Grain: a' e' m.
CREATE OR REPLACE VIEW account.fund_month AS
SELECT run_id, trade_date, u.constraint_id, u.contingency_id, sum(u.surplus) AS monthly_crr_congestion_fund
FROM result.account_unit_constraint_month AS u
INNER JOIN result.account_days_month AS m USING (run_id, trade_date)
WHERE m.scope = 'market'
GROUP BY run_id, trade_date, u.constraint_id, u.contingency_id;

CALL catalog.add_step('account.fund_month', 6701, 'The congestion fund of each case and month.', ARRAY[[
    'monthly_crr_congestion_fund', 'MonthlyCRRCongestionFund', '$', 'Tariff 11.2.4.4.3', 'Surplus left from the days.'
]], period => 'month');
