-- The current run of each day and month close.
SELECT trade_date, period, run_id, is_stale, scope, code_version
FROM settlement.run
WHERE trade_date BETWEEN $1 AND $2 AND is_current
ORDER BY trade_date, period
