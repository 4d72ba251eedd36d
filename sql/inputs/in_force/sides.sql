-- Which of a day's loads are own records, and which are the statement.

-- What was loaded with a label is the statement, and the rest is own records. Where a BA has no labelled statement, an
-- unlabelled file that holds outputs is both. On a day with no label at all, so are a BA's inputs that other own
-- records can be held against; beside outputs, those are the statement's alone. So are those that a filler gives.
-- Every test for staleness comes here, and planning it takes longer than running it, so its plan is kept.
CREATE OR REPLACE FUNCTION books.load_parts(day date, run_period text, as_of text) RETURNS SETOF books.load_part
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH part AS (
        SELECT
            load_id, table_name, ba_id, first_date, statement_label, max(published_date) AS published_date,
            bool_or(is_recomputed) AS is_recomputed
        FROM (
            SELECT load_id, table_name, ba_id, first_date, statement_label, published_date, TRUE AS is_recomputed
            FROM input.parts_in_force(day, run_period, as_of)
            UNION ALL
            SELECT load_id, table_name, ba_id, first_date, statement_label, published_date, FALSE
            FROM input.live_parts(day, run_period) WHERE statement_label IS NULL
        ) AS live
        GROUP BY load_id, table_name, ba_id, first_date, statement_label
    ),

    placed AS (
        SELECT
            s.*, count(statement_label) OVER (PARTITION BY ba_id) > 0 AS ba_has_label,
            count(statement_label) OVER () > 0 AS day_has_label,
            bool_or(t.is_output) OVER (PARTITION BY load_id) AS load_has_outputs,
            bool_or(t.is_output) OVER (PARTITION BY ba_id) AS ba_has_outputs,
            coalesce(t.is_computable, FALSE) AS is_computable,
            s.table_name IN (
                SELECT f.table_name FROM catalog.filler AS f WHERE f.given_by IN (SELECT table_name FROM part)
            ) AS is_filled
        FROM part AS s
        LEFT JOIN books.input_table AS t ON s.table_name = t.name
    )

    SELECT
        load_id, table_name, ba_id, first_date, statement_label, published_date,
        statement_label IS NULL
        AND NOT (is_stated AND (is_computable OR is_filled) AND (load_has_outputs OR ba_has_outputs)),
        is_stated, is_recomputed
    FROM placed, LATERAL (
        SELECT statement_label IS NOT NULL OR NOT ba_has_label
            AND coalesce(load_has_outputs OR is_computable AND ba_id <> '' AND NOT day_has_label, FALSE)
    ) AS side (is_stated);
END
$$;

-- Every BA's statements for a day or month, in order. One with no label is a file of outputs that was given none.
CREATE OR REPLACE FUNCTION books.statements(day date, run_period text)
RETURNS TABLE (ba_id text, statement_label text, published_date date, statement_no integer, is_latest boolean)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    WITH labelled AS MATERIALIZED (
        SELECT * FROM input.statements(day, run_period) AS s WHERE s.period = run_period AND s.ba_id <> ''
    )

    SELECT
        ba_id, statement_label, published_date, row_number() OVER in_order::integer,
        row_number() OVER in_order = count(*) OVER (PARTITION BY ba_id)
    FROM labelled
    WINDOW in_order AS (PARTITION BY ba_id ORDER BY date_rank, label_rank NULLS FIRST)
    UNION ALL
    SELECT s.ba_id, NULL, max(s.published_date), 1, TRUE
    FROM input.live_parts(day, run_period) AS s
    INNER JOIN books.input_table AS t ON s.table_name = t.name AND t.is_output
    WHERE s.ba_id <> '' AND s.ba_id NOT IN (SELECT l.ba_id FROM labelled AS l)
    GROUP BY s.ba_id
$$;

-- The loads that hold each day's and month's statements. Unlike the functions above, it is quick over years.
CREATE OR REPLACE VIEW books.statement_load AS
WITH part AS NOT MATERIALIZED (
    SELECT s.first_date, t.period, l.load_id
    FROM input.slice AS s
    INNER JOIN input.load AS l ON s.load_id = l.load_id
    INNER JOIN books.input_table AS t ON s.table_name = t.name
    WHERE
        t.period = t.read_by AND (l.statement_label IS NOT NULL OR t.is_output)
        AND NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = l.load_id)
)

SELECT trade_date, period, array_agg(DISTINCT load_id) AS load_ids
FROM (
    SELECT first_date AS trade_date, period, load_id FROM part WHERE period = 'day'
    UNION ALL
    SELECT dim.month_end(first_date) AS trade_date, period, load_id FROM part WHERE period = 'month'
) AS dated
GROUP BY trade_date, period;

-- The loads that skipped determinants by names that we do not know, unless their file has been read again since.
CREATE OR REPLACE VIEW books.load_with_unknown_names AS
SELECT l.load_id
FROM input.load AS l
WHERE
    l.unknown_names > 0 AND NOT EXISTS (
        SELECT 1 FROM input.load AS later
        WHERE later.path = l.path AND later.load_id > l.load_id AND later.command_id <> l.command_id
    );
