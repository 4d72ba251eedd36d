-- For each BA with days that are only estimated: those lines, and what deductions will likely take from them.
SELECT
    ba_id, sum(e.amount) AS estimated, round(sum(e.positive_value) * max(s.share), 2) AS expected_deduction,
    sum(e.amount) + round(sum(e.positive_value) * max(s.share), 2) AS likely, max(s.note) AS note
FROM settlement.estimated_day AS e
INNER JOIN settlement.deduction_share AS s USING (ba_id)
WHERE e.trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
GROUP BY ba_id
HAVING sum(e.positive_value) > 0
ORDER BY length(ba_id), ba_id
