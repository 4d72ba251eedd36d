-- For a holder: the bases side by side.
CREATE OR REPLACE VIEW settlement.crr_basis WITH (security_barrier) AS
SELECT
    run_id, trade_date, dim.month_of(trade_date) AS trade_month, ba_id::text, v.basis, v.basis = b.basis AS is_used,
    v.crr_id::text, v.hedge_type::text, v.crr_type::text, v.constraint_id::text, v.contingency_id::text,
    dim.fit(v.notional_value) AS notional_value, dim.fit(v.offset_revenue) AS offset_revenue,
    dim.fit(v.clawback_revenue) AS clawback_revenue, dim.fit(v.circular_revenue) AS circular_revenue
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
