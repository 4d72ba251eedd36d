-- Profit for analysts and BI tools. It is worked out day by day when it is asked for, so filter on trade_date.
CREATE OR REPLACE VIEW settlement.crr_pnl WITH (security_barrier) AS
SELECT
    d.trade_date, p.ba_id, p.crr_id, p.book, p.source, p.sink, p.notional, p.adjustment, p.cost,
    p.notional + p.adjustment - p.cost AS margin, p.item, p.note, p.make_whole, dim.fit(p.mw) AS mw, p.time_of_use,
    p.hedge_type, p.crr_type, dim.month_of(d.trade_date) AS trade_month,
    round(p.positive_value * s.share, 8) AS expected_deduction,
    p.positive_value IS NOT NULL AND s.share IS NULL AS is_before_deficits
FROM (SELECT DISTINCT trade_date FROM state.current_run) AS d
CROSS JOIN LATERAL profit.crr_rows(d.trade_date) AS p
LEFT JOIN desk.share_by_ba AS s ON p.ba_id = s.ba_id
WHERE access.allows(p.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.crr_pnl', 'Profit of each CRR as it is held, before netting. The rows add up to the statement lines.',
    ARRAY[
        ['crr_id', 'The CRR as it is held; null on a row that belongs to none.'],
        ['book', 'The portfolio that your holdings list puts it in, or blank.'],
        ['notional', 'Notional value; positive when the holder is owed.'],
        ['adjustment', 'Its share of deficits, clawback, circular schedules, option floors and the make-whole.'],
        ['cost', 'The day''s share of its auction price, by the term''s hours. Negative for a sale.'],
        ['margin', 'notional + adjustment - cost; positive for a gain.'],
        ['item', 'crr; or else unassigned, pass_through, held, rounding, or a code that you added, as CC 6760.'],
        [
            'note', 'Any of: no prices, cost unknown, no longer held, not in the holdings, left off the statement, '
            || 'deficit unknown.'
        ],
        ['make_whole', 'The part of the adjustment that is CC 6701, on the month''s last day.'],
        ['mw', 'Megawatts held on the day.'],
        [
            'expected_deduction',
            'On a day that is only estimated, what deductions will likely take from the margin, which leaves it out.'
        ],
        ['is_before_deficits', 'Whether it is only estimated, and no deduction can be expected for lack of history.']
    ],
    start_here => TRUE
);

CREATE OR REPLACE VIEW settlement.constraint_pnl WITH (security_barrier) AS
SELECT
    d.trade_date, p.ba_id, p.constraint_id, p.contingency_id, p.notional, p.adjustment, p.cost,
    p.notional + p.adjustment - p.cost AS margin, p.item, p.make_whole, dim.month_of(d.trade_date) AS trade_month,
    round(e.positive_value * s.share, 8) AS expected_deduction,
    e.positive_value IS NOT NULL AND s.share IS NULL AS is_before_deficits
FROM (SELECT DISTINCT trade_date FROM state.current_run) AS d
CROSS JOIN LATERAL profit.by_constraint(d.trade_date) AS p
LEFT JOIN desk.estimated_day AS e ON d.trade_date = e.trade_date AND p.ba_id = e.ba_id AND p.item = 'unassigned'
LEFT JOIN desk.share_by_ba AS s ON p.ba_id = s.ba_id
WHERE access.allows(p.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.constraint_pnl', 'The profit in crr_pnl, by the constraint on which it was earned or lost.',
    ARRAY[
        ['adjustment', 'Deficits, clawback, circular schedules and the make-whole.'],
        ['cost', 'The day''s share of all auction prices, which belongs to no constraint.'],
        ['item', 'constraint; or else unassigned, option_floor, cost, pass_through, held, rounding or your code.']
    ],
    shows => 'settlement.crr_pnl'
);
