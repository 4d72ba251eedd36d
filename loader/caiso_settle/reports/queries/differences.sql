-- The differences with one of the roles $5, on the latest statement or on $4. The $6 largest, or all.
SELECT
    trade_date, ba_id, charge_code, statement_label, role, bill_determinant_name, unit, keys, published_value, note,
    file, line, round(computed_value, CASE unit WHEN '$' THEN 2 ELSE 6 END) AS computed_value,
    round(dollars, 2) AS dollars, count(*) OVER () AS difference_count
FROM settlement.reconciliation_history
WHERE
    trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
    AND CASE WHEN $4::text IS NULL THEN is_latest ELSE statement_label = $4 END AND role = any($5::text[])
ORDER BY
    role = 'harmless' ASC, dollars DESC NULLS LAST, trade_date ASC, bill_determinant_name ASC, trade_hour ASC,
    trade_interval ASC, keys ASC
LIMIT $6::integer
