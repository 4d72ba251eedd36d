-- Frees the workings of runs that nothing needs: their steps' rows. Lines, findings and loaded rows are never touched.
-- Rows that a pruned run stored stay for as long as another run shares them.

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

-- The tables that hold these runs' workings, each with the run_ids in it that no other run has a share in.
CREATE OR REPLACE FUNCTION engine.unshared(month date, run_ids integer[])
RETURNS TABLE (workings regclass, stored_under integer[]) LANGUAGE sql STABLE AS $$
    SELECT storage.table_behind(relation)::regclass, array_agg(held_by)
    FROM (
        SELECT relation, held_by FROM result.run_rows WHERE trade_date BETWEEN month AND dim.month_end(month)
        GROUP BY relation, held_by HAVING every(run_id = ANY(run_ids))
    ) AS freed
    GROUP BY relation
    UNION ALL
    SELECT oid::regclass, run_ids FROM pg_class
    WHERE relnamespace = 'result'::regnamespace AND relkind = 'r' AND starts_with(relname, 'merged_')
$$;

-- What pruning a month's runs would free, in each table or partition. The bytes are the rows' own, without indexes.
CREATE OR REPLACE FUNCTION engine.workings(month date, run_ids integer[])
RETURNS TABLE (stored_in text, row_count bigint, bytes bigint) LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    freed record;
BEGIN
    FOR freed IN SELECT * FROM engine.unshared(month, run_ids) LOOP
        RETURN QUERY EXECUTE format(
            'SELECT tableoid::regclass::text, count(*), sum(pg_column_size(w)) FROM %s AS w '
            'WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3 GROUP BY tableoid', freed.workings
        ) USING freed.stored_under, month, dim.month_end(month);
    END LOOP;
END
$$;

-- The caller keeps the month and its days from being settled meanwhile.
CREATE OR REPLACE FUNCTION engine.prune(month date, run_ids integer[]) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    freed record;
BEGIN
    INSERT INTO state.pruned_run (run_id) SELECT unnest(run_ids);
    INSERT INTO state.pruned_table
    SELECT stored_in, pg_relation_filenode(stored_in::regclass) FROM engine.workings(month, run_ids)
    ON CONFLICT (name) DO UPDATE SET filenode = excluded.filenode;
    FOR freed IN SELECT * FROM engine.unshared(month, run_ids) UNION ALL SELECT 'result.run_rows', run_ids LOOP
        PERFORM set_config('caiso_settle.pruning', freed.workings::oid::text, TRUE);
        EXECUTE format('DELETE FROM %s WHERE run_id = ANY($1) AND trade_date BETWEEN $2 AND $3', freed.workings)
        USING freed.stored_under, month, dim.month_end(month);
    END LOOP;
    PERFORM set_config('caiso_settle.pruning', '', TRUE);
END
$$;

-- The tables that still hold the space of pruned rows. Rewriting one gives it a new file.
CREATE OR REPLACE VIEW engine.table_to_rewrite AS
SELECT name FROM state.pruned_table
WHERE pg_relation_filenode(to_regclass(name)) = filenode;
