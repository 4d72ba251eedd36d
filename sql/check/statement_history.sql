-- Our line and CAISO's bill, from one statement to the next.

-- A label's run is the current one, else the latest that used it, a what-if on an earlier statement included.
-- A line that a statement drops shows as 0.00.
CREATE OR REPLACE VIEW books.statement_history AS
WITH labelled AS (
    SELECT DISTINCT ON (trade_date, r.period, ba_id, s.statement_label)
        trade_date, r.period, ba_id, s.statement_label, s.published_date, run_id, c.period IS NOT NULL AS is_current
    FROM result.run AS r
    CROSS JOIN
        LATERAL (
            SELECT l.ba_id FROM result.line AS l WHERE l.run_id = r.run_id
            UNION
            SELECT t.ba_id FROM result.run_statement AS t WHERE t.run_id = r.run_id
        ) AS billed
    LEFT JOIN result.run_statement AS s USING (run_id, trade_date, ba_id)
    LEFT JOIN state.current_run AS c USING (run_id, trade_date)
    WHERE r.method = 'pooled' AND r.book = 'recomputed' AND (NOT r.is_what_if OR r.as_of_statement = s.statement_label)
    ORDER BY trade_date ASC, r.period ASC, ba_id ASC, s.statement_label ASC, c.period IS NULL ASC, run_id DESC
),

stated AS (
    SELECT
        h.*, code.charge_code, coalesce(l.amount, 0.00) AS amount,
        CASE WHEN every(h.published_date IS NOT NULL OR h.statement_label IS NULL) OVER line THEN h.published_date END
            AS date_rank,
        b.billed, b.change AS billed_change,
        bool_or(l.amount <> 0 OR b.billed <> 0) OVER line AS was_billed
    FROM labelled AS h
    INNER JOIN rule.charge_code AS code ON h.period = code.period
    LEFT JOIN books.ledger_history AS b
        ON
            h.trade_date = b.trade_date AND h.ba_id = b.ba_id AND code.charge_code = b.charge_code
            AND coalesce(h.statement_label, '') = coalesce(b.statement_label, '')
    LEFT JOIN result.line AS l ON h.run_id = l.run_id AND h.ba_id = l.ba_id AND code.charge_code = l.charge_code
    WINDOW line AS (PARTITION BY h.trade_date, h.ba_id, code.charge_code)
)

SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, ba_id::text, charge_code, statement_label, published_date,
    amount,
    amount - lag(amount) OVER (
        PARTITION BY trade_date, ba_id, charge_code
        ORDER BY is_current, statement_label IS NOT NULL, date_rank, input.label_days(statement_label), run_id
    ) AS change,
    run_id, is_current, billed, billed - billed_change AS earlier_billed, billed_change
FROM stated
WHERE was_billed;
