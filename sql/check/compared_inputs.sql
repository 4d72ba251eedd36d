-- Each input, ours beside the latest statement's. It is worked out when it is asked for, and writes nothing.

-- The shadow of a day or month, null if it could not be settled. `paired` has the tables that the statement has any
-- part in. In the others, all that the shadow holds is our own.
CREATE OR REPLACE FUNCTION compare.input_sides(day date, run_period text)
RETURNS TABLE (shadow_run_id integer, run_id integer, paired text[], is_stale boolean)
LANGUAGE plpgsql STABLE ROWS 1 SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN QUERY
    SELECT
        CASE WHEN c.comparison_id IS NULL THEN r.run_id ELSE c.shadow_run_id END, r.run_id,
        ARRAY(
            SELECT t.name FROM books.input_table AS t
            WHERE NOT t.is_output AND t.value_columns <> '{}' AND t.name IN (
                SELECT s.table_name FROM books.load_parts(day, run_period, NULL) AS s WHERE s.is_stated
                UNION ALL
                SELECT u.table_name FROM result.run_input AS u WHERE u.run_id = r.run_id AND u.is_stated
                UNION ALL
                SELECT i.table_name FROM result.difference AS d INNER JOIN books.input AS i USING (name)
                WHERE d.comparison_id = c.comparison_id
            )
        ),
        engine.is_stale(r.run_id) OR books.is_behind(day, run_period)
    FROM state.current_run AS r
    LEFT JOIN state.current_comparison AS p USING (trade_date, period)
    LEFT JOIN result.comparison AS c USING (comparison_id)
    WHERE r.trade_date = day AND r.period = run_period;
END
$$;

-- A table's values, paired as the check pairs them. A file that is on both sides does not bear itself out, and an
-- input that a step computes too is held against that step, unless own records have it.
CREATE OR REPLACE FUNCTION compare.input_values(shadow replay.scenario, t books.input_table, parts books.load_part[])
RETURNS TABLE (name text, keys jsonb, own books.value, stated books.value, source text) LANGUAGE sql STABLE AS $$
    WITH paired AS MATERIALIZED (
        SELECT
            p.name, p.filler || p.keys AS keys, p.stated, coalesce(p.source, 'own records') AS source, p.parts,
            CASE WHEN p.source IS NOT NULL OR ((p.own).load_id = (p.stated).load_id) IS NOT TRUE THEN p.own END AS own
        FROM unnest(books.input_pairs(shadow, t, parts, is_read_only => TRUE)) AS p
    ),

    computed AS MATERIALIZED (
        SELECT p.name, (p.stated).keys AS stated_keys, p.own, p.stated
        FROM (SELECT * FROM compare.computed_inputs(t.name) WHERE shadow.run_id IS NOT NULL OFFSET 0) AS d
        CROSS JOIN LATERAL books.pairs(
            books.values_in(replay.rows(shadow, d.relation), d.relation, d.name),
            ARRAY(SELECT unnest(i.parts) FROM paired AS i WHERE i.name = d.name AND (i.own).value IS NULL),
            keeps_own_rows => TRUE
        ) AS p
        WHERE (p.stated).value IS NOT NULL
    )

    SELECT name, keys, own, stated, source FROM paired
    WHERE (own).value IS NOT NULL OR name NOT IN (SELECT name FROM computed)
    UNION ALL
    SELECT
        name, coalesce((own).keys, '{}') || stated_keys, (name, NULL, (own).value, NULL, NULL)::books.value, stated,
        'calculation'
    FROM computed
$$;

-- `v` has the keys, and our value with its place. The check works ours out from whatever it has taken in further up,
-- so where it lists a value, ours is the one that it lists.
CREATE OR REPLACE FUNCTION compare.paired_inputs(
    day date, run_period text, shadow_run integer, tables text[], is_stale boolean
) RETURNS TABLE (v input.published, stated books.value, difference numeric, source text, role text)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
    WITH loaded AS MATERIALIZED (SELECT ARRAY(SELECT books.load_parts(day, run_period, NULL)) AS parts),

    paired AS MATERIALIZED (
        SELECT p.*
        FROM loaded, (SELECT t FROM books.input_table AS t WHERE t.name = ANY(tables) OFFSET 0) AS t,
            compare.input_values((shadow_run, day, run_period, '{}'), t.t, loaded.parts) AS p
    ),

    listed AS (
        SELECT DISTINCT ON (d.name, d.keys)
            d.name, d.keys, d.own, d.compared_with, compare.answered_role(d.role, a.is_confirmed) AS role
        FROM (SELECT * FROM books.to_show(day, day) WHERE period = run_period AND is_latest) AS s
        CROSS JOIN LATERAL compare.beyond(s.comparison_id, s.ba_id, 0.01) AS d
        LEFT JOIN state.answer AS a ON (a.comparison_id, a.error_no) = (d.comparison_id, d.error_no)
        WHERE NOT paired_inputs.is_stale AND coalesce(d.own, d.stated) IS NOT NULL
        ORDER BY d.name, d.keys, d.dollars DESC NULLS LAST, d.role
    )

    SELECT
        jsonb_populate_record(NULL::input.published, (
            SELECT jsonb_object_agg(name, '') FROM catalog.attribute WHERE file_position > 3
        ) || keys || jsonb_build_object(
            'determinant', name, 'value', ours, 'load_id', nullif((p.own).load_id, 0),
            'lines', ARRAY[nullif((p.own).line, 0)]
        )),
        p.stated,
        coalesce((p.stated).value - ours, CASE WHEN l.role IS NOT NULL THEN coalesce((p.stated).value, -ours) END),
        CASE WHEN ours IS NOT NULL THEN coalesce(l.compared_with, p.source) END, l.role
    FROM paired AS p
    LEFT JOIN listed AS l USING (name, keys),
        coalesce(CASE
            WHEN l.role IS NOT NULL THEN l.own
            -- A worked-out 0 that the check did not hold against CAISO's value is a gap, such as a CRR not in the list.
            WHEN p.source <> 'own records' AND (p.own).value = 0 AND abs((p.stated).value) > 0.01 THEN NULL
            ELSE (p.own).value
        END) AS ours
$$;
