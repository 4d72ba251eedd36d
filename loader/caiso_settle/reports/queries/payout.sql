-- From notional value to the CC 6700 lines, by day and in all. Each is positive when it is to the holder's good.
-- The steps are those of the recomputed book. The option floor is what lies between the constraints' values and the
-- CRRs' own, and `own_inputs` what lies between that book and the shadow. `billed` is held against `billed_shadow`,
-- which is of the same lines; the rest of the shadow is `shadow_only`.
WITH on_constraints AS (
    SELECT
        trade_date, sum(ba_daily_crr_notional_value) AS notional, sum(ba_daily_crr_deficit_amount) AS deficit,
        -sum(ba_daily_crr_clawback_revenue) AS clawback, -sum(ba_daily_crr_circular_schedule_revenue) AS circular,
        sum(ba_daily_crr_constraint_settlement_value) AS constraint_value
    FROM settlement.cc6700_crr_constraint_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    GROUP BY trade_date
),

on_crrs AS (
    SELECT
        trade_date, -sum(ba_daily_crr_total_settlement_value) AS crr_value, sum(ba_daily_crr_held_amount) AS held,
        -sum(ba_daily_ptb_charge_adjustment_crr_settlement_amount) AS ptb
    FROM settlement.cc6700_ba_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    GROUP BY trade_date
),

on_lines AS (
    SELECT
        trade_date, -sum(recomputed) AS recomputed, -sum(shadow) AS shadow, -sum(shadow + variance) AS billed,
        -sum(billed - variance) AS billed_shadow, -sum(shadow) FILTER (WHERE billed IS NULL) AS shadow_only,
        bool_or(verdict = 'differs') AS differs
    FROM settlement.ledger
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND charge_code = 6700
    GROUP BY trade_date
),

summed AS (
    SELECT
        CASE grouping(trade_date) WHEN 0 THEN 'day' ELSE 'all' END AS grain, trade_date,
        round(coalesce(sum(notional), 0), 2) AS notional, round(coalesce(sum(deficit), 0), 2) AS deficit,
        round(coalesce(sum(clawback), 0), 2) AS clawback, round(coalesce(sum(circular), 0), 2) AS circular,
        round(coalesce(sum(crr_value), 0) - coalesce(sum(constraint_value), 0), 2) AS option_floor,
        round(coalesce(sum(held), 0), 2) AS held, round(coalesce(sum(ptb), 0), 2) AS ptb,
        coalesce(sum(recomputed), 0.00) AS recomputed, coalesce(sum(shadow), 0.00) AS shadow, sum(billed) AS billed,
        sum(billed_shadow) AS billed_shadow, sum(shadow_only) AS shadow_only,
        CASE WHEN bool_or(differs) THEN 'differs' END AS verdict
    FROM on_constraints
    FULL JOIN on_crrs USING (trade_date)
    FULL JOIN on_lines USING (trade_date)
    GROUP BY rollup (trade_date)
    HAVING count(*) > 0
)

SELECT
    summed.*, recomputed - (notional + deficit + clawback + circular + option_floor + held + ptb) AS rounding,
    shadow - recomputed AS own_inputs, billed - billed_shadow AS variance, 6700 AS charge_code
FROM summed
ORDER BY trade_date
