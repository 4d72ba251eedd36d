-- Drops the views and routines that sql/ has made at any time, but not yet in this install.
-- Before the rest is applied, that leaves their columns and parameters free to change. Afterwards, it clears away
-- what is no longer written. These stay, and are replaced in place:
--   * whatever something else depends on;
--   * schema `settlement`, where users have grants and views of their own;
--   * the functions that a step may call, since `explain` runs the steps of earlier code versions again.
CREATE OR REPLACE PROCEDURE storage.drop_unwritten() LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    written text[] := ARRAY(
        SELECT DISTINCT m[1] FROM (SELECT DISTINCT body COLLATE "C" FROM meta.code_file) AS f,
            regexp_matches(body, '(?:VIEW|FUNCTION|PROCEDURE) (\w+\.\w+)', 'g') AS m
        WHERE m[1] NOT LIKE 'settlement.%'
    );
    of_steps text[] := 'dim'::text || ARRAY(SELECT DISTINCT split_part(name, '.', 1) FROM meta.code_step);
    command text;
    is_done boolean := FALSE;
BEGIN
    WHILE NOT is_done LOOP
        is_done := TRUE;
        FOR command IN
            SELECT words FROM (
                SELECT 'DROP VIEW ' || ev_class::regclass, ev_class FROM pg_rewrite
                WHERE ev_class::regclass::text = ANY(written) AND age(xmin) > 0
                UNION ALL
                SELECT 'DROP ROUTINE ' || oid::regprocedure, oid FROM pg_proc
                WHERE
                    pronamespace::regnamespace || '.' || proname = ANY(written) AND age(xmin) > 0
                    AND pronamespace::regnamespace::text <> ALL(of_steps)
            ) AS unwritten (words, made)
            ORDER BY made DESC
        LOOP
            BEGIN
                EXECUTE command;
                is_done := FALSE;
            EXCEPTION WHEN dependent_objects_still_exist THEN NULL;
            END;
        END LOOP;
    END LOOP;
END
$$;
