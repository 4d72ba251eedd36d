-- What CC 6700 needs from OASIS: prices at the nodes held, shadow prices, and capacity for MT_TOR rights.
-- Nothing says beforehand which nodes are interties, so SP-Tie prices are asked for at all of them.
CREATE OR REPLACE FUNCTION cc6700.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    WITH held AS MATERIALIZED (
        SELECT source, sink, crr_type, constraint_id FROM input.held
        WHERE table_name = 'holding' AND versions @> (SELECT state.holdings_now()) AND days @> day AND mw <> 0
    ),

    -- Rule 10: a day whose day-ahead market was suspended is valued at FMM prices.
    suspension AS (
        SELECT dam_suspended_flag <> 0 AS is_suspended FROM input.suspension_day
        WHERE trade_date = day AND load_id = ANY(oasis.loads(day, 'suspension_day')) AND dam_suspended_flag IS NOT NULL
        ORDER BY input.precedence(load_id, day) DESC LIMIT 1
    )

    SELECT report, day, node::text
    FROM
        (SELECT source FROM held UNION SELECT sink FROM held) AS n (node),
        unnest(CASE
            WHEN (SELECT is_suspended FROM suspension) THEN ARRAY['PRC_RTPD_LMP', 'PRC_SPTIE_LMP_RTPD']
            ELSE ARRAY['PRC_LMP', 'PRC_SPTIE_LMP']
        END) AS report
    UNION ALL
    SELECT report, day, '' FROM unnest(ARRAY['PRC_NOMOGRAM', 'PRC_CNSTR']) AS report WHERE EXISTS (SELECT FROM held)
    UNION ALL
    SELECT DISTINCT 'TRNS_USAGE', day, constraint_id FROM held WHERE crr_type = 'MT_TOR' AND constraint_id <> ''
$$;
