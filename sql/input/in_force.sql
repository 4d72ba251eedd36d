-- Which loads are in force for a day or a month close.

-- The length of time in a statement label, in days, for ordering: T+9B, T+70B, T+11M. Null if it has none.
CREATE OR REPLACE FUNCTION input.label_days(label text) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT part[1]::numeric * CASE part[2] WHEN 'B' THEN 1.4 WHEN 'M' THEN 30.4 WHEN 'Y' THEN 365 ELSE 1 END
    FROM regexp_match(upper(label), 'T *\+ *(\d+) *([BDMY]?)') AS part
$$;

-- The slices that a run would use. `as_of` looks back to an earlier statement, leaving out those after it.
CREATE OR REPLACE FUNCTION input.slices_in_force(day date, run_period text DEFAULT 'day', as_of text DEFAULT NULL)
RETURNS TABLE (
    load_id integer, table_name text, ba_id text, first_date date, row_count bigint,
    statement_label text, published_date date
) LANGUAGE sql STABLE AS $$
    WITH live AS MATERIALIZED (
        SELECT s.*, l.command_id, l.kind, l.statement_label, l.published_date, l.replaces
        FROM input.slice AS s
        INNER JOIN input.load AS l USING (load_id)
        LEFT JOIN catalog.input_table AS t ON s.table_name = t.name
        WHERE
            daterange(s.first_date, s.reach_date, '[]') @> day AND coalesce(t.read_by, 'day') = run_period
            AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = s.load_id)
    ),

    -- Publication dates order a BA's statements only when every one has a date.
    statement AS (
        SELECT
            ba_id, statement_label, max(load_id) AS load_id,
            CASE WHEN every(max(published_date) IS NOT NULL) OVER (PARTITION BY ba_id) THEN max(published_date) END
                AS published_date
        FROM live
        WHERE statement_label IS NOT NULL
        GROUP BY ba_id, statement_label
    ),

    latest AS (
        SELECT DISTINCT ON (ba_id) ba_id, statement_label
        FROM statement
        WHERE as_of IS NULL OR statement_label = as_of OR coalesce(
            published_date < (SELECT max(published_date) FROM live WHERE statement_label = as_of),
            input.label_days(statement_label) < input.label_days(as_of)
        )
        ORDER BY
            ba_id, statement_label = as_of DESC, published_date DESC, input.label_days(statement_label) DESC NULLS LAST,
            load_id DESC
    ),

    chosen AS MATERIALIZED (
        SELECT * FROM live
        WHERE statement_label IS NULL OR (ba_id, statement_label) IN (SELECT ba_id, statement_label FROM latest)
    )

    SELECT s.load_id, s.table_name, s.ba_id, s.first_date, s.row_count, s.statement_label, s.published_date
    FROM chosen AS s
    WHERE
        NOT EXISTS (  -- a later --replace is the whole truth for its kind, BAs and days
            SELECT FROM chosen AS later
            WHERE
                later.replaces AND later.kind = s.kind AND later.ba_id = s.ba_id
                AND later.load_id > s.load_id AND later.command_id <> s.command_id
                AND least(day, s.last_date) BETWEEN later.first_date AND later.last_date
        )
        AND NOT EXISTS (  -- a BA's statement takes the place of its unlabelled rows of the same grain
            SELECT FROM chosen AS labelled
            WHERE
                s.statement_label IS NULL AND labelled.statement_label IS NOT NULL AND s.ba_id <> ''
                AND labelled.ba_id = s.ba_id AND labelled.table_name = s.table_name
        )
$$;
