-- Refuses a declaration that names what does not exist. Left alone, it would make a step or a warning vanish.
DO $$
DECLARE
    fault text;
BEGIN
    SELECT min(message) INTO fault
    FROM (
        SELECT format('%s needs %s, which is neither used.<an input> nor the table of an earlier step', s.name, need)
        FROM catalog.step AS s, unnest(s.needs) AS need
        WHERE
            need NOT IN (SELECT 'used.' || viewname FROM pg_views WHERE schemaname = 'used')
            AND need NOT IN (
                SELECT w.target FROM catalog.step AS w
                WHERE w.period = s.period AND NOT w.is_context AND w.target NOT IN (s.target, 'result.finding')
            )
        UNION ALL
        SELECT format('%s is a step of the %s, but CC %s is settled by the %s', s.name, s.period, charge_code, c.period)
        FROM catalog.step AS s INNER JOIN rule.charge_code AS c USING (charge_code)
        WHERE s.period <> c.period
        UNION ALL
        SELECT format('%s is declared as %s.%s, but there is no such column', d.name, d.relation, d.column_name)
        FROM catalog.determinant AS d
        WHERE d.column_name NOT IN (SELECT c.name FROM catalog.columns_of(d.relation) AS c)
        UNION ALL
        SELECT format('%s fills %s, so it must be a step with the working %s', f.step, f.name, f.column_name)
        FROM catalog.filler AS f
        WHERE (catalog.table_of(f.step), f.column_name) NOT IN (SELECT relation, column_name FROM catalog.determinant)
        UNION ALL
        SELECT format('CC %s has no line: declare one with catalog.add_line', charge_code) FROM rule.charge_code
        WHERE charge_code NOT IN (SELECT s.charge_code FROM catalog.step AS s WHERE s.target = 'result.line')
        UNION ALL
        SELECT format('CC %s has no billed amount: name it with books.add_billing', charge_code) FROM rule.charge_code
        WHERE charge_code NOT IN (SELECT b.charge_code FROM books.billing AS b)
        UNION ALL
        SELECT format('CC %s bills %s, which is in %s and not in dollars', b.charge_code, d.name, d.unit)
        FROM books.billing AS b INNER JOIN catalog.determinant AS d ON d.name IN (b.amount, b.held, b.or_sum_of)
        WHERE d.unit <> '$'
        UNION ALL
        SELECT format('%s is a line of CC %s, but its charge_code is %s', name, charge_code, given[1])
        FROM catalog.step, regexp_matches(pg_get_viewdef(name::regclass), '(\d+) AS charge_code', 'g') AS given
        WHERE target = 'result.line' AND given[1] <> charge_code::text
        UNION ALL
        SELECT format('%s names %s, which is not %s', named.by, named.name, named.kind)
        FROM (
            SELECT format('The requirement "%s"', name), 'an input', unnest(called_for_by || met_by)
            FROM catalog.requirement
            UNION ALL
            SELECT view_name, 'an input', table_name FROM books.stand_in
            UNION ALL
            SELECT 'An absence', 'an input determinant', name FROM books.absence
            UNION ALL
            SELECT 'An absence', 'a computed determinant', unnest(ARRAY[matters_with, moves_at_most])
            FROM books.absence
            UNION ALL
            SELECT 'The filler of ' || name, 'an input', given_by FROM catalog.filler
            UNION ALL
            SELECT 'A companion', 'an input determinant', name FROM books.companion
            UNION ALL
            SELECT 'The records ' || name, 'an input', unnest(tables) FROM books.records
            UNION ALL
            SELECT 'A follower', 'an input determinant', unnest(ARRAY[name, leader]) FROM books.follower
            UNION ALL
            SELECT 'The input ' || name, 'a charge code', charge_code::text FROM catalog.input_table
            UNION ALL
            SELECT 'A reliance', 'a charge code', unnest(ARRAY[charge_code, relies_on])::text FROM rule.reliance
            UNION ALL
            SELECT 'sql/' || path, 'a parameter', (regexp_matches(body, 'rule\.value_of\(\s*''(\w+)''', 'g'))[1]
            FROM meta.code_file WHERE code_version = meta.current_code_version()
            UNION ALL
            SELECT 'The section ' || title, 'a schema', schema_name FROM catalog.section
            UNION ALL
            SELECT 'The billing of CC ' || b.charge_code, part.kind, unnest(part.names)
            FROM books.billing AS b, LATERAL (
                VALUES
                ('a charge code', ARRAY[b.charge_code::text]),
                ('a computed determinant', ARRAY[b.amount, b.held, b.or_sum_of]),
                ('an input determinant', ARRAY[b.pass_through]), ('an attribute', b.apart)
            ) AS part (kind, names)
        ) AS named (by, kind, name)
        WHERE named.name IS NOT NULL AND (named.kind, named.name) NOT IN (
            SELECT 'an input', name FROM catalog.input_table
            UNION ALL
            SELECT 'a charge code', charge_code::text FROM rule.charge_code
            UNION ALL
            SELECT 'an attribute', name FROM catalog.attribute
            UNION ALL
            SELECT 'a parameter', name FROM rule.parameter
            UNION ALL
            SELECT 'a schema', nspname::text COLLATE "default" FROM pg_namespace
            UNION ALL
            SELECT CASE origin WHEN 'input' THEN 'an input' ELSE 'a computed' END || ' determinant', name
            FROM catalog.determinant
        )
        UNION ALL
        SELECT format('The input %s requires %s, which is not one of its keys', t.name, key)
        FROM catalog.input_table AS t, unnest(t.required) AS key
        WHERE key NOT IN (SELECT c.name FROM catalog.columns_of('input.' || t.name) AS c)
    ) AS faults (message);
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '%', fault;
    END IF;
END
$$;
