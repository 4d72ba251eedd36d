-- Which loads are in force for a day or a month close.

-- The length of time in a statement label, in days, for ordering: T+9B, T+70B, T+11M. Null if it has none.
CREATE OR REPLACE FUNCTION input.label_days(label text) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    part text[] := regexp_match(concat_ws(' ', dim.scheduled_label(label), upper(label)), 'T *\+ *(\d+) *([BDMY]?)');
BEGIN
    RETURN part[1]::numeric * CASE part[2] WHEN 'B' THEN 1.4 WHEN 'M' THEN 30.4 WHEN 'Y' THEN 365 ELSE 1 END;
END
$$;

-- A typed label as these days' statements spell it, or else as it was typed.
CREATE OR REPLACE FUNCTION input.label_meant(typed text, first_day date, last_day date) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN coalesce(dim.label_among(typed, ARRAY(
        SELECT DISTINCT statement_label FROM input.slice INNER JOIN input.load USING (load_id)
        WHERE
            daterange(first_date, last_date, '[]') && daterange(first_day, last_day, '[]')
            AND statement_label IS NOT NULL AND load_id NOT IN (SELECT x.load_id FROM input.unload AS x)
    )), typed);
END
$$;

-- The days that a load covers. A null table stands for every daily table. A null BA stands for any BA, but only in
-- earlier versions of the same file. A monthly or seasonal value covers its own table alone, by its first day.
CREATE OR REPLACE FUNCTION input.coverage(of_load integer)
RETURNS TABLE (table_name text, ba_id text, days datemultirange) LANGUAGE sql STABLE AS $$
    WITH part AS (
        SELECT
            CASE WHEN t.period <> 'day' THEN t.name END AS table_name,
            bool_and(t.value_columns = '{}') AS is_list,
            array_agg(DISTINCT s.ba_id::text) AS ba_ids,
            range_agg(
                daterange(s.first_date, CASE WHEN t.value_columns = '{}' THEN s.last_date ELSE s.first_date END, '[]')
            ) AS days
        FROM input.slice AS s
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name
        WHERE s.load_id = of_load
        GROUP BY 1
    )

    SELECT table_name, unnest(ba_ids), days FROM part
    UNION ALL
    SELECT table_name, NULL, CASE WHEN is_list THEN multirange(range_merge(days)) ELSE days END FROM part
$$;

-- The load parts of a day, holdings aside, that have been neither unloaded nor replaced, under whatever label.
-- `without_load` shows how things would stand without that load.
CREATE OR REPLACE FUNCTION input.live_parts(day date, run_period text, without_load integer DEFAULT 0)
RETURNS TABLE (
    load_id integer, table_name text, ba_id text, first_date date, row_count bigint, period text,
    statement_label text, published_date date
) LANGUAGE sql STABLE AS $$
    SELECT
        s.load_id, s.table_name, dim.main_ba(s.ba_id, (SELECT state.same_ba())), s.first_date, s.row_count, t.period,
        l.statement_label, l.published_date
    FROM input.slice AS s
    INNER JOIN input.load AS l USING (load_id)
    INNER JOIN catalog.input_table AS t ON s.table_name = t.name
    WHERE
        daterange(s.first_date, s.last_date, '[]') @> day AND s.table_name <> 'holding' AND t.read_by = run_period
        AND s.load_id <> without_load AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = s.load_id)
        AND NOT EXISTS (  -- a later or newer --replace is the whole truth for its kind, BAs and days, on its own side
            SELECT FROM input.replacement AS r
            INNER JOIN input.load AS later USING (load_id)
            WHERE
                r.days @> CASE WHEN t.value_columns = '{}' THEN day ELSE s.first_date END
                AND (r.load_id > s.load_id OR input.is_newer(later, l) AND NOT (l.is_again OR l.replaces))
                AND later.command_id <> l.command_id AND later.kind = l.kind
                AND coalesce(
                    dim.main_ba(r.ba_id, (SELECT state.same_ba())) = dim.main_ba(s.ba_id, (SELECT state.same_ba())),
                    later.path = l.path
                )
                AND coalesce(r.table_name = s.table_name, t.period = 'day' OR r.ba_id IS NULL)
                AND l.statement_label IS NOT DISTINCT FROM later.statement_label
                AND r.load_id <> without_load
                AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = r.load_id)
            OFFSET 0  -- one index probe for each load part, however many replacements there have been
        )
$$;

-- A statement is a BA's rows ('' for CAISO's) for one day, month or term, under one label. Publication dates
-- order the statements only when every one has a date.
CREATE OR REPLACE FUNCTION input.statements(day date, run_period text, without_load integer DEFAULT 0)
RETURNS TABLE (
    ba_id text, period text, first_date date, statement_label text, published_date date,
    date_rank date, label_rank numeric
) LANGUAGE sql STABLE AS $$
    SELECT
        *,
        CASE WHEN every(published_date IS NOT NULL) OVER rivals THEN published_date END,
        input.label_days(statement_label)
    FROM (
        SELECT
            ba_id, period, first_date, statement_label,
            (array_agg(published_date ORDER BY published_date IS NULL, input.precedence(load_id, first_date) DESC))[1]
                AS published_date
        FROM input.live_parts(day, run_period, without_load)
        WHERE statement_label IS NOT NULL
        GROUP BY ba_id, period, first_date, statement_label
    ) AS labelled
    WINDOW rivals AS (PARTITION BY ba_id, period, first_date)
$$;

-- The recomputed book's load parts: those that no later statement has replaced.
-- `as_of` looks back to an earlier statement.
CREATE OR REPLACE FUNCTION input.chosen_parts(day date, run_period text, as_of text, without_load integer DEFAULT 0)
RETURNS TABLE (
    load_id integer, table_name text, ba_id text, first_date date, row_count bigint,
    statement_label text, published_date date
) LANGUAGE sql STABLE AS $$
    WITH statement AS MATERIALIZED (
        SELECT * FROM input.statements(day, run_period, without_load)
    ),

    latest AS (
        SELECT DISTINCT ON (ba_id, period, first_date) *
        FROM statement
        WHERE as_of IS NULL OR statement_label = as_of OR coalesce(
            nullif(date_rank - (SELECT max(published_date) FROM statement WHERE statement_label = as_of), 0) < 0,
            label_rank < input.label_days(as_of)
        )
        ORDER BY ba_id, period, first_date, statement_label = as_of DESC, date_rank DESC, label_rank DESC NULLS LAST
    ),

    -- A window, not a join: the planner cannot tell how many load parts a day has.
    marked AS (
        SELECT
            *,
            max(statement_label) FILTER (WHERE load_id IS NULL) OVER whole AS latest_label,
            max(published_date) FILTER (WHERE load_id IS NULL) OVER whole AS latest_date
        FROM (
            SELECT * FROM input.live_parts(day, run_period, without_load)
            UNION ALL
            SELECT NULL, NULL, ba_id, first_date, NULL, period, statement_label, published_date FROM latest
        ) AS candidate
        WINDOW whole AS (PARTITION BY ba_id, period, first_date)
    )

    SELECT
        load_id, table_name, ba_id, first_date, row_count, statement_label,
        CASE WHEN statement_label IS NULL THEN published_date ELSE latest_date END
    FROM (
        SELECT *, count(statement_label) OVER (PARTITION BY ba_id, table_name, first_date) > 0 AS is_on_statement
        FROM marked
        WHERE load_id IS NOT NULL AND (statement_label IS NULL OR statement_label = latest_label)
    ) AS chosen
    -- A BA's statement takes the place of its unlabelled rows of the same grain.
    WHERE statement_label IS NOT NULL OR NOT is_on_statement OR ba_id = ''
$$;

-- The load parts that a run would use. A load that only ends another's holdings is listed as `holding_end`.
CREATE OR REPLACE FUNCTION input.parts_in_force(day date, run_period text DEFAULT 'day', as_of text DEFAULT NULL)
RETURNS TABLE (
    load_id integer, table_name text, ba_id text, first_date date, row_count bigint,
    statement_label text, published_date date
) LANGUAGE sql STABLE AS $$
    WITH term AS MATERIALIZED (
        SELECT load_id, table_name, ba_id, ended_load_id, cardinality(row_ids) AS row_count
        FROM state.holding_term
        WHERE versions @> (SELECT state.holdings_now()) AND days @> day AND run_period = 'day'
    )

    SELECT * FROM input.chosen_parts(day, run_period, as_of)
    UNION ALL
    SELECT load_id, table_name, ba_id, day, sum(row_count), NULL, NULL
    FROM term
    WHERE ended_load_id IS NULL OR ended_load_id IN (SELECT load_id FROM term WHERE ended_load_id IS NULL)
    GROUP BY load_id, table_name, ba_id
$$;
