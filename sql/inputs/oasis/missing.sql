-- What the days need from OASIS, less what is already here.
-- An `item` is what a report is needed for: a node, an intertie constraint or an auction. It is blank for all.

-- A charge code says what it needs in a function oasis_needs(day), in its own schema.
CREATE OR REPLACE FUNCTION oasis.needs(days date[]) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE (
        SELECT string_agg(format('SELECT DISTINCT n.* FROM unnest($1) AS day, %s(day) AS n', oid::regproc), ' UNION ')
        FROM pg_proc
        WHERE proname = 'oasis_needs'
    ) USING days;
END
$$;

-- What own records, or just `of_loads`, hold of each report. It `is_whole` if it has every interval of the day, and
-- `is_final` if each is in a download that says it was made after the last correction. What `fetch` loaded may have
-- been cut short, so only oasis.answer speaks for that.
CREATE OR REPLACE FUNCTION oasis.held(day date, of_loads integer[] DEFAULT NULL)
RETURNS TABLE (report text, item text, is_whole boolean, is_final boolean) LANGUAGE sql STABLE AS $$
    WITH own AS MATERIALIZED (
        SELECT load_id, kind, dim.today() >= final_on AND published_at >= oasis.midnight(final_on) AND load_id NOT IN (
            SELECT unnest(load_ids) FROM oasis.answer
            WHERE span && tstzrange(oasis.midnight(day), oasis.midnight(day + 1))
        ) AS is_late
        FROM input.load, oasis.final_on(day) AS final_on
        WHERE
            load_id IN (SELECT s.load_id FROM input.live_parts(day, 'day') AS s) AND statement_label IS NULL
            AND coalesce(load_id = ANY(of_loads), TRUE)
    ),

    hourly (load_id, report, item, trade_hour, trade_interval, intervals) AS (
        SELECT load_id, CASE tie WHEN '' THEN 'PRC_LMP' ELSE 'PRC_SPTIE_LMP' END, node::text, trade_hour, 1, 1
        FROM input.da_price WHERE trade_date = day AND mcc IS NOT NULL
        UNION ALL
        SELECT
            load_id, CASE tie WHEN '' THEN 'PRC_RTPD_LMP' ELSE 'PRC_SPTIE_LMP_RTPD' END, node, trade_hour,
            trade_interval, 4
        FROM input.fmm_price WHERE trade_date = day AND mcc IS NOT NULL
        UNION ALL
        SELECT
            load_id, CASE tie WHEN '' THEN 'PRC_INTVL_LMP' ELSE 'PRC_SPTIE_LMP_RTD' END, node, trade_hour,
            trade_interval, 12
        FROM input.rtd_price WHERE trade_date = day AND mcc IS NOT NULL
        UNION ALL
        SELECT load_id, 'PRC_RTM_LAP', apnode, trade_hour, 1, 1 FROM input.lap_price_hour WHERE trade_date = day
        UNION ALL
        SELECT load_id, 'TRNS_USAGE', constraint_id, trade_hour, 1, 1
        FROM input.intertie_capacity_hour WHERE trade_date = day AND otc IS NOT NULL AND ttc IS NOT NULL
        UNION ALL
        SELECT load_id, 'ATL_PEAK_ON_OFF', '', trade_hour, 1, 1 FROM input.tou_hour WHERE trade_date = day
    )

    SELECT
        report, item,
        count(DISTINCT trade_hour * 100 + trade_interval) = max(intervals) * (SELECT count(*) FROM dim.hours(day)),
        count(DISTINCT trade_hour * 100 + trade_interval) FILTER (WHERE is_late)
        = max(intervals) * (SELECT count(*) FROM dim.hours(day))
    FROM hourly INNER JOIN own USING (load_id)
    GROUP BY report, item
    UNION ALL
    SELECT DISTINCT 'CRR_CLEARING', auction, TRUE, TRUE
    FROM input.auction_price INNER JOIN own USING (load_id)
    WHERE trade_date = day
    UNION ALL
    SELECT report, '', TRUE, bool_or(is_late)
    FROM own INNER JOIN (
        VALUES ('da_nomogram_shadow_price', 'PRC_NOMOGRAM'), ('fmm_nomogram_shadow_price', 'PRC_NOMOGRAM_RTM'),
            ('da_intertie_shadow_price', 'PRC_CNSTR'), ('fmm_intertie_shadow_price', 'PRC_CNSTR_RTM')
    ) AS k (kind, report) USING (kind)
    GROUP BY report
$$;

-- What a reply's loads have of the days and nodes that were asked for. With no nodes, a day has a blank one.
CREATE OR REPLACE FUNCTION oasis.came(of_report text, days date[], nodes text[], load_ids integer[])
RETURNS TABLE (node text, trade_date date, is_whole boolean) LANGUAGE sql STABLE SET jit = off AS $$
    SELECT CASE WHEN nodes = '{}' THEN '' ELSE item END, day, bool_or(is_whole)
    FROM unnest(days) AS day, oasis.held(day, load_ids)
    WHERE report = of_report AND (nodes = '{}' OR item = ANY(nodes))
    GROUP BY 1, 2
$$;

-- Where each of the wanted reports, days and items stands.
-- It `is_lacking` if it must have rows, as a known intertie must, and has none, and `is_partial` if it must have them
-- all day and has only some.
-- It is asked for until it is here and can no longer be corrected.
CREATE OR REPLACE FUNCTION oasis.status(reports text[], days date[], items text[])
RETURNS TABLE (report text, trade_date date, item text, is_lacking boolean, is_partial boolean, is_to_ask boolean)
LANGUAGE sql STABLE SET enable_nestloop = off AS $$
    WITH wanted AS (
        SELECT * FROM unnest(reports, days, items) AS w (report, trade_date, item)
    ),

    dated AS MATERIALIZED (
        SELECT
            trade_date, tstzrange(oasis.midnight(trade_date), oasis.midnight(trade_date + 1)) AS span,
            oasis.final_on(trade_date) AS final_on
        FROM (SELECT DISTINCT trade_date FROM wanted) AS d
    ),

    held AS MATERIALIZED (
        SELECT d.trade_date, h.* FROM dated AS d, oasis.held(d.trade_date) AS h
    ),

    intertie AS MATERIALIZED (
        SELECT t.report, d.trade_date, t.node FROM dated AS d, input.interties(d.trade_date) AS t
    ),

    listed AS MATERIALIZED (
        SELECT 'PRC_SPTIE_LMP' AS report, d.trade_date, l.id AS item FROM dated AS d, input.listed_on(d.trade_date) AS l
        WHERE l.table_name = 'node_tie'
        UNION ALL
        SELECT report, trade_date, item FROM held
    ),

    -- "No data" is not believed of what has had some, or of a node in a node-to-tie list.
    answered AS MATERIALIZED (
        SELECT a.report, d.trade_date, coalesce(node, '') AS item
        FROM dated AS d
        INNER JOIN oasis.answer AS a ON a.span && d.span AND a.asked_on >= d.final_on AND a.is_whole
        LEFT JOIN unnest(a.nodes) AS node ON TRUE
        WHERE NOT a.load_ids && ARRAY(SELECT load_id FROM input.unload) AND (
            a.load_ids <> '{}' OR (a.report, d.trade_date, coalesce(node, '')) NOT IN (SELECT * FROM listed)
        )
        GROUP BY a.report, d.trade_date, d.span, node
        HAVING range_agg(a.span) @> d.span
    ),

    judged AS (
        SELECT
            w.*, coalesce(h.is_final, FALSE) AS is_final,
            h.is_whole IS FALSE AS is_partial,
            (NOT r.is_sparse OR (w.report, w.trade_date, w.item) IN (SELECT * FROM intertie)) AND CASE w.item
                WHEN '' THEN (w.report, w.trade_date) NOT IN (SELECT report, trade_date FROM held)
                ELSE h.item IS NULL AND (r.or_else, w.trade_date, w.item) IN (SELECT report, trade_date, item FROM held)
                    IS NOT TRUE
            END AS is_lacking,
            (w.report, w.trade_date, w.item) IN (SELECT * FROM answered)
            OR (w.report, w.trade_date, '') IN (SELECT * FROM answered) AS is_answered
        FROM wanted AS w
        INNER JOIN oasis.report AS r USING (report)
        LEFT JOIN held AS h USING (report, trade_date, item)
    )

    SELECT report, trade_date, item, is_lacking, is_partial, is_lacking OR is_partial OR NOT (is_final OR is_answered)
    FROM judged
$$;
