-- The statement's four daily inputs of CC 6700, against CMRI or funding, and against holdings and prices.
-- Both sides are pooled alike, as far as the statement tells rows apart: each option, and a holder's obligations.

-- The BAs that have those inputs on a statement, and which attributes the statement has.
CREATE OR REPLACE FUNCTION compare.statement_grain(run integer, day date)
RETURNS TABLE (
    ba_id text, row_count bigint, has_tor boolean, has_constraint boolean, has_contingency boolean, has_ids boolean
) LANGUAGE sql STABLE AS $$
    SELECT
        ba_id, count(*), bool_or(crr_type = 'MT_TOR'), bool_or(constraint_id <> ''), bool_or(contingency_id <> ''),
        coalesce(bool_and(n.crr_id IS NOT NULL) FILTER (WHERE s.hedge_type = 'OBL'), FALSE)
    FROM (SELECT * FROM used.crr_constraint_day WHERE run_id = run AND trade_date = day) AS s
    LEFT JOIN (SELECT ba_id, crr_id FROM result.cc6700_netted_crr WHERE run_id = run AND trade_date = day) AS n
        USING (ba_id, crr_id)
    GROUP BY ba_id
$$;

CREATE OR REPLACE FUNCTION compare.unit_of(crr_id text, hedge_type text, crr_type text, has_tor boolean) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN hedge_type = 'OPT' THEN crr_id WHEN crr_type = 'MT_TOR' AND has_tor THEN 'MT_TOR' ELSE '0' END
$$;

-- Per unit and case. `expected` leaves out an option's hours of no value, if that is how the statement comes to agree.
CREATE OR REPLACE FUNCTION compare.against_basis(run integer, day date, of_basis text)
RETURNS TABLE (
    name text, ba_id text, unit text, crr_id text, hedge_type text, crr_type text, constraint_id text,
    contingency_id text, expected numeric, stated numeric, allowance numeric, load_id integer, line integer
) LANGUAGE sql STABLE AS $$
    WITH term AS (
        SELECT
            ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, NULL::numeric[] AS expected,
            ARRAY[
                ba_daily_crr_notional_value, ba_daily_crr_offset_revenue, ba_daily_crr_clawback_revenue,
                ba_daily_crr_circular_schedule_revenue
            ] AS stated,
            load_ids, lines, 0 AS hours, 0::numeric AS floored
        FROM used.crr_constraint_day WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT
            ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
            ARRAY[notional_value, offset_revenue, clawback_revenue, circular_revenue], NULL, NULL, NULL, 0, 0
        FROM cc6700.basis_value WHERE run_id = run AND trade_date = day AND basis = of_basis
        UNION ALL
        SELECT
            ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, NULL, NULL, NULL, NULL, count(*), 0
        FROM (
            SELECT run_id, trade_date, 'cmri', ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id
            FROM used.cmri_detail
            UNION ALL
            SELECT run_id, trade_date, 'cmri', ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id
            FROM used.cmri_summary
            UNION ALL
            SELECT run_id, trade_date, 'funding', ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id
            FROM result.funding_unit_hour
        ) AS hourly (run_id, trade_date, basis)
        WHERE run_id = run AND trade_date = day AND basis = of_basis
        GROUP BY ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id
        UNION ALL
        SELECT
            ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, NULL, NULL, NULL, NULL, 0,
            CASE WHEN sum(notional) OVER (PARTITION BY ba_id, crr_id, trade_hour) <= 0 THEN notional ELSE 0 END
        FROM result.cc6700_cmri_unit_hour
        WHERE run_id = run AND trade_date = day AND of_basis = 'cmri' AND hedge_type = 'OPT'
    ),

    summed AS (
        SELECT
            i.name, ba_id, compare.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit, t.hedge_type,
            CASE WHEN g.has_constraint THEN t.constraint_id ELSE '' END AS constraint_id,
            CASE WHEN g.has_contingency THEN t.contingency_id ELSE '' END AS contingency_id,
            max(t.crr_type) AS crr_type, sum(t.expected[i.n]) AS expected, sum(t.stated[i.n]) AS stated,
            coalesce(sum(t.floored) FILTER (WHERE i.n = 1), 0) AS floored,
            compare.pooled(0.005 * (sum(t.hours) + count(t.stated)), 0.005) AS allowance,
            min(ARRAY[t.load_ids[i.n], t.lines[i.n]]) FILTER (WHERE t.stated[i.n] IS NOT NULL) AS at
        FROM term AS t
        INNER JOIN compare.statement_grain(run, day) AS g USING (ba_id)
        CROSS JOIN unnest(ARRAY[
            'BADailyCRRNotionalValue', 'BADailyCRROffsetRevenue', 'BADailyCRRClawbackRevenue',
            'BADailyCRRCircularScheduleRevenue'
        ]) WITH ORDINALITY AS i (name, n)
        GROUP BY 1, 2, 3, 4, 5, 6
    )

    SELECT
        name, ba_id, unit, CASE hedge_type WHEN 'OPT' THEN unit ELSE '0' END, hedge_type,
        CASE WHEN hedge_type = 'OPT' OR unit = 'MT_TOR' THEN crr_type ELSE '' END, constraint_id, contingency_id,
        expected - CASE WHEN abs(coalesce(stated, 0) - expected + floored) <= allowance THEN floored ELSE 0 END,
        stated, allowance, at[1], at[2]
    FROM summed
    WHERE expected IS NOT NULL OR stated IS NOT NULL
$$;

-- Each netted CRR in each hour of its time of use; with no value where a price is missing.
-- Two prices rounded to five places leave each megawatt up to 0.00001 off.
CREATE OR REPLACE FUNCTION compare.held_hours(run integer, day date)
RETURNS TABLE (
    ba_id text, crr_id text, hedge_type text, crr_type text, trade_hour smallint, source text, sink text, mw numeric,
    derate_factor numeric, source_mcc numeric, sink_mcc numeric, value numeric, allowance numeric
) LANGUAGE sql STABLE AS $$
    SELECT
        ba_id, crr_id, c.hedge_type, c.crr_type, trade_hour, c.source, c.sink, c.mw, v.derate_factor, v.source_mcc,
        v.sink_mcc, v.notional_value, 0.00001 * abs(c.mw)
    FROM (SELECT * FROM result.cc6700_netted_crr WHERE run_id = run AND trade_date = day) AS c
    INNER JOIN (SELECT * FROM result.rule_hour WHERE run_id = run) AS h USING (time_of_use)
    LEFT JOIN (SELECT * FROM result.cc6700_crr_hour WHERE run_id = run AND trade_date = day) AS v
        USING (ba_id, crr_id, trade_hour)
$$;

-- Per unit, over all constraints; per CRR where the statement lists its obligations by their own IDs.
-- A shortfall or excess that is just what one CRR is worth names that CRR.
CREATE OR REPLACE FUNCTION compare.against_estimate(run integer, day date)
RETURNS TABLE (
    ba_id text, unit text, crr_id text, hedge_type text, crr_type text, expected numeric, stated numeric,
    allowance numeric, is_priced boolean, note text, load_id integer, line integer
) LANGUAGE sql STABLE AS $$
    WITH grain AS MATERIALIZED (
        SELECT * FROM compare.statement_grain(run, day)
        WHERE ba_id IN (SELECT ba_id FROM result.cc6700_netted_crr WHERE run_id = run AND trade_date = day)
    ),

    term AS MATERIALIZED (
        SELECT
            t.*, compare.unit_of(t.crr_id, t.hedge_type, t.crr_type, g.has_tor) AS unit,
            CASE WHEN g.has_ids OR t.hedge_type = 'OPT' THEN t.crr_id ELSE '0' END AS shown_id
        FROM grain AS g
        INNER JOIN (
            SELECT
                ba_id, crr_id, hedge_type, crr_type, sum(value) AS expected, NULL::numeric AS stated,
                sum(allowance) AS price_rounding, count(nullif(value, 0)) AS amounts,
                count(value) = count(*) AS is_priced, NULL::integer[] AS at,
                format('CRR %s (%s MW, %s to %s)', crr_id, trim_scale(mw), source, sink) AS described
            FROM compare.held_hours(run, day)
            WHERE EXISTS (SELECT FROM grain)
            GROUP BY ba_id, crr_id, hedge_type, crr_type, mw, source, sink
            UNION ALL
            SELECT
                ba_id, crr_id, hedge_type, crr_type, NULL, ba_daily_crr_notional_value, 0, 1, TRUE,
                ARRAY[load_ids[1], lines[1]], NULL
            FROM used.crr_constraint_day
            WHERE run_id = run AND trade_date = day AND ba_daily_crr_notional_value IS NOT NULL
        ) AS t USING (ba_id)
    ),

    summed AS MATERIALIZED (
        SELECT
            ba_id, unit, shown_id, hedge_type, max(crr_type) AS crr_type, sum(expected) AS expected,
            CASE WHEN hedge_type = 'OPT' AND sum(stated) < 0 THEN 0 ELSE sum(stated) END AS stated,
            compare.pooled(sum(price_rounding), max(price_rounding)) + compare.pooled(0.005 * sum(amounts), 0.005)
                AS allowance,
            bool_and(is_priced) AS is_priced, min(at) AS at
        FROM term
        GROUP BY ba_id, unit, shown_id, hedge_type
    ),

    named AS (
        SELECT
            ba_id, unit, shown_id, hedge_type, count(*) AS crr_count,
            array_agg(t.described ORDER BY abs(abs(t.expected) - abs(gap)), t.described) AS crrs,
            (array_agg(t.expected * gap < 0 ORDER BY abs(abs(t.expected) - abs(gap)), t.described))[1] AS is_short
        FROM summed AS s
        INNER JOIN term AS t USING (ba_id, unit, shown_id, hedge_type)
        CROSS JOIN LATERAL (SELECT coalesce(s.stated, 0) - s.expected AS gap) AS g
        WHERE abs(gap) > s.allowance AND abs(abs(t.expected) - abs(gap)) <= s.allowance
        GROUP BY ba_id, unit, shown_id, hedge_type
    )

    SELECT
        ba_id, unit, shown_id, hedge_type, CASE WHEN shown_id <> '0' OR unit = 'MT_TOR' THEN s.crr_type ELSE '' END,
        s.expected, s.stated, s.allowance, s.is_priced,
        CASE
            WHEN NOT s.is_priced THEN NULL
            WHEN s.expected IS NULL THEN 'The holdings have no such CRR on this day.'
            WHEN n.crrs IS NOT NULL THEN format(
                'The difference is what %s is worth: it may have been %s.%s', n.crrs[1],
                CASE WHEN n.is_short THEN 'left off the statement' ELSE 'counted twice' END,
                CASE WHEN n.crr_count > 1 THEN format(' Others that come near: %s.', dim.list(n.crrs[2:], 2)) END
            )
        END,
        s.at[1], s.at[2]
    FROM summed AS s
    LEFT JOIN named AS n USING (ba_id, unit, shown_id, hedge_type)
$$;
