-- noqa: disable=AM04
-- Differences from the statement: the causes, largest first, and then their effects.
-- Notional value that CAISO left out would have borne its share of a deficit, so that share comes off the claim.
WITH difference AS MATERIALIZED (
    SELECT * FROM settlement.reconciliation
    WHERE trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
),

deadline AS MATERIALIZED (
    SELECT run_id, published_date, dispute_deadline FROM settlement.status WHERE trade_date BETWEEN $1 AND $2
),

deficit AS (
    SELECT
        run_id, keys, 'BADailyCRRNotionalValue' AS bill_determinant_name,
        round(least(0, computed_value) - least(0, published_value), 2) AS deficit_change
    FROM difference
    WHERE bill_determinant_name = 'BADailyCRROffsetRevenue' AND role = 'effect' AND crr_type <> 'MT_TOR'
),

claimed AS (
    SELECT
        d.*, deficit.deficit_change, d.overcharge + coalesce(deficit.deficit_change, 0) AS claim,
        round(d.computed_value, CASE d.unit WHEN '$' THEN 2 ELSE 6 END) AS our_value
    FROM difference AS d
    LEFT JOIN deficit USING (run_id, keys, bill_determinant_name)
)

SELECT
    d.*, s.published_date, s.dispute_deadline, s.dispute_deadline - current_date AS days_left,
    row_number() OVER (
        PARTITION BY d.role
        ORDER BY coalesce(abs(d.claim), d.dollars) DESC NULLS LAST, trade_date ASC, bill_determinant_name ASC, keys ASC
    ) AS place,
    count(*) FILTER (WHERE d.role = 'cause') OVER () AS cause_count,
    count(*) FILTER (WHERE d.role = 'effect') OVER () AS effect_count,
    sum(greatest(d.claim, 0.00)) FILTER (WHERE d.role = 'cause') OVER () AS total_overcharge,
    sum(greatest(-d.claim, 0.00)) FILTER (WHERE d.role = 'cause') OVER () AS total_undercharge
FROM claimed AS d
LEFT JOIN deadline AS s USING (run_id)
ORDER BY d.role, place
