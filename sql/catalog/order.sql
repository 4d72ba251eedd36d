-- Works out what each step reads, from PostgreSQL's own record of the views, and so the order to run them in.

-- A step's sources are the result tables and used.* views that it reads, directly or through unstored views.
WITH RECURSIVE edge AS MATERIALIZED (
    SELECT DISTINCT r.ev_class::regclass::text AS reader, d.refobjid::regclass::text AS relation
    FROM pg_rewrite AS r
    INNER JOIN pg_depend AS d ON r.oid = d.objid AND r.ev_class <> d.refobjid
    WHERE d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass
),

reach AS (
    SELECT name, name COLLATE "default" AS relation FROM catalog.step
    UNION
    SELECT reach.name, edge.relation
    FROM reach INNER JOIN edge ON reach.relation = edge.reader
    WHERE reach.relation NOT LIKE 'used.%'
)

UPDATE catalog.step AS s
SET sources = array(
    SELECT r.relation FROM reach AS r
    WHERE r.name = s.name AND r.relation ~ '^(used|result)\.' AND r.relation <> 'result.run'
    ORDER BY r.relation
);

-- A step's depth is one more than that of the deepest step, of its own period, that writes what it reads.
DO $$
DECLARE
    level integer := 0;
BEGIN
    WHILE EXISTS (SELECT FROM catalog.step WHERE depth IS NULL) LOOP
        level := level + 1;
        UPDATE catalog.step AS s SET depth = level
        WHERE s.depth IS NULL AND NOT EXISTS (
            SELECT FROM catalog.step AS earlier
            WHERE
                earlier.depth IS NULL AND earlier.name <> s.name AND earlier.period = s.period
                AND earlier.target = ANY(s.sources || s.needs)
        );
        IF NOT found THEN
            RAISE EXCEPTION 'These steps wait on each other: %',
                (SELECT string_agg(name, ', ') FROM catalog.step WHERE depth IS NULL);
        END IF;
    END LOOP;
END
$$;
