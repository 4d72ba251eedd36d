-- How much of what CAISO published was compared, and why the rest was not. It is known only of the latest statements,
-- so with a label $4, only the days on which that is the latest count.
SELECT
    coalesce(sum(row_count) FILTER (WHERE is_checked), 0)::bigint AS checked_count,
    count(DISTINCT trade_date) FILTER (WHERE is_checked) AS day_count,
    (array_agg(DISTINCT bill_determinant_name || ': ' || reason) FILTER (WHERE NOT is_checked))[1:10] AS reasons
FROM settlement.reconciliation_coverage
WHERE
    trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
    AND ($4::text IS NULL OR trade_date IN (
        SELECT d.trade_date FROM settlement.deadline AS d
        WHERE d.trade_date BETWEEN $1 AND $2 AND d.statement_label = $4 AND d.is_latest
    ))
