-- For `explain`: the runs behind one book of the ledger, for a statement or else the latest, and for a BA or else all.
CREATE OR REPLACE FUNCTION books.ledger_runs(day date, run_period text, ba text, label text, book text)
RETURNS TABLE (run_id integer, is_stale boolean, reason text) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT CASE book WHEN 'shadow' THEN l.shadow_run_id ELSE l.run_id END, bool_or(l.is_stale), min(l.reason)
    FROM (
        SELECT * FROM settlement.ledger WHERE label IS NULL
        UNION ALL
        SELECT * FROM settlement.ledger_history WHERE statement_label = label
    ) AS l
    INNER JOIN rule.charge_code AS c USING (charge_code)
    WHERE l.trade_date = day AND c.period = run_period AND l.ba_id = coalesce(ba, l.ba_id)
    GROUP BY 1;
END
$$;
