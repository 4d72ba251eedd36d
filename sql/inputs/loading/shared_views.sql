-- What the other files of this folder build on.

CREATE OR REPLACE VIEW loading.live_load AS
SELECT
    l.load_id, l.command_id, l.path, l.sha256, l.kind, l.statement_label, l.replaces, l.keeps, l.map_digest,
    regexp_replace(l.path, '^.*[/\\]', '') AS file_name
FROM input.load AS l
WHERE NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = l.load_id);

-- Load parts under their BA's main ID.
CREATE OR REPLACE VIEW loading.load_part AS
SELECT
    load_id, table_name, dim.main_ba(ba_id, (SELECT state.same_ba())) AS ba_id, first_date, last_date, row_count
FROM input.slice;

-- The load parts that count for a day, holdings aside: own records, and each BA's latest statement.
CREATE OR REPLACE FUNCTION loading.counted_parts(day date, run_period text, without_load integer DEFAULT 0)
RETURNS TABLE (load_id integer, table_name text, ba_id text, first_date date, row_count bigint, is_own boolean)
LANGUAGE sql STABLE AS $$
    SELECT load_id, table_name, ba_id, first_date, row_count, TRUE
    FROM input.live_parts(day, run_period, without_load)
    WHERE statement_label IS NULL
    UNION ALL
    SELECT load_id, table_name, ba_id, first_date, row_count, FALSE
    FROM input.chosen_parts(day, run_period, NULL, without_load)
    WHERE statement_label IS NOT NULL
$$;

-- The days, and the kinds of run, that a load's values are for.
CREATE OR REPLACE FUNCTION loading.days_of(of_load integer) RETURNS TABLE (first_date date, read_by text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT s.first_date, t.read_by
    FROM input.slice AS s
    INNER JOIN catalog.input_table AS t ON s.table_name = t.name
    WHERE s.load_id = of_load
$$;

-- Each input table, with the determinant of each value column. It has none where `determinant` is a key.
CREATE OR REPLACE FUNCTION loading.input_tables()
RETURNS TABLE (name text, period text, keys text[], required text[], value_columns text[], determinants text[])
LANGUAGE sql STABLE AS $$
    SELECT t.name, t.period, t.keys, t.required, t.value_columns, ARRAY(
        SELECT d.name FROM catalog.determinant AS d
        WHERE d.relation = 'input.' || t.name
        ORDER BY array_position(t.value_columns, d.column_name)
    )
    FROM catalog.input_table AS t
$$;

CREATE OR REPLACE FUNCTION loading.iso(day date) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT to_char(day, 'YYYY-MM-DD')
$$;

CREATE OR REPLACE FUNCTION loading.days_covered(of_load integer) RETURNS datemultirange LANGUAGE sql STABLE AS $$
    SELECT coalesce(range_agg(daterange(first_date, last_date, '[]')), '{}') FROM input.slice WHERE load_id = of_load
$$;

-- Holdings that a load in force, with --keep, said are still held.
CREATE OR REPLACE VIEW loading.kept_holding AS
SELECT k.row_id
FROM input.kept_holding AS k
WHERE NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = k.load_id);
