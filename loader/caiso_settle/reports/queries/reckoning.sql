-- Terms that add up to what dispute $3 comes to on statement $4, which is $6. The period is its day.
-- Each is positive when the BA is worse off.
--     amounts     a determinant in dollars: how far its values are from ours
--     follower    one that moved in step with it, and was priced with it
--     largest     the price or quantity at the keys $5
--     others      the other values of a price or quantity
--     rest        what the line's other differences, floors and rounding make of those
WITH evidence AS MATERIALIZED (
    SELECT
        trade_date, ba_id, bill_determinant_name, unit, keys, computed_value, published_value, difference,
        coalesce(overcharge, 0) AS overcharge, sign(overcharge * difference) AS direction,
        unit <> '$' AND row_number() OVER (ORDER BY keys = $5 DESC, abs(overcharge) DESC NULLS LAST) = 1 AS is_largest
    FROM settlement.dispute_evidence
    WHERE trade_date BETWEEN $1 AND $2 AND dispute_id = $3 AND statement_label IS NOT DISTINCT FROM $4
),

each_value AS (
    SELECT
        CASE WHEN unit = '$' THEN 'amounts' WHEN is_largest THEN 'largest' ELSE 'others' END AS kind,
        bill_determinant_name, unit, keys, computed_value, published_value, difference,
        CASE WHEN unit = '$' AND difference IS NOT NULL THEN direction * difference ELSE overcharge END AS amount
    FROM evidence
    UNION ALL
    SELECT
        'follower' AS kind, r.bill_determinant_name, r.unit, r.keys, r.computed_value, r.published_value, r.difference,
        e.direction * r.difference AS amount
    FROM evidence AS e
    INNER JOIN books.follower AS f ON e.bill_determinant_name = f.leader
    INNER JOIN settlement.reconciliation_history AS r ON e.keys = r.keys AND f.name = r.bill_determinant_name
    WHERE r.trade_date BETWEEN $1 AND $2 AND r.statement_label IS NOT DISTINCT FROM $4 AND r.role = 'effect'
),

term AS (
    SELECT
        kind, bill_determinant_name, min(unit) AS unit, min(keys) AS keys, count(*) AS value_count,
        round(sum(computed_value), 2) AS own, round(sum(published_value), 2) AS stated,
        abs(sum(difference)) AS difference, round(coalesce(sum(amount), 0), 2) AS amount
    FROM each_value
    GROUP BY kind, bill_determinant_name
)

SELECT * FROM (
    SELECT * FROM term
    UNION ALL
    SELECT
        'rest' AS kind, NULL AS bill_determinant_name, NULL AS unit, NULL AS keys, sum(value_count) AS value_count,
        NULL AS own, NULL AS stated, NULL AS difference, $6::numeric - sum(amount) AS amount
    FROM term
    HAVING $6::numeric <> sum(amount)
) AS terms
ORDER BY array_position('{largest,amounts,others,follower,rest}', kind), abs(amount) DESC, bill_determinant_name ASC
