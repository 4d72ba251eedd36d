-- The disputes and questions as they stand, or with $4, as that statement has them.
-- Those that need attention come first.
-- `repaid` is the part of what is claimed on that statement that a later one has corrected.
-- `asked` is what a question comes to. It is never `claimed`, and the sums of it are of the unanswered ones.
WITH standing AS MATERIALIZED (
    SELECT * FROM settlement.dispute
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
),

filing AS (
    SELECT
        dispute_id, statement_label, published_date, deadline, amount, bill_determinant_name, trade_hours, keys,
        section, case_reason, description, run_id, shadow_run_id,
        CASE WHEN amount < 0 AND NOT is_question THEN outstanding WHEN amount IS NOT NULL THEN claimable END AS claimed,
        CASE status WHEN 'corrected' THEN amount ELSE outstanding END AS asked
    FROM standing
    WHERE $4::text IS NULL
    UNION ALL
    SELECT
        dispute_id, statement_label, published_date, deadline, amount, bill_determinant_name, trade_hours, keys,
        section, case_reason, description, run_id, shadow_run_id,
        CASE WHEN amount < 0 AND NOT is_question THEN amount WHEN amount IS NOT NULL THEN claimable END AS claimed,
        amount AS asked
    FROM settlement.dispute_statement
    WHERE trade_date BETWEEN $1 AND $2 AND statement_label = $4
)

SELECT
    filing.*, d.trade_date, d.ba_id, d.charge_code, d.status, d.case_number, d.recovered, d.outstanding,
    d.needs_attention, d.next_step, d.note, d.is_stale, d.is_invoice,
    filing.deadline - dim.today() AS days_left,
    d.is_question AND d.merged_into IS NULL AS is_question, d.question, d.is_upper_bound, d.merged_into,
    sum(greatest(filing.asked, 0.00)) FILTER (WHERE d.status = 'unconfirmed') OVER () AS asked_against,
    sum(greatest(-filing.asked, 0.00)) FILTER (WHERE d.status = 'unconfirmed') OVER () AS asked_in_favour,
    CASE WHEN filing.claimed > 0 THEN greatest(filing.claimed - d.outstanding, 0.00) ELSE 0.00 END AS repaid,
    row_number() OVER (ORDER BY d.needs_attention DESC, abs(filing.amount) DESC NULLS LAST, dispute_id ASC) AS place
FROM filing
INNER JOIN standing AS d USING (dispute_id)
ORDER BY place
