-- Each day and month close, with its run and its dispute deadline.
SELECT
    trade_date, s.period, run_id, s.is_stale, r.scope, r.code_version, s.dispute_deadline,
    s.dispute_deadline - current_date AS days_left
FROM settlement.status AS s
LEFT JOIN settlement.run AS r USING (trade_date, run_id)
WHERE trade_date BETWEEN $1 AND $2
ORDER BY trade_date, s.period
