-- A day's profit by CRR and by constraint. The rows add up to its lines: what is left over has a row of its own.
-- The functions run with their owner's rights, for the views' sake. Only the views are shared, and they filter by BA.

-- The rows that both views end with. The arguments after `line` are the sums of the view's other rows.
CREATE OR REPLACE FUNCTION profit.closing_rows(
    line profit.line_day, notional numeric, adjustment numeric, awarded numeric
) RETURNS TABLE (item text, adjustment numeric, cost numeric) LANGUAGE sql IMMUTABLE AS $$
    SELECT *
    FROM (
        VALUES
        ('pass_through', line.pass_through, 0),
        ('held', line.held, 0),
        (
            'rounding', line.earned - line.pass_through - line.held - coalesce(notional, 0) - coalesce(adjustment, 0),
            line.awarded - coalesce(awarded, 0)
        )
    ) AS r (item, adjustment, cost)
    WHERE r.adjustment <> 0 OR r.cost <> 0
$$;

CREATE OR REPLACE FUNCTION profit.crr_rows(day date)
RETURNS TABLE (
    ba_id text, crr_id text, book text, source text, sink text, mw numeric, time_of_use text, hedge_type text,
    crr_type text, item text, notional numeric, adjustment numeric, make_whole numeric, cost numeric, note text,
    positive_value numeric
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off
SET jit = off SET work_mem = '128MB' AS $$
#variable_conflict use_column
DECLARE
    run integer := (SELECT run_id FROM state.current_run WHERE trade_date = day AND period = 'day');
    close_run integer := (SELECT run_id FROM state.current_run WHERE trade_date = day AND period = 'month');
BEGIN
    RETURN QUERY
    WITH term AS MATERIALIZED (
        SELECT
            ba_id, crr_id, book, source, sink, mw, time_of_use, hedge_type, crr_type, 'earned' AS kind, notional,
            adjustment, NULL::numeric AS make_whole, NULL::numeric AS cost, NULL::numeric AS awarded,
            NULL::boolean AS is_priced
        FROM profit.shares(run, day)
        UNION ALL
        SELECT
            ba_id, crr_id, book, source, sink, NULL, time_of_use, hedge_type, crr_type, 'cost', NULL, NULL, NULL, cost,
            first_day_amount, is_priced
        FROM profit.costs(run, day)
        UNION ALL  -- The make-whole is dated as its line is, and goes to the CRRs that bore the month's deficits.
        SELECT
            ba_id, crr_id, book, source, sink, NULL, time_of_use, hedge_type, crr_type, 'make-whole', NULL, make_whole,
            make_whole, NULL, NULL, NULL
        FROM result.run_day AS d, profit.shares(d.day_run_id, d.day_date, close_run)
        WHERE
            d.run_id = close_run AND make_whole <> 0
            AND EXISTS (SELECT FROM profit.make_whole_month WHERE run_id = close_run AND trade_date = day)
    ),

    -- A CRR is described as it is held on the day, where it still is.
    summed AS MATERIALIZED (
        SELECT
            ba_id, crr_id,
            coalesce(
                max(ARRAY[book, source, sink, time_of_use, hedge_type, crr_type]) FILTER (WHERE mw IS NOT NULL),
                max(ARRAY[book, source, sink, time_of_use, hedge_type, crr_type]) FILTER (WHERE source IS NOT NULL),
                max(ARRAY[book, source, sink, time_of_use, hedge_type, crr_type])
            ) AS facts,
            max(mw) AS mw, sum(notional) AS notional, coalesce(sum(adjustment), 0) AS adjustment,
            coalesce(sum(make_whole), 0) AS make_whole, coalesce(sum(cost), 0) AS cost, every(is_priced) AS is_priced,
            bool_or(kind = 'earned') AS has_earned
        FROM term
        GROUP BY ba_id, crr_id
        HAVING crr_id IS NOT NULL OR abs(sum(notional)) >= 0.0001 OR abs(sum(adjustment)) >= 0.0001
    ),

    total AS (
        SELECT ba_id, sum(notional) AS notional, sum(adjustment) AS adjustment FROM summed GROUP BY ba_id
    ),

    bought AS (
        SELECT ba_id, sum(awarded) AS awarded FROM term GROUP BY ba_id
    ),

    -- The CRRs that a wrong statement lacks, though it would have had them by their own IDs.
    left_off AS (
        SELECT d.ba_id, u.crr_id::text, every(d.basis LIKE 'estimate%') AS lacks_deficit
        FROM profit.disputed_line AS d
        INNER JOIN profit.unit_constraint_day AS u
            ON u.run_id IN (d.run_id, d.shadow_run_id) AND u.trade_date = day AND d.ba_id = u.ba_id
        WHERE d.run_id = run AND u.hedge_type = 'OPT'
        GROUP BY d.ba_id, u.crr_id HAVING every(u.run_id <> run) AND sum(u.notional) > 0
    ),

    -- Obligations are pooled, so a statement does not show which of them it lacks.
    short_pool AS (
        SELECT d.ba_id, TRUE AS is_short
        FROM profit.disputed_line AS d
        INNER JOIN profit.unit_constraint_day AS u
            ON u.run_id IN (d.run_id, d.shadow_run_id) AND u.trade_date = day AND d.ba_id = u.ba_id
        WHERE d.run_id = run AND u.hedge_type = 'OBL' AND d.basis LIKE 'estimate%'
        GROUP BY d.ba_id HAVING sum(CASE u.run_id WHEN run THEN -u.notional ELSE u.notional END) > 1
    )

    SELECT
        ba_id, crr_id, facts[1], facts[2], facts[3], mw, facts[4], facts[5], facts[6],
        CASE WHEN crr_id IS NULL THEN 'unassigned' ELSE 'crr' END, coalesce(notional, 0), adjustment, make_whole, cost,
        CASE WHEN crr_id IS NOT NULL THEN nullif(concat_ws(
            '; ',
            CASE WHEN mw IS NULL AND has_earned THEN 'not in the holdings' WHEN mw IS NULL THEN 'no longer held' END,
            CASE WHEN mw IS NOT NULL AND notional IS NULL THEN 'no prices' END,
            CASE WHEN NOT coalesce(is_priced, facts[6] IS DISTINCT FROM 'AUC' OR mw IS NULL) THEN 'cost unknown' END,
            CASE WHEN lacks_deficit IS NOT NULL THEN 'left off the statement' END,
            CASE WHEN lacks_deficit OR is_short AND facts[5] = 'OBL' THEN 'deficit unknown' END
        ), '') END,
        e.positive_value
    FROM summed
    LEFT JOIN left_off USING (ba_id, crr_id)
    LEFT JOIN short_pool USING (ba_id)
    LEFT JOIN profit.positive_values(run, day) AS e USING (ba_id, crr_id)
    UNION ALL
    SELECT ba_id, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, item, 0, adjustment, make_whole, cost, NULL, NULL
    FROM profit.unshared_line WHERE trade_date = day
    UNION ALL
    SELECT ba_id::text, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, r.item, 0, r.adjustment, 0, r.cost, NULL, NULL
    FROM profit.line_day AS line
    LEFT JOIN total USING (ba_id)
    LEFT JOIN bought USING (ba_id)
    CROSS JOIN profit.closing_rows(line, total.notional, total.adjustment, bought.awarded) AS r
    WHERE line.trade_date = day;
END
$$;

CREATE OR REPLACE FUNCTION profit.by_constraint(day date)
RETURNS TABLE (
    ba_id text, constraint_id text, contingency_id text, item text, notional numeric, adjustment numeric,
    make_whole numeric, cost numeric
) LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_column
DECLARE
    run integer := (SELECT run_id FROM state.current_run WHERE trade_date = day AND period = 'day');
    close_run integer := (SELECT run_id FROM state.current_run WHERE trade_date = day AND period = 'month');
BEGIN
    RETURN QUERY
    WITH term AS (
        SELECT
            ba_id::text, nullif(constraint_id, '') AS constraint_id, contingency_id::text,
            CASE constraint_id WHEN '' THEN 'unassigned' ELSE 'constraint' END AS item, notional, adjustment,
            0 AS make_whole, 0 AS cost, NULL::numeric AS awarded
        FROM profit.unit_constraint_day WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT
            ba_id, nullif(constraint_id, ''), contingency_id,
            CASE constraint_id WHEN '' THEN 'unassigned' ELSE 'constraint' END,
            0, profit.kept(make_whole), profit.kept(make_whole), 0, NULL
        FROM profit.make_whole_month WHERE run_id = close_run AND trade_date = day
        UNION ALL
        SELECT ba_id, NULL, '', 'option_floor', 0, adjustment, 0, 0, NULL
        FROM profit.option_floor_day WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT ba_id, NULL, '', 'cost', 0, 0, 0, coalesce(cost, 0), first_day_amount FROM profit.costs(run, day)
    ),

    summed AS MATERIALIZED (
        SELECT
            ba_id, constraint_id, CASE WHEN item = 'constraint' THEN contingency_id END AS contingency_id, item,
            sum(notional) AS notional, sum(adjustment) AS adjustment, sum(make_whole) AS make_whole, sum(cost) AS cost,
            sum(awarded) AS awarded
        FROM term
        GROUP BY 1, 2, 3, 4
    ),

    total AS (
        SELECT ba_id, sum(notional) AS notional, sum(adjustment) AS adjustment, sum(awarded) AS awarded
        FROM summed GROUP BY ba_id
    )

    SELECT ba_id, constraint_id, contingency_id, item, notional, adjustment, make_whole, cost FROM summed
    UNION ALL
    SELECT ba_id, NULL, NULL, item, 0, adjustment, make_whole, cost FROM profit.unshared_line WHERE trade_date = day
    UNION ALL
    SELECT ba_id, NULL, NULL, r.item, 0, r.adjustment, 0, r.cost
    FROM profit.line_day AS line
    LEFT JOIN total USING (ba_id)
    CROSS JOIN profit.closing_rows(line, total.notional, total.adjustment, total.awarded) AS r
    WHERE line.trade_date = day;
END
$$;
