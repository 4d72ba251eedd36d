-- The deadline of each BA's latest statement, or of $4.
SELECT DISTINCT trade_date, ba_id, statement_label, deadline, note
FROM settlement.deadline
WHERE
    trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    AND CASE WHEN $4::text IS NULL THEN is_latest ELSE statement_label = $4 END
ORDER BY trade_date, ba_id
