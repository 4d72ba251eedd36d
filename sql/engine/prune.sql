-- Frees the workings of runs that nothing needs: their steps' rows. Lines, findings and loaded rows are never touched.

CREATE OR REPLACE FUNCTION engine.is_pruned(run_id integer) RETURNS boolean
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT EXISTS (SELECT FROM state.pruned_run AS p WHERE p.run_id = is_pruned.run_id)
$$;

CREATE OR REPLACE FUNCTION engine.require_whole(run_id integer) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF engine.is_pruned(run_id) THEN
        RAISE EXCEPTION 'Run % was pruned, so its workings are gone. `statement --run %` still shows its lines.',
            run_id, run_id;
    END IF;
END
$$;

-- The tables that hold workings, under this or any earlier code version.
CREATE OR REPLACE FUNCTION engine.workings_tables() RETURNS SETOF regclass LANGUAGE sql STABLE AS $$
    SELECT oid::regclass FROM pg_class
    WHERE
        relnamespace = 'result'::regnamespace AND relkind IN ('r', 'p') AND relname NOT IN ('line', 'finding')
        AND (starts_with(relname, 'merged_') OR 'result.' || relname IN (SELECT target FROM meta.code_step))
$$;

-- What pruning a month's runs would free, in each table or partition. The bytes are the rows' own, without indexes.
CREATE OR REPLACE FUNCTION engine.workings(month date, run_ids integer[])
RETURNS TABLE (stored_in text, row_count bigint, bytes bigint) LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    workings regclass;
BEGIN
    FOR workings IN SELECT engine.workings_tables() LOOP
        RETURN QUERY EXECUTE format(
            'SELECT tableoid::regclass::text, count(*), sum(pg_column_size(w)) FROM %s AS w '
            'WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3 GROUP BY tableoid', workings
        ) USING run_ids, month, dim.month_end(month);
    END LOOP;
END
$$;

-- The caller keeps the month and its days from being settled meanwhile.
CREATE OR REPLACE FUNCTION engine.prune(month date, run_ids integer[]) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    workings regclass;
BEGIN
    INSERT INTO state.pruned_run (run_id) SELECT unnest(run_ids);
    INSERT INTO state.pruned_table
    SELECT stored_in, pg_relation_filenode(stored_in::regclass) FROM engine.workings(month, run_ids)
    ON CONFLICT (name) DO UPDATE SET filenode = excluded.filenode;
    FOR workings IN SELECT engine.workings_tables() LOOP
        PERFORM set_config('caiso_settle.pruning', workings::oid::text, TRUE);
        EXECUTE format('DELETE FROM %s WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3', workings)
        USING run_ids, month, dim.month_end(month);
    END LOOP;
    PERFORM set_config('caiso_settle.pruning', '', TRUE);
END
$$;

-- The tables that still hold the space of pruned rows. Rewriting one gives it a new file.
CREATE OR REPLACE VIEW engine.table_to_rewrite AS
SELECT name FROM state.pruned_table
WHERE pg_relation_filenode(to_regclass(name)) = filenode;
