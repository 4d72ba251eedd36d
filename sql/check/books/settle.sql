-- Settles both books for every statement of a day or month, and keeps each statement's comparison with them.

-- A whole run of the recomputed book.
CREATE OR REPLACE FUNCTION books.recomputed_run(
    day date, run_period text, allow_missing boolean, method text, as_of text, day_runs integer[] DEFAULT '{}'
) RETURNS result.run LANGUAGE plpgsql SET datestyle = 'ISO' AS $$
DECLARE
    started record := engine.begin_run(day, run_period, allow_missing, method, as_of, day_runs);
BEGIN
    IF started.is_new THEN
        PERFORM books.merge_recomputed(started.run, started.to_merge);
        PERFORM engine.run_steps(started.run);
    END IF;
    RETURN started.run;
END
$$;

-- A month's settled days as of a statement. `label` is set where the day has a later one too.
CREATE OR REPLACE FUNCTION books.days_compared(month date, as_of text)
RETURNS TABLE (day date, run_id integer, comparison_id integer, label text) LANGUAGE sql STABLE AS $$
    SELECT r.trade_date, r.run_id, coalesce(s.comparison_id, c.comparison_id), s.statement_label
    FROM state.current_run AS r
    LEFT JOIN state.current_comparison AS c USING (trade_date, period)
    LEFT JOIN LATERAL (
        SELECT * FROM state.statement AS s
        WHERE (s.trade_date, s.period, s.statement_label) = (r.trade_date, 'day', as_of) AND NOT s.is_latest
        LIMIT 1
    ) AS s ON TRUE
    WHERE r.period = 'day' AND r.trade_date BETWEEN dim.month_of(month) AND dim.month_end(month)
$$;

-- What a month's comparison takes from each of its days: its comparison, or with no statement its run.
CREATE OR REPLACE FUNCTION books.day_marks(day date, run_period text, as_of text) RETURNS integer[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT coalesce(-d.comparison_id, d.run_id) FROM books.days_compared(day, as_of) AS d
        WHERE run_period = 'month' ORDER BY d.day
    )
$$;

-- Identifies what a comparison depends on: both books' inputs, the rules in force, a month's days, and whether
-- any names were skipped.
CREATE OR REPLACE FUNCTION books.fingerprint(day date, run_period text, as_of text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT engine.fingerprint(day, run_period, as_of, books.day_marks(day, run_period, as_of), 'shadow')
        || engine.rule_versions(day, run_period)::text || EXISTS (
        SELECT FROM books.load_with_unknown_names INNER JOIN input.slice AS s USING (load_id)
        WHERE daterange(s.first_date, s.last_date, '[]') @> day
    )
$$;

CREATE OR REPLACE FUNCTION books.is_stale(of_comparison integer, as_of text) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    c result.comparison := (SELECT r FROM result.comparison AS r WHERE r.comparison_id = of_comparison);
BEGIN
    IF c.code_version <> meta.current_code_version() AND (
        c.shadow_run_id IS NULL  -- whatever kept a book from being settled may have been mended
        OR engine.changed_rules(c.run_id, c.code_version)
        || engine.changed_rules(c.shadow_run_id, c.code_version) <> '{}'
    ) THEN
        RETURN TRUE;
    END IF;
    RETURN c.fingerprint <> books.fingerprint(c.trade_date, c.period, as_of) OR c.period = 'month' AND EXISTS (
        SELECT FROM books.days_compared(c.trade_date, as_of) AS d
        WHERE CASE WHEN d.comparison_id IS NULL THEN engine.is_stale(d.run_id)
            ELSE books.is_stale(d.comparison_id, d.label) END
    );
END
$$;

-- Whether settling would compare anything anew: the latest statements, or an earlier one that came after them.
CREATE OR REPLACE FUNCTION books.is_behind(day date, run_period text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    c state.current_comparison := (
        SELECT r FROM state.current_comparison AS r WHERE r.trade_date = day AND r.period = run_period
    );
BEGIN
    IF c IS NULL THEN
        RETURN books.has_statement(day, run_period);
    END IF;
    RETURN c.load_ids <> books.statement_loads(day, run_period) OR books.is_stale(c.comparison_id, NULL) OR EXISTS (
        SELECT FROM state.statement AS s
        WHERE s.trade_date = day AND s.period = run_period AND NOT s.is_latest
            AND books.is_stale(s.comparison_id, s.statement_label)
    );
END
$$;

CREATE OR REPLACE FUNCTION books.statement_loads(day date, run_period text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT load_ids FROM books.statement_load WHERE trade_date = day AND period = run_period), '{}')
$$;

CREATE OR REPLACE FUNCTION books.has_statement(day date, run_period text) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM books.load_parts(day, run_period, NULL) WHERE is_stated)
        OR run_period = 'month' AND EXISTS (SELECT FROM books.days_compared(day, NULL) WHERE comparison_id IS NOT NULL)
$$;

-- The shadow run that goes with a recomputed one: that run itself, where the two books have the same inputs.
-- It goes on without what is missing, since an incomplete shadow is something that the ledger reports.
CREATE OR REPLACE FUNCTION books.shadow_run(recomputed result.run, load_parts books.load_part[]) RETURNS result.run
LANGUAGE plpgsql AS $$
DECLARE
    t books.input_table;
    merged books.value[];
    shadow_values books.value[] := '{}';
    tables text[] := '{}';
    day_runs integer[] := '{}';
    started record;
BEGIN
    IF recomputed.period = 'month' THEN
        day_runs := books.day_runs(recomputed.trade_date, recomputed.as_of_statement, 'shadow');
        IF day_runs <@ ARRAY(SELECT day_run_id FROM result.run_day WHERE run_id = recomputed.run_id) THEN
            RETURN recomputed;
        END IF;
    ELSE
        FOR t IN SELECT * FROM books.stated_tables(load_parts) LOOP
            merged := books.shadow_values(recomputed, t, load_parts);
            CONTINUE WHEN merged IS NULL;
            tables := tables || t.name;
            shadow_values := shadow_values || merged;
        END LOOP;
        IF tables = '{}' AND (SELECT bool_and(is_recomputed) FROM unnest(load_parts)) THEN
            RETURN recomputed;
        END IF;
    END IF;

    started := engine.begin_run(
        recomputed.trade_date, recomputed.period, TRUE, 'pooled', recomputed.as_of_statement, day_runs, 'shadow', tables
    );
    IF started.is_new THEN
        PERFORM books.store(started.run, i, ARRAY(
            SELECT v FROM unnest(shadow_values) AS v
            WHERE v.name IN (SELECT d.name FROM books.determinant AS d WHERE d.table_name = i.name)
        ))
        FROM books.input_table AS i WHERE i.name = ANY(tables);
        PERFORM engine.run_steps(started.run);
    END IF;
    RETURN started.run;
END
$$;

-- The day runs that a month's book is closed from. A day's earlier statement needs a run that looks back to it.
CREATE OR REPLACE FUNCTION books.day_runs(month date, as_of text, book text) RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    d record;
    run result.run;
    runs integer[] := '{}';
BEGIN
    FOR d IN SELECT * FROM books.days_compared(month, as_of) ORDER BY day LOOP
        IF d.label IS NOT NULL THEN
            run := books.recomputed_run(d.day, 'day', TRUE, 'pooled', d.label);
        ELSE
            run := (SELECT r FROM result.run AS r WHERE r.run_id = d.run_id);
        END IF;
        IF book = 'shadow' AND d.comparison_id IS NOT NULL THEN
            run := coalesce(
                (
                    SELECT r FROM result.comparison AS c INNER JOIN result.run AS r ON c.shadow_run_id = r.run_id
                    WHERE c.comparison_id = d.comparison_id AND NOT engine.is_stale(r.run_id)
                ),
                books.shadow_run(run, ARRAY(SELECT s FROM books.load_parts(d.day, 'day', d.label) AS s))
            );
        END IF;
        runs := runs || run.run_id;
    END LOOP;
    RETURN runs;
END
$$;

-- The comparison of the statements as of a label, or with `current`, of the latest. An earlier one is used again if
-- nothing that it rests on has changed. A book that cannot be settled leaves the lines unverified, with the reason.
CREATE OR REPLACE FUNCTION books.comparison(day date, run_period text, as_of text, current result.run DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    comparison result.comparison;
    wanted text := books.fingerprint(day, run_period, as_of);
    load_parts books.load_part[] := ARRAY(SELECT s FROM books.load_parts(day, run_period, as_of) AS s);
    recomputed result.run := current;
    shadow result.run;
    failure text;
BEGIN
    CALL engine.keep_snapshot(day, run_period, as_of, books.day_marks(day, run_period, as_of), 'shadow');
    SELECT * INTO comparison FROM result.comparison AS c
    WHERE (c.trade_date, c.period, c.fingerprint, c.code_version)
        = (day, run_period, wanted, meta.current_code_version())
        AND NOT (engine.is_pruned(c.run_id) OR engine.is_pruned(c.shadow_run_id))
    ORDER BY c.comparison_id DESC LIMIT 1;
    IF found THEN
        RETURN comparison.comparison_id;
    END IF;

    BEGIN
        IF as_of IS NOT NULL THEN
            recomputed := books.recomputed_run(
                day, run_period, TRUE, 'pooled', as_of,
                CASE run_period WHEN 'month' THEN books.day_runs(day, as_of, 'recomputed') ELSE '{}' END
            );
        END IF;
        shadow := books.shadow_run(recomputed, load_parts);
    EXCEPTION WHEN raise_exception THEN
        recomputed := current;
        failure := regexp_replace(sqlerrm, '\s+', ' ', 'g');
    END;

    INSERT INTO result.comparison (trade_date, period, fingerprint, code_version, run_id, shadow_run_id)
    VALUES (day, run_period, wanted, meta.current_code_version(), recomputed.run_id, shadow.run_id)
    RETURNING * INTO comparison;
    PERFORM compare.store(comparison, as_of, load_parts, failure);
    RETURN comparison.comparison_id;
END
$$;

-- Called with a day's or month's new current run, under its lock.
CREATE OR REPLACE FUNCTION books.compare_statements(current result.run) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET datestyle = 'ISO' SET jit = off AS $$
DECLARE
    day date := current.trade_date;
    loads integer[] := books.statement_loads(day, current.period);
    latest integer;
BEGIN
    DELETE FROM state.current_comparison WHERE trade_date = day AND period = current.period;
    IF books.has_statement(day, current.period) THEN
        latest := books.comparison(day, current.period, NULL, current);
        INSERT INTO state.current_comparison VALUES (day, current.period, latest, loads);
        WITH statement AS MATERIALIZED (
            SELECT * FROM books.statements(day, current.period)
        ),

        earlier AS MATERIALIZED (
            SELECT statement_label, books.comparison(day, current.period, statement_label) AS comparison_id
            FROM (SELECT DISTINCT statement_label FROM statement WHERE NOT is_latest) AS label
        )

        INSERT INTO state.statement
        SELECT day, current.period, s.*, CASE WHEN s.is_latest THEN latest ELSE e.comparison_id END
        FROM statement AS s LEFT JOIN earlier AS e USING (statement_label);
    END IF;
END
$$;
