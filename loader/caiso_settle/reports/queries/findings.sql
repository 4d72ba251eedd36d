-- Findings by kind, gravest first, each with its first 50 messages. A message that several days repeat is given once.
WITH said AS (
    SELECT
        severity, charge_code, kind, ba_id, message, count(*) AS finding_count,
        range_agg(daterange(trade_date, trade_date, '[]')) AS days
    FROM settlement.finding
    WHERE trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
    GROUP BY severity, charge_code, kind, ba_id, message
)

SELECT
    severity, charge_code, kind, sum(finding_count)::bigint AS finding_count, count(*) AS message_count,
    range_agg(days) AS days,
    (array_agg(concat('BA ' || nullif(ba_id, '') || ': ', message) ORDER BY days, ba_id, message))[1:50] AS messages,
    (array_agg(days ORDER BY days, ba_id, message))[1:50] AS message_days
FROM said
GROUP BY severity, charge_code, kind
ORDER BY array_position(ARRAY['gap', 'warning', 'note'], severity), charge_code, kind
