-- The lines of every run. One that comes to 0.00, with nothing held, is left out.
-- A gap leaves its own code's lines incomplete, and those of each code that relies on it. A close's line is
-- also incomplete if a day of the month is not settled, or has a gap in a code that it relies on.
CREATE OR REPLACE VIEW engine.run_line AS
SELECT
    l.run_id, l.trade_date, l.ba_id::text, l.charge_code, l.amount, l.basis, l.held_amount, l.unrounded_amount,
    NOT EXISTS (
        SELECT 1 FROM result.finding AS f
        WHERE f.run_id = l.run_id AND f.severity IN ('gap', 'missing') AND (
            f.charge_code = l.charge_code AND f.ba_id IN ('', l.ba_id)
            OR f.charge_code IN (
                SELECT y.relies_on FROM rule.reliance AS y
                INNER JOIN result.run AS r ON coalesce(y.scope, r.scope) = r.scope
                WHERE y.charge_code = l.charge_code AND r.run_id = l.run_id
            )
        )
    ) AND NOT EXISTS (
        SELECT 1 FROM result.run_day AS d
        WHERE d.run_id = l.run_id
        HAVING
            count(*) BETWEEN 1 AND extract(DAY FROM l.trade_date) - 1 OR bool_or(EXISTS (
                SELECT 1 FROM result.finding AS f
                INNER JOIN rule.reliance AS y ON f.charge_code = y.relies_on
                WHERE f.run_id = d.day_run_id AND f.severity IN ('gap', 'missing') AND y.charge_code = l.charge_code
            ))
    ) AS is_complete
FROM result.line AS l
WHERE l.amount <> 0 OR l.held_amount <> 0;
