-- The files that the runs $3 used.
SELECT load_id, path, kind, statement_label, sha256
FROM settlement.load
WHERE
    load_id IN (
        SELECT unnest(r.load_ids) FROM settlement.run AS r
        WHERE r.trade_date BETWEEN $1 AND $2 AND r.run_id = any($3::integer[])
    )
ORDER BY load_id
