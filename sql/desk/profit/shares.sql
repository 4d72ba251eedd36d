-- One day's CC 6700, shared among the CRRs as they are held. A row with no crr_id is what could not be shared.
--
-- CAISO pools a holder's obligations. What the pool lost on a constraint is shared among the netted CRRs that were owed
-- on that constraint, by what each was owed. Where that is not known, it goes by their positive value for the day.
-- The CRRs that were netted into one then share by their MW. `make_whole` is the part of the month close `close_run`
-- that repays the day's deficits, shared in the same way.
-- Where the statement is wrong, the CRRs' values and deductions are the shadow's, and the error is what is left over.
CREATE OR REPLACE FUNCTION profit.shares(run integer, day date, close_run integer DEFAULT NULL)
RETURNS TABLE (
    ba_id text, crr_id text, book text, source text, sink text, mw numeric, time_of_use text, hedge_type text,
    crr_type text, notional numeric, adjustment numeric, make_whole numeric
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
DECLARE
    shadow integer;
    disputed text[];
BEGIN
    IF close_run IS NULL THEN
        SELECT max(shadow_run_id), array_agg(ba_id) INTO shadow, disputed FROM profit.disputed_line WHERE run_id = run;
    END IF;
    RETURN QUERY
    WITH held AS MATERIALIZED (
        SELECT * FROM profit.held_crrs(run, day)
    ),

    repaid AS (
        SELECT * FROM profit.make_whole_month WHERE run_id = close_run AND trade_date = dim.month_end(day)
    ),

    any_unit AS MATERIALIZED (
        SELECT
            u.run_id, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, u.notional, u.adjustment,
            hedge_type = 'OBL' AND crr_id IN ('', '0') AS is_pool,
            coalesce(rule.divide(r.make_whole * u.deficit, r.deficit), 0) AS make_whole
        FROM profit.unit_constraint_day AS u
        LEFT JOIN repaid AS r USING (ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id)
        WHERE u.run_id IN (run, shadow) AND u.trade_date = day
    ),

    unit AS MATERIALIZED (
        SELECT * FROM any_unit WHERE run_id = CASE WHEN ba_id = ANY(disputed) THEN shadow ELSE run END
    ),

    pool AS MATERIALIZED (
        SELECT
            ba_id, crr_type = 'MT_TOR' AS is_mt_tor, constraint_id, contingency_id, sum(adjustment) AS adjustment,
            sum(make_whole) AS make_whole
        FROM unit WHERE is_pool
        GROUP BY ba_id, crr_type = 'MT_TOR', constraint_id, contingency_id
    ),

    earning AS MATERIALIZED (
        SELECT
            ba_id, coalesce(held.netted_id, crr_id) AS netted_id, is_mt_tor, constraint_id, contingency_id,
            sum(e.notional) AS notional
        FROM profit.pooled_earnings(run, day, ARRAY(SELECT DISTINCT ba_id::text FROM pool)) AS e
        LEFT JOIN held USING (ba_id, crr_id)
        WHERE (ba_id, is_mt_tor) IN (SELECT ba_id, is_mt_tor FROM pool)
        GROUP BY ba_id, coalesce(held.netted_id, crr_id), is_mt_tor, constraint_id, contingency_id
    ),

    -- Per dollar owed on the constraint; null where no CRR is known to have been owed on it.
    rate AS MATERIALIZED (
        SELECT
            pool.*, rule.divide(adjustment, e.owed) AS adjustment_rate,
            rule.divide(make_whole, e.owed) AS make_whole_rate
        FROM pool
        LEFT JOIN (
            SELECT ba_id, is_mt_tor, constraint_id, contingency_id, sum(notional) AS owed
            FROM earning WHERE notional > 0
            GROUP BY ba_id, is_mt_tor, constraint_id, contingency_id
        ) AS e USING (ba_id, is_mt_tor, constraint_id, contingency_id)
    ),

    part AS (
        SELECT
            ba_id, netted_id, 'OBL' AS hedge_type, is_mt_tor, notional,
            CASE WHEN notional > 0 THEN notional * adjustment_rate END AS adjustment,
            CASE WHEN notional > 0 THEN notional * make_whole_rate END AS make_whole
        FROM earning LEFT JOIN rate USING (ba_id, is_mt_tor, constraint_id, contingency_id)
        UNION ALL
        SELECT
            ba_id, coalesce(held.netted_id, crr_id), u.hedge_type, u.crr_type = 'MT_TOR', u.notional, u.adjustment,
            u.make_whole
        FROM unit AS u LEFT JOIN held USING (ba_id, crr_id)
        WHERE NOT u.is_pool
        UNION ALL
        SELECT ba_id, crr_id, 'OPT', NULL, NULL, adjustment, NULL
        FROM profit.option_floor_day
        WHERE run_id IN (run, shadow) AND run_id = CASE WHEN ba_id = ANY(disputed) THEN shadow ELSE run END
            AND trade_date = day
    ),

    -- Each netted CRR: its value from prices, or else as the line's basis gives it.
    netted AS MATERIALIZED (
        SELECT
            ba_id, netted_id, coalesce(h.hedge_type, p.hedge_type) AS hedge_type,
            coalesce(h.is_mt_tor, p.is_mt_tor) AS is_mt_tor, coalesce(h.notional, p.notional) AS notional,
            coalesce(p.adjustment, 0) AS adjustment, coalesce(p.make_whole, 0) AS make_whole
        FROM (
            SELECT
                ba_id, netted_id, max(hedge_type) AS hedge_type, bool_or(crr_type = 'MT_TOR') AS is_mt_tor,
                sum(notional) AS notional
            FROM held GROUP BY ba_id, netted_id
        ) AS h
        FULL JOIN (
            SELECT
                ba_id, netted_id, max(hedge_type) AS hedge_type, bool_or(is_mt_tor) AS is_mt_tor,
                sum(notional) AS notional, sum(adjustment) AS adjustment, sum(make_whole) AS make_whole
            FROM part GROUP BY ba_id, netted_id
        ) AS p USING (ba_id, netted_id)
    ),

    day_rate AS (
        SELECT
            ba_id, is_mt_tor, 'OBL' AS hedge_type, rule.divide(rest.adjustment, n.owed) AS adjustment_rate,
            rule.divide(rest.make_whole, n.owed) AS make_whole_rate
        FROM (
            SELECT ba_id, is_mt_tor, sum(adjustment) AS adjustment, sum(make_whole) AS make_whole
            FROM rate WHERE adjustment_rate IS NULL GROUP BY ba_id, is_mt_tor
        ) AS rest
        INNER JOIN (
            SELECT ba_id, is_mt_tor, sum(notional) AS owed
            FROM netted WHERE hedge_type = 'OBL' AND notional > 0 GROUP BY ba_id, is_mt_tor
        ) AS n USING (ba_id, is_mt_tor)
    ),

    shared AS MATERIALIZED (
        SELECT
            ba_id, coalesce(held.crr_id, netted_id) AS crr_id, held.book, held.source, held.sink, held.mw,
            held.time_of_use, n.hedge_type, held.crr_type,
            profit.kept(coalesce(held.notional, n.notional * f.fraction)) AS notional,
            profit.kept(f.fraction * (n.adjustment + coalesce(f.owed * d.adjustment_rate, 0))) AS adjustment,
            profit.kept(f.fraction * (n.make_whole + coalesce(f.owed * d.make_whole_rate, 0))) AS make_whole
        FROM netted AS n
        LEFT JOIN day_rate AS d USING (ba_id, is_mt_tor, hedge_type)
        LEFT JOIN held USING (ba_id, netted_id)
        CROSS JOIN LATERAL (SELECT coalesce(held.fraction, 1) AS fraction, greatest(n.notional, 0) AS owed) AS f
    )

    SELECT * FROM shared
    UNION ALL
    SELECT
        ba_id, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, sum(notional), sum(adjustment),
        profit.kept(sum(make_whole))
    FROM (
        SELECT ba_id, notional, adjustment, make_whole FROM any_unit WHERE run_id = run
        UNION ALL
        SELECT ba_id, 0, adjustment, 0 FROM profit.option_floor_day WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT ba_id, -coalesce(notional, 0), -adjustment, -make_whole FROM shared
    ) AS term
    GROUP BY ba_id;
END
$$;
