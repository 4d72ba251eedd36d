-- Disputes, as analysts and BI tools read them.

CREATE OR REPLACE VIEW settlement.dispute WITH (security_barrier) AS
SELECT * FROM dispute.progress  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.dispute', 'Each error found on a statement, and what has become of it.', ARRAY[
    ['dispute_id', 'Stays the same through re-settling, later statements, backup and restore.'],
    ['statement_label', 'The statement to file it on: the latest that has the error and allows a dispute.'],
    ['bill_determinant_name', 'The determinant that is wrong. Of several, the one that moved the most money.'],
    ['amount', 'The most that it has come to on any statement. Positive when the BA is worse off.'],
    ['status', 'open, filed, denied, dismissed, expired, corrected, or withdrawn when own records no longer show it.'],
    ['case_number', 'The case that it was last filed under.'],
    ['deadline', 'The last day to file it. Null if it cannot be filed, or the statement has no published date.'],
    ['recovered', 'How much of the amount later statements have mended.'],
    ['outstanding', 'The amount less what is recovered.'],
    ['claimable', 'What may be claimed on the statement, deadline aside. 0 for an error in the BA''s favour.'],
    ['needs_attention', 'Whether nobody has decided on it yet, or its amount has changed since they did.'],
    ['next_step', 'What to do about it, when it needs attention.'],
    ['days_left', 'Calendar days from today, by the Pacific clock, to the deadline.'],
    ['published_date', 'When CAISO published the statement.'],
    ['first_statement_label', 'The first statement that has the error.'],
    ['trade_hours', 'The hours that it touches, or all.'],
    ['keys', 'The resources, CRRs, contracts, nodes and constraints that it touches.'],
    ['section', 'Where the guide or the tariff defines the determinant.'],
    ['case_reason', 'The kind of error, in our words. Pick the nearest on CAISO''s form.'],
    ['description', 'Ready to paste into CAISO''s form.'],
    ['note', 'The latest note.'],
    ['run_id', 'The run that recomputed the statement.'],
    ['shadow_run_id', 'The run of own records that it was held against.']
], start_here => TRUE);

CREATE OR REPLACE VIEW settlement.dispute_statement WITH (security_barrier) AS
SELECT
    dispute_id, trade_date, ba_id, charge_code, statement_label, published_date, deadline, amount,
    greatest(disputable_amount, 0.00) AS claimable, bill_determinant_name, trade_hours, keys, section, case_reason,
    description, run_id, shadow_run_id, dim.month_of(trade_date) AS trade_month
FROM dispute.on_statement
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.dispute_statement', 'Each dispute, on each statement that has the error.', ARRAY[
    ['amount', 'What it comes to on this statement. Positive when the BA is worse off.']
], shows => 'settlement.dispute');

CREATE OR REPLACE VIEW settlement.dispute_event WITH (security_barrier) AS
SELECT
    e.event_id, dispute_id, d.trade_date, d.ba_id::text, d.charge_code, e.event, e.statement_label, e.amount,
    e.outstanding, e.case_number, e.note, e.recorded_at, e.recorded_by, dim.month_of(d.trade_date) AS trade_month
FROM dispute.event AS e
INNER JOIN dispute.dispute AS d USING (dispute_id)
WHERE access.allows(d.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.dispute_event', 'The history of each dispute. It is only ever added to.', ARRAY[
    ['event_id', 'A higher one is later.'],
    [
        'event',
        'From settling: found, changed, recovered, corrected or withdrawn. '
        || 'From a person: filed, denied, dismissed, reopened or noted.'
    ],
    ['statement_label', 'The statement that brought the change, or that the decision was about.'],
    ['amount', 'The dispute''s amount at the time.'],
    ['outstanding', 'What was left of it at the time.'],
    ['case_number', 'CAISO''s case.'],
    ['note', 'What the person wrote.'],
    ['recorded_at', 'When it was recorded.'],
    ['recorded_by', 'The role that recorded it.']
], shows => 'settlement.dispute');

CREATE OR REPLACE VIEW settlement.dispute_evidence WITH (security_barrier) AS
SELECT
    d.dispute_id, trade_date, ba_id::text, charge_code, r.statement_label, r.role, r.bill_determinant_name, r.unit,
    r.trade_hour, r.trade_interval, r.crr_id, r.resource_id, r.contract_id, r.constraint_id, r.contingency_id, r.keys,
    r.computed_value, r.published_value, r.difference, r.overcharge, r.compared_with, r.note,
    dispute.file_name(r.file) AS file, r.line, r.load_id, r.run_id, r.is_latest,
    dim.month_of(trade_date) AS trade_month
FROM dispute.error_row AS r
INNER JOIN dispute.dispute AS d USING (trade_date, ba_id, charge_code, error_no)
WHERE access.allows(d.ba_id, (SELECT ba_ids FROM access.viewer)) AND EXISTS (
    SELECT 1 FROM dispute.standing AS s
    WHERE s.dispute_id = d.dispute_id AND s.statement_label IS NOT DISTINCT FROM r.statement_label AND s.amount <> 0
);

CALL catalog.describe('settlement.dispute_evidence', 'The values that each dispute rests on, on each statement.', ARRAY[
    ['dispute_id', 'The dispute.'],
    ['file', 'The name of the file that holds CAISO''s value.']
], shows => 'settlement.reconciliation_history');
