-- Statement lines, and their totals. A query here takes the first day, the last day and the BAs (null: all).
SELECT
    CASE grouping(trade_date, ba_id, charge_code)
        WHEN 0 THEN 'line' WHEN 2 THEN 'day_code' WHEN 3 THEN 'day' WHEN 4 THEN 'ba_code' WHEN 5 THEN 'ba'
        WHEN 6 THEN 'code' ELSE 'all'
    END AS grain,
    trade_date, ba_id, charge_code, min(c.name) AS name,
    bool_and(c.period = 'month' OR charge_code = 6798) AS is_lump_sum, count(*) AS line_count,
    coalesce(sum(l.amount), 0) AS amount, sum(l.held_amount) AS held_amount,
    string_agg(DISTINCT l.basis, ', ') AS basis, string_agg(DISTINCT l.statement_label, ', ') AS statement_label,
    count(*) FILTER (WHERE l.basis = 'estimate') AS estimated_count,
    count(*) FILTER (WHERE NOT l.is_complete) AS incomplete_count,
    count(*) FILTER (WHERE l.is_stale) AS stale_count
FROM settlement.statement_line AS l
INNER JOIN settlement.charge_code AS c USING (charge_code)
WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
GROUP BY
    GROUPING SETS (
        (trade_date, ba_id, charge_code), (trade_date, charge_code), (trade_date), (ba_id, charge_code), (ba_id),
        (charge_code), ()
    )
ORDER BY trade_date, ba_id, charge_code
