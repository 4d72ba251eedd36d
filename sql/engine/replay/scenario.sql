-- A scenario is a stored run with some of its rows changed. `changed` maps each such relation to SQL for its rows, or
-- to null for a step that has to be worked again. The functions here never alter one: they return another.

CREATE OR REPLACE FUNCTION replay.scenario_of(run result.run) RETURNS replay.scenario LANGUAGE sql IMMUTABLE AS $$
    SELECT run.run_id, run.trade_date, run.period, '{}'::jsonb
$$;

-- The scenario's steps. All lines share one table, so there the view stands for its own rows.
CREATE OR REPLACE FUNCTION replay.steps(scenario replay.scenario)
RETURNS TABLE (
    name text, relation text, charge_code integer, is_line boolean, sources text[], needs text[], depth integer
) LANGUAGE sql STABLE AS $$
    SELECT
        name, CASE target WHEN 'result.line' THEN name ELSE target END, charge_code, target = 'result.line',
        sources, needs, depth
    FROM catalog.steps_on(scenario.trade_date)
    WHERE period = scenario.period AND target <> 'result.finding'
$$;

-- The steps that a change in these relations reaches. As in a run, a step whose needs are not met is skipped.
-- `holds_choices` leaves alone the steps that only choose, such as a BA's basis, which takes all the run's rows.
CREATE OR REPLACE FUNCTION replay.downstream(
    scenario replay.scenario, relations text[], holds_choices boolean DEFAULT FALSE
) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    step record;
    reached text[] := '{}';
    filled text[] := relations || ARRAY(
        SELECT jsonb_object_keys(scenario.changed)
        UNION ALL
        SELECT 'used.' || table_name FROM result.run_input WHERE run_id = scenario.run_id
        UNION ALL
        SELECT s.relation FROM result.run_step AS done INNER JOIN replay.steps(scenario) AS s ON done.step = s.name
        WHERE done.run_id = scenario.run_id AND done.row_count > 0
    );
BEGIN
    FOR step IN
        SELECT * FROM replay.steps(scenario) AS s
        WHERE s.name NOT IN (SELECT j.step FROM books.judgement AS j)
            AND (NOT holds_choices OR s.is_line OR s.relation IN (SELECT relation FROM catalog.determinant))
        ORDER BY s.depth
    LOOP
        IF step.sources && (relations || reached) AND step.needs <@ (filled || reached) THEN
            reached := reached || step.relation;
        END IF;
    END LOOP;
    RETURN reached;
END
$$;

-- SQL for the rows that the scenario's run has stored, or was given. It is told plainly where they are, and if there
-- are none: most of a small replay's time goes in planning.
CREATE OR REPLACE FUNCTION replay.stored_rows(scenario replay.scenario, stored replay.relation) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_step boolean := to_regclass(storage.table_behind(stored.name)) IS NOT NULL;
    held_by integer := CASE
        WHEN is_step THEN (
            SELECT r.held_by FROM result.run_rows AS r WHERE (r.run_id, r.relation) = (scenario.run_id, stored.name)
        )
        WHEN stored.name NOT LIKE 'used.%' OR stored.name IN ('used.holding', 'used.auction_award') OR EXISTS (
            SELECT FROM result.run_input WHERE run_id = scenario.run_id AND table_name = split_part(stored.name, '.', 2)
        ) THEN scenario.run_id
    END;
BEGIN
    RETURN format(
        CASE WHEN held_by IS NULL THEN 'SELECT (NULL::%2$s).* WHERE FALSE'
            ELSE 'SELECT %s FROM %s WHERE run_id = %s AND trade_date = %L' END,
        array_to_string(array_replace(
            ARRAY(SELECT quote_ident(unnest(stored.columns))), 'run_id', scenario.run_id || ' AS run_id'
        ), ', '),
        CASE WHEN is_step THEN storage.table_behind(stored.name) ELSE stored.name END,
        held_by, to_char(scenario.trade_date, 'YYYY-MM-DD')
    );
END
$$;

-- Adds to `parts` the CTE of a relation, after those of its sources. The steps in `worked` come from their views.
-- With `edits`, see replay.with_sql, the other relations are repeated for each trial.
CREATE OR REPLACE FUNCTION replay.parts(
    scenario replay.scenario, relation text, worked text[], edits jsonb, apart text[], parts replay.part[]
) RETURNS replay.part[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    stored replay.relation := (SELECT r FROM replay.relation AS r WHERE r.name = relation);
    rule replay.relation := stored;
    query text;
    source text;
BEGIN
    IF relation IN (SELECT name FROM unnest(parts)) THEN
        RETURN parts;
    ELSIF relation = ANY(worked) THEN
        SELECT r.* INTO rule FROM replay.steps(scenario) AS s INNER JOIN replay.relation AS r USING (name)
        WHERE s.relation = parts.relation;
    END IF;

    IF rule.definition IS NOT NULL THEN
        FOREACH source IN ARRAY rule.sources LOOP
            parts := replay.parts(scenario, source, worked, edits, apart, parts);
        END LOOP;
        SELECT format('SELECT %s FROM (%s) AS step', string_agg(format(
            CASE WHEN name = ANY(rule.columns) THEN '%1$I' ELSE '(NULL::%2$s).%1$I' END, name, relation
        ), ', '), rule.definition)
        INTO query FROM unnest(stored.columns) AS name;
    ELSIF edits IS NULL THEN
        query := coalesce(scenario.changed ->> relation, replay.stored_rows(scenario, stored));
    ELSE
        SELECT format(
            'SELECT t.run_id, %s FROM (%s) AS r INNER JOIN (SELECT DISTINCT run_id%s FROM replay_trial) AS t ON TRUE%s',
            string_agg(format('r.%I', name), ', '), replay.rows(scenario, relation),
            string_agg(format(', %I', name), '') FILTER (WHERE name = ANY(apart)),
            string_agg(format(' AND r.%1$I = t.%1$I', name), '') FILTER (WHERE name = ANY(apart))
        ) INTO query FROM unnest(stored.columns) AS name WHERE name <> 'run_id';
    END IF;
    query := format(
        '%I AS %s (%s)', relation,
        CASE
            WHEN relation = ANY(worked) THEN 'MATERIALIZED' WHEN query LIKE '% WHERE FALSE' THEN 'NOT MATERIALIZED'
        END,
        coalesce(replace(edits ->> relation, '<rows>', query), query)
    );
    RETURN parts || (relation, query)::replay.part;
END
$$;

-- A WITH clause that defines each of `relations` under its own name, in quotes.
-- With `edits` it works many trials at once, each as a run_id. The caller lists them in the CTE replay_trial, with the
-- values of the attributes `apart` that each is confined to. `edits` maps a relation to SQL that alters its <rows>.
CREATE OR REPLACE FUNCTION replay.with_sql(
    scenario replay.scenario, relations text[], edits jsonb DEFAULT NULL, apart text[] DEFAULT '{}'
) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    worked text[] := CASE
        WHEN edits IS NULL THEN ARRAY(SELECT key FROM jsonb_each_text(scenario.changed) WHERE value IS NULL)
        ELSE replay.downstream(scenario, ARRAY(SELECT jsonb_object_keys(edits)), holds_choices => TRUE)
    END;
    parts replay.part[] := '{}';
    relation text;
BEGIN
    FOREACH relation IN ARRAY relations LOOP
        parts := replay.parts(scenario, relation, worked, edits, apart, parts);
    END LOOP;
    RETURN (SELECT 'WITH ' || string_agg(query, ', ' ORDER BY ordinality) FROM unnest(parts) WITH ORDINALITY);
END
$$;

-- SQL for the rows of a table, a step or an unstored view.
CREATE OR REPLACE FUNCTION replay.rows(scenario replay.scenario, relation text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('%s SELECT * FROM %I', replay.with_sql(scenario, ARRAY[relation]), relation)
$$;

CREATE OR REPLACE FUNCTION replay.with_rows(scenario replay.scenario, relation text, rows_sql text)
RETURNS replay.scenario LANGUAGE sql STABLE AS $$
    SELECT
        scenario.run_id, scenario.trade_date, scenario.period,
        scenario.changed || coalesce(jsonb_object_agg(step, NULL::text), '{}') || jsonb_build_object(relation, rows_sql)
    FROM unnest(replay.downstream(scenario, ARRAY[relation])) AS step
$$;

-- Runs a query into a temporary table, and returns SQL for its rows. `given` is the query's $1.
CREATE OR REPLACE FUNCTION replay.keep(query text, given books.value[] DEFAULT NULL) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    name text := 'replay_' || replace(gen_random_uuid()::text, '-', '');
BEGIN
    EXECUTE format('CREATE TEMPORARY TABLE %I ON COMMIT DROP AS %s', name, query) USING given;
    RETURN format('SELECT * FROM pg_temp.%I', name);
END
$$;

-- The same scenario, with the steps that lead to a relation worked once and kept, so that reading it again is cheap.
CREATE OR REPLACE FUNCTION replay.worked(scenario replay.scenario, relation text) RETURNS replay.scenario
LANGUAGE plpgsql AS $$
DECLARE
    rule replay.relation := (SELECT r FROM replay.relation AS r WHERE r.name = relation);
    is_due boolean := rule.definition IS NULL AND scenario.changed -> relation = 'null';
    source text;
BEGIN
    IF is_due THEN
        SELECT r.* INTO rule FROM replay.steps(scenario) AS s INNER JOIN replay.relation AS r USING (name)
        WHERE s.relation = worked.relation;
    END IF;
    FOREACH source IN ARRAY coalesce(rule.sources, '{}') LOOP
        scenario := replay.worked(scenario, source);
    END LOOP;
    IF is_due THEN
        scenario.changed := scenario.changed
            || jsonb_build_object(relation, replay.keep(replay.rows(scenario, relation)));
    END IF;
    RETURN scenario;
END
$$;

-- Identifies the rows that an unstored view reads in a scenario, other than those of `but`. See sharing.sql.
CREATE OR REPLACE FUNCTION replay.marks(scenario replay.scenario, view text, but text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    marks jsonb := engine.first_marks((SELECT r FROM result.run AS r WHERE r.run_id = scenario.run_id)) || coalesce((
        SELECT jsonb_object_agg(relation, held_by) FROM result.run_rows WHERE run_id = scenario.run_id
    ), '{}') || jsonb_build_object(but, '');
BEGIN
    RETURN (
        WITH RECURSIVE reached (name) AS (
            SELECT view UNION SELECT unnest(r.sources) FROM reached INNER JOIN replay.relation AS r USING (name)
        )

        SELECT string_agg(
            coalesce(CASE WHEN name = but OR NOT scenario.changed ? name THEN marks ->> name END, scenario::text),
            ';' ORDER BY name
        )
        FROM reached INNER JOIN replay.relation AS r USING (name) WHERE r.definition IS NULL
    );
END
$$;
