-- Refuses two slips in a code's folder that PostgreSQL would accept. A view written twice would settle every day by
-- whichever text came last, and one that nothing names would leave the earlier rule in force.
DO $$
DECLARE
    fault text;
BEGIN
    WITH file AS (
        SELECT path, body COLLATE "C", substring(path FROM '^(?:rules/)?([^/]+)') AS folder
        FROM meta.code_file WHERE code_version = meta.current_code_version()
    ),

    written AS (
        SELECT
            m[1] AS name, string_agg('sql/' || path, ' and ' ORDER BY path) AS paths, count(*) AS times,
            min(body) AS body
        FROM file, regexp_matches(body, '^CREATE (?:OR REPLACE )?VIEW ([\w.]+)', 'gni') AS m
        WHERE folder IN (SELECT f.folder FROM file AS f WHERE f.path LIKE '%/code.sql')
        GROUP BY 1
    )

    SELECT min(format(
        CASE
            WHEN times > 1 THEN '%s is written twice, in %s. A version''s view needs a name of its own'
            ELSE '%s, in %s, is never used. Declare it, as with catalog.add_step or replace_step, or remove it'
        END, name, paths
    )) INTO fault
    FROM written
    WHERE times > 1 OR CASE
        WHEN name LIKE 'settlement.%' OR cardinality(string_to_array(written.body, name)) > 2 THEN FALSE
        ELSE (SELECT count(*) = 1 FROM file WHERE strpos(file.body, name) > 0)
    END;
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '%', fault;
    END IF;
END
$$;
