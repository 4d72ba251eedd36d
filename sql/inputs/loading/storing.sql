-- Storing a file's rows. Most determinant rows are copied straight to their table; this is the rest.

-- The names to store in a column, in place of those that a file gives in this order.
-- A constraint's or contingency's name takes its first spelling. Two IDs of one BA, in one file, become its main ID.
CREATE OR REPLACE FUNCTION loading.spell(column_name text, names text[]) RETURNS TABLE (given text, stored text)
LANGUAGE plpgsql SET enable_nestloop = on AS $$
BEGIN
    IF column_name = 'ba_id' THEN
        RETURN QUERY
        SELECT unnest(array_agg(name)), main::text
        FROM unnest(names) AS name, dim.main_ba(name, state.same_ba()) AS main
        GROUP BY main HAVING count(*) > 1;
        RETURN;
    END IF;
    INSERT INTO dim.spelling (folded, spelled)
    SELECT regexp_replace(name, ' +', ' ', 'g'), name FROM unnest(names) AS name
    ON CONFLICT DO NOTHING;
    RETURN QUERY
    SELECT name, s.spelled
    FROM unnest(names) AS name
    INNER JOIN dim.spelling AS s ON s.folded = regexp_replace(name, ' +', ' ', 'g')
    WHERE s.spelled <> name;
END
$$;

CREATE OR REPLACE FUNCTION loading.add_parts(
    of_load integer, of_table text, ba_ids text[], days date[], term_ends date[], row_counts bigint[]
) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
    SELECT
        of_load, of_table, s.ba_id, s.day,
        CASE t.period
            WHEN 'day' THEN s.day
            WHEN 'month' THEN dim.month_end(s.day)
            WHEN 'quarter' THEN dim.month_end(s.day + 70)
            ELSE s.term_end
        END,
        sum(s.row_count)
    FROM unnest(ba_ids, days, term_ends, row_counts) AS s (ba_id, day, term_end, row_count)
    INNER JOIN catalog.input_table AS t ON t.name = of_table
    GROUP BY 3, 4, 5
$$;

-- Makes pg_temp.crowded, for the rows that give one value more than once. `cell` numbers the values.
-- Rows that are to be summed differ in `summand`. Rows that share it must agree, and count once.
CREATE OR REPLACE FUNCTION loading.make_crowded() RETURNS void LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    DROP TABLE IF EXISTS pg_temp.crowded;
    CREATE TEMP TABLE crowded (
        cell integer, determinant text COLLATE "C", ba_id text COLLATE "C", trade_date date, line integer,
        value numeric, summand text COLLATE "C"
    ) ON COMMIT DROP;
END
$$;

CREATE OR REPLACE FUNCTION loading.conflicts(most integer)
RETURNS TABLE (cell integer, determinant text, line integer, value numeric, first_line integer, first_value numeric)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    SELECT *
    FROM (
        SELECT cell, determinant, line, value, min(line) OVER alike, first_value(value) OVER alike AS first_value
        FROM pg_temp.crowded
        WINDOW alike AS (PARTITION BY cell, summand ORDER BY line)
    ) AS compared
    WHERE value <> first_value
    ORDER BY line, cell LIMIT most;
END
$$;

-- Gives each cell its one value, and keeps the rows of a sum. A sum that looks like one value repeated, or like parts
-- and their total, gets a warning.
CREATE OR REPLACE FUNCTION loading.settle_crowded(of_load integer)
RETURNS TABLE (cell integer, line integer, value text, parts bigint) LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH counted AS MATERIALIZED (
        SELECT DISTINCT ON (cell, summand) * FROM pg_temp.crowded ORDER BY cell, summand, line
    ),

    whole AS MATERIALIZED (
        SELECT
            cell, determinant, ba_id, trade_date, min(line) AS first_line, sum(value) AS total, count(*) AS parts,
            max(summand) AS detail, min(value) = max(value) AS are_alike,
            2 * sum(value) FILTER (WHERE summand = '') = sum(value) AS has_total
        FROM counted
        GROUP BY cell, determinant, ba_id, trade_date
    ),

    kept AS (
        INSERT INTO input.summand (load_id, determinant, first_line, line, value, detail)
        SELECT of_load, w.determinant, w.first_line, c.line, c.value, c.summand
        FROM counted AS c INNER JOIN whole AS w USING (cell)
        WHERE w.parts > 1
    ),

    warned AS (
        INSERT INTO input.doubt (load_id, kind, ba_id, days, message)
        SELECT DISTINCT ON (determinant, ba_id)
            of_load, 'summed_rows', ba_id,
            range_agg(daterange(trade_date, trade_date, '[]')) OVER (PARTITION BY determinant, ba_id),
            format(
                '%s was summed to %s from %s rows, the first on line %s, that differ only outside its grain (%s) and '
                || '%s. If that counts it more than once, `unload %s` and give it on one row',
                determinant, total, parts, first_line, detail,
                CASE WHEN are_alike THEN 'all have one value' ELSE 'seem to include their total' END, of_load
            )
        FROM whole
        WHERE parts > 1 AND total <> 0 AND (are_alike OR has_total)
        ORDER BY determinant, ba_id, first_line
    )

    SELECT cell, first_line, total::text, parts FROM whole ORDER BY cell;
END
$$;

-- Makes pg_temp.staged, for the rows of holdings, a dated list or an invoice.
CREATE OR REPLACE FUNCTION loading.make_staged(of_table text) RETURNS void LANGUAGE plpgsql
SET client_min_messages = warning AS $$
BEGIN
    DROP TABLE IF EXISTS pg_temp.staged;
    EXECUTE format('CREATE TEMP TABLE staged (LIKE input.%I INCLUDING DEFAULTS) ON COMMIT DROP', of_table);
    ALTER TABLE pg_temp.staged DROP COLUMN load_id, DROP COLUMN IF EXISTS row_id;
END
$$;

-- Makes the load the whole truth for what it covers.
CREATE OR REPLACE FUNCTION loading.replace_others(of_load integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.replacement SELECT of_load, * FROM input.coverage(of_load)
$$;

-- Makes the partitions for a month's rows of an input, and for the runs that will read them.
CREATE OR REPLACE FUNCTION loading.make_room(table_name text, month date) RETURNS void LANGUAGE sql AS $$
    SELECT storage.ensure_partition(('input.' || name)::regclass, month), storage.ensure_results(month)
    FROM catalog.input_table WHERE name = table_name AND value_columns <> '{}'
$$;
