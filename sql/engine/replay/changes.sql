-- Changes single values in a scenario, and works out its lines.

-- SQL that sets a determinant in some <rows> of its relation, adding those that are missing, and works the later
-- columns of those rows again by their own formulas. `changes` gives run_id, keys and value.
CREATE OR REPLACE FUNCTION replay.set_sql(scenario replay.scenario, d books.determinant, changes text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    columns text[] := (SELECT r.columns FROM replay.relation AS r WHERE r.name = d.relation);
    keys text[] := ARRAY(SELECT unnest(d.keys) INTERSECT SELECT unnest(columns));
    moved text[] := ARRAY[d.column_name];
    formula catalog.formula;
    query text := format(
        '(SELECT *, TRUE AS is_old FROM (<rows>) AS r) AS r '
        'FULL JOIN (SELECT c.run_id, %L::date AS trade_date, %s c.value AS new_value, TRUE AS is_set '
        'FROM (%s) AS c, %s AS k) AS c USING (%s)',
        to_char(scenario.trade_date, 'YYYY-MM-DD'),
        (SELECT string_agg(format('k.%I, ', key), '') FROM unnest(keys) AS key),
        changes, books.row_sql(d.relation, keys, 'c.keys'), array_to_string('{run_id,trade_date}' || keys, ', ')
    );
    -- In a step's new row, the other amounts and quantities are 0.
    zeroed text[] := ARRAY(
        SELECT column_name FROM books.determinant WHERE relation = d.relation AND origin = 'computed' AND is_additive
    );
BEGIN
    FOR formula IN
        SELECT NULL, d.column_name, 'new_value', -1 AS place
        UNION ALL
        SELECT f.step, f.column_name, f.expression, f.place
        FROM catalog.formula AS f INNER JOIN replay.steps(scenario) AS s ON f.step = s.name
        WHERE s.relation = d.relation
        ORDER BY place
    LOOP
        CONTINUE WHEN formula.step IS NOT NULL
            AND formula.expression !~ format('\m(%s)\M', array_to_string(moved, '|'));
        moved := moved || formula.column_name;
        -- OFFSET 0 keeps the planner from copying each expression into the next.
        SELECT format('(SELECT %s, is_set FROM %s OFFSET 0) AS r', string_agg(format(
            CASE
                WHEN name = formula.column_name THEN 'CASE WHEN is_set THEN %2$s ELSE %1$I END AS %1$I'
                WHEN name = ANY(zeroed) AND formula.step IS NULL THEN 'CASE WHEN is_old THEN %1$I ELSE 0 END AS %1$I'
                ELSE '%1$I'
            END,
            name, formula.expression
        ), ', '), query) INTO query FROM unnest(columns) AS name;
    END LOOP;
    RETURN format('SELECT %s FROM %s', (SELECT string_agg(quote_ident(c), ', ') FROM unnest(columns) AS c), query);
END
$$;

-- SQL for the rows of a determinant's relation, with these values set. `changes` gives keys and value.
CREATE OR REPLACE FUNCTION replay.rows_with(scenario replay.scenario, d books.determinant, changes text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT replace(
        replay.set_sql(
            scenario, d, format('SELECT %s AS run_id, keys, value FROM (%s) AS c', scenario.run_id, changes)
        ),
        '<rows>', replay.rows(scenario, d.relation)
    )
$$;

-- SQL for the lines that a change in `relation` reaches, or with null for all: run_id, ba_id, charge_code and amount.
-- The amount is unrounded, unless the rounded one is itself what was changed.
CREATE OR REPLACE FUNCTION replay.lines_sql(
    scenario replay.scenario, relation text DEFAULT NULL, edits jsonb DEFAULT NULL, apart text[] DEFAULT '{}'
) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT replay.with_sql(scenario, array_agg(s.name), edits, apart) || string_agg(format(
        ' SELECT run_id, ba_id::text, charge_code, coalesce(CASE WHEN abs(amount - unrounded_amount) <= 0.02 '
        'THEN unrounded_amount END, amount) AS amount FROM %I', s.name
    ), ' UNION ALL')
    FROM replay.steps(scenario) AS s
    WHERE s.is_line AND (
        lines_sql.relation IS NULL
        OR s.name = ANY((SELECT replay.downstream(scenario, ARRAY[lines_sql.relation], TRUE))::text[])
    )
    HAVING count(*) > 0
$$;

CREATE OR REPLACE FUNCTION replay.lines(scenario replay.scenario)
RETURNS TABLE (ba_id text, charge_code integer, amount numeric) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE format('SELECT ba_id, charge_code, amount FROM (%s) AS line', replay.lines_sql(scenario));
END
$$;
