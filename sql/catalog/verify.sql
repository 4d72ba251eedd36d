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
        SELECT format('The requirement "%s" names %s, which is not an input', r.name, input)
        FROM catalog.requirement AS r, unnest(r.called_for_by || r.met_by) AS input
        WHERE input NOT IN (SELECT name FROM catalog.input_table)
        UNION ALL
        SELECT format('%s names CC %s, which is not declared', named.by, named.code)
        FROM (
            SELECT 'The input ' || name, charge_code FROM catalog.input_table
            UNION ALL
            SELECT 'A reliance', unnest(ARRAY[charge_code, relies_on]) FROM rule.reliance
        ) AS named (by, code)
        WHERE named.code NOT IN (SELECT charge_code FROM rule.charge_code)
    ) AS faults (message);
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '%', fault;
    END IF;
END
$$;
