-- Settles the two books of a day or month.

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

-- The shadow run that goes with a recomputed one: that run itself, where the two books have the same inputs.
-- It goes on without what is missing, since an incomplete shadow is something that the ledger reports.
-- With `at_load`, CAISO's reports are taken as they stood after that load.
CREATE OR REPLACE FUNCTION books.shadow_run(recomputed result.run, in_force books.load_part[], at_load integer)
RETURNS result.run LANGUAGE plpgsql AS $$
DECLARE
    parts books.load_part[] := CASE
        WHEN at_load IS NULL THEN in_force ELSE books.parts_at(recomputed.trade_date, in_force, at_load)
    END;
    own replay.scenario;
    coverage compare.covered[];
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
        parts := ARRAY(
            SELECT s FROM unnest(parts) AS s WHERE (s.ba_id, s.table_name) NOT IN (
                SELECT ba_id, unnest(a.tables)
                FROM books.set_aside(books.with_reports(recomputed, in_force, parts), parts) AS a
            )
        );
        own := books.with_reports(recomputed, in_force, parts);
        coverage := compare.coverage(own, parts);
        FOR t IN
            SELECT * FROM books.input_table
            WHERE NOT is_output AND name IN (SELECT table_name FROM unnest(parts) WHERE is_stated AND NOT is_own)
        LOOP
            merged := books.shadow_values(own, t, parts, coverage);
            CONTINUE WHEN merged IS NULL;
            tables := tables || t.name;
            shadow_values := shadow_values || merged;
        END LOOP;
        IF tables = '{}' AND own.changed = '{}' AND (SELECT bool_and(is_recomputed) FROM unnest(parts)) THEN
            RETURN recomputed;
        END IF;
    END IF;

    started := engine.begin_run(
        recomputed.trade_date, recomputed.period, TRUE, 'pooled', recomputed.as_of_statement, day_runs, 'shadow',
        tables, parts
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
    c result.comparison;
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
            SELECT * INTO c FROM result.comparison WHERE comparison_id = d.comparison_id;
            run := coalesce(
                (SELECT r FROM result.run AS r WHERE r.run_id = c.shadow_run_id AND NOT engine.is_stale(r.run_id)),
                books.shadow_run(
                    run, ARRAY(SELECT books.load_parts(d.day, 'day', d.label)),
                    CASE WHEN d.label IS NOT NULL THEN c.fitting_load_id END
                )
            );
        END IF;
        runs := runs || run.run_id;
    END LOOP;
    RETURN runs;
END
$$;
