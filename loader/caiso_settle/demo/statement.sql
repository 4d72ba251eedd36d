-- The bill determinants that CAISO would send BA $3 for the days $1 to $2, in cents, with two planted errors:
-- on the first day the deficit of its pooled obligations on constraint $4 is charged twice, and on the second
-- CRR $5 is left off. Every total follows from the wrong rows, as it would on a real statement.
WITH given AS (
    SELECT
        trade_date, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        round(ba_daily_crr_notional_value, 2) AS notional, round(ba_daily_crr_offset_revenue, 2) AS offset_revenue,
        round(ba_daily_crr_deficit_amount, 2)
        * CASE WHEN trade_date = $1 AND crr_id = '0' AND constraint_id = $4 THEN 2 ELSE 1 END AS deficit
    FROM settlement.cc6700_crr_constraint_day
    WHERE trade_date BETWEEN $1 AND $2 AND ba_id = $3 AND NOT (trade_date = $1 + 1 AND crr_id = $5)
),

crr AS (
    SELECT
        trade_date, crr_id,
        CASE hedge_type WHEN 'OPT' THEN -greatest(0, sum(notional + deficit)) ELSE -sum(notional + deficit) END
            AS amount
    FROM given
    GROUP BY trade_date, crr_id, hedge_type
)

SELECT
    d.name AS bill_determinant_name, trade_date, $3 AS ba_id, crr_id, hedge_type, crr_type, constraint_id,
    contingency_id, d.value
FROM given
CROSS JOIN
    LATERAL (
        VALUES
        ('BA_DAY_CRR_NOTIONAL_AMT', notional), ('BADailyCRROffsetRevenue', offset_revenue),
        ('BADailyCRRDeficitAmount', deficit), ('BADailyCRRConstraintSettlementValue', notional + deficit)
    ) AS d (name, value)
UNION ALL
SELECT
    CASE WHEN crr_id IS NULL THEN 'BADailyCRRTotalSettlementAmount' ELSE 'BADailyCRRSettlementValue' END
        AS bill_determinant_name,
    trade_date, $3 AS ba_id, crr_id, '' AS hedge_type, '' AS crr_type, '' AS constraint_id, '' AS contingency_id,
    sum(amount) AS value
FROM crr
GROUP BY trade_date, rollup (crr_id)
ORDER BY trade_date, bill_determinant_name, crr_id, constraint_id
