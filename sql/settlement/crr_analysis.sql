-- Views for a holder: the bases side by side, and the make-whole earned so far.
CREATE OR REPLACE VIEW settlement.crr_basis WITH (security_barrier) AS
SELECT
    run_id, trade_date, dim.month_of(trade_date) AS trade_month, ba_id::text, v.basis, v.basis = b.basis AS is_used,
    v.crr_id::text, v.hedge_type::text, v.crr_type::text, v.constraint_id::text, v.contingency_id::text,
    v.notional_value, v.offset_revenue, v.clawback_revenue, v.circular_revenue
FROM state.current_run
INNER JOIN cc6700.basis_value AS v USING (run_id, trade_date)
LEFT JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.crr_basis', 'The four daily inputs of CC 6700, on every basis that has data.', ARRAY[
    ['is_used', 'Whether this is the basis of the BA''s line.'],
    ['notional_value', 'Notional value; positive when the holder is owed.'],
    ['offset_revenue', 'Share of the constraint''s deficit (negative) or surplus.'],
    ['clawback_revenue', 'Taken back for virtual awards.'],
    ['circular_revenue', 'Taken back for circular schedules.']
]);

-- The rule of CC 6701, on the days settled so far.
CREATE OR REPLACE VIEW settlement.make_whole_to_date WITH (security_barrier) AS
WITH on_case AS (
    SELECT
        dim.month_of(trade_date) AS trade_month, d.ba_id, d.crr_id, d.hedge_type, d.crr_type,
        sum(d.ba_daily_crr_surplus_amount) AS surplus, sum(d.ba_daily_crr_deficit_amount) AS deficit
    FROM state.current_run
    INNER JOIN result.cc6700_crr_constraint_day AS d USING (run_id, trade_date)
    WHERE d.ba_daily_crr_offset_revenue <> 0
    GROUP BY dim.month_of(trade_date), d.ba_id, d.crr_id, d.hedge_type, d.crr_type, d.constraint_id, d.contingency_id
),

option_cost AS (
    SELECT
        dim.month_of(trade_date) AS trade_month, d.ba_id, d.crr_id, d.hedge_type, d.crr_type,
        sum(greatest(0, d.ba_daily_crr_interim_value - d.deficit_amount) - greatest(0, d.ba_daily_crr_interim_value))
            AS deficit_cost
    FROM state.current_run
    INNER JOIN result.cc6700_crr_type_day AS d USING (run_id, trade_date)
    WHERE d.hedge_type = 'OPT'
    GROUP BY dim.month_of(trade_date), d.ba_id, d.crr_id, d.hedge_type, d.crr_type
)

SELECT
    trade_month, ba_id::text, crr_id::text, hedge_type::text, crr_type::text,
    sum(c.surplus) AS surplus, sum(c.deficit) AS deficit,
    least(sum(least(c.surplus, -c.deficit)), o.deficit_cost) AS make_whole
FROM on_case AS c
LEFT JOIN option_cost AS o USING (trade_month, ba_id, crr_id, hedge_type, crr_type)
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))
GROUP BY trade_month, ba_id, crr_id, hedge_type, crr_type, o.deficit_cost;

CALL catalog.describe('settlement.make_whole_to_date', 'The make-whole earned by the days settled so far.', ARRAY[
    ['surplus', 'Surplus reserved so far, over all constraints.'],
    ['deficit', 'Deficits so far; negative.'],
    ['make_whole', 'What CC 6701 would pay if the month closed now; positive.']
]);
