-- Each CRR as it is held, with its value from prices, and the netted CRR that it is a part of.
-- `fraction` is its MW over the netted MW, and negative if it points the other way. A CRR that is not netted, or
-- that nets to nothing, stands for itself. `notional` is null unless both its nodes have a price in all its hours.
CREATE OR REPLACE FUNCTION profit.held_crrs(run integer, day date)
RETURNS TABLE (
    ba_id text, crr_id text, book text, source text, sink text, mw numeric, time_of_use text, hedge_type text,
    crr_type text, netted_id text, fraction numeric, notional numeric
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH hour AS MATERIALIZED (
        SELECT trade_hour, time_of_use, count(*) OVER (PARTITION BY time_of_use) AS hour_count
        FROM result.rule_hour WHERE run_id = run AND trade_date = day
    ),

    priced AS MATERIALIZED (
        SELECT p.node, h.time_of_use, sum(p.mcc) AS mcc
        FROM result.cc6700_node_price AS p
        INNER JOIN hour AS h USING (trade_hour)
        WHERE p.run_id = run AND p.trade_date = day
        GROUP BY p.node, h.time_of_use, h.hour_count
        HAVING count(*) = h.hour_count
    ),

    held AS (
        SELECT *, hedge_type = 'OBL' AND crr_type <> 'MT_TOR' AS is_nettable
        FROM used.holding WHERE run_id = run AND trade_date = day
    ),

    netted AS (
        SELECT * FROM result.cc6700_netted_crr
        WHERE run_id = run AND trade_date = day AND hedge_type = 'OBL' AND crr_type <> 'MT_TOR'
    )

    SELECT
        c.ba_id::text, c.crr_id::text, c.book::text, c.source::text, c.sink::text, c.mw, c.time_of_use::text,
        c.hedge_type::text, c.crr_type::text, coalesce(n.crr_id, c.crr_id)::text,
        CASE
            WHEN n.crr_id IS NULL OR c.source = n.source AND c.mw = n.mw THEN 1
            ELSE rule.divide(CASE WHEN c.source = n.source THEN c.mw ELSE -c.mw END, n.mw)
        END,
        CASE
            WHEN c.mw = 0 OR c.source = c.sink OR c.time_of_use NOT IN (SELECT time_of_use FROM hour) THEN 0
            WHEN c.is_nettable THEN c.mw * (at_sink.mcc - at_source.mcc)
            WHEN at_sink.mcc - at_source.mcc IS NOT NULL THEN e.notional_value
        END
    FROM held AS c
    LEFT JOIN netted AS n
        ON
            c.is_nettable AND c.ba_id = n.ba_id AND c.time_of_use = n.time_of_use
            AND (c.crr_type = 'AUC') = (n.crr_type = 'AUC')
            AND least(c.source, c.sink) = least(n.source, n.sink)
            AND greatest(c.source, c.sink) = greatest(n.source, n.sink)
    LEFT JOIN priced AS at_source ON c.source = at_source.node AND c.time_of_use = at_source.time_of_use
    LEFT JOIN priced AS at_sink ON c.sink = at_sink.node AND c.time_of_use = at_sink.time_of_use
    LEFT JOIN result.cc6700_estimate_day AS e
        ON e.run_id = run AND e.trade_date = day AND c.ba_id = e.ba_id AND c.crr_id = e.crr_id;
END
$$;

-- On a day that is only estimated, each CRR's part of the positive CRR-hours, which the expected deduction goes by.
CREATE OR REPLACE FUNCTION profit.positive_values(run integer, day date)
RETURNS TABLE (ba_id text, crr_id text, positive_value numeric) LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
DECLARE
    estimated text[] := ARRAY(SELECT ba_id FROM desk.estimated_day WHERE trade_date = day);
BEGIN
    IF estimated = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    SELECT h.ba_id, h.crr_id, h.fraction * n.value
    FROM profit.held_crrs(run, day) AS h
    INNER JOIN (
        SELECT ba_id, crr_id AS netted_id, sum(greatest(notional_value, 0)) AS value FROM result.cc6700_crr_hour
        WHERE run_id = run AND trade_date = day AND ba_id = ANY(estimated)
        GROUP BY 1, 2
    ) AS n USING (ba_id, netted_id);
END
$$;
