-- Each published value of a run that differs from ours, with its role.

-- The quick first pass: which determinants have a gap, and in which hours. A clean statement needs no other.
CREATE OR REPLACE FUNCTION compare.suspects(
    run result.run, cover compare.coverage[], least_dollars numeric, OUT names text[], OUT hours smallint[]
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    query text := (
        SELECT string_agg(compare.screen_sql(run, nodes), ' UNION ALL ')
        FROM (
            SELECT array_agg(n) AS nodes FROM compare.node AS n
            WHERE n.name IN (SELECT c.name FROM unnest(cover) AS c)
            GROUP BY n.block
        ) AS blocks
    );
BEGIN
    IF query IS NOT NULL THEN
        EXECUTE format(
            'SELECT array_agg(DISTINCT name), array_agg(DISTINCT trade_hour) FROM (%s) AS gaps WHERE name IS NOT NULL',
            query
        ) INTO names, hours USING cover, least_dollars;
    END IF;
END
$$;

-- The edges on the way to `wanted` that can carry anything, and the other terms of the formulas that they are in.
CREATE OR REPLACE FUNCTION compare.edges_needed(edges compare.edge[], stated text[], wanted text[])
RETURNS compare.edge[] LANGUAGE sql STABLE AS $$
    WITH may_err AS (
        SELECT name FROM compare.reach(stated, edges, FALSE)
    ),

    may_move AS (
        SELECT name FROM may_err
        UNION
        SELECT name FROM compare.reach(
            ARRAY(SELECT name FROM compare.formula WHERE inputs > 0),
            ARRAY(SELECT e FROM unnest(edges) AS e WHERE e.term IS NOT NULL), FALSE
        )
    ),

    useful AS (
        SELECT ARRAY(
            SELECT e FROM unnest(edges) AS e
            WHERE CASE
                WHEN e.term IS NULL THEN e.source IN (SELECT name FROM may_err)
                WHEN e.is_added THEN e.source IN (SELECT name FROM may_move)
                ELSE e.target IN (
                    SELECT m.target FROM unnest(edges) AS m WHERE m.source IN (SELECT name FROM may_move)
                )
            END
        ) AS edges
    )

    SELECT ARRAY(
        SELECT e FROM unnest(useful.edges) AS e
        WHERE e.target IN (SELECT name FROM compare.reach(wanted, useful.edges, TRUE))
    )
    FROM useful
$$;

CREATE OR REPLACE FUNCTION compare.output_gaps(run result.run, least_dollars numeric) RETURNS SETOF compare.gap
LANGUAGE plpgsql STABLE AS $$
DECLARE
    cover compare.coverage[] := ARRAY(SELECT c FROM compare.published(run) AS c WHERE c.reason IS NULL);
    suspects text[];
    hours smallint[];
    all_day text[];
    nodes compare.node[];
    edges compare.edge[];
    stated text[];
    wanted text[];
    outputs text;
BEGIN
    SELECT * INTO suspects, hours FROM compare.suspects(run, cover, least_dollars);
    IF suspects IS NULL THEN
        RETURN;
    END IF;
    cover := cover || ARRAY(
        SELECT c
        FROM result.run_day AS m
        INNER JOIN result.run AS day ON m.day_run_id = day.run_id
        CROSS JOIN LATERAL compare.published(day) AS c
        WHERE m.run_id = run.run_id AND c.reason IS NULL
    );
    stated := ARRAY(SELECT DISTINCT c.name FROM unnest(cover) AS c);
    nodes := ARRAY(SELECT n FROM compare.node AS n);
    edges := ARRAY(SELECT e FROM compare.edge AS e WHERE run.scope = 'market' OR NOT e.is_market_total);

    SELECT string_agg(compare.gaps_sql(n, priced.node), ' UNION ALL '), suspects || array_agg((priced.node).name)
    INTO outputs, wanted
    FROM unnest(nodes) AS n
    LEFT JOIN LATERAL (
        SELECT p AS node
        FROM compare.reach(ARRAY[n.name], edges, FALSE) AS r
        INNER JOIN unnest(nodes) AS p USING (name)
        WHERE p.unit = '$' AND p.period = n.period
        ORDER BY r.steps, p.keys @> '{ba_id}' DESC, p.name
        LIMIT 1
    ) AS priced ON TRUE
    WHERE n.name = ANY(suspects);
    edges := compare.edges_needed(edges, stated, wanted);
    nodes := ARRAY(
        SELECT n FROM unnest(nodes) AS n WHERE n.name = ANY(wanted || ARRAY(SELECT source FROM unnest(edges)))
    );
    -- The large tables are hourly, and need only the hours with a gap, unless a value of the whole day rests on them.
    all_day := ARRAY(
        SELECT DISTINCT n.block FROM unnest(nodes) AS n WHERE n.name IN (
            SELECT name FROM compare.reach(
                ARRAY(SELECT d.name FROM unnest(nodes) AS d WHERE NOT d.keys @> '{trade_hour}')
                || ARRAY(SELECT e.source FROM unnest(edges) AS e WHERE NOT e.keys @> '{trade_hour}'), edges, TRUE
            )
        )
    );

    -- RECURSIVE only lets the blocks be written in any order.
    RETURN QUERY EXECUTE format(
        'WITH RECURSIVE basis AS (SELECT * FROM %s), %s %s',
        compare.rows_sql(run, 'day', 'result.cc6700_ba_basis'),
        (
            SELECT string_agg(
                concat_ws(', ', compare.block_sql(run, members, its_edges, stated, condition), differing), ', '
            )
            FROM (
                SELECT
                    array_agg(n) AS members,
                    ARRAY(SELECT e FROM unnest(edges) AS e WHERE e.block = n.block) AS its_edges,
                    CASE WHEN n.block = ANY(all_day) THEN 'TRUE' ELSE format('trade_hour = ANY(%L)', hours) END
                        AS condition,
                    format('differing_%1$s AS MATERIALIZED (SELECT * FROM %1$s WHERE ', n.block)
                    || string_agg(n.alias || '_role IS NOT NULL', ' OR ') FILTER (WHERE n.name = ANY(suspects))
                    || ')' AS differing
                FROM unnest(nodes) AS n
                GROUP BY n.block
            ) AS blocks
        ),
        outputs
    ) USING cover, least_dollars;
END
$$;
