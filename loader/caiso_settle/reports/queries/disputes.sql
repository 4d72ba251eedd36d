-- The disputes and questions as they stand, or with $4, as that statement has them.
-- Those that need attention come first.
-- `on_statement` is what the error comes to on the statement named, and `stands_on` a later one to file it on instead.
-- `repaid` is the part of what is claimed on that statement that a later one has paid back.
-- `asked` is what a question comes to. It is never `claimed`.
WITH standing AS MATERIALIZED (
    SELECT * FROM settlement.dispute
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
),

on_statements AS MATERIALIZED (
    SELECT * FROM settlement.dispute_statement WHERE trade_date BETWEEN $1 AND $2
),

filing AS (
    SELECT
        dispute_id, statement_label, published_date, deadline, amount, bill_determinant_name, trade_hours, keys,
        section, case_reason, description, run_id, shadow_run_id,
        CASE WHEN amount < 0 AND NOT is_question THEN outstanding WHEN amount IS NOT NULL THEN claimable END AS claimed,
        CASE status WHEN 'corrected' THEN amount ELSE outstanding END AS asked, outstanding, recovered
    FROM standing
    WHERE $4::text IS NULL
    UNION ALL
    SELECT
        dispute_id, s.statement_label, s.published_date, s.deadline, s.amount, s.bill_determinant_name, s.trade_hours,
        s.keys, s.section, s.case_reason, s.description, s.run_id, s.shadow_run_id,
        CASE WHEN s.amount < 0 AND NOT s.is_question THEN s.amount WHEN s.amount IS NOT NULL THEN s.claimable END
            AS claimed,
        s.amount AS asked, coalesce(sign(s.amount) * k.left_of_it, d.outstanding) AS outstanding,
        coalesce(sign(s.amount) * least(abs(d.recovered), abs(s.amount) - k.left_of_it), 0.00) AS recovered
    FROM on_statements AS s
    INNER JOIN standing AS d USING (dispute_id)
    CROSS JOIN LATERAL (SELECT least(abs(s.amount), abs(d.outstanding)) AS left_of_it) AS k
    WHERE s.statement_label = $4
)

SELECT
    filing.*, d.trade_date, d.ba_id, d.charge_code, d.status, d.case_number, d.needs_attention, d.note, d.is_stale,
    d.is_invoice, d.outstanding AS outstanding_now, nullif(d.statement_label, filing.statement_label) AS stands_on,
    CASE WHEN nullif(d.statement_label, filing.statement_label) IS NULL THEN d.next_step END AS next_step,
    o.amount AS on_statement, filing.deadline - dim.today() AS days_left,
    d.is_question AND d.merged_into IS NULL AS is_question, d.question, d.is_upper_bound, d.merged_into,
    CASE WHEN filing.claimed > 0 THEN greatest(least(filing.claimed - d.outstanding, d.recovered), 0.00) ELSE 0.00 END
        AS repaid,
    row_number() OVER (ORDER BY d.needs_attention DESC, abs(filing.amount) DESC NULLS LAST, d.dispute_id ASC) AS place
FROM filing
INNER JOIN standing AS d USING (dispute_id)
LEFT JOIN (
    SELECT dispute_id, coalesce(statement_label, '') AS label, max(amount) AS amount FROM on_statements
    GROUP BY dispute_id, statement_label
) AS o ON d.dispute_id = o.dispute_id AND coalesce(filing.statement_label, '') = o.label
ORDER BY place
