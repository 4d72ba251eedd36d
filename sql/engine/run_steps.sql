-- Stores each step of a run once, in order, and stops at the first findings that must stop it.
-- A step whose sources are as they were in an earlier run of the day is not worked out again: see sharing.sql.

CREATE OR REPLACE FUNCTION engine.raise_findings(run result.run) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    messages text[];
    is_error boolean;
BEGIN
    SELECT array_agg(DISTINCT message), bool_or(severity = 'error') INTO messages, is_error
    FROM result.finding
    WHERE run_id = run.run_id AND (severity = 'error' OR severity = 'missing' AND NOT run.allow_missing);

    IF messages IS NOT NULL THEN
        RAISE EXCEPTION USING
            message = format(
                E'Cannot %s:\n  %s%s',
                CASE run.period WHEN 'day' THEN 'settle ' || run.trade_date
                    ELSE to_char(run.trade_date, '"close "YYYY-MM') END,
                array_to_string(messages[:20], E'\n  '),
                CASE WHEN cardinality(messages) > 20 THEN format(E'\n  and %s more', cardinality(messages) - 20) END
            ),
            hint = CASE WHEN is_error THEN 'Nothing was stored.'
                ELSE 'Load what is missing, or go on without it: --allow-missing (in SQL, allow_missing => true).' END;
    END IF;
END
$$;

-- Loading sums a day's rows over the keys that its rules lack. Rows loaded under a version that has since been moved or
-- removed were not, and the steps would take each of them for the whole.
CREATE OR REPLACE FUNCTION engine.require_known_keys(run result.run) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    added catalog.added_key;
    loads text;
BEGIN
    FOR added IN SELECT * FROM catalog.added_key WHERE first_date > run.trade_date LOOP
        EXECUTE format(
            'SELECT dim.list(array_agg(load_id)) FROM used.%I, unnest(load_ids) AS load_id '
            'WHERE run_id = %s AND trade_date = %L AND %I::text <> '''' AND load_id IS NOT NULL',
            added.table_name, run.run_id, run.trade_date, added.key
        ) INTO loads;
        IF loads IS NOT NULL THEN
            RAISE EXCEPTION 'Cannot settle %: load % tells its rows apart by %, which that day''s rules no longer do.',
                run.trade_date, loads, added.key
                USING hint = 'Unload it and load its file with --again, or put back the version that had this key.';
        END IF;
    END LOOP;
END
$$;

-- A close stores only the rows that have its own date.
CREATE OR REPLACE FUNCTION engine.require_dated_last_day(run result.run, step catalog.step) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    dated date;
BEGIN
    EXECUTE format('SELECT trade_date FROM %s WHERE run_id = %s LIMIT 1', step.name, run.run_id) INTO dated;
    IF dated IS NOT NULL THEN
        RAISE EXCEPTION 'Cannot close %: the step % dates a row %. It must keep the trade_date of result.run_day.',
            to_char(run.trade_date, 'YYYY-MM'), step.name, dated;
    END IF;
END
$$;

-- For catalog.skip_unless: whether a run's files name more than one BA, and how many rows it has of a step.
CREATE OR REPLACE FUNCTION engine.has_several_bas(run result.run) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT count(DISTINCT ba_id) > 1 FROM input.slice
    WHERE ba_id <> '' AND load_id = ANY(ARRAY(SELECT load_id FROM result.run_input WHERE run_id = run.run_id))
$$;

CREATE OR REPLACE FUNCTION engine.row_count(run result.run, of_relation text) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT coalesce(max(row_count), 0) FROM result.run_rows WHERE run_id = run.run_id AND relation = of_relation
$$;

-- A query's rows, shaped like `model`. The cost is what makes the planner give each call a core.
CREATE OR REPLACE FUNCTION engine.half(model anyelement, query text) RETURNS SETOF anyelement
LANGUAGE plpgsql STABLE PARALLEL SAFE COST 1e9 AS $$
BEGIN
    RETURN QUERY EXECUTE query;
END
$$;

-- Stores what a step's view gives. INSERT never uses a second core, so a split step goes through CREATE TABLE AS.
CREATE OR REPLACE FUNCTION engine.work_out(
    run result.run, step catalog.step, OUT row_count bigint, OUT held_by integer
) LANGUAGE plpgsql AS $$
DECLARE
    half text;
    is_needed boolean;
BEGIN
    IF step.only_if IS NOT NULL THEN
        EXECUTE 'SELECT ' || step.only_if INTO is_needed USING run;
        IF NOT is_needed THEN
            row_count := 0;
            RETURN;
        END IF;
    END IF;
    IF step.split_by IS NULL OR step.split_from > (
        SELECT coalesce(sum(done.row_count), 0)
        FROM result.run_step AS done INNER JOIN catalog.step AS s ON done.step = s.name
        WHERE done.run_id = run.run_id AND s.target = ANY(step.sources)
    ) THEN
        SELECT * INTO row_count, held_by FROM engine.store_rows(run, step, step.name);
        RETURN;
    END IF;
    half := format(
        'SELECT * FROM %s WHERE run_id = %s AND trade_date = %L AND %I & 1 = ',
        step.name, run.run_id, run.trade_date, step.split_by
    );
    EXECUTE format(
        'CREATE TEMP TABLE halves AS '
        'SELECT * FROM engine.half(NULL::%1$s, %2$L) UNION ALL SELECT * FROM engine.half(NULL::%1$s, %3$L)',
        step.name, half || 0, half || 1
    );
    SELECT * INTO row_count, held_by FROM engine.store_rows(run, step, 'pg_temp.halves');
    DROP TABLE pg_temp.halves;
END
$$;

-- A run's rows are too new for the planner's statistics, which put them at one row each and would pick nested
-- loops. Hashing is right at every size, so the other methods are turned off, and joins run in the order written.
-- A step names a one-row relation first, as rule_setting, so that it is read once and not once per row.
CREATE OR REPLACE FUNCTION engine.run_steps(run result.run) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB' AS $$
#variable_conflict use_variable
DECLARE
    step catalog.step;
    filler catalog.filler;
    stored bigint;
    held_by integer;
    made_before jsonb := engine.made_before(run);
    marks jsonb := engine.first_marks(run);
    made_from uuid;
    began timestamptz;
    -- The relations that hold rows for this run. A step that reads none of them has nothing to say.
    filled text[] := ARRAY(SELECT DISTINCT 'used.' || table_name FROM result.run_input WHERE run_id = run.run_id)
        || CASE run.period WHEN 'month' THEN '{result.run_day}'::text[] END;
BEGIN
    PERFORM engine.require_known_keys(run);
    PERFORM storage.ensure_results(run.trade_date);
    FOR step IN SELECT * FROM catalog.steps_on(run.trade_date) WHERE period = run.period ORDER BY depth, name LOOP
        CONTINUE WHEN NOT ((step.is_context OR step.sources && filled) AND step.needs <@ filled);
        began := clock_timestamp();
        made_from := engine.made_from(run, step, marks);
        stored := made_before -> made_from::text ->> 'row_count';
        held_by := made_before -> made_from::text ->> 'held_by';
        IF stored IS NULL THEN
            SELECT * INTO stored, held_by FROM engine.work_out(run, step);
        END IF;
        IF held_by IS NOT NULL THEN
            INSERT INTO result.run_rows VALUES (run.run_id, run.trade_date, step.target, held_by, stored);
            marks := marks || jsonb_build_object(step.target, held_by);
        ELSIF stored = 0 AND run.period = 'month' THEN
            PERFORM engine.require_dated_last_day(run, step);
        END IF;
        INSERT INTO result.run_step VALUES (run.run_id, step.name, stored, clock_timestamp() - began, made_from);
        IF stored > 0 AND step.target = 'result.finding' THEN
            PERFORM engine.raise_findings(run);
        ELSIF stored > 0 AND NOT step.is_context THEN
            filled := filled || step.target;
            FOR filler IN SELECT * FROM catalog.filler AS f WHERE catalog.table_of(f.step) = step.target LOOP
                CONTINUE WHEN engine.fill_input(run, step, filler) = 0;
                filled := filled || ('used.' || filler.table_name);
                marks := marks - ('used.' || filler.table_name);
            END LOOP;
        END IF;
    END LOOP;
END
$$;
