-- Invoices against their statements.

CREATE OR REPLACE VIEW settlement.invoice_line WITH (security_barrier) AS
SELECT * FROM invoice.checked_line  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.invoice_line', 'Invoice lines against their statements, and what they lack.', ARRAY[
    ['invoice_number', 'The invoice. Null for a statement that is on none.'],
    ['invoice_date', 'When it was issued.'],
    ['due_date', 'When it is to be paid.'],
    ['statement_label', 'The statement that the line bills.'],
    ['amount', 'What this invoice bills, with CAISO''s sign. Null for what was not invoiced.'],
    ['expected', 'The statement''s billed amount if it is the first, else its change. Null if it is not known.'],
    ['difference', 'The amount less what was expected. Positive when the BA is worse off.'],
    ['verdict', 'agrees, differs, not_invoiced, no_statement, or unverified.'],
    ['reason', 'Why it does not agree.'],
    ['file', 'The file that holds the line.'],
    ['line', 'Its line in that file.']
], start_here => TRUE);
