-- What the expected deduction rests on.

CREATE OR REPLACE VIEW settlement.deduction_share WITH (security_barrier) AS
SELECT ba_id, share, coalesce(day_count, 0) AS day_count, first_date, last_date, desk.deduction_note(ba_id) AS note
FROM desk.share_by_ba
WHERE access.allows(ba_id, (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.deduction_share', 'The share of its positive CRR-hours that each BA loses.', ARRAY[
    ['share', 'Deficits, clawback and circular schedules, over the CRR-hours with a positive value. Null if unknown.'],
    ['day_count', 'The days that it rests on: the latest 60 whose statement or CMRI the holdings and prices bear out.'],
    ['first_date', 'The first of those days.'],
    ['last_date', 'The last of them.'],
    ['note', 'The same in words, with how far the method was off on past months.']
]);

CREATE OR REPLACE VIEW settlement.deduction_history WITH (security_barrier) AS
SELECT m.trade_month, b.ba_id, m.day_count, m.expected, m.actual, m.expected - m.actual AS error
FROM desk.share_by_ba AS b
CROSS JOIN LATERAL desk.past_months(b.ba_id) AS m
WHERE access.allows(b.ba_id, (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.deduction_history', 'The expected deduction, tried on the last twelve months.', ARRAY[
    ['day_count', 'The month''s days that have all their prices, and a statement or CMRI.'],
    ['expected', 'What the share of the days before the month would have expected of them. With CAISO''s sign.'],
    ['actual', 'What was taken.'],
    ['error', 'Expected less actual.']
]);

CREATE OR REPLACE VIEW settlement.estimated_day WITH (security_barrier) AS
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, e.ba_id, l.amount, round(e.positive_value, 8) AS positive_value
FROM desk.estimated_day AS e
INNER JOIN state.current_run USING (trade_date)
INNER JOIN result.line AS l USING (run_id, trade_date, ba_id)
WHERE l.charge_code = 6700 AND access.allows(e.ba_id, (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.estimated_day', 'The CC 6700 lines that rest on holdings and prices alone.', ARRAY[
    ['amount', 'The line, before deficits. A payment by CAISO is negative.'],
    ['positive_value', 'Its CRR-hours that have a positive value. Times deduction_share, it is the expected deduction.']
]);
