-- A pruned run has its lines and findings, but not its workings: see prune/prune.sql.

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
