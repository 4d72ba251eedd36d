-- Each CRR's notional value, best first; of a whole market, the 10,000 largest either way.
-- Settlement pools obligations, so the value comes from holdings and prices on the days that have both.
WITH priced AS MATERIALIZED (
    SELECT trade_date, ba_id, crr_id, hedge_type, crr_type, notional_value
    FROM settlement.cc6700_estimate_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
),

priced_day AS MATERIALIZED (
    SELECT DISTINCT trade_date, ba_id FROM priced
),

by_day AS (
    SELECT trade_date, ba_id, crr_id, hedge_type, crr_type, notional_value FROM priced
    UNION ALL
    SELECT trade_date, ba_id, crr_id, hedge_type, crr_type, sum(ba_daily_crr_notional_value) AS notional_value
    FROM settlement.cc6700_crr_constraint_day AS d
    WHERE
        trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
        AND NOT EXISTS (SELECT 1 FROM priced_day AS p WHERE p.trade_date = d.trade_date AND p.ba_id = d.ba_id)
    GROUP BY trade_date, ba_id, crr_id, hedge_type, crr_type
),

largest AS (
    SELECT
        ba_id, crr_id, hedge_type, crr_type, round(sum(notional_value), 2) AS notional,
        string_agg((trade_date - $1) || ':' || round(notional_value, 2), ' ' ORDER BY trade_date) AS days,
        count(*) OVER () AS crr_count
    FROM by_day
    WHERE notional_value IS NOT NULL
    GROUP BY ba_id, crr_id, hedge_type, crr_type
    ORDER BY abs(sum(notional_value)) DESC, ba_id ASC, crr_id ASC
    LIMIT 10000
),

latest AS (
    SELECT DISTINCT ON (ba_id, crr_id, hedge_type, crr_type)
        ba_id, crr_id, hedge_type, crr_type, source, sink, time_of_use, trim_scale(mw) AS mw
    FROM settlement.cc6700_netted_crr
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    ORDER BY ba_id ASC, crr_id ASC, hedge_type ASC, crr_type ASC, trade_date DESC
),

bought AS (
    SELECT ba_id, crr_id, round(sum(charge_amount), 2) AS auction_charge
    FROM settlement.account_award_day
    WHERE trade_date BETWEEN $1 AND $2 AND coalesce(ba_id = any($3::text[]), TRUE)
    GROUP BY ba_id, crr_id
)

SELECT largest.*, latest.source, latest.sink, latest.time_of_use, latest.mw, bought.auction_charge
FROM largest
LEFT JOIN latest USING (ba_id, crr_id, hedge_type, crr_type)
LEFT JOIN bought USING (ba_id, crr_id)
ORDER BY largest.notional DESC, ba_id ASC, crr_id ASC
