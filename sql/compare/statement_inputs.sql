-- Checks CAISO's own inputs to CC 6700, which our line takes as given.

-- The source that each BA's daily inputs are held against, constraint by constraint: the fullest that is our own.
CREATE OR REPLACE FUNCTION compare.reference_basis(run integer)
RETURNS TABLE (ba_id text, basis text, has_offsets boolean) LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (c.ba_id) c.ba_id, c.basis, c.has_offsets
    FROM (
        SELECT ba_id, 'funding' AS basis, has_offsets FROM result.funding_holder WHERE run_id = run
        UNION
        SELECT ba_id, 'cmri', TRUE FROM result.cc6700_cmri_day WHERE run_id = run
    ) AS c
    INNER JOIN result.cc6700_ba_basis AS b ON b.run_id = run AND c.ba_id = b.ba_id AND b.basis = 'determinants'
    WHERE NOT EXISTS (
        SELECT FROM result.cc6700_partial_basis AS p
        WHERE p.run_id = run AND p.basis = c.basis AND p.ba_id IN ('', c.ba_id)
    )
    ORDER BY c.ba_id, c.has_offsets DESC, c.basis DESC
$$;

CREATE OR REPLACE FUNCTION compare.input_coverage(run integer, day date) RETURNS SETOF compare.coverage
LANGUAGE sql STABLE AS $$
    WITH priced AS (
        SELECT ba_id, bool_and(is_priced) AS is_priced FROM compare.against_estimate(run, day) GROUP BY ba_id
    ),

    stated AS (
        SELECT ba_id, i.name, count(i.value) AS row_count
        FROM used.crr_constraint_day, LATERAL (
            VALUES
            ('BADailyCRRNotionalValue', ba_daily_crr_notional_value),
            ('BADailyCRROffsetRevenue', ba_daily_crr_offset_revenue),
            ('BADailyCRRClawbackRevenue', ba_daily_crr_clawback_revenue),
            ('BADailyCRRCircularScheduleRevenue', ba_daily_crr_circular_schedule_revenue)
        ) AS i (name, value)
        WHERE run_id = run AND trade_date = day AND i.value IS NOT NULL
        GROUP BY ba_id, i.name
    )

    SELECT run, ba_id::text, s.name, TRUE, s.row_count, 2, CASE
        WHEN r.has_offsets THEN NULL
        WHEN s.name <> 'BADailyCRRNotionalValue' THEN 'It takes a whole CMRI report, or the funding inputs.'
        WHEN r.basis IS NOT NULL OR p.is_priced THEN NULL
        WHEN NOT p.is_priced THEN 'Prices are missing for some or all of the holdings.'
        ELSE 'It takes the BA''s holdings and prices, or a CMRI report.'
    END
    FROM stated AS s
    LEFT JOIN compare.reference_basis(run) AS r USING (ba_id)
    LEFT JOIN priced AS p USING (ba_id)
    UNION ALL
    SELECT run, ba_id::text, 'BADailySourceFinancialNodeCRRQty', TRUE, count(*), 3, CASE
        WHEN ba_id NOT IN (SELECT ba_id FROM result.cc6700_source_day WHERE run_id = run AND trade_date = day)
            THEN 'It takes the BA''s holdings.'
    END
    FROM used.crr_source_day
    WHERE run_id = run AND trade_date = day
    GROUP BY ba_id
$$;

-- Holdings and prices have no constraints, so they speak only where the reference is at odds with them too.
CREATE OR REPLACE FUNCTION compare.daily_input_gaps(run integer, day date, least_dollars numeric)
RETURNS SETOF compare.gap LANGUAGE sql STABLE AS $$
    WITH reference AS MATERIALIZED (
        SELECT * FROM compare.reference_basis(run)
    ),

    fine AS MATERIALIZED (
        SELECT a.*, b.basis
        FROM (SELECT DISTINCT basis FROM reference) AS b
        CROSS JOIN LATERAL (SELECT * FROM compare.against_basis(run, day, b.basis) OFFSET 0) AS a
        INNER JOIN reference AS r ON a.ba_id = r.ba_id AND b.basis = r.basis
        WHERE r.has_offsets OR a.name = 'BADailyCRRNotionalValue'
    ),

    coarse AS MATERIALIZED (
        SELECT *, sum(expected) OVER unit AS unit_expected, sum(allowance) OVER unit AS unit_allowance
        FROM compare.against_estimate(run, day)
        WINDOW unit AS (PARTITION BY ba_id, unit, hedge_type)
    ),

    -- MCCs price energy alone.
    reference_total AS (
        SELECT ba_id, unit, hedge_type, sum(expected) AS expected
        FROM (
            SELECT ba_id, unit, hedge_type, expected FROM fine WHERE name = 'BADailyCRRNotionalValue'
            UNION ALL
            SELECT ba_id, compare.unit_of(u.crr_id, u.hedge_type, u.crr_type, g.has_tor), u.hedge_type, -u.notional
            FROM result.cc6700_cmri_unit_hour AS u
            INNER JOIN compare.statement_grain(run, day) AS g USING (ba_id)
            INNER JOIN reference AS r USING (ba_id)
            WHERE u.run_id = run AND u.trade_date = day AND r.basis = 'cmri' AND u.product_type NOT IN ('', 'EN')
        ) AS term
        GROUP BY ba_id, unit, hedge_type
    ),

    compared AS (
        SELECT
            f.name, ba_id, f.crr_id, hedge_type, f.crr_type, f.constraint_id, f.contingency_id, f.expected, f.stated,
            f.allowance, f.basis, CASE WHEN f.name = 'BADailyCRRNotionalValue' THEN c.note END AS note,
            f.load_id, f.line
        FROM fine AS f
        LEFT JOIN (
            SELECT ba_id, unit, hedge_type, string_agg(note, ' ' ORDER BY note) AS note FROM coarse GROUP BY 1, 2, 3
        ) AS c USING (ba_id, unit, hedge_type)
        UNION ALL
        SELECT
            'BADailyCRRNotionalValue', ba_id, c.crr_id, hedge_type, c.crr_type, '', '', c.expected, c.stated,
            c.allowance, 'estimate', c.note, c.load_id, c.line
        FROM coarse AS c
        LEFT JOIN reference_total AS r USING (ba_id, unit, hedge_type)
        WHERE c.is_priced AND (abs(coalesce(c.unit_expected, 0) - r.expected) <= c.unit_allowance) IS NOT TRUE
    )

    SELECT
        name,
        jsonb_build_object(
            'ba_id', ba_id, 'crr_id', crr_id, 'hedge_type', hedge_type, 'crr_type', crr_type,
            'constraint_id', constraint_id, 'contingency_id', contingency_id
        ),
        expected, stated, 'cause', name, coalesce(stated, 0) - coalesce(expected, 0), basis, note, load_id, line
    FROM compared
    WHERE abs(coalesce(stated, 0) - coalesce(expected, 0)) > greatest(allowance, least_dollars)
$$;

-- By CRR alone: holdings do not say how CAISO spells a source's node attributes.
CREATE OR REPLACE FUNCTION compare.quantity_gaps(run integer, day date) RETURNS SETOF compare.gap
LANGUAGE sql STABLE AS $$
    WITH term AS (
        SELECT
            ba_id, crr_id, time_of_use, NULL::numeric AS held, ba_daily_source_financial_node_crr_qty AS stated,
            ARRAY[load_ids[1], lines[1]] AS at
        FROM used.crr_source_day WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT ba_id, crr_id, time_of_use, ba_daily_source_financial_node_crr_qty, NULL, NULL
        FROM result.cc6700_source_day WHERE run_id = run AND trade_date = day
    )

    SELECT
        'BADailySourceFinancialNodeCRRQty',
        jsonb_build_object('ba_id', ba_id, 'crr_id', crr_id, 'time_of_use', time_of_use),
        sum(held), sum(stated), 'cause', NULL, NULL::numeric, 'holdings', NULL, (min(at))[1], (min(at))[2]
    FROM term
    WHERE ba_id IN (SELECT ba_id FROM term GROUP BY ba_id HAVING count(held) > 0 AND count(stated) > 0)
    GROUP BY ba_id, crr_id, time_of_use
    HAVING abs(coalesce(sum(stated), 0) - coalesce(sum(held), 0)) > compare.half_unit(scale(sum(stated)))
$$;

-- A daily input is an effect where a published value that feeds it differs, for that BA and constraint. An offset is
-- shared, so it is also the effect of any BA's wrong notional or adjustment there.
CREATE OR REPLACE FUNCTION compare.judge_inputs(inputs compare.gap[], outputs compare.gap[])
RETURNS SETOF compare.gap LANGUAGE sql STABLE AS $$
    WITH feeder AS MATERIALIZED (
        SELECT i.name, r.name AS source
        FROM (SELECT DISTINCT name FROM unnest(inputs) WHERE outputs <> '{}') AS i
        CROSS JOIN LATERAL compare.reach(ARRAY[i.name], ARRAY(SELECT e FROM compare.edge AS e), TRUE) AS r
        UNION ALL
        SELECT 'BADailyCRROffsetRevenue', unnest(
            '{BADailyCRRNotionalValue,BADailyCRRClawbackRevenue,BADailyCRRCircularScheduleRevenue}'::text[]
        )
    ),

    spoiled AS MATERIALIZED (
        SELECT DISTINCT
            f.name, CASE WHEN f.name <> 'BADailyCRROffsetRevenue' THEN g.keys ->> 'ba_id' END AS ba_id,
            nullif(g.keys ->> 'constraint_id', '') AS constraint_id
        FROM unnest(inputs || outputs) AS g
        INNER JOIN feeder AS f ON g.name = f.source AND g.name <> f.name
    )

    SELECT
        i.name, i.keys, i.computed, i.published,
        CASE WHEN EXISTS (
            SELECT FROM spoiled AS s
            WHERE
                s.name = i.name AND (s.ba_id <> i.keys ->> 'ba_id') IS NOT TRUE
                AND (s.constraint_id <> nullif(i.keys ->> 'constraint_id', '')) IS NOT TRUE
        ) THEN 'effect' ELSE 'cause' END,
        i.priced_as, i.amount, i.compared_with, i.note, i.load_id, i.line
    FROM unnest(inputs) AS i
$$;

-- Our outputs were computed from the statement's inputs. Where one of those is wrong and CAISO's outputs are right,
-- they differ from ours by as much, and are its effects.
CREATE OR REPLACE FUNCTION compare.judge_outputs(inputs compare.gap[], outputs compare.gap[])
RETURNS SETOF compare.gap LANGUAGE sql STABLE AS $$
    WITH fed AS MATERIALIZED (
        SELECT i.name AS source, r.name
        FROM (SELECT DISTINCT name FROM unnest(inputs) WHERE outputs <> '{}') AS i
        CROSS JOIN LATERAL compare.reach(ARRAY[i.name], ARRAY(SELECT e FROM compare.edge AS e), FALSE) AS r
    ),

    explained AS (
        SELECT o.name, o.keys
        FROM unnest(outputs) AS o
        INNER JOIN fed USING (name)
        INNER JOIN unnest(inputs) AS i ON fed.source = i.name
        WHERE o.role = 'cause' AND abs(
            abs(coalesce(o.published, 0) - coalesce(o.computed, 0))
            - abs(coalesce(i.published, 0) - coalesce(i.computed, 0))
        ) <= 0.015 AND NOT EXISTS (
            SELECT FROM unnest('{ba_id,crr_id,constraint_id}'::text[]) AS k
            WHERE o.keys ->> k <> nullif(i.keys ->> k, '')
        )
    )

    SELECT
        name, keys, computed, published,
        CASE WHEN (name, keys) IN (SELECT e.name, e.keys FROM explained AS e) THEN 'effect' ELSE role END,
        priced_as, amount, compared_with, note, load_id, line
    FROM unnest(outputs)
$$;
