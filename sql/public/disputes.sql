-- Disputes, as analysts and BI tools read them.

CREATE OR REPLACE VIEW settlement.dispute WITH (security_barrier) AS
SELECT * FROM dispute.progress  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.dispute', 'Each error found on a statement, and what has become of it.', ARRAY[
    ['dispute_id', 'Stays the same through re-settling, later statements, backup and restore.'],
    ['statement_label', 'The statement to file it on: the latest that has the error and allows a dispute.'],
    ['bill_determinant_name', 'The determinant that is wrong. Of several, the one that moved the most money.'],
    ['amount', 'The most that it has come to on any statement. Positive when the BA is worse off; null if unknown.'],
    [
        'status',
        'unconfirmed for a question; open, filed, denied, dismissed, expired, corrected or merged; '
        || 'or withdrawn when own records no longer show it.'
    ],
    ['case_number', 'The case that it was last filed under.'],
    ['deadline', 'The last day to file it. Null if it cannot be filed, or the statement has no published date.'],
    ['recovered', 'How much of the amount later statements, or invoices, have paid back.'],
    ['outstanding', 'What is left of it on the latest statement that could be checked.'],
    ['claimable', 'What may be claimed on the statement, deadline aside. 0 for a question, or in the BA''s favour.'],
    ['needs_attention', 'Whether nobody has decided on it yet, or its amount has changed since they did.'],
    ['next_step', 'What to do about it, when it needs attention.'],
    ['days_left', 'Calendar days from today, by the Pacific clock, to the deadline.'],
    ['published_date', 'When CAISO published the statement.'],
    ['first_statement_label', 'The first statement that has the error.'],
    ['trade_hours', 'The hours that it touches, or all.'],
    ['keys', 'The resources, CRRs, contracts, nodes and constraints that it touches.'],
    ['section', 'Where the guide or the tariff defines the determinant.'],
    ['case_reason', 'The kind of error, in our words. Pick the nearest on CAISO''s form.'],
    ['description', 'Ready to paste into CAISO''s form. Null for a question.'],
    ['note', 'The latest note.'],
    ['run_id', 'The run that recomputed the statement.'],
    ['shadow_run_id', 'The run of own records that it was held against.'],
    ['is_question', 'Whether a gap in own records could be why, and nobody has confirmed or filed it.'],
    ['question_kind', 'The kind of gap, such as not_held. It stays once the question is answered.'],
    ['question', 'What is missing, and how to settle it.'],
    ['is_upper_bound', 'Whether the amount is before a deficit that is not known, so that it is the most to expect.'],
    ['merged_into', 'The dispute that it has turned out to be part of, which now has its dollars.'],
    ['is_invoice', 'Whether it is about invoices that differ from their statement, and not about the statement.'],
    ['invoice_number', 'The first invoice that has such an error.'],
    ['found_on', 'The day, by the Pacific clock, on which settling or an invoice first showed it.'],
    ['filed_on', 'The day on which it was last recorded as filed. Null if it never was, or has been reopened since.'],
    ['recovered_on', 'The day on which the latest repayment was found. Null while nothing is recovered.']
], start_here => TRUE);

CREATE OR REPLACE VIEW settlement.dispute_statement WITH (security_barrier) AS
SELECT
    dispute_id, s.trade_date, s.ba_id, s.charge_code, s.statement_label, s.published_date, s.deadline,
    nullif(s.amount, 0) AS amount,
    CASE WHEN d.is_claim THEN greatest(s.disputable_amount, 0.00) ELSE 0.00 END AS claimable,
    s.bill_determinant_name, s.trade_hours, s.keys, s.section, s.case_reason,
    CASE WHEN d.is_claim THEN s.description END AS description, s.run_id, s.shadow_run_id,
    dim.month_of(s.trade_date) AS trade_month, d.is_claim IS NOT TRUE AS is_question
FROM dispute.on_statement AS s
INNER JOIN (SELECT dispute_id, trade_date, is_claim FROM dispute.decided) AS d USING (dispute_id, trade_date)
WHERE access.allows(s.ba_id, (SELECT ba_ids FROM access.viewer));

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
        'From settling: found, changed, recovered, corrected, withdrawn or merged. '
        || 'From a person: confirmed, filed, denied, dismissed, reopened or noted.'
    ],
    ['statement_label', 'The statement that brought the change, or that the decision was about.'],
    ['amount', 'The dispute''s amount at the time.'],
    ['outstanding', 'What was left of it at the time.'],
    ['case_number', 'CAISO''s case.'],
    ['note', 'What the person wrote.'],
    ['recorded_at', 'When it was recorded.'],
    ['recorded_by', 'Who recorded it, as in the audit.']
], shows => 'settlement.dispute');

CREATE OR REPLACE VIEW settlement.dispute_evidence WITH (security_barrier) AS
SELECT
    dispute_id, trade_date, ba_id, charge_code, statement_label, role, bill_determinant_name, unit, trade_hour,
    trade_interval, crr_id, resource_id, contract_id, constraint_id, contingency_id, keys, computed_value,
    published_value, difference, overcharge, compared_with, note, dispute.file_name(file) AS file, line,
    load_id, run_id,
    is_latest, dim.month_of(trade_date) AS trade_month, in_question
FROM dispute.evidence
WHERE access.allows(dispute_ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.dispute_evidence', 'The values that each dispute rests on, on each statement.', ARRAY[
    ['dispute_id', 'The dispute.'],
    ['file', 'The name of the file that holds CAISO''s value.']
], shows => 'settlement.reconciliation_history');

CREATE OR REPLACE FUNCTION settlement.decide(
    dispute_ids integer[], decision text, case_number text DEFAULT NULL, note text DEFAULT NULL
) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    SELECT dispute.decide_as_analyst(dispute_ids, decision, case_number, note);
END;
REVOKE ALL ON FUNCTION settlement.decide FROM public;
COMMENT ON FUNCTION settlement.decide IS
'Records that disputes were confirmed, filed, denied, dismissed, reopened or noted: all of them, or none.';
