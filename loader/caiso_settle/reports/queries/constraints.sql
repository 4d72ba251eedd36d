-- The 100 constraints that took most from notional value: each in all, by day, and by its 25 worst-hit units.
WITH summed AS (
    SELECT
        CASE grouping(trade_date, ba_id) WHEN 1 THEN 'day' WHEN 2 THEN 'unit' ELSE 'constraint' END AS grain,
        constraint_id, contingency_id, trade_date, ba_id, crr_id, crr_type,
        round(coalesce(sum(ba_daily_crr_notional_value), 0), 2) AS notional,
        round(sum(ba_daily_crr_constraint_settlement_value - coalesce(ba_daily_crr_notional_value, 0)), 2) AS lost,
        round(sum(ba_daily_crr_surplus_amount), 2) AS surplus,
        round(sum(ba_daily_crr_constraint_settlement_value), 2) AS funded
    FROM settlement.cc6700_crr_constraint_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND constraint_id <> ''
    GROUP BY constraint_id, contingency_id, GROUPING SETS ((), (trade_date), (ba_id, crr_id, crr_type))
),

ranked AS (
    SELECT
        constraint_id, contingency_id, count(*) OVER () AS constraint_count,
        row_number() OVER (ORDER BY lost, funded, constraint_id, contingency_id) AS place
    FROM summed
    WHERE grain = 'constraint'
),

listed AS (
    SELECT
        summed.*, ranked.place, ranked.constraint_count,
        row_number() OVER (PARTITION BY ranked.place, grain ORDER BY lost, funded, ba_id, crr_id) AS unit_place
    FROM summed
    INNER JOIN ranked USING (constraint_id, contingency_id)
    WHERE ranked.place <= 100
)

SELECT listed.*, CASE WHEN notional > 0 THEN round(100 * funded / notional, 1) END AS funded_percent
FROM listed
WHERE grain <> 'unit' OR unit_place <= 25
ORDER BY place, trade_date, unit_place
