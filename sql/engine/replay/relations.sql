-- Keeps the text of each view that a replay may run, with every source that has a run_id turned into the name of a
-- CTE: result.x becomes "result.x". A replay then defines those CTEs as it likes, and the rule itself stays as written.
CREATE OR REPLACE PROCEDURE replay.read_views() LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    waiting text[] := ARRAY(
        SELECT unnest(ARRAY[name, target]) FROM catalog.step WHERE target <> 'result.finding'
        UNION SELECT 'used.' || name FROM catalog.input_table WHERE value_columns <> '{}'
        UNION SELECT view_name FROM books.stand_in
        UNION SELECT view_name FROM books.gap_view WHERE period = 'day'
        UNION SELECT set_aside FROM books.records WHERE set_aside IS NOT NULL
    );
    next replay.relation;
    source text;
BEGIN
    DELETE FROM replay.relation;
    WHILE waiting <> '{}' LOOP
        next := (waiting[1], ARRAY(SELECT name FROM catalog.columns_of(waiting[1]) ORDER BY place), NULL, '{}');
        waiting := waiting[2:];
        CONTINUE WHEN EXISTS (SELECT FROM replay.relation WHERE name = next.name);

        IF next.name !~ '^(used|result)\.' AND (SELECT relkind = 'v' FROM pg_class WHERE oid = next.name::regclass) THEN
            next.definition := rtrim(pg_get_viewdef(next.name::regclass), ';');
            next.sources := ARRAY(
                SELECT DISTINCT d.refobjid::regclass::text
                FROM pg_rewrite AS r
                INNER JOIN pg_depend AS d ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
                INNER JOIN pg_attribute AS a ON d.refobjid = a.attrelid AND a.attname = 'run_id'
                WHERE r.ev_class = next.name::regclass AND d.refclassid = 'pg_class'::regclass
                    AND d.refobjid <> r.ev_class
            );
            FOREACH source IN ARRAY next.sources LOOP
                -- PostgreSQL writes an alias in lower case and a keyword in upper. A source with none keeps its name.
                next.definition := regexp_replace(regexp_replace(
                    next.definition,
                    format('\m%s\M(?! [a-z_"])', replace(source, '.', '\.')),
                    source || ' ' || split_part(source, '.', 2), 'g'
                ), format('\m%s\M', replace(source, '.', '\.')), quote_ident(source), 'g');
            END LOOP;
            waiting := waiting || next.sources;
        END IF;
        INSERT INTO replay.relation SELECT next.*;
    END LOOP;
END
$$;
