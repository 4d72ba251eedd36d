-- Statement lines, and the charge codes that they belong to.
CREATE OR REPLACE VIEW settlement.run_line WITH (security_barrier) AS
SELECT
    trade_date, ba_id::text, charge_code, l.amount, l.basis, s.statement_label, l.is_complete, r.is_stale, run_id,
    r.trade_month, l.held_amount, dim.fit(l.unrounded_amount) AS unrounded_amount, v.version AS rule_version, r.method,
    r.is_current
FROM settlement.run AS r
INNER JOIN engine.run_line AS l USING (run_id, trade_date)
INNER JOIN result.run_rule AS v USING (run_id, trade_date, charge_code)
LEFT JOIN result.run_statement AS s USING (run_id, trade_date, ba_id)
WHERE access.allows(l.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.run_line', 'The statement lines of any run: current, past or what-if.', ARRAY[
    ['amount', 'Dollars, to the cent. A payment by CAISO is negative, a charge positive.'],
    ['is_complete', 'False when something that the line needed was missing; a finding says what.'],
    ['held_amount', 'A payment that is not in the amount: suspended, or retained auction proceeds.'],
    ['unrounded_amount', 'The amount before it was rounded to cents.'],
    ['rule_version', 'The version of the charge code''s guide that was applied.']
]);

CREATE OR REPLACE VIEW settlement.statement_line WITH (security_barrier) AS
SELECT
    trade_date, ba_id, charge_code, amount, basis, statement_label, is_complete, is_stale, run_id, trade_month,
    held_amount, unrounded_amount, rule_version
FROM settlement.run_line
WHERE is_current;

CALL catalog.describe(
    'settlement.statement_line',
    'Our rules on the latest statement''s inputs, right or wrong, and on own records where it is silent. '
    || 'For what CAISO should pay or charge, read ledger.shadow.',
    shows => 'settlement.run_line'
);

CREATE OR REPLACE VIEW settlement.charge_code WITH (security_barrier) AS
SELECT charge_code, name, period, in_profit FROM rule.charge_code;

CALL catalog.describe('settlement.charge_code', 'The charge codes that are settled.', ARRAY[
    ['name', 'What it settles.'],
    ['period', 'day, or month for a code of the month close.'],
    ['in_profit', 'What its line is to the profit of CRRs: earning, make_whole or cost. Null if it is no part of it.']
]);
