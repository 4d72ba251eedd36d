-- What each obligation in a holder's pool earned on each constraint: from its CMRI details, else from shift factors.
CREATE OR REPLACE FUNCTION profit.pooled_earnings(run integer, day date, ba_ids text[])
RETURNS TABLE (ba_id text, crr_id text, is_mt_tor boolean, constraint_id text, contingency_id text, notional numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH reported AS MATERIALIZED (
        SELECT ba_id, crr_id, crr_type = 'MT_TOR' AS is_mt_tor, constraint_id, contingency_id, sum(notional) AS notional
        FROM used.cmri_detail
        WHERE
            run_id = run AND trade_date = day AND ba_id = ANY(ba_ids) AND hedge_type = 'OBL'
            AND crr_id NOT IN ('', '0')
        GROUP BY ba_id, crr_id, crr_type = 'MT_TOR', constraint_id, contingency_id
    ),

    -- A CRR injects at its source and withdraws at its sink. MT_TOR is derated, so it has a row for each hour.
    leg AS MATERIALIZED (
        SELECT
            c.ba_id, c.crr_id, c.crr_type = 'MT_TOR' AS is_mt_tor, c.time_of_use, e.node,
            coalesce(h.trade_hour, 0) AS trade_hour, e.sign * c.mw * coalesce(d.derate_factor, 1) AS mw
        FROM result.cc6700_netted_crr AS c
        LEFT JOIN result.rule_hour AS h
            ON h.run_id = run AND h.trade_date = day AND c.crr_type = 'MT_TOR' AND c.time_of_use = h.time_of_use
        LEFT JOIN result.cc6700_crr_derate_hour AS d
            ON d.run_id = run AND d.trade_date = day AND h.trade_hour = d.trade_hour AND c.crr_id = d.crr_id
        CROSS JOIN LATERAL (VALUES (c.source, 1), (c.sink, -1)) AS e (node, sign)
        WHERE
            c.run_id = run AND c.trade_date = day AND c.hedge_type = 'OBL' AND c.ba_id = ANY(ba_ids)
            AND c.ba_id NOT IN (SELECT DISTINCT ba_id FROM reported)
    ),

    per_mw AS (
        SELECT
            f.node, constraint_id, contingency_id, c.time_of_use, coalesce(trade_hour, 0) AS trade_hour,
            sum(c.shadow_price * f.shift_factor) AS value
        FROM funding.da_shift_factor AS f
        INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
        WHERE run_id = run AND trade_date = day AND f.node IN (SELECT node FROM leg)
        GROUP BY f.node, constraint_id, contingency_id, c.time_of_use, ROLLUP (trade_hour)
    )

    SELECT ba_id::text, crr_id::text, is_mt_tor, constraint_id::text, contingency_id::text, notional FROM reported
    UNION ALL
    SELECT ba_id, crr_id, is_mt_tor, constraint_id, contingency_id, sum(leg.mw * per_mw.value)
    FROM leg
    INNER JOIN per_mw USING (node, time_of_use, trade_hour)
    GROUP BY ba_id, crr_id, is_mt_tor, constraint_id, contingency_id;
END
$$;
