-- Runs share the rows of a step. Its table moves from result.<step> to storage.result_<step>, and sql/ puts a view in
-- its place, which gives each run the rows that result.run_rows says are its own.
CREATE TABLE result.run_rows (
    run_id integer NOT NULL,
    trade_date date NOT NULL,
    relation text COLLATE "C" NOT NULL,
    held_by integer NOT NULL,  -- the run_id that the rows are stored under: a run of the same day
    row_count bigint NOT NULL,
    PRIMARY KEY (relation, trade_date, run_id)
);
CREATE INDEX ON result.run_rows (run_id, relation);
CALL storage.make_append_only('result.run_rows');

ALTER TABLE result.run_step ADD COLUMN made_from uuid;  -- see engine.made_from

ALTER TABLE catalog.step ADD COLUMN only_if text;  -- see catalog.skip_unless

COMMENT ON SCHEMA storage IS 'The rows of the steps, and monthly partitions of the large tables.';

DO $$
DECLARE
    name text;
    old_index regclass;
BEGIN
    FOR name IN
        SELECT relname FROM pg_class
        WHERE
            relnamespace = 'result'::regnamespace AND relkind IN ('r', 'p') AND relname !~ '^(run$|run_|merged_)'
            AND relname NOT IN ('line', 'finding', 'comparison', 'compared_line', 'coverage', 'difference', 'error')
    LOOP
        FOR old_index IN
            SELECT indexrelid FROM pg_index
            WHERE indrelid = format('result.%I', name)::regclass AND pg_get_indexdef(indexrelid) LIKE '%(run\_id)'
        LOOP
            EXECUTE format('DROP INDEX %s', old_index);
        END LOOP;
        EXECUTE format(
            'ALTER TABLE result.%1$I RENAME TO %2$I; ALTER TABLE result.%2$I SET SCHEMA storage; '
            'CREATE INDEX ON storage.%2$I (trade_date, run_id); '
            'INSERT INTO result.run_rows SELECT run_id, trade_date, %3$L, run_id, count(*) FROM storage.%2$I '
            'GROUP BY run_id, trade_date',
            name, 'result_' || name, 'result.' || name
        );
    END LOOP;
END
$$;

CREATE OR REPLACE PROCEDURE storage.adopt(target regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE INDEX ON %s (%s)', target, CASE split_part(target::text, '.', 1)
        WHEN 'input' THEN 'trade_date, load_id' WHEN 'storage' THEN 'trade_date, run_id' ELSE 'run_id'
    END);
    CALL storage.make_append_only(target);
END
$$;
