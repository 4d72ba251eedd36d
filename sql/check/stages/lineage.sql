-- What a determinant or a line is computed from, by catalog.dependency.

-- Every determinant that goes into a stored column on a day. CAISO's published totals go by one name.
--     is_live      each step on the way has rows in `runs`
--     is_shared    a step on the way sums over BAs
-- With `shown`, it looks no further than those, or than any input, unless other BAs' rows may lie behind them.
CREATE OR REPLACE FUNCTION compare.sources_of(
    day date, of_relation text, of_column text, of_step text, runs integer[], shown text[] DEFAULT NULL
) RETURNS TABLE (name text, is_live boolean, is_shared boolean) LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    WITH RECURSIVE edge AS MATERIALIZED (
        SELECT
            e.*, e.step IN (SELECT step FROM result.run_step WHERE run_id = ANY(runs) AND row_count > 0) AS is_live,
            coalesce(NOT r.columns @> '{ba_id}' AND d.keys @> '{ba_id}', FALSE) AS is_shared,
            coalesce(d.name, CASE WHEN t.is_output THEN 'CAISO totals' END) AS source,
            shown IS NOT NULL AND (d.name IN (SELECT i.name FROM books.input AS i) OR 'result.run_day' = ANY(s.sources))
                AS is_last
        FROM catalog.dependency AS e
        INNER JOIN catalog.steps_on(day) AS s ON e.step = s.name
        INNER JOIN replay.relation AS r ON e.relation = r.name
        LEFT JOIN catalog.determinant AS d ON (e.source_relation, e.source_column) = (d.relation, d.column_name)
        LEFT JOIN books.input_table AS t ON e.source_relation = 'input.' || t.name
    ),

    reached AS (
        SELECT e.source, e.source_relation, e.source_column, e.is_live, e.is_shared, e.is_last FROM edge AS e
        WHERE e.relation = of_relation AND e.column_name = of_column AND e.step = coalesce(of_step, e.step)
        UNION
        SELECT e.source, e.source_relation, e.source_column, r.is_live AND e.is_live, r.is_shared OR e.is_shared,
            e.is_last
        FROM reached AS r INNER JOIN edge AS e ON (r.source_relation, r.source_column) = (e.relation, e.column_name)
        WHERE r.is_last IS NOT TRUE AND (r.is_shared OR (r.source = ANY(shown)) IS NOT TRUE)
    )

    SELECT DISTINCT r.source, r.is_live, r.is_shared FROM reached AS r WHERE r.source IS NOT NULL;
END
$$;

-- The same for each line of a run.
CREATE OR REPLACE FUNCTION compare.feeds(run result.run)
RETURNS TABLE (charge_code integer, name text, is_live boolean, is_shared boolean) LANGUAGE sql STABLE AS $$
    SELECT s.charge_code, f.*
    FROM replay.steps(replay.scenario_of(run)) AS s, compare.sources_of(
        run.trade_date, 'result.line', 'amount', s.name,
        run.run_id || ARRAY(SELECT day_run_id FROM result.run_day WHERE run_id = run.run_id)
    ) AS f
    WHERE s.is_line
$$;

-- The inputs of a table that a step also computes, as that step has them. One with a derived input has none.
CREATE OR REPLACE FUNCTION compare.computed_inputs(of_table text) RETURNS SETOF books.determinant
LANGUAGE sql STABLE AS $$
    SELECT * FROM books.determinant
    WHERE origin = 'computed' AND name IN (
        SELECT name FROM books.input
        WHERE table_name = coalesce(of_table, table_name) AND table_name NOT IN (SELECT table_name FROM books.stand_in)
    )
$$;

-- The own input tables that a derived input is worked from, and the statement has no rows in.
CREATE OR REPLACE FUNCTION compare.behind(scenario replay.scenario, of_table text, parts books.load_part[])
RETURNS text[] LANGUAGE sql STABLE AS $$
    WITH RECURSIVE edge AS MATERIALIZED (
        SELECT name AS reader, unnest(sources) AS source FROM replay.relation
        UNION ALL
        SELECT relation, name FROM replay.steps(scenario)
    ),

    reached AS (
        SELECT view_name AS source FROM books.stand_in WHERE table_name = of_table
        UNION
        SELECT e.source FROM reached AS r INNER JOIN edge AS e ON r.source = e.reader
    )

    SELECT ARRAY(SELECT source FROM reached EXCEPT SELECT 'used.' || table_name FROM unnest(parts) WHERE is_stated)
$$;

-- Whether two rows can be about the same thing: they agree in each attribute that both have.
CREATE OR REPLACE FUNCTION compare.meet(one jsonb, other jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN one || other = other || one;

-- What a row is about. A holder's obligations are one unit, however a file lists them.
CREATE OR REPLACE FUNCTION compare.subject(keys jsonb) RETURNS text LANGUAGE sql STABLE RETURN concat_ws(
    ', ',
    CASE
        WHEN keys ->> 'crr_id' = '0' OR keys ->> 'hedge_type' = 'OBL' THEN 'the pooled obligations'
        ELSE 'CRR ' || (keys ->> 'crr_id')
    END,
    'resource ' || (keys ->> 'resource_id'), 'contract ' || (keys ->> 'contract_id'),
    CASE
        WHEN NOT keys ?| '{crr_id,resource_id}'
            THEN 'node ' || coalesce(keys ->> 'pnode', keys ->> 'apnode', keys ->> 'node')
    END,
    'pass-through bill ' || (keys ->> 'ptb_id'), 'auction ' || (keys ->> 'auction')
);

-- What is wrong, named alike on every statement and whichever records found it: an input's table or an output, and
-- what it is about.
CREATE OR REPLACE FUNCTION compare.dispute_key(of_name text, keys jsonb) RETURNS text LANGUAGE sql STABLE
RETURN coalesce(
    (SELECT substr(relation, length('input.') + 1) FROM catalog.determinant WHERE name = of_name AND origin = 'input'),
    of_name
) || ' | ' || compare.subject(keys);
