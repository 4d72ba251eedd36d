-- How much of what CAISO published was compared, and why the rest was not.
SELECT
    coalesce(sum(row_count) FILTER (WHERE is_checked), 0)::bigint AS checked_count,
    count(DISTINCT trade_date) FILTER (WHERE is_checked) AS day_count,
    (array_agg(DISTINCT bill_determinant_name || ': ' || reason) FILTER (WHERE NOT is_checked))[1:10] AS reasons
FROM settlement.reconciliation_coverage
WHERE trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
