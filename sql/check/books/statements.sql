-- Keeps a comparison for every statement of a day or month.

-- A BA whose days are all on statements has had the month's too, if only an empty one: nothing else will pay what the
-- month owes it. That has the label which its days have all reached.
CREATE OR REPLACE FUNCTION books.empty_statements(last_day date, run_period text) RETURNS SETOF books.load_part
LANGUAGE sql STABLE AS $$
    SELECT
        0, 'published_month', l.ba_id::text, last_day,
        (array_agg(s.statement_label ORDER BY input.label_days(s.statement_label)))[1], NULL::date, FALSE, TRUE, FALSE
    FROM books.days_compared(last_day, NULL) AS d
    INNER JOIN engine.run_line AS l ON (d.run_id, d.day) = (l.run_id, l.trade_date)
    LEFT JOIN state.statement AS s ON (s.trade_date, s.period, s.ba_id, s.is_latest) = (d.day, 'day', l.ba_id, TRUE)
    WHERE
        run_period = 'month' AND l.charge_code IN (SELECT charge_code FROM books.billing_on(last_day) WHERE is_expected)
        AND (SELECT count(*) FROM books.days_compared(last_day, NULL)) = extract(DAY FROM last_day)
        AND l.ba_id NOT IN (SELECT ba_id FROM books.statements(last_day, 'month'))
    GROUP BY l.ba_id HAVING count(s.statement_label) = count(*)
$$;

-- The comparison of the statements as of a label, or without one, of the latest. An earlier one is used again if
-- nothing that it rests on has changed. A book that cannot be settled leaves the lines unverified, with the reason.
CREATE OR REPLACE FUNCTION books.comparison(current result.run, label text, earlier integer[])
RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    day date := current.trade_date;
    c result.comparison;
    wanted text := books.fingerprint(day, current.period, label);
    parts books.load_part[] := ARRAY(SELECT books.load_parts(day, current.period, label));
    recomputed result.run := current;
    shadow result.run;
    fitting integer;
    failure text;
BEGIN
    CALL engine.keep_snapshot(day, current.period, label, books.day_marks(day, current.period, label), 'shadow');
    SELECT * INTO c FROM result.comparison
    WHERE (trade_date, period, fingerprint, code_version, earlier_ids)
        = (day, current.period, wanted, meta.current_code_version(), earlier)
        AND (fitting_load_id IS NULL OR as_of IS NOT DISTINCT FROM label)
        AND NOT (engine.is_pruned(run_id) OR engine.is_pruned(shadow_run_id))
    ORDER BY comparison_id DESC LIMIT 1;
    IF found THEN
        RETURN c.comparison_id;
    END IF;

    BEGIN
        IF label IS NOT NULL THEN
            recomputed := books.recomputed_run(
                day, current.period, TRUE, 'pooled', label,
                CASE current.period WHEN 'month' THEN books.day_runs(day, label, 'recomputed') ELSE '{}' END
            );
        END IF;
        -- Only a later statement shows that a revision was not meant for this one.
        fitting := books.fitting_load(recomputed, parts);
        shadow := books.shadow_run(recomputed, parts, CASE WHEN label IS NOT NULL THEN fitting END);
    EXCEPTION WHEN raise_exception THEN
        recomputed := CASE WHEN label IS NULL THEN current END;
        failure := regexp_replace(sqlerrm, '\s+', ' ', 'g');
    END;

    INSERT INTO result.comparison (
        trade_date, period, fingerprint, code_version, run_id, shadow_run_id, as_of, earlier_ids, fitting_load_id
    ) VALUES (
        day, current.period, wanted, meta.current_code_version(), recomputed.run_id, shadow.run_id, label, earlier,
        fitting
    ) RETURNING * INTO c;
    PERFORM compare.store(c, parts || ARRAY(SELECT books.empty_statements(day, current.period)), failure);
    RETURN c.comparison_id;
END
$$;

-- Called with a day's or month's new current run, under its lock. Statements are compared in order, since what an
-- earlier one bore out bears on a later. A month's looks back to its label wherever a day has gone on to another.
CREATE OR REPLACE FUNCTION books.compare_statements(current result.run) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET datestyle = 'ISO' SET jit = off AS $$
DECLARE
    day date := current.trade_date;
    loads integer[] := books.statement_loads(day, current.period);
    statements state.statement[];
    labels text[];
    label text;
    ids integer[] := '{}';
BEGIN
    DELETE FROM state.current_comparison WHERE trade_date = day AND period = current.period;
    IF NOT books.has_statement(day, current.period) THEN
        RETURN;
    END IF;
    statements := ARRAY(
        SELECT (day, current.period, s.*, NULL, CASE WHEN NOT s.is_latest OR current.period = 'month' AND EXISTS (
            SELECT FROM books.days_compared(day, s.statement_label) AS d WHERE d.label IS NOT NULL
        ) THEN s.statement_label END)::state.statement
        FROM (
            SELECT * FROM books.statements(day, current.period)
            UNION ALL
            SELECT ba_id, statement_label, NULL, 1, TRUE FROM books.empty_statements(day, current.period)
        ) AS s
    );
    labels := ARRAY(
        SELECT as_of FROM unnest(statements) WHERE as_of IS NOT NULL GROUP BY as_of ORDER BY max(statement_no), as_of
    ) || NULL::text;
    FOREACH label IN ARRAY labels LOOP
        ids := ids || books.comparison(current, label, ids);
    END LOOP;

    INSERT INTO state.current_comparison VALUES (day, current.period, ids[cardinality(ids)], loads);
    INSERT INTO state.statement
    SELECT
        day, current.period, ba_id, statement_label, published_date, statement_no, is_latest,
        ids[array_position(labels, as_of)], as_of
    FROM unnest(statements);
END
$$;
