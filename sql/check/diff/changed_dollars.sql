-- Prices the inputs that differ between two runs. A replay (engine/replay) starts from the earlier run and takes in the
-- later one's inputs, table by table. An input's price is how far that moves the lines, so the prices add up.
-- Each BA keeps its earlier basis throughout. Nothing is written, so that a read-only login can do it.

-- SQL for a run's rows of a relation, as if they were another's.
CREATE OR REPLACE FUNCTION compare.rows_as(relation text, run result.run, as_run result.run) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format(
        'SELECT %s FROM %s WHERE run_id = %s AND trade_date = %L',
        array_to_string(array_replace(r.columns, 'run_id', as_run.run_id || ' AS run_id'), ', '),
        relation, run.run_id, to_char(run.trade_date, 'YYYY-MM-DD')
    )
    FROM replay.relation AS r WHERE r.name = relation
$$;

-- The steps that choose a line's basis.
CREATE OR REPLACE FUNCTION compare.bases(scenario replay.scenario) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT r.name FROM replay.steps(scenario) AS s INNER JOIN replay.relation AS r ON r.name = ANY(s.sources)
        WHERE s.is_line AND r.columns @> '{ba_id,basis}' AND r.name NOT IN (SELECT relation FROM catalog.determinant)
    )
$$;

-- The earlier run, with a basis for the BAs that only the later has. A close may read the days of both.
CREATE OR REPLACE FUNCTION compare.outset(earlier result.run, later result.run) RETURNS replay.scenario
LANGUAGE sql STABLE AS $$
    SELECT earlier.run_id, earlier.trade_date, earlier.period, coalesce(jsonb_object_agg(relation, rows_sql), '{}')
    FROM (
        SELECT relation, format(
            '%1$s UNION ALL %2$s AND ba_id NOT IN (SELECT ba_id FROM (%1$s) AS e)',
            compare.rows_as(relation, earlier, earlier), compare.rows_as(relation, later, earlier)
        )
        FROM unnest(compare.bases(replay.scenario_of(earlier))) AS relation
        UNION ALL
        SELECT relation, format(
            'SELECT * FROM %s WHERE run_id = ANY(%L) AND trade_date BETWEEN %L AND %L', relation,
            ARRAY(SELECT day_run_id FROM result.run_day WHERE run_id IN (earlier.run_id, later.run_id)),
            to_char(earlier.trade_date, 'YYYY-MM-01'), to_char(earlier.trade_date, 'YYYY-MM-DD')
        )
        FROM (
            SELECT unnest(sources) FROM replay.steps(replay.scenario_of(earlier)) WHERE earlier.period = 'month'
            INTERSECT
            SELECT target FROM catalog.step WHERE period = 'day'
        ) AS of_days (relation)
    ) AS pinned (relation, rows_sql)
$$;

-- The scenario part of the way. `taken` maps relations to SQL for their rows, and those in `waiting` are not yet the
-- later run's. A step that none of those reaches has the later run's rows already, so it is not worked again.
CREATE OR REPLACE FUNCTION compare.part_way(
    outset replay.scenario, earlier result.run, later result.run, taken jsonb, waiting text[]
) RETURNS replay.scenario LANGUAGE plpgsql STABLE AS $$
DECLARE
    scenario replay.scenario := outset;
    unfinished text[];
BEGIN
    IF taken = '{}' THEN
        RETURN outset;
    END IF;
    scenario.changed := taken;
    unfinished := waiting || replay.downstream(scenario, waiting);
    scenario.changed := taken || (
        SELECT coalesce(jsonb_object_agg(
            step, CASE WHEN step <> ALL(unfinished) THEN compare.rows_as(step, later, earlier) END
        ), '{}')
        FROM unnest(replay.downstream(scenario, ARRAY(SELECT jsonb_object_keys(taken)))) AS step
    ) || outset.changed;
    RETURN scenario;
END
$$;

-- A scenario's lines, as prices with no cause.
CREATE OR REPLACE FUNCTION compare.lines_in(scenario replay.scenario) RETURNS compare.priced_change[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT (NULL, ba_id, charge_code, amount)::compare.priced_change FROM replay.lines(scenario))
$$;

CREATE OR REPLACE FUNCTION compare.price_between(
    cause compare.input_change, was compare.priced_change[], now compare.priced_change[]
) RETURNS SETOF compare.priced_change LANGUAGE sql IMMUTABLE AS $$
    SELECT price_between.cause, ba_id, charge_code, coalesce(l.amount, 0) - coalesce(e.amount, 0)
    FROM unnest(was) AS e FULL JOIN unnest(now) AS l USING (ba_id, charge_code)
    WHERE coalesce(l.amount, 0) <> coalesce(e.amount, 0)
    UNION ALL
    SELECT price_between.cause, NULL, NULL, NULL
$$;

-- One cause that stands for several changes. Only amounts and quantities have a total.
CREATE OR REPLACE FUNCTION compare.together(changes compare.input_change[], keys jsonb, is_additive boolean)
RETURNS compare.input_change LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN cardinality(changes) = 1 THEN changes[1] ELSE ROW(
        min(table_name), CASE WHEN min(name) = max(name) THEN min(name) ELSE min(table_name) END, together.keys,
        sum(earlier_value) FILTER (WHERE is_additive), sum(later_value) FILTER (WHERE is_additive),
        format('%s changes, taken together.', count(*)),
        (min(ARRAY[earlier_load_id, earlier_line]))[1], (min(ARRAY[earlier_load_id, earlier_line]))[2],
        (min(ARRAY[later_load_id, later_line]))[1], (min(ARRAY[later_load_id, later_line]))[2]
    )::compare.input_change END
    FROM unnest(changes)
$$;

-- The changed values of one table, a determinant at a time. Each costs a trial of the rules, so where many bear on each
-- other they are priced by BA and hour.
CREATE OR REPLACE FUNCTION compare.price_values(scenario replay.scenario, changes compare.input_change[])
RETURNS SETOF compare.priced_change LANGUAGE plpgsql STABLE AS $$
DECLARE
    d books.determinant;
    within text[];
    causes compare.input_change[];
    given text;
    rows_sql text;
    reached text[] := replay.downstream(scenario, ARRAY['used.' || changes[1].table_name]);
BEGIN
    FOR d IN
        SELECT * FROM books.determinant
        WHERE table_name = changes[1].table_name AND name IN (SELECT name FROM unnest(changes)) ORDER BY place
    LOOP
        within := ARRAY(SELECT unnest(d.keys) EXCEPT SELECT unnest(compare.apart(scenario, d)));
        WITH change AS (
            SELECT c, c.keys, c.later_value, CASE
                WHEN count(*) OVER (PARTITION BY c.keys - within)
                    <= CASE WHEN 'trade_hour' = ANY(within) THEN 25 ELSE 200 END THEN c.keys
                ELSE c.keys - array_remove(array_remove(within, 'ba_id'), 'trade_hour')
            END AS cause_keys
            FROM unnest(changes) AS c WHERE c.name = d.name
        ),

        cause AS (
            SELECT cause_keys, row_number() OVER (ORDER BY cause_keys) AS id, array_agg(c) AS members
            FROM change GROUP BY cause_keys
        )

        SELECT
            ARRAY(SELECT compare.together(members, cause_keys, d.is_additive) FROM cause ORDER BY id),
            format(
                'SELECT *, id AS batch, 1 AS weight '
                'FROM jsonb_to_recordset(%L) AS c (id integer, keys jsonb, value numeric)',
                jsonb_agg(jsonb_build_object('id', id, 'keys', keys, 'value', later_value))
            )
        INTO causes, given
        FROM change INNER JOIN cause USING (cause_keys);

        RETURN QUERY SELECT c, NULL, NULL::integer, NULL::numeric FROM unnest(causes) AS c;
        -- No trial is needed of a value that no step reads, such as the price of losses.
        CONTINUE WHEN NOT EXISTS (
            SELECT FROM replay.relation AS r LEFT JOIN replay.steps(scenario) AS s USING (name)
            WHERE d.relation = ANY(r.sources) AND r.definition ~ format('\m%s\M', d.column_name)
                AND (s.name IS NULL OR s.relation = ANY(reached))
        );
        scenario.changed := scenario.changed || jsonb_strip_nulls(jsonb_build_object(d.relation, rows_sql));
        RETURN QUERY SELECT causes[m.id], m.ba_id, m.charge_code, m.amount FROM compare.price(scenario, d, given) AS m;
        rows_sql := replay.rows_with(scenario, d, given);
    END LOOP;
END
$$;

-- Changed records of one relation, such as holdings. Each costs a replay, so those after the first `most` are one.
CREATE OR REPLACE FUNCTION compare.price_records(
    outset replay.scenario, earlier result.run, later result.run, taken jsonb, waiting text[], relation text,
    changes compare.input_change[], most integer
) RETURNS SETOF compare.priced_change LANGUAGE plpgsql STABLE AS $$
DECLARE
    turn record;
    done jsonb[] := '{}';
    was compare.priced_change[] := compare.lines_in(compare.part_way(outset, earlier, later, taken, waiting));
    now compare.priced_change[];
BEGIN
    FOR turn IN
        SELECT compare.together(array_agg(c), '{}', FALSE) AS cause, array_agg((c).keys) AS keys
        FROM (
            SELECT c, row_number() OVER (ORDER BY abs(coalesce(later_value, 0) - coalesce(earlier_value, 0)) DESC, keys)
            FROM unnest(changes) AS c
        ) AS ranked (c, place)
        GROUP BY least(place, most + 1) ORDER BY least(place, most + 1)
    LOOP
        done := done || turn.keys;
        now := compare.lines_in(compare.part_way(outset, earlier, later, taken || jsonb_build_object(
            relation, CASE WHEN cardinality(done) = cardinality(changes) THEN compare.rows_as(relation, later, earlier)
            ELSE format(
                'SELECT * FROM (%1$s) AS r WHERE NOT to_jsonb(r) @> ANY(%3$L) UNION ALL '
                'SELECT * FROM (%2$s) AS r WHERE to_jsonb(r) @> ANY(%3$L)',
                compare.rows_as(relation, earlier, earlier), compare.rows_as(relation, later, earlier), done
            ) END
        ), CASE WHEN cardinality(done) = cardinality(changes) THEN array_remove(waiting, relation) ELSE waiting END));
        RETURN QUERY SELECT * FROM compare.price_between(turn.cause, was, now);
        was := now;
    END LOOP;
END
$$;

-- Every changed input, with its price on each line. The lines of the BAs in `rebased` have another basis, which is one
-- cause: what bears on that basis is not priced for them. Unless some line `is_moved`, nothing is priced.
-- Each cause costs a replay. So a table with over `most_values` changes is one cause, and of over 10 changed holdings,
-- awards, ties or CAISO totals, all but the 10 largest are one.
CREATE OR REPLACE FUNCTION compare.priced_changes(
    earlier result.run, later result.run, rebased text[], is_moved boolean
) RETURNS SETOF compare.priced_change LANGUAGE plpgsql STABLE AS $$
DECLARE
    most_values constant integer := 5000;
    outset replay.scenario := compare.outset(earlier, later);
    bases text[] := CASE WHEN rebased <> '{}' THEN compare.bases(outset) ELSE '{}' END;
    tables text[] := compare.changed_tables(earlier, later);
    relations text[] := ARRAY(
        SELECT CASE name WHEN 'run_day' THEN 'result.' ELSE 'used.' END || name FROM unnest(tables) AS name
    );
    waiting text[] := relations || bases;
    taken jsonb := '{}';
    t books.input_table;
    but_for text[];
    changes compare.input_change[];
    priced compare.priced_change[];
BEGIN
    IF (earlier.scope, earlier.method) <> (later.scope, later.method) THEN
        waiting := waiting || 'result.rule_setting'::text;
    END IF;
    FOR n IN 1..cardinality(tables) LOOP
        SELECT * INTO t FROM books.input_table WHERE name = tables[n] AND value_columns <> '{}' AND NOT is_output;
        but_for := '{}';
        IF bases <> '{}' AND replay.downstream(outset, relations[n:n]) && bases THEN
            but_for := rebased;
        END IF;
        IF t.name IS NULL THEN
            changes := ARRAY(SELECT c FROM compare.changed_records(earlier, later, tables[n], but_for) AS c);
        ELSE
            changes := ARRAY(SELECT c FROM compare.changed_values(earlier, later, t, but_for, most_values + 1) AS c);
        END IF;
        IF changes = '{}' THEN
            waiting := CASE WHEN but_for = '{}' THEN array_remove(waiting, relations[n]) ELSE waiting END;
            CONTINUE;
        END IF;

        -- Where much has changed, the table is first priced whole. That may be all there is to say.
        priced := '{}';
        IF is_moved AND cardinality(changes) > 10 THEN
            priced := ARRAY(SELECT p FROM compare.price_records(
                outset, earlier, later, taken, waiting, relations[n], changes[:1], 0
            ) AS p WHERE p.amount IS NOT NULL);
        END IF;
        IF cardinality(changes) > most_values THEN
            priced := ARRAY(SELECT p FROM compare.price_between((
                tables[n], tables[n], '{}', NULL, NULL, format('Over %s changes, taken together.', most_values),
                NULL, NULL, NULL, NULL
            ), '{}', priced) AS p);
        ELSIF NOT is_moved OR cardinality(changes) > 10 AND priced = '{}' THEN
            priced := ARRAY(SELECT (c, NULL, NULL, NULL)::compare.priced_change FROM unnest(changes) AS c);
        ELSIF EXISTS (
            SELECT FROM unnest(changes) WHERE keys ->> 'tie' <> '' AND num_nulls(earlier_value, later_value) = 1
        ) THEN  -- SP-Tie prices that come or go change which price a node takes, so no one value has a price
            priced := ARRAY(SELECT p FROM compare.price_records(
                outset, earlier, later, taken, waiting, relations[n], changes, 0
            ) AS p);
        ELSIF t.name IS NULL THEN
            priced := ARRAY(SELECT p FROM compare.price_records(
                outset, earlier, later, taken, waiting, relations[n], changes,
                CASE tables[n] WHEN 'run_day' THEN 31 ELSE 10 END
            ) AS p);
        ELSE
            priced := ARRAY(SELECT p FROM compare.price_values(
                compare.part_way(outset, earlier, later, taken, waiting), changes
            ) AS p);
        END IF;
        RETURN QUERY
        SELECT p.cause, CASE WHEN (p.ba_id = ANY(but_for) AND p.charge_code IN (
            SELECT charge_code FROM replay.steps(outset) WHERE is_line AND sources && bases
        )) IS NOT TRUE THEN p.ba_id END, p.charge_code, p.amount
        FROM unnest(priced) AS p;
        taken := taken || jsonb_build_object(relations[n], compare.rows_as(relations[n], later, earlier));
        waiting := array_remove(waiting, relations[n]);
    END LOOP;
END
$$;
