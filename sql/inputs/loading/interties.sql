-- Nothing says beforehand which nodes are interties. One that has SP-Tie prices on other days should have them on all.

-- The nodes with own SP-Tie prices on the day, or on the nearest day before or after it that has any, within a month.
CREATE OR REPLACE FUNCTION input.interties(day date)
RETURNS TABLE (report text, node text, is_priced boolean) LANGUAGE plpgsql STABLE SET jit = off ROWS 5 AS $$
DECLARE
    market record;
BEGIN
    FOR market IN
        SELECT table_name, m.name, array_agg(first_date) AS days, array_agg(load_id) AS load_ids
        FROM (
            SELECT s.*, rank() OVER (PARTITION BY table_name, sign(first_date - day) ORDER BY abs(first_date - day))
            FROM input.slice AS s INNER JOIN input.load AS l USING (load_id)
            WHERE
                daterange(first_date, last_date, '[]') && daterange(day - 31, day + 31, '[]')
                AND l.kind LIKE '%sp\_tie' AND l.statement_label IS NULL
                AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = s.load_id)
        ) AS near
        INNER JOIN (
            VALUES ('da_price', 'PRC_SPTIE_LMP'), ('fmm_price', 'PRC_SPTIE_LMP_RTPD'), ('rtd_price', 'PRC_SPTIE_LMP_RTD')
        ) AS m (table_name, name) USING (table_name)
        WHERE rank = 1
        GROUP BY table_name, m.name
    LOOP
        RETURN QUERY EXECUTE format(
            'SELECT $1, node::text COLLATE "default", bool_or(trade_date = $2) FROM input.%I '
            'WHERE trade_date = ANY($3) AND load_id = ANY($4) AND tie <> %L GROUP BY node', market.table_name, ''
        ) USING market.name, day, market.days, market.load_ids;
    END LOOP;
END
$$;

-- A warning for each intertie that the day needs, and has no SP-Tie price for.
CREATE OR REPLACE FUNCTION loading.tie_warnings(day date) RETURNS SETOF text
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off ROWS 1 AS $$
BEGIN
    IF EXISTS (SELECT FROM input.interties(day) WHERE NOT is_priced) THEN
        RETURN QUERY
        SELECT format(
            '%s has SP-Tie prices (%s) on other days, but none on this one, so its nodal price is used. '
            || 'That may be far off: fetch or load them.', node, dim.list(array_agg(report))
        )
        FROM input.interties(day) AS t
        WHERE NOT is_priced AND (report, node) IN (SELECT n.report, n.item FROM oasis.needs(ARRAY[day]) AS n)
            AND (report, node) NOT IN (SELECT h.report, h.item FROM oasis.held(day) AS h)
        GROUP BY node;
    END IF;
END
$$;
