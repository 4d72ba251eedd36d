-- The invoice $3, dated $4, for BA $2's latest statement of the day $1.
SELECT
    $3 AS invoice_number, $4 AS invoice_date, NULL AS due_date, ba_id, trade_date, statement_label, charge_code,
    coalesce(change, billed) AS amount
FROM settlement.ledger
WHERE trade_date = $1 AND ba_id = $2
