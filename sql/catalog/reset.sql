-- The catalogue starts empty each time sql/ is applied. The files named declare_*.sql are how it is filled.

-- The steps' views, and the views that they share, are made afresh, so that their columns are free to change.
-- One that something else depends on stays, and is replaced in place.
DO $$
DECLARE
    written text[] := ARRAY(SELECT DISTINCT (regexp_matches(body, 'VIEW (\w+\.\w+)', 'g'))[1] FROM meta.code_file);
    view text;
    is_done boolean := FALSE;
BEGIN
    WHILE NOT is_done LOOP
        is_done := TRUE;
        FOR view IN
            SELECT name FROM unnest(written) AS name
            WHERE
                split_part(name, '.', 1) IN (SELECT split_part(s.name, '.', 1) FROM meta.code_step AS s)
                AND to_regclass(name) IS NOT NULL
            ORDER BY to_regclass(name) DESC
        LOOP
            BEGIN
                EXECUTE format('DROP VIEW %s', view);
                is_done := FALSE;
            EXCEPTION WHEN dependent_objects_still_exist THEN NULL;
            END;
        END LOOP;
    END LOOP;
END
$$;

DELETE FROM catalog.determinant;
DELETE FROM catalog.step;
DELETE FROM catalog.input_table;
DELETE FROM catalog.added_key;
DELETE FROM catalog.requirement;
DELETE FROM catalog.feed;
DELETE FROM catalog.section;
DELETE FROM catalog.public_view;
DELETE FROM catalog.attribute;
DELETE FROM catalog.unit;
DELETE FROM rule.reliance;
DELETE FROM rule.version;
DELETE FROM rule.charge_code;
DELETE FROM rule.parameter;

-- CREATE OR REPLACE would leave a procedure's earlier form beside one that has gained a parameter.
DO $$
DECLARE
    declared regprocedure;
BEGIN
    FOR declared IN SELECT oid FROM pg_proc WHERE pronamespace = 'catalog'::regnamespace AND prokind = 'p' LOOP
        EXECUTE format('DROP PROCEDURE %s', declared);
    END LOOP;
END
$$;
