-- Which of CAISO's own reports a statement is held against: those of its time, and none that is shown to be wrong.

-- A run, as it would be with other load parts in the tables of those reports.
CREATE OR REPLACE FUNCTION books.with_reports(run result.run, was books.load_part[], parts books.load_part[])
RETURNS replay.scenario LANGUAGE plpgsql STABLE AS $$
DECLARE
    scenario replay.scenario := replay.scenario_of(run);
    t books.input_table;
BEGIN
    FOR t IN
        SELECT * FROM books.input_table WHERE name IN (
            SELECT table_name FROM unnest(was || parts) GROUP BY table_name, load_id, ba_id HAVING count(*) = 1
        )
    LOOP
        scenario := replay.with_rows(scenario, 'used.' || t.name, coalesce(
            format('SELECT DISTINCT ON (%s) %s AS run_id, * FROM (', array_to_string(t.keys, ', '), run.run_id)
            || books.loaded_sql(t, parts)
            || ') AS r ORDER BY ' || array_to_string(t.keys, ', ')
            || format(', array_position(%L::integer[], load_ids[1])', books.ranked(parts)),
            format('SELECT * FROM used.%I WHERE FALSE', t.name)
        ));
    END LOOP;
    RETURN scenario;
END
$$;

-- Every own load of CAISO's reports for a day, in force or replaced.
CREATE OR REPLACE FUNCTION books.versions(day date)
RETURNS TABLE (load_id integer, table_name text, ba_id text, precedence numeric) LANGUAGE sql STABLE AS $$
    SELECT DISTINCT load_id, table_name, dim.main_ba(ba_id, state.same_ba()), input.precedence(load_id, day)
    FROM input.slice INNER JOIN loading.live_load AS l USING (load_id)
    WHERE
        daterange(first_date, last_date, '[]') @> day AND l.statement_label IS NULL
        AND table_name IN (SELECT unnest(tables) FROM books.records WHERE is_revised)
$$;

-- The load parts, with CAISO's reports as they stood after an earlier load. That may have been replaced since.
-- A kind of report that was first loaded later stays as it is, and so do later prices that only add nodes or ties.
CREATE OR REPLACE FUNCTION books.parts_at(day date, parts books.load_part[], at_load integer)
RETURNS books.load_part[] LANGUAGE sql STABLE AS $$
    WITH revised AS (
        SELECT unnest(tables) FROM books.records
        WHERE is_revised AND EXISTS (
            SELECT FROM books.versions(day) AS v
            WHERE v.precedence <= input.precedence(at_load, day) AND v.table_name = ANY(tables)
        )
    )

    SELECT ARRAY(
        SELECT s FROM unnest(parts) AS s WHERE s.is_stated OR s.table_name NOT IN (SELECT * FROM revised)
        UNION ALL
        SELECT (load_id, table_name, ba_id, day, NULL, NULL, TRUE, FALSE, TRUE)::books.load_part
        FROM books.versions(day) AS v
        WHERE precedence <= input.precedence(at_load, day)
            OR load_id NOT IN (SELECT by_load_id FROM input.supersession) AND EXISTS (
            SELECT FROM catalog.input_table AS t
            WHERE t.name = v.table_name AND t.keys && '{node,apnode}' AND t.name IN (SELECT * FROM revised)
        )
    )
$$;

-- The statement's inputs that CAISO's reports speak to, as such or by way of a derived input.
CREATE OR REPLACE FUNCTION books.reported_pairs(scenario replay.scenario, parts books.load_part[])
RETURNS SETOF books.pair LANGUAGE sql AS $$
    SELECT p FROM books.input_table AS t, unnest(books.input_pairs(scenario, t, parts)) AS p
    WHERE (p.source IS NOT NULL OR (p.own).value + (p.stated).value IS NOT NULL) AND t.name = ANY(ARRAY(
        SELECT table_name FROM unnest(reported_pairs.parts) WHERE is_stated AND table_name IN (
            SELECT table_name FROM books.stand_in UNION SELECT unnest(tables) FROM books.records WHERE is_revised
        )
    ))
$$;

-- Which of those the reports bear out, and which not.
CREATE OR REPLACE FUNCTION books.fit(
    scenario replay.scenario, parts books.load_part[], OUT borne_out text[], OUT at_odds text[]
) LANGUAGE sql AS $$
    SELECT coalesce(array_agg(what) FILTER (WHERE fits), '{}'), coalesce(array_agg(what) FILTER (WHERE NOT fits), '{}')
    FROM (
        SELECT
            concat(p.ba_id, p.name, compare.subject(p.keys), p.keys -> 'trade_hour') AS what,
            every(abs(books.gap(p)) <= greatest(p.half, p.allowance)) AS fits
        FROM books.reported_pairs(scenario, parts) AS p
        GROUP BY 1
    ) AS compared
$$;

-- The load of an earlier version of a report that the statement fits better than today's. The last five are tried.
CREATE OR REPLACE FUNCTION books.fitting_load(recomputed result.run, parts books.load_part[]) RETURNS integer
LANGUAGE plpgsql SET enable_nestloop = off SET join_collapse_limit = 1 SET jit = off AS $$
DECLARE
    earlier integer;
    older books.load_part[];
    best record;
    tried record;
    fitting integer;
BEGIN
    FOR earlier IN
        SELECT load_id FROM (
            SELECT load_id, precedence, max(precedence) OVER (PARTITION BY table_name, ba_id) AS highest
            FROM books.versions(recomputed.trade_date)
        ) AS version
        WHERE precedence < highest AND recomputed.period = 'day'
        GROUP BY load_id, precedence ORDER BY precedence DESC LIMIT 5
    LOOP
        IF best IS NULL THEN
            best := books.fit(replay.scenario_of(recomputed), parts);
        END IF;
        EXIT WHEN best.at_odds = '{}';
        older := books.parts_at(recomputed.trade_date, parts, earlier);
        tried := books.fit(books.with_reports(recomputed, parts, older), older);
        IF tried.borne_out && best.at_odds AND cardinality(tried.at_odds) < cardinality(best.at_odds) THEN
            best := tried;
            fitting := earlier;
        END IF;
    END LOOP;
    RETURN fitting;
END
$$;

-- The BAs whose shadow must do without some of their records, and why.
CREATE OR REPLACE FUNCTION books.set_aside(scenario replay.scenario, parts books.load_part[])
RETURNS TABLE (ba_id text, charge_code integer, tables text[], reason text) LANGUAGE plpgsql STABLE
SET enable_nestloop = off SET join_collapse_limit = 1 SET jit = off AS $$
DECLARE
    r books.records;
BEGIN
    FOR r IN
        SELECT * FROM books.records AS k
        WHERE k.set_aside IS NOT NULL AND k.tables && ARRAY(SELECT table_name FROM unnest(parts))
    LOOP
        RETURN QUERY EXECUTE format(
            'SELECT ba_id::text COLLATE "default", $1, $2, reason COLLATE "default" '
            'FROM (%s) AS r WHERE ba_id = ANY($3)',
            replay.rows(scenario, r.set_aside)
        ) USING r.charge_code, r.tables, ARRAY(SELECT s.ba_id FROM unnest(parts) AS s WHERE s.is_stated);
    END LOOP;
END
$$;
