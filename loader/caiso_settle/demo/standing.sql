-- Where BA $2's money for the day $1 stands. It has one line in that month.
SELECT
    l.billed, l.shadow, a.invoiced, a.in_dispute, sum(d.recovered) AS recovered,
    string_agg(d.status, ', ' ORDER BY d.amount DESC) AS disputes
FROM settlement.ledger AS l
INNER JOIN settlement.accrual AS a USING (trade_month, ba_id, charge_code)
INNER JOIN settlement.dispute AS d USING (trade_month, trade_date, ba_id, charge_code)
WHERE trade_date = $1 AND ba_id = $2 AND a.trade_month = date_trunc('month', $1::date::timestamp)::date
GROUP BY l.billed, l.shadow, a.invoiced, a.in_dispute
