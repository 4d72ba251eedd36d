-- From notional value to the CC 6700 lines, by day and in all. Each is positive when it is to the holder's good.
-- The option floor is what lies between the constraints' values and the CRRs' own.
WITH term AS (
    SELECT
        trade_date, ba_daily_crr_notional_value AS notional, ba_daily_crr_deficit_amount AS deficit,
        -ba_daily_crr_clawback_revenue AS clawback, -ba_daily_crr_circular_schedule_revenue AS circular,
        -ba_daily_crr_constraint_settlement_value AS option_floor, 0 AS held, 0 AS ptb, 0 AS paid
    FROM settlement.cc6700_crr_constraint_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    UNION ALL
    SELECT
        trade_date, 0 AS notional, 0 AS deficit, 0 AS clawback, 0 AS circular,
        -ba_daily_crr_total_settlement_value AS option_floor, ba_daily_crr_held_amount AS held,
        -ba_daily_ptb_charge_adjustment_crr_settlement_amount AS ptb,
        round(coalesce(ba_daily_crr_held_amount, 0) - ba_daily_crr_total_settlement_amount, 2) AS paid
    FROM settlement.cc6700_ba_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
),

summed AS (
    SELECT
        CASE grouping(trade_date) WHEN 0 THEN 'day' ELSE 'all' END AS grain, trade_date,
        round(sum(notional), 2) AS notional, round(sum(deficit), 2) AS deficit, round(sum(clawback), 2) AS clawback,
        round(sum(circular), 2) AS circular, round(coalesce(sum(option_floor), 0), 2) AS option_floor,
        round(coalesce(sum(held), 0), 2) AS held, round(sum(ptb), 2) AS ptb, sum(paid) AS paid
    FROM term
    GROUP BY rollup (trade_date)
    HAVING count(*) > 0
)

SELECT
    summed.*, paid - (notional + deficit + clawback + circular + option_floor + held + ptb) AS rounding,
    CASE WHEN notional > 0 THEN round(100 * paid / notional, 1) END AS paid_percent
FROM summed
ORDER BY trade_date
