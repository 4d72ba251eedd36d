-- How much of what CAISO published was compared, and why the rest was not: on the latest statements, or on $4.
WITH coverage AS (
    SELECT trade_date, ba_id, bill_determinant_name, row_count, is_checked, reason
    FROM settlement.reconciliation_coverage
    WHERE $4::text IS NULL
    UNION ALL
    SELECT trade_date, ba_id, bill_determinant_name, row_count, is_checked, reason
    FROM settlement.reconciliation_coverage_history
    WHERE statement_label = $4
)

SELECT
    coalesce(sum(row_count) FILTER (WHERE is_checked), 0)::bigint AS checked_count,
    count(DISTINCT trade_date) FILTER (WHERE is_checked) AS day_count,
    (array_agg(DISTINCT bill_determinant_name || ': ' || reason) FILTER (WHERE NOT is_checked))[1:10] AS reasons
FROM coverage
WHERE trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
