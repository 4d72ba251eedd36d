-- What paths earned, from own prices alone, with no run. It follows the estimate of CC 6700: its hours (hour.sql), its
-- prices (node_price.sql) and its option floor (estimate.sql). A property test holds the two equal.
CREATE SCHEMA IF NOT EXISTS valuation;
COMMENT ON SCHEMA valuation IS 'What a path earned, whether or not it is held.';

-- The loads of own records that have rows of each table for a day, the one that wins last.
CREATE OR REPLACE FUNCTION valuation.own_loads(day date) RETURNS TABLE (table_name text, load_ids integer[])
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT p.table_name, array_agg(p.load_id ORDER BY input.precedence(p.load_id, day))
    FROM input.live_parts(day, 'day') AS p
    WHERE p.statement_label IS NULL
    GROUP BY p.table_name;
END
$$;

-- The prices that a day is valued at, each with the place of its load: day-ahead, or FMM if that was suspended.
CREATE OR REPLACE FUNCTION valuation.market_prices(
    day date, nodes text[], day_ahead integer[], fmm integer[], is_suspended boolean
) RETURNS TABLE (node text, tie text, trade_hour smallint, place integer, mcc numeric) LANGUAGE sql STABLE AS $$
    SELECT node, tie, trade_hour, array_position(day_ahead, load_id), mcc FROM input.da_price
    WHERE
        NOT is_suspended AND trade_date = day AND load_id = ANY(day_ahead) AND node IN (SELECT unnest(nodes))
        AND mcc IS NOT NULL
    UNION ALL
    SELECT node, tie, trade_hour, 1, sum(mcc) * 0.25
    FROM (
        SELECT DISTINCT ON (node, tie, trade_hour, trade_interval) node, tie, trade_hour, mcc FROM input.fmm_price
        WHERE is_suspended AND trade_date = day AND load_id = ANY(fmm) AND node = ANY(nodes) AND mcc IS NOT NULL
        ORDER BY node, tie, trade_hour, trade_interval, array_position(fmm, load_id) DESC
    ) AS quarter
    GROUP BY node, tie, trade_hour HAVING count(*) = 4
$$;

-- What one megawatt of each path earned on a day, in the hours that have both its prices. `place` is the path's among
-- the arrays. In `nodal_hours` an intertie had no SP-Tie price to go by.
CREATE OR REPLACE FUNCTION valuation.day_value(day date, sources text[], sinks text[], are_options boolean[])
RETURNS TABLE (place bigint, is_on_peak boolean, hours bigint, priced_hours bigint, nodal_hours bigint, value numeric)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    loads record;
    ties jsonb := '{}';  -- of each intertie: the listed one, else the only one that has prices, else blank
BEGIN
    SELECT
        max(load_ids) FILTER (WHERE table_name = 'da_price') AS day_ahead,
        max(load_ids) FILTER (WHERE table_name = 'fmm_price') AS fmm,
        max(load_ids) FILTER (WHERE table_name = 'tou_hour') AS peak_hours,
        max(load_ids) FILTER (WHERE table_name = 'suspension_day') AS flags,
        bool_or(table_name = 'node_tie') AS has_ties, FALSE AS is_suspended
    INTO loads FROM valuation.own_loads(day);
    IF loads.flags IS NOT NULL THEN
        loads.is_suspended := coalesce((
            SELECT dam_suspended_flag <> 0 FROM input.suspension_day
            WHERE trade_date = day AND load_id = ANY(loads.flags) AND dam_suspended_flag IS NOT NULL
            ORDER BY array_position(loads.flags, load_id) DESC LIMIT 1
        ), FALSE);
    END IF;
    IF loads.has_ties THEN
        ties := (SELECT jsonb_object_agg(id, terms) FROM input.listed_on(day) WHERE table_name = 'node_tie');
    END IF;

    RETURN QUERY
    WITH given AS MATERIALIZED (
        SELECT * FROM valuation.market_prices(day, sources || sinks, loads.day_ahead, loads.fmm, loads.is_suspended)
    ),

    intertie AS MATERIALIZED (
        SELECT node, coalesce(listed.tie, priced.tie, '') AS own_tie
        FROM (
            SELECT node, CASE WHEN min(tie) = max(tie) THEN min(tie) END AS tie FROM given WHERE tie <> '' GROUP BY node
        ) AS priced
        FULL JOIN jsonb_each_text(ties) AS listed (node, tie) USING (node)
        FULL JOIN (SELECT node FROM input.interties(day) WHERE report = 'PRC_SPTIE_LMP') AS known USING (node)
    ),

    price AS MATERIALIZED (
        SELECT DISTINCT ON (node, trade_hour) node, trade_hour, mcc, own_tie IS NOT NULL AND tie = '' AS is_nodal
        FROM given LEFT JOIN intertie USING (node)
        WHERE tie IN ('', own_tie)
        ORDER BY node, trade_hour, tie DESC, place DESC
    ),

    hour AS MATERIALIZED (
        SELECT trade_hour, coalesce(t.crr_hourly_tou <> 0, h.is_on_peak) AS is_on_peak
        FROM dim.hours(day) AS h
        LEFT JOIN (
            SELECT DISTINCT ON (trade_hour) trade_hour, crr_hourly_tou FROM input.tou_hour
            WHERE trade_date = day AND load_id = ANY(loads.peak_hours)
            ORDER BY trade_hour, array_position(loads.peak_hours, load_id) DESC
        ) AS t USING (trade_hour)
    )

    SELECT
        p.place, h.is_on_peak, count(*), count(*) FILTER (WHERE a.mcc IS NOT NULL AND b.mcc IS NOT NULL),
        count(*) FILTER (WHERE a.is_nodal OR b.is_nodal),
        sum(b.mcc - a.mcc) FILTER (WHERE NOT p.is_option OR b.mcc > a.mcc)
    FROM unnest(sources, sinks, are_options) WITH ORDINALITY AS p (source, sink, is_option, place)
    CROSS JOIN hour AS h
    LEFT JOIN price AS a ON a.node = p.source AND a.trade_hour = h.trade_hour
    LEFT JOIN price AS b ON b.node = p.sink AND b.trade_hour = h.trade_hour
    GROUP BY p.place, h.is_on_peak;
END
$$;

-- What one megawatt of each path cleared at, for the days of each month that lie in a period: by the auction with the
-- shortest term that has both nodes, and by those days' share of the term's hours.
CREATE OR REPLACE FUNCTION valuation.costs(first_day date, last_day date, sources text[], sinks text[])
RETURNS TABLE (trade_month date, place bigint, time_of_use text, auction text, cost numeric) LANGUAGE sql STABLE AS $$
    WITH cleared AS MATERIALIZED (
        SELECT trade_date, term_end::date, time_of_use, auction, node, clearing_price FROM engine.auction_prices()
        WHERE trade_date <= last_day AND term_end::date >= first_day AND node IN (SELECT unnest(sources || sinks))
    ),

    share AS MATERIALIZED (
        SELECT
            t.*, month::date, dim.hours_between(days.first_date, days.last_date, time_of_use) AS hours
        FROM (
            SELECT *, dim.hours_between(trade_date, term_end, time_of_use) AS term_hours
            FROM (SELECT DISTINCT trade_date, term_end, time_of_use FROM cleared) AS term
        ) AS t
        CROSS JOIN generate_series(dim.month_of(first_day)::timestamp, last_day, '1 month') AS month
        CROSS JOIN LATERAL (
            SELECT greatest(month::date, first_day), least(dim.month_end(month::date), last_day)
        ) AS days (first_date, last_date)
        WHERE trade_date <= days.first_date AND term_end >= days.last_date
    )

    SELECT DISTINCT ON (s.month, p.place, time_of_use)
        s.month, p.place, time_of_use, auction, rule.divide((a.clearing_price - b.clearing_price) * s.hours, s.term_hours)
    FROM unnest(sources, sinks) WITH ORDINALITY AS p (source, sink, place)
    INNER JOIN cleared AS a ON a.node = p.source
    INNER JOIN cleared AS b USING (trade_date, term_end, time_of_use, auction)
    INNER JOIN share AS s USING (trade_date, term_end, time_of_use)
    WHERE b.node = p.sink
    ORDER BY s.month, p.place, time_of_use, s.term_hours, auction DESC
$$;

-- `paths` is a list of {"source", "sink", "time_of_use", "mw", "hedge_type"}, of which the last three may be left out.
CREATE OR REPLACE FUNCTION valuation.path_values(paths jsonb, first_day date, last_day date) RETURNS TABLE (
    trade_month date, source text, sink text, time_of_use text, hours integer, missing_hours integer, notional numeric,
    cost numeric, margin numeric, mw numeric, hedge_type text, auction text, nodal_hours integer
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off
SET plan_cache_mode = force_generic_plan SET work_mem = '64MB' AS $$
#variable_conflict use_column
DECLARE
    asked record;
BEGIN
    SELECT
        array_agg(source) AS sources, array_agg(sink) AS sinks, array_agg(coalesce(mw, 1)) AS mws,
        array_agg(upper(time_of_use)) AS times, array_agg(coalesce(upper(hedge_type), 'OBL') = 'OPT') AS are_options,
        every(source <> '' AND sink <> '' AND source || sink IS NOT NULL) AS has_nodes,
        every(upper(time_of_use) IN ('ON', 'OFF') IS NOT FALSE AND upper(hedge_type) IN ('OBL', 'OPT') IS NOT FALSE)
            AS has_codes,
        min(source || ' to ' || sink) FILTER (WHERE mw < 0 AND upper(hedge_type) = 'OPT') AS short_option
    INTO asked
    FROM jsonb_to_recordset(paths) AS p (source text, sink text, time_of_use text, mw numeric, hedge_type text);
    IF NOT asked.has_nodes THEN
        RAISE EXCEPTION 'A path needs a source and a sink.';
    ELSIF NOT asked.has_codes THEN
        RAISE EXCEPTION 'The time of use is ON or OFF, or null for both; and the hedge type is OBL or OPT.';
    ELSIF asked.short_option IS NOT NULL THEN
        RAISE EXCEPTION 'The option from % is sold, or has negative megawatts. Give those that are left.',
            asked.short_option;
    ELSIF (first_day <= last_day) IS NOT TRUE THEN
        RAISE EXCEPTION 'Give the first day, and then the last.';
    END IF;

    RETURN QUERY
    WITH earned AS (
        SELECT
            dim.month_of(first_day + n) AS trade_month, place, CASE WHEN is_on_peak THEN 'ON' ELSE 'OFF' END AS time_of_use,
            sum(v.hours)::integer AS hours, sum(v.hours - v.priced_hours)::integer AS missing_hours,
            sum(v.nodal_hours)::integer AS nodal_hours, coalesce(sum(v.value), 0) AS value
        FROM
            generate_series(0, last_day - first_day) AS n,
            valuation.day_value(first_day + n, asked.sources, asked.sinks, asked.are_options) AS v
        GROUP BY 1, 2, 3
    ),

    valued AS (
        SELECT
            e.*, p.*, CASE WHEN missing_hours < hours THEN rule.cents(p.mw * e.value) END AS notional,
            CASE WHEN NOT p.is_option THEN rule.cents(p.mw * c.cost) END AS cost,
            CASE WHEN NOT p.is_option THEN c.auction END AS auction
        FROM earned AS e
        INNER JOIN unnest(asked.sources, asked.sinks, asked.times, asked.mws, asked.are_options)
            WITH ORDINALITY AS p (source, sink, wanted, mw, is_option, number) ON e.place = p.number
        LEFT JOIN valuation.costs(first_day, last_day, asked.sources, asked.sinks) AS c
            USING (trade_month, place, time_of_use)
        WHERE coalesce(p.wanted = time_of_use, TRUE)
    )

    SELECT
        trade_month, source, sink, time_of_use, hours, missing_hours, notional, cost,
        CASE WHEN missing_hours = 0 THEN notional - cost END, mw, CASE WHEN is_option THEN 'OPT' ELSE 'OBL' END,
        auction, nodal_hours
    FROM valued
    ORDER BY place, trade_month, time_of_use DESC;
END
$$;
