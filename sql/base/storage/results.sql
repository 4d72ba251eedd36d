-- A step's rows are stored once, however many runs have them. The view result.<step> gives them to each of those runs.

CREATE OR REPLACE FUNCTION storage.table_behind(relation text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT 'storage.' || replace(relation, '.', '_')
$$;

-- The steps of this and every earlier code version.
CREATE OR REPLACE FUNCTION storage.results() RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT 'result.' || substr(relname, length('result_') + 1) FROM pg_class
    WHERE
        relnamespace = 'storage'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
        AND starts_with(relname, 'result_')
$$;

CREATE OR REPLACE PROCEDURE storage.show_result(relation text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE OR REPLACE VIEW %1$s AS SELECT %2$s FROM result.run_rows AS r '
        'INNER JOIN %3$s AS s ON (s.trade_date, s.run_id) = (r.trade_date, r.held_by) WHERE r.relation = %1$L',
        relation, (
            SELECT string_agg(format('%s.%I', CASE attname WHEN 'run_id' THEN 'r' ELSE 's' END, attname), ', ')
            FROM (
                SELECT attname FROM pg_attribute
                WHERE attrelid = storage.table_behind(relation)::regclass AND attnum > 0 AND NOT attisdropped
                ORDER BY attnum
            ) AS in_order
        ), storage.table_behind(relation)
    );
END
$$;

DO $$
DECLARE
    relation text;
BEGIN
    FOR relation IN SELECT storage.results() LOOP
        CALL storage.show_result(relation);
    END LOOP;
END
$$;
