-- BA $2's CC 6750 statement for the day $1, labelled $3 and published on $4, with two planted errors in its inputs:
-- in hour 18 the award is $5 MW too high, and in hour 20 the self-provision 1 MW. The amounts follow from them.
-- It also rightly bills hour $6, which the BA's records lack, and which is like its hour 17.
WITH error (name, trade_hour, mw) AS (
    VALUES ('DARegUpAward', 18, $5::numeric), ('DARegUpNonContractEligibleQSP', 20, 1)
),

ours AS (
    SELECT
        bill_determinant_name, trade_date, h.trade_hour, trade_interval, ba_id, resource_id, resource_type,
        constraint_id, baa_id, origin, value
    FROM settlement.bill_determinant AS d
    CROSS JOIN
        unnest(CASE d.trade_hour WHEN 17 THEN ARRAY[17, $6::integer] ELSE ARRAY[d.trade_hour::integer] END)
            AS h (trade_hour)
    WHERE
        trade_date = $1 AND d.trade_hour BETWEEN 17 AND 20
        AND (ba_id = $2 OR bill_determinant_name LIKE '%RegUpImportShadowPrice')
),

change AS (
    SELECT name, trade_hour, mw AS amount FROM error
    UNION ALL
    SELECT 'BAHourlyDACongestionRegUpAmount' AS name, trade_hour, -e.mw * p.value AS amount
    FROM error AS e
    INNER JOIN ours AS p USING (trade_hour)
    WHERE p.bill_determinant_name = 'HourlyResourceDARegUpImportShadowPrice'
)

SELECT
    $3 AS statement_label, $4 AS published_date, o.bill_determinant_name, o.trade_date, o.trade_hour, o.trade_interval,
    o.ba_id, o.resource_id, o.resource_type, o.constraint_id, o.baa_id,
    round(o.value + coalesce(c.amount, 0), CASE o.origin WHEN 'input' THEN 5 ELSE 2 END) AS value
FROM ours AS o
LEFT JOIN change AS c ON o.bill_determinant_name = c.name AND o.trade_hour = c.trade_hour
WHERE o.origin = 'input' OR o.bill_determinant_name = 'BAHourlyDACongestionRegUpAmount'
ORDER BY o.bill_determinant_name, o.trade_hour, o.trade_interval
