-- How sure each day's CRR lines are.
SELECT trade_date, bool_or(basis = 'estimate') AS is_estimate, every(is_complete) AS is_complete
FROM settlement.statement_line
INNER JOIN settlement.charge_code AS c USING (charge_code)
WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND c.in_profit IS NOT NULL
GROUP BY trade_date
