-- CC 6701 before its month is closed.
CREATE OR REPLACE VIEW settlement.make_whole_to_date WITH (security_barrier) AS
SELECT
    m.trade_month, u.ba_id::text, u.crr_id::text, u.hedge_type::text, u.crr_type::text, dim.fit(u.surplus) AS surplus,
    dim.fit(u.deficit) AS deficit, dim.fit(u.make_whole) AS make_whole
FROM (SELECT DISTINCT dim.month_of(trade_date) AS trade_month FROM state.current_run) AS m
CROSS JOIN LATERAL account.make_whole_so_far(m.trade_month) AS u
WHERE access.allows(u.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.make_whole_to_date', 'The make-whole earned by the days settled so far.', ARRAY[
    ['surplus', 'Surplus reserved so far, over all constraints.'],
    ['deficit', 'Deficits so far; negative.'],
    ['make_whole', 'What CC 6701 would pay if the month closed now; positive.']
]);
