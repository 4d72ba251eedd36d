-- CAISO's three steps for validating notional values. Each day is checked when it is asked for, so filter by date.
CREATE OR REPLACE VIEW settlement.validation WITH (security_barrier) AS
SELECT
    r.trade_date, r.trade_month, r.run_id, r.is_stale, c.step, c.status, c.ba_id, c.crr_id, c.hedge_type, c.crr_type,
    c.trade_hour, c.constraint_id, c.contingency_id, dim.fit(c.mw) AS mw, dim.fit(c.expected) AS expected,
    dim.fit(c.reported) AS reported, dim.fit(c.difference) AS difference, dim.fit(c.allowance) AS allowance, c.note
FROM settlement.run AS r
CROSS JOIN LATERAL compare.notional_checks(r.run_id, r.trade_date, FALSE) AS n
CROSS JOIN LATERAL (SELECT (n.checked).*) AS c
WHERE r.is_current AND r.period = 'day' AND access.allows(c.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.validation', 'CRR notional values, from prices through CMRI to the statement.', ARRAY[
    ['step', '1: netted MW x the MCC difference. 2: CMRI against step 1. 3: the statement against CMRI.'],
    ['status', 'ok, break, or no_data where the step lacks something.'],
    ['mw', 'Megawatts held, after netting.'],
    ['expected', 'Dollars from prices in steps 1 and 2, and from CMRI in step 3.'],
    ['reported', 'Dollars in CMRI in step 2, and on the statement in step 3. In step 1, the value at CMRI''s MW.'],
    ['difference', 'Reported less expected, after an option''s floor.'],
    ['allowance', 'The most that the rounding of published prices and amounts explains.'],
    ['note', 'The arithmetic of step 1, why a row breaks, or what is lacking.']
]);

CREATE OR REPLACE VIEW settlement.validation_brief WITH (security_barrier) AS
SELECT
    r.trade_date, r.trade_month, r.run_id, r.is_stale, c.step, c.status, c.ba_id, c.crr_id, c.hedge_type, c.crr_type,
    c.trade_hour, c.constraint_id, c.contingency_id, dim.fit(c.mw) AS mw, dim.fit(c.expected) AS expected,
    dim.fit(c.reported) AS reported, dim.fit(c.difference) AS difference, dim.fit(c.allowance) AS allowance, c.note,
    n.row_count
FROM settlement.run AS r
CROSS JOIN LATERAL compare.notional_checks(r.run_id, r.trade_date, TRUE) AS n
CROSS JOIN LATERAL (SELECT (n.checked).*) AS c
WHERE r.is_current AND r.period = 'day' AND access.allows(c.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.validation_brief', 'The validation, with the rows that agree summed by day, BA and step.',
    ARRAY[['row_count', 'How many rows of settlement.validation it stands for.']], shows => 'settlement.validation'
);
