-- Changes single values in a scenario, and measures what that does to the lines.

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

-- The scenario with these values set. `changes` gives keys and value.
CREATE OR REPLACE FUNCTION replay.with_values(scenario replay.scenario, d books.determinant, changes text)
RETURNS replay.scenario LANGUAGE sql STABLE AS $$
    SELECT replay.with_rows(scenario, d.relation, replace(
        replay.set_sql(
            scenario, d, format('SELECT %s AS run_id, keys, value FROM (%s) AS c', scenario.run_id, changes)
        ),
        '<rows>', replay.rows(scenario, d.relation)
    ))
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

-- The attributes by which a determinant's changes can be tried apart from each other: those that the codes declare,
-- but for any that one step sums over and a later one has again.
CREATE OR REPLACE FUNCTION replay.apart(scenario replay.scenario, d books.determinant) RETURNS text[]
LANGUAGE sql STABLE AS $$
    WITH step AS MATERIALIZED (
        SELECT s.*, r.columns FROM replay.steps(scenario) AS s INNER JOIN replay.relation AS r ON s.relation = r.name
        WHERE s.relation = ANY((SELECT replay.downstream(scenario, ARRAY[d.relation], TRUE))::text[])
    )

    SELECT ARRAY(
        SELECT DISTINCT key
        FROM step INNER JOIN books.billing_on(scenario.trade_date) AS b USING (charge_code), unnest(b.apart) AS key
        WHERE step.is_line AND key = ANY(d.keys) AND NOT EXISTS (
            SELECT FROM step AS later INNER JOIN step AS earlier ON earlier.relation = ANY(later.sources)
            WHERE key = ANY(later.columns) AND key <> ALL(earlier.columns)
        )
    )
$$;

-- How far each cause moves each line, when they are made one after another, so that the moves add up to the whole.
-- `changes` gives cause, weight, keys and value. Beyond 200 that bear on each other, several are made at once, and
-- share the move by their weights.
CREATE OR REPLACE FUNCTION replay.moves(scenario replay.scenario, d books.determinant, changes text)
RETURNS TABLE (cause integer, ba_id text, charge_code integer, amount numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    apart text[] := replay.apart(scenario, d);
    lines text := replay.lines_sql(scenario, d.relation, jsonb_build_object(d.relation, replay.set_sql(
        scenario, d, 'SELECT t.run_id, c.keys, c.value FROM replay_change AS c '
        'INNER JOIN replay_trial AS t ON c.part = t.part AND c.turn <= t.turn'
    )), apart);
BEGIN
    IF lines IS NULL THEN
        RETURN;
    END IF;
    RETURN QUERY EXECUTE format($query$
        WITH given AS MATERIALIZED (SELECT *, keys - %1$L::text[] AS part FROM (%2$s) AS c),

        turn AS MATERIALIZED (
            SELECT part, cause, min(weight) AS weight, ntile(200) OVER (PARTITION BY part ORDER BY cause) AS turn
            FROM given GROUP BY part, cause
        ),

        replay_change AS (SELECT part, turn, keys, value FROM given INNER JOIN turn USING (part, cause)),

        replay_trial AS MATERIALIZED (
            SELECT row_number() OVER ()::integer AS run_id, part, turn %3$s
            FROM (SELECT part, turn FROM turn UNION SELECT part, 0 FROM turn) AS t, %4$s AS k
        ),

        -- A trial's line counts for its own turn, and against the next.
        move AS (
            SELECT t.part, t.turn + step.next AS turn, l.ba_id, l.charge_code, sum(step.sign * l.amount) AS amount
            FROM (%5$s) AS l INNER JOIN replay_trial AS t USING (run_id), (VALUES (0, 1), (1, -1)) AS step (next, sign)
            GROUP BY 1, 2, 3, 4
        ),

        share AS (
            SELECT *, coalesce(rule.divide(weight, sum(weight) OVER same), rule.divide(1, count(*) OVER same)) AS share
            FROM turn WINDOW same AS (PARTITION BY part, turn)
        )

        SELECT cause, ba_id, charge_code, sum(amount * share)
        FROM move INNER JOIN share USING (part, turn) WHERE amount <> 0
        GROUP BY cause, ba_id, charge_code
        $query$,
        ARRAY(SELECT unnest(d.keys) EXCEPT SELECT unnest(apart)), changes,
        (SELECT string_agg(format(', k.%I', key), '') FROM unnest(apart) AS key),
        books.row_sql(d.relation, apart, 't.part'), lines
    );
END
$$;
