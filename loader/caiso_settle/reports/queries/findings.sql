-- Findings by kind, gravest first, each with its first 50 messages.
SELECT
    severity, charge_code, kind, count(*) AS finding_count, count(DISTINCT trade_date) AS day_count,
    (array_agg(
        concat(trade_date, ', BA ' || nullif(ba_id, ''), ': ', message) ORDER BY trade_date, ba_id, message
    ))[1:50] AS messages
FROM settlement.finding
WHERE trade_date BETWEEN $1 AND $2 AND (ba_id = '' OR coalesce(ba_id = any($3::text[]), TRUE))
GROUP BY severity, charge_code, kind
ORDER BY array_position(ARRAY['gap', 'warning', 'note'], severity), charge_code, kind
