-- Writes the second part of reconcile's query, which carries each difference down through the formulas, row by row.
-- Each node, and each term that it takes from another block, hands on four columns:
--     n_value     ours, or 0
--     n_carried   CAISO's value less ours, where that is an error; NaN if its size is unknown
--     n_drift     the same, where it is rounding
--     n_slack     how much further off CAISO's unrounded value may be
-- A published value is the last word on its row, so one that agrees stops an error. An unpublished one passes it on.

-- A formula with each term written by `pattern`. The term `nudged` also gets its slack.
CREATE OR REPLACE FUNCTION compare.fill(formula text, terms compare.edge[], pattern text, nudged text DEFAULT NULL)
RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    t compare.edge;
BEGIN
    FOREACH t IN ARRAY terms LOOP
        formula := replace(formula, t.term, format(
            '(' || pattern || CASE WHEN t.alias = nudged THEN ' + %1$s_slack)' ELSE ')' END, t.alias
        ));
    END LOOP;
    RETURN '(' || regexp_replace(formula, '\{[^}]*\}', '0', 'g') || ')';  -- a term of a sum that cannot have moved
END
$$;

-- n_expected, n_leaning and n_play are the carried, drift and slack of a node's terms, put through its formula.
CREATE OR REPLACE FUNCTION compare.incoming_sql(n compare.node, terms compare.edge[]) RETURNS text
LANGUAGE sql STABLE AS $$
    WITH part AS (
        SELECT
            string_agg(t.alias || '_carried <> 0', ' OR ') AS is_wrong,
            string_agg(t.alias || '_drift <> 0', ' OR ') AS is_rounded,
            string_agg(CASE WHEN t.is_added THEN t.alias || '_slack' ELSE format(
                'CASE WHEN %s_slack > 0 THEN compare.known(abs(%s - %s)) ELSE 0 END',
                t.alias, compare.fill(n.formula, terms, '%1$s_value + %1$s_carried', t.alias), meant
            ) END, ' + ') FILTER (WHERE t.term IS NOT NULL) AS play,
            bool_or(t.is_added) AS is_added, min(meant) AS meant
        FROM unnest(terms) AS t, compare.fill(n.formula, terms, '%1$s_value + %1$s_carried') AS meant
    )

    SELECT format(
        ', %2$s AS %1$s_expected, %3$s AS %1$s_leaning, %4$s AS %1$s_play', n.alias,
        CASE
            WHEN terms = '{}' THEN '0'
            WHEN n.formula IS NULL THEN format('CASE WHEN %s THEN ''NaN''::numeric ELSE 0 END', is_wrong)
            WHEN is_added THEN compare.fill(n.formula, terms, '%s_carried')
            ELSE format(
                'CASE WHEN %s THEN coalesce(%s - %s, ''NaN'') ELSE 0 END',
                is_wrong, meant, compare.fill(n.formula, terms, '%s_value')
            )
        END,
        CASE
            WHEN terms = '{}' OR n.formula IS NULL THEN '0'
            WHEN is_added THEN compare.fill(n.formula, terms, '%s_drift')
            ELSE format(
                'CASE WHEN %s THEN compare.known(%s - %s) ELSE 0 END',
                is_rounded, compare.fill(n.formula, terms, '%1$s_value + %1$s_carried + %1$s_drift'), meant
            )
        END,
        coalesce(play, '0')
        || CASE
            WHEN n.inputs = 0 THEN '' ELSE format(' + %s * compare.blur(%s_ours, %L)', n.inputs, n.alias, n.unit)
        END
    )
    FROM part
$$;

-- What a node hands on. Our later steps took a supplied input in place of our own, so they carry its error, and it is
-- CAISO's that may be without it. Only the market's demand is always our own.
CREATE OR REPLACE FUNCTION compare.outgoing_sql(n compare.node, is_stated boolean) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format(', coalesce(%1$s_ours, 0) AS %1$s_value' || CASE
        WHEN NOT is_stated
            THEN ', %1$s_expected::numeric AS %1$s_carried, %1$s_leaning::numeric AS %1$s_drift'
            ', %1$s_play::numeric AS %1$s_slack'
        ELSE ', CASE WHEN %1$s_gap IS NULL THEN %1$s_expected WHEN %1$s_role IS NULL THEN 0 ELSE %2$s END '
            'AS %1$s_carried'
            ', CASE WHEN %1$s_gap IS NULL THEN %1$s_leaning WHEN %1$s_role IS NULL THEN %2$s ELSE 0 END AS %1$s_drift'
            ', CASE WHEN %1$s_gap IS NULL THEN %1$s_play WHEN abs(%1$s_gap) > %1$s_half THEN %1$s_half '
            'ELSE least(%1$s_play, %1$s_half) END AS %1$s_slack'
    END, n.alias, CASE WHEN n.is_also_input AND n.name !~ 'Demand$' THEN '-' ELSE '' END || n.alias || '_gap')
$$;

-- The terms that a block takes from others, summed to the keys that they share.
CREATE OR REPLACE FUNCTION compare.terms_sql(pairs text, edges compare.edge[]) RETURNS text LANGUAGE sql STABLE AS $$
    WITH term AS (
        SELECT DISTINCT
            e.alias, e.source_alias, e.source_block, array_to_string(e.keys, ', ') AS keys,
            CASE WHEN e.term IS NULL THEN 'abs' ELSE '' END AS size,  -- lineage must not let two errors cancel
            CASE
                WHEN e.filter_key IS NULL THEN ''
                WHEN e.filter_key <> 'basis' THEN format('FILTER (WHERE %I = %L)', e.filter_key, e.filter_value)
                ELSE format(
                    'FILTER (WHERE (run_id, ba_id) IN (SELECT run_id, ba_id FROM basis WHERE basis = %L))',
                    e.filter_value
                )
            END AS filter
        FROM unnest(edges) AS e
        WHERE e.source_block <> e.block
    ),

    source AS (
        SELECT
            string_agg(format(
                ', coalesce(%1$s_v, 0) AS %1$s_value, coalesce(%1$s_c, 0) AS %1$s_carried'
                ', coalesce(%1$s_d, 0) AS %1$s_drift, coalesce(%1$s_s, 0) AS %1$s_slack', alias
            ), '') AS columns,
            format(
                ' LEFT JOIN (SELECT %s FROM %s %s) AS from_%s %s',
                concat_ws(', ', nullif(keys, ''), string_agg(format(
                    'sum(%2$s_value) %3$s AS %1$s_v, sum(%4$s(%2$s_carried)) %3$s AS %1$s_c, '
                    'sum(%2$s_drift) %3$s AS %1$s_d, '
                    'compare.pooled(sum(%2$s_slack) %3$s, max(%2$s_slack) %3$s) AS %1$s_s',
                    alias, source_alias, filter, size
                ), ', ')),
                source_block, 'GROUP BY ' || nullif(keys, ''), min(alias),
                coalesce('USING (' || nullif(keys, '') || ')', 'ON TRUE')
            ) AS joined
        FROM term
        GROUP BY source_block, keys
    )

    SELECT format('SELECT pairs.*%s FROM (%s) AS pairs%s', string_agg(columns, ''), pairs, string_agg(joined, ''))
    FROM source
$$;

-- One block. Its nodes are added in rounds, each as soon as those that it reads are there.
-- OFFSET 0 keeps the planner from copying an expression into each place that reads it.
CREATE OR REPLACE FUNCTION compare.block_sql(
    run result.run, nodes compare.node[], edges compare.edge[], stated text[], condition text
) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    waiting compare.node[] := nodes;
    ready compare.node[];
    -- A wrong row that only CAISO has must reach the totals, through steps that have no row for it either.
    more_keys text[] := ARRAY(
        SELECT format(
            'SELECT %s FROM %s WHERE %s',
            array_to_string(
                CASE WHEN e.keys @> '{run_id}' THEN e.keys ELSE run.run_id || ' AS run_id' || e.keys END, ', '
            ),
            e.source_block, string_agg(e.source_alias || '_carried <> 0', ' OR ')
        )
        FROM unnest(edges) AS e
        WHERE e.source_block <> e.block AND e.keys @> nodes[1].keys AND e.source_block LIKE 'result%'
        GROUP BY e.source_block, e.keys
    );
    query text := compare.terms_sql(compare.pairs_sql(run, nodes, stated, condition, more_keys), edges);
BEGIN
    WHILE waiting <> '{}' LOOP
        SELECT array_agg(n) FILTER (WHERE NOT waits), coalesce(array_agg(n) FILTER (WHERE waits), '{}')
        INTO ready, waiting
        FROM unnest(waiting) AS n, LATERAL (SELECT EXISTS (
            SELECT FROM unnest(edges) AS e, unnest(waiting) AS w WHERE e.target = n.name AND e.source = w.name
        )) AS w (waits);
        IF ready IS NULL THEN
            RAISE EXCEPTION 'The formulas of % wait on each other', nodes[1].block;
        END IF;

        SELECT format(
            'SELECT *%s FROM (SELECT *%s FROM (SELECT *%s FROM (%s OFFSET 0) AS a OFFSET 0) AS b OFFSET 0) AS c',
            string_agg(compare.outgoing_sql(n, n.name = ANY(stated)), ''),
            string_agg(format(
                ', compare.role(%1$s_gap, %1$s_expected, %1$s_leaning, greatest(%2$s, %1$s_half + %1$s_play), '
                '%1$s_ours IS NULL OR %1$s_stated IS NULL) AS %1$s_role',
                n.alias, CASE n.unit WHEN '$' THEN '$2' ELSE '0' END
            ), '') FILTER (WHERE n.name = ANY(stated)),
            string_agg(compare.incoming_sql(n, ARRAY(SELECT e FROM unnest(edges) AS e WHERE e.target = n.name)), ''),
            query
        ) INTO query FROM unnest(ready) AS n;
    END LOOP;
    RETURN format('%s AS (%s)', nodes[1].block, query);
END
$$;

-- A node's differences, as compare.gap. One that is not in dollars is priced by what it did to the node `priced`.
CREATE OR REPLACE FUNCTION compare.gaps_sql(n compare.node, priced compare.node) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        'SELECT %2$L, jsonb_build_object(%3$s), %1$s_ours, %1$s_stated, %1$s_role, %4$L, %5$s, %6$L, '
        'CASE WHEN %10$s THEN format(%7$L, '
        'trim_scale(round(%1$s_expected, 5)), trim_scale(round(%1$s_gap - %1$s_expected, 5))) END, '
        '(%1$s_at >> 32)::integer, (%1$s_at & 4294967295)::integer '
        'FROM differing_%8$s %9$s WHERE %1$s_role IS NOT NULL',
        n.alias, n.name, (SELECT string_agg(format('%1$L, %1$I', k), ', ') FROM unnest(n.keys) AS k), priced.name,
        CASE
            WHEN n.unit = '$'
                THEN format('%1$s_gap - CASE WHEN %2$s THEN %1$s_expected ELSE 0 END', n.alias, is_further)
            WHEN priced.name IS NULL THEN 'NULL::numeric'
            ELSE 'nullif(coalesce(amount, 0), ''NaN'')'
        END,
        CASE WHEN n.is_also_input THEN 'calculation' ELSE 'formula' END,
        'Differences further up account for %s, which leaves %s.', n.block,
        CASE WHEN n.unit <> '$' AND priced.name IS NOT NULL THEN format(
            'LEFT JOIN (SELECT %1$s, sum(%2$s_carried) AS amount FROM %3$s WHERE %2$s_carried <> 0 GROUP BY %1$s) '
            'AS priced USING (%1$s)',
            array_to_string('run_id'::text || compare.common(n.keys, priced.keys), ', '), priced.alias, priced.block
        ) END,
        is_further
    )
    -- A cause below another is sized by what is left over, unless it looks as if the other was not carried through.
    FROM format(
        '%1$s_role = ''cause'' AND abs(%1$s_gap - %1$s_expected) < abs(%1$s_gap)', n.alias
    ) AS is_further
$$;
