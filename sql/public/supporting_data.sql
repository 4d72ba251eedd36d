-- Tariff 11.29.5.3: the quantities, prices and amounts behind each BA's lines, for the codes that are settled here.
-- Each code feeds its own rows.
CREATE OR REPLACE VIEW settlement.supporting_data WITH (security_barrier) AS
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, i.trade_hour, i.trade_interval, i.ba_id::text, i.charge_code,
    i.item, i.subject, i.detail, dim.fit(i.quantity) AS quantity, dim.fit(i.price) AS price, dim.fit(i.amount) AS amount
FROM state.current_run
INNER JOIN rule.supporting_item AS i USING (run_id, trade_date)
WHERE access.allows(i.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.supporting_data', 'The data behind each BA''s lines (tariff 11.29.5.3).', ARRAY[
    ['item', 'Paragraph of 11.29.5.3: b ancillary services, c prices, d schedules, f CRRs, g other calculations.'],
    ['subject', 'The resource, contract, CRR or pass-through bill.'],
    ['detail', 'What the row shows.'],
    ['quantity', 'MW, or MWh for energy and demand.'],
    ['price', 'The price applied.'],
    ['amount', 'Dollars; a code''s rows add up to its line, before rounding and suspended payments.']
], start_here => TRUE);
