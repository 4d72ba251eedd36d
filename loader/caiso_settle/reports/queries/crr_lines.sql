-- How sure each day's CRR lines are.
SELECT
    trade_date, bool_or(basis = 'estimate') AS is_estimate, every(is_complete) AS is_complete,
    sum((
        SELECT l.billed - l.recomputed FROM settlement.ledger AS l
        WHERE s.basis = 'estimate' AND l.trade_date = s.trade_date AND l.ba_id = s.ba_id AND l.charge_code = 6700
    )) AS shortfall
FROM settlement.statement_line AS s
INNER JOIN settlement.charge_code AS c USING (charge_code)
WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND c.in_profit IS NOT NULL
GROUP BY trade_date
