-- The disputes as they stand, or with $4, as that statement has them. Those that need attention come first.
-- `repaid` is the part of what is claimed on that statement that a later one has corrected.
WITH standing AS MATERIALIZED (
    SELECT * FROM settlement.dispute
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
),

filing AS (
    SELECT
        dispute_id, statement_label, published_date, deadline, amount, bill_determinant_name, trade_hours, keys,
        section, case_reason, description, run_id, shadow_run_id,
        CASE WHEN amount < 0 THEN outstanding ELSE claimable END AS claimed
    FROM standing
    WHERE $4::text IS NULL
    UNION ALL
    SELECT
        dispute_id, statement_label, published_date, deadline, amount, bill_determinant_name, trade_hours, keys,
        section, case_reason, description, run_id, shadow_run_id,
        CASE WHEN amount < 0 THEN amount ELSE claimable END AS claimed
    FROM settlement.dispute_statement
    WHERE trade_date BETWEEN $1 AND $2 AND statement_label = $4
)

SELECT
    filing.*, d.trade_date, d.ba_id, d.charge_code, d.status, d.case_number, d.recovered, d.outstanding,
    d.needs_attention, d.next_step, d.note, d.is_stale, filing.deadline - dim.today() AS days_left,
    CASE WHEN filing.claimed > 0 THEN greatest(filing.claimed - d.outstanding, 0.00) ELSE 0.00 END AS repaid,
    row_number() OVER (ORDER BY d.needs_attention DESC, abs(filing.amount) DESC, dispute_id ASC) AS place
FROM filing
INNER JOIN standing AS d USING (dispute_id)
ORDER BY place
