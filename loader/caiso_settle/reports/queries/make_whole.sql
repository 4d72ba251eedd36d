-- The make-whole that the period's months have earned so far, on all their settled days: in all, then by unit.
SELECT
    CASE grouping(ba_id) WHEN 0 THEN 'unit' ELSE 'all' END AS grain, trade_month, ba_id, crr_id, crr_type,
    round(sum(deficit), 2) AS deficit, round(sum(surplus), 2) AS surplus, round(sum(make_whole), 2) AS make_whole,
    count(*) AS unit_count
FROM settlement.make_whole_to_date
WHERE trade_month BETWEEN dim.month_of($1) AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
GROUP BY GROUPING SETS ((trade_month, ba_id, crr_id, crr_type), ())
HAVING count(*) > 0
ORDER BY grouping(ba_id) DESC, sum(make_whole) DESC, ba_id ASC, crr_id ASC
LIMIT 101
