-- The files that the period's current runs used.
SELECT load_id, path, kind, statement_label, sha256
FROM settlement.load
WHERE
    load_id IN (
        SELECT unnest(r.load_ids) FROM settlement.run AS r
        WHERE r.is_current AND r.trade_date BETWEEN $1 AND $2
    )
ORDER BY load_id
