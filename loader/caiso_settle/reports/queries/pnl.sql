-- Profit in cents at each grain in $4: crr, path, book or constraint. The best come first, then their subtotal, the
-- rows that belong to none, and the total. What rounding takes from a grain's rows goes to its rounding row, so all
-- grains have one total.
WITH by_crr AS MATERIALIZED (
    SELECT
        ba_id, item, crr_id, book, source, sink, max(time_of_use) AS time_of_use, max(hedge_type) AS hedge_type,
        (max(ARRAY[trade_date - $1, mw]) FILTER (WHERE mw IS NOT NULL))[2] AS mw,  -- on the last day held
        string_agg(DISTINCT note, '; ') AS note, sum(notional) AS notional, sum(adjustment) AS adjustment,
        sum(cost) AS cost,
        sum(expected_deduction) AS expected_deduction,
        bool_or(is_before_deficits) AS is_before_deficits,
        string_agg(concat_ws(':', trade_date - $1, round(notional, 2), round(margin, 2)), ' ') AS days
    FROM settlement.crr_pnl
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND $4::text[] && '{crr,path,book}'
    GROUP BY ba_id, item, crr_id, book, source, sink
),

exact AS MATERIALIZED (
    SELECT
        grain, ba_id, item, CASE WHEN grain = 'crr' THEN crr_id END AS crr_id,
        CASE WHEN grain <> 'path' THEN book END AS book, CASE WHEN grain <> 'book' THEN source END AS source,
        CASE WHEN grain <> 'book' THEN sink END AS sink, NULL AS constraint_id, NULL AS contingency_id,
        max(time_of_use) AS time_of_use, max(hedge_type) AS hedge_type, trim_scale(sum(mw)) AS mw,
        string_agg(DISTINCT note, '; ') AS note, nullif(count(DISTINCT crr_id), 0) AS crr_count,
        max(days) FILTER (WHERE grain = 'crr') AS days,
        sum(notional) AS notional, sum(adjustment) AS adjustment, sum(cost) AS cost,
        sum(expected_deduction) AS expected_deduction, bool_or(is_before_deficits) AS is_before_deficits
    FROM by_crr, unnest($4::text[]) AS g (grain)
    WHERE grain <> 'constraint'
    GROUP BY 1, 2, 3, 4, 5, 6, 7  -- noqa: AM06
    UNION ALL
    SELECT
        'constraint' AS grain, ba_id, item, NULL AS crr_id, NULL AS book, NULL AS source, NULL AS sink, constraint_id,
        contingency_id, NULL AS time_of_use, NULL AS hedge_type, NULL AS mw, NULL AS note, NULL AS crr_count,
        NULL AS days, sum(notional) AS notional, sum(adjustment) AS adjustment, sum(cost) AS cost,
        sum(expected_deduction) AS expected_deduction, bool_or(is_before_deficits) AS is_before_deficits
    FROM settlement.constraint_pnl
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE) AND 'constraint' = any($4::text[])
    GROUP BY ba_id, item, constraint_id, contingency_id
),

listed AS MATERIALIZED (
    SELECT
        grain, ba_id, item, crr_id, book, source, sink, constraint_id, contingency_id, time_of_use, hedge_type, mw,
        note, crr_count, days, round(notional, 2) AS notional, round(adjustment, 2) AS adjustment,
        round(cost, 2) AS cost, round(expected_deduction, 2) AS expected_deduction, is_before_deficits
    FROM exact
    WHERE item <> 'rounding'
),

ba_total AS MATERIALIZED (
    SELECT
        grain, ba_id, round(sum(notional), 2) AS notional,
        round(sum(notional + adjustment), 2) - round(sum(notional), 2) AS adjustment, round(sum(cost), 2) AS cost,
        round(sum(expected_deduction), 2) AS expected_deduction
    FROM exact
    GROUP BY grain, ba_id
),

closing AS (
    SELECT
        grain, ba_id, 'rounding' AS item, sum(notional) AS notional, sum(adjustment) AS adjustment, sum(cost) AS cost,
        sum(expected_deduction) AS expected_deduction
    FROM (
        SELECT grain, ba_id, notional, adjustment, cost, expected_deduction FROM ba_total
        UNION ALL
        SELECT
            grain, ba_id, -notional AS notional, -adjustment AS adjustment, -cost AS cost,
            -expected_deduction AS expected_deduction
        FROM listed
    ) AS term
    GROUP BY grain, ba_id
    UNION ALL
    SELECT
        grain, NULL AS ba_id, 'total' AS item, sum(notional) AS notional, sum(adjustment) AS adjustment,
        sum(cost) AS cost, sum(expected_deduction) AS expected_deduction
    FROM ba_total
    GROUP BY grain
    UNION ALL
    SELECT
        grain, NULL AS ba_id, 'subtotal' AS item, sum(notional) AS notional, sum(adjustment) AS adjustment,
        sum(cost) AS cost, sum(expected_deduction) AS expected_deduction
    FROM listed
    WHERE item = 'crr'
    GROUP BY grain
)

SELECT
    grain, ba_id, item, crr_id, book, source, sink, constraint_id, contingency_id, time_of_use, hedge_type, mw, note,
    crr_count, days, notional, adjustment, cost, notional + adjustment - cost AS margin, expected_deduction,
    CASE WHEN is_before_deficits THEN 'before deficits' END AS caveat
FROM listed
FULL JOIN closing USING (grain, ba_id, item, notional, adjustment, cost, expected_deduction)
WHERE
    item IN ('crr', 'constraint', 'subtotal', 'total')
    OR (notional, adjustment, cost, coalesce(expected_deduction, 0)) <> (0, 0, 0, 0)
ORDER BY
    grain ASC,
    array_position(
        '{subtotal,unassigned,option_floor,cost,CC,pass_through,held,rounding,total}', split_part(item, ' ', 1)
    ) NULLS FIRST,
    margin DESC, ba_id ASC, length(crr_id) ASC, crr_id ASC, source ASC, sink ASC, book ASC, constraint_id ASC,
    contingency_id ASC
