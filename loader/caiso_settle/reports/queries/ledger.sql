-- The ledger of the latest statements, or of the statement $4, and its totals.
-- `shadow` covers the lines with a billed amount, so that billed - shadow is the variance. The rest is `shadow_only`.
WITH entry AS MATERIALIZED (
    SELECT * FROM settlement.ledger
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND $4::text IS NULL
    UNION ALL
    SELECT * FROM settlement.ledger_history
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND statement_label = $4
),

line AS MATERIALIZED (
    SELECT trade_date, ba_id, charge_code, held_amount, is_complete FROM settlement.statement_line
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND $4::text IS NULL
)

SELECT
    CASE grouping(trade_date, ba_id, charge_code)
        WHEN 0 THEN 'line' WHEN 1 THEN 'day_ba' WHEN 2 THEN 'day_code' WHEN 4 THEN 'ba_code' WHEN 5 THEN 'ba'
        WHEN 6 THEN 'code' ELSE 'all'
    END AS grain,
    trade_date, ba_id, charge_code, min(c.name) AS name, min(c.in_profit) AS in_profit,
    bool_and(c.period = 'month' OR trade_date = dim.month_of(trade_date)) AS is_lump_sum, count(*) AS line_count,
    sum(e.billed) AS billed, sum(e.shadow) FILTER (WHERE e.billed IS NOT NULL) AS shadow, sum(e.variance) AS variance,
    sum(e.shadow) FILTER (WHERE e.billed IS NULL) AS shadow_only, sum(e.shadow) AS any_shadow, sum(e.change) AS change,
    count(e.billed) - count(e.variance) AS unshadowed_count, sum(e.rounding) AS rounding,
    sum(e.questions) AS questions, sum(e.accepted) AS accepted,
    count(DISTINCT trade_date) FILTER (WHERE e.billed IS NOT NULL) AS billed_days,
    coalesce((ARRAY['differs', 'unverified', 'agrees_on_trust', 'agrees'])[
        min(array_position(ARRAY['differs', 'unverified', 'agrees_on_trust', 'agrees'], e.verdict))
    ], 'no_statement') AS verdict,
    min(e.statement_label) AS statement_label, min(e.on_trust) AS on_trust, min(e.reason) AS reason,
    sum(line.held_amount) AS held_amount, count(*) FILTER (WHERE e.basis = 'estimate') AS estimated_count,
    count(*) FILTER (WHERE NOT line.is_complete) AS incomplete_count, count(*) FILTER (WHERE e.is_stale) AS stale_count,
    coalesce(array_agg(DISTINCT trade_date) FILTER (WHERE e.is_stale), '{}') AS stale_days
FROM entry AS e
FULL JOIN line USING (trade_date, ba_id, charge_code)  -- the ledger leaves out a line that is wholly held
INNER JOIN settlement.charge_code AS c USING (charge_code)
GROUP BY
    GROUPING SETS (
        (trade_date, ba_id, charge_code), (trade_date, ba_id), (trade_date, charge_code), (ba_id, charge_code), (ba_id),
        (charge_code), ()
    )
ORDER BY trade_date, ba_id, charge_code
