-- Writes the first part of reconcile's query: our values beside the published ones, a block at a time.
-- The query takes the run's compare.coverage rows as $1, and the least difference in dollars as $2.
-- A node with the alias n gets these columns:
--     n_ours, n_stated   the two values, null where the row is missing
--     n_at               the published value's load and line
--     n_gap, n_half      stated less ours, and the most that its own rounding explains; null where it is not compared

-- The run's rows of a relation. A month close reads a daily one for all its days.
CREATE OR REPLACE FUNCTION compare.rows_sql(run result.run, period text, relation text, condition text DEFAULT 'TRUE')
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN period = run.period THEN format(
        '(SELECT * FROM %s WHERE run_id = %s AND trade_date = %L AND %s) AS r',
        relation, run.run_id, run.trade_date, condition
    ) ELSE format(
        '(SELECT r.* FROM result.run_day AS m CROSS JOIN LATERAL (SELECT * FROM %s '
        'WHERE run_id = m.day_run_id AND trade_date = m.day_date AND %s OFFSET 0) AS r WHERE m.run_id = %s) AS r',
        relation, condition, run.run_id
    ) END
$$;

-- Only rows that meet `condition` are read. `more_keys` are queries for further rows, which neither side may have.
CREATE OR REPLACE FUNCTION compare.pairs_sql(
    run result.run, nodes compare.node[], stated text[], condition text, more_keys text[]
) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    first compare.node := nodes[1];
    own_keys text := array_to_string('run_id'::text || first.keys, ', ');
    -- Before the balancing area came into the rules it is blank, whatever a file says.
    file_keys text := CASE WHEN EXISTS (SELECT FROM rule.version WHERE has_baa AND trade_dates @> run.trade_date)
        THEN own_keys ELSE replace(own_keys, 'baa_id', '''''::dim.baa_id AS baa_id') END;
    shown compare.node[] := ARRAY(SELECT n FROM unnest(nodes) AS n WHERE n.name = ANY(stated));
    outputs text[] := ARRAY(SELECT n.name FROM unnest(shown) AS n WHERE NOT n.is_also_input);
    no_values text := repeat(', NULL::numeric', cardinality(nodes));
    branches text[];
    cover_keys text := CASE WHEN first.keys @> '{ba_id}' THEN 'run_id, ba_id' ELSE 'run_id' END;
BEGIN
    SELECT ARRAY[format(
        'SELECT %s, NULL::dim.determinant AS determinant, NULL::numeric AS value, NULL::bigint AS at%s FROM %s',
        file_keys, string_agg(format(', %I AS %s', n.column_name, n.alias), ''),
        compare.rows_sql(run, first.period, first.relation, condition)
    )] INTO branches FROM unnest(nodes) AS n;

    branches := branches || ARRAY(
        SELECT format(
            'SELECT %s, determinant, value, (load_ids[1]::bigint << 32) + lines[1]%s FROM %s', file_keys, no_values,
            compare.rows_sql(
                run, first.period, CASE first.period WHEN 'day' THEN 'used.published' ELSE 'used.published_month' END,
                format('determinant = ANY(%L) AND %s', outputs, condition)
            )
        )
        WHERE outputs <> '{}'
        UNION ALL
        SELECT format(
            'SELECT %s, determinant, value, (load_id::bigint << 32) + lines[1]%s '
            'FROM (SELECT DISTINCT run_id FROM unnest($1) WHERE name = %3$L) AS c, '
            'engine.determinant_rows(c.run_id, %3$L, ''input'') WHERE %4$s', own_keys, no_values, n.name, condition
        )
        FROM unnest(shown) AS n WHERE n.is_also_input
        UNION ALL
        SELECT format('SELECT %s, NULL, NULL, NULL%s FROM (%s) AS k', own_keys, no_values, query)
        FROM unnest(more_keys) AS query
    );

    RETURN format(
        'SELECT p.*%s FROM (SELECT %s%s%s FROM (%s) AS sides GROUP BY %2$s) AS p %6$s',
        (
            SELECT string_agg(format(
                ', CASE WHEN %1$s_places IS NOT NULL THEN %2$s END AS %1$s_gap'
                ', compare.half_unit(greatest(%1$s_places, scale(%1$s_stated))) AS %1$s_half', n.alias,
                -- A supplied input is compared only where we have one of our own.
                format(CASE WHEN n.is_also_input THEN '%1$s_stated - %1$s_ours'
                    ELSE 'coalesce(%1$s_stated, 0) - coalesce(%1$s_ours, 0)' END, n.alias)
            ), '') FROM unnest(shown) AS n
        ),
        own_keys,
        (SELECT string_agg(format(', sum(%1$s) AS %1$s_ours', n.alias), '') FROM unnest(nodes) AS n),
        (
            SELECT string_agg(format(
                ', sum(value) FILTER (WHERE determinant = %2$L) AS %1$s_stated'
                ', min(at) FILTER (WHERE determinant = %2$L) AS %1$s_at', n.alias, n.name
            ), '') FROM unnest(shown) AS n
        ),
        array_to_string(branches, ' UNION ALL '),
        (
            SELECT format(
                'LEFT JOIN (SELECT %1$s, %2$s FROM unnest($1) GROUP BY %1$s) AS c USING (%1$s)', cover_keys,
                string_agg(format('min(places) FILTER (WHERE name = %L) AS %s_places', n.name, n.alias), ', ')
            ) FROM unnest(shown) AS n HAVING count(*) > 0
        )
    );
END
$$;

-- A query for those nodes of one block that have a gap beyond their own rounding, with the hours that they are in.
CREATE OR REPLACE FUNCTION compare.screen_sql(run result.run, nodes compare.node[]) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format(
        'SELECT unnest(ARRAY[%s]) AS name, %s FROM (%s) AS pairs GROUP BY 2',
        string_agg(format(
            'CASE WHEN bool_or(abs(%1$s_gap) > greatest(%1$s_half, %2$s)) THEN %3$L END',
            n.alias, CASE n.unit WHEN '$' THEN '$2' ELSE '0' END, n.name
        ), ', '),
        CASE WHEN nodes[1].keys @> '{trade_hour}' THEN 'trade_hour' ELSE 'NULL::smallint AS trade_hour' END,
        compare.pairs_sql(run, nodes, array_agg(n.name), 'TRUE', '{}')
    )
    FROM unnest(nodes) AS n
$$;
