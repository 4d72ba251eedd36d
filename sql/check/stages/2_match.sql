-- Stage 2, match: where the statement's values are not those of a scenario. Each is a compare.found, of some `kind`:
--     differs     both sides have it, or one has and the other is known to have 0
--     extra       only the statement has it, in a list that own records have some of
--     follows     it moved in step with its leader (books.add_follower)
--     undoes      an output that is right, below a wrong value that CAISO did not carry through
--     days        a month's sum of its days, where those differ
--     rounding    no further off than rounding accounts for
-- Those are taken into the scenario, by their `changes`. These are not:
--     effect      it differs from the shadow only because of what was taken in before
--     review      a pass-through bill that own records lack
--     close       within its own last place, which matters only to compare.rounding_range, as does `blurred`
--     unchecked   a BA's values that cannot be compared

-- The attributes of one row that another lacks, in words.
CREATE OR REPLACE FUNCTION compare.unlike(keys jsonb, other jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(string_agg(key || ' ' || value, ', ' ORDER BY key), 'no such attribute') FROM jsonb_each_text(keys)
    WHERE value IS DISTINCT FROM other ->> key
$$;

CREATE OR REPLACE FUNCTION compare.match_inputs(day date, pairs books.pair[], coverage compare.covered[])
RETURNS SETOF compare.found LANGUAGE sql STABLE AS $$
    WITH paired AS (
        SELECT
            p, p.name, p.keys, (p.own).value AS own, books.gap(p) AS gap, c.fills_in, c.stated, i.unit,
            -- Rows of no BA's are shown only for the resources that the statement is about.
            p.ba_id <> '' OR count((p.stated).keys -> 'resource_id') OVER (PARTITION BY p.keys -> 'resource_id') > 0
                AS is_in_view
        FROM unnest(pairs) AS p
        INNER JOIN unnest(coverage) AS c USING (name, ba_id)
        INNER JOIN books.input AS i USING (name)
    ),

    -- A resource's row that each side has under other attributes, such as another node, is one difference.
    misplaced AS (
        SELECT *, CASE WHEN keys ? 'resource_id' AND (own IS NULL OR ((p).stated).value IS NULL) THEN (
            SELECT jsonb_build_object('says', format(
                'The statement has %s, where we have %s.',
                compare.unlike(stated_keys, own_keys), compare.unlike(own_keys, stated_keys)
            )) WHERE own_keys || stated_keys IS NOT NULL
        ) END AS suspect
        FROM (
            SELECT
                *, (min(keys::text) FILTER (WHERE own IS NULL AND NOT fills_in) OVER same)::jsonb AS stated_keys,
                (min(keys::text) FILTER (WHERE ((p).stated).value IS NULL) OVER same)::jsonb AS own_keys
            FROM paired WHERE gap <> 0
            WINDOW same AS (
                PARTITION BY name, (p).ba_id, compare.subject(keys), keys -> 'trade_hour', keys -> 'trade_interval'
            )
        ) AS differing
    ),

    matched AS (
        SELECT *, CASE
            WHEN suspect IS NOT NULL THEN 'differs'
            WHEN own IS NULL AND NOT fills_in THEN 'extra'
            WHEN own IS NULL THEN CASE WHEN name IN (SELECT pass_through FROM books.billing_on(day)) THEN 'review' END
            WHEN ((p).stated).value IS NULL AND NOT (stated = 'complete' AND is_in_view) THEN NULL
            -- A value may be left out because it rounds to 0.
            WHEN ((p).stated).value IS NULL AND round(own, 2) = 0 THEN NULL
            WHEN (p).source IS NULL AND round(((p).stated).value, greatest(scale(own), 2)) = own THEN 'rounding'
            WHEN abs(gap) > CASE
                WHEN (p).source IS NULL THEN (p).half + compare.rounding_error(own, unit)
                ELSE greatest((p).half, (p).allowance)
            END THEN 'differs'
            ELSE 'rounding'
        END AS kind
        FROM misplaced
    )

    SELECT
        0, m.name, 'input', CASE WHEN l.kind IS NULL THEN m.kind ELSE 'follows' END, (m.p).filler || m.keys, m.own,
        (m.p).stated, m.gap, coalesce((m.p).source, 'own records'), (m.p).note, coalesce((m.p).suspect, m.suspect),
        ARRAY(SELECT v FROM books.rows_of(m.p, (m.p).stated) AS v),
        CASE WHEN m.kind = 'rounding' AND compare.rounding_error(((m.p).stated).value, m.unit) = 0 THEN (m.p).half END
    FROM matched AS m
    LEFT JOIN books.follower AS f ON m.name = f.name AND m.kind IN ('differs', 'extra')
    LEFT JOIN matched AS l ON (f.leader, m.keys, m.kind) = (l.name, l.keys, l.kind) AND coalesce(
        abs(m.gap - rule.divide(coalesce(m.own, 0) * l.gap, l.own)) <= greatest((m.p).half, (m.p).allowance) + 0.005,
        TRUE
    )
    WHERE m.kind IS NOT NULL
    ORDER BY m.keys
$$;

-- SQL for a derived input's table with the statement's rows in it, at our values, so that the rules run on those rows
-- and all that is left to take in is what differs. Null where the steps already fall back on the same values.
CREATE OR REPLACE FUNCTION compare.restated(scenario replay.scenario, t books.input_table, pairs books.pair[])
RETURNS text LANGUAGE sql AS $$
    SELECT replay.keep(books.table_sql(t, scenario.run_id, scenario.trade_date), ARRAY(
        SELECT ROW(name, keys, coalesce(new.value, old.value), 0, 0)::books.value
        FROM unnest(books.values_in(replay.rows(scenario, 'used.' || t.name), 'used.' || t.name)) AS old
        FULL JOIN (SELECT v.* FROM unnest(pairs) AS p, books.rows_of(p, p.own) AS v WHERE p.source IS NOT NULL) AS new
            USING (name, keys)
    ))
    WHERE EXISTS (
        SELECT FROM unnest(pairs) AS p INNER JOIN books.input AS i USING (name)
        WHERE p.source IS NOT NULL AND (books.gap(p) <> 0 OR i.unit = '$')
    )
$$;

-- The statement's inputs that a step computes too. They are matched as its outputs, unless own records have them.
CREATE OR REPLACE FUNCTION compare.stated_but_computed(parts books.load_part[]) RETURNS books.value[]
LANGUAGE sql STABLE AS $$
    WITH t AS MATERIALIZED (
        SELECT t FROM books.input_table AS t
        WHERE t.name IN (SELECT table_name FROM unnest(parts) WHERE is_stated)
            AND EXISTS (SELECT FROM compare.computed_inputs(t.name))
    )

    SELECT ARRAY(
        SELECT v FROM t, unnest(books.loaded(t.t, books.side(parts, FALSE))) AS v
        WHERE (v.name, v.keys) NOT IN (
            SELECT o.name, o.keys
            FROM t, unnest(books.loaded(t.t, ARRAY(SELECT s FROM unnest(parts) AS s WHERE NOT is_stated))) AS o
        )
    )
$$;

-- Whether an output may hold other SCs' shares, which a participant need not see.
CREATE OR REPLACE FUNCTION compare.is_shared(
    scenario replay.scenario, d books.determinant, coverage compare.covered[]
) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT scope FROM result.run WHERE run_id = scenario.run_id) = 'participant' AND EXISTS (
        SELECT FROM compare.sources_of(scenario.trade_date, d.relation, d.column_name, NULL, '{}', ARRAY(
            SELECT name FROM unnest(coverage) WHERE stated <> 'absent'
        )) AS s
        INNER JOIN unnest(coverage) AS c USING (name)
        WHERE s.is_shared AND c.is_input AND c.is_list AND c.ba_id <> '' AND c.own = 'partial'
    );
END
$$;

-- Holds an output against what the rules give for all that was taken in. `base` is the scenario but for the
-- differences. A price of no BA's that the statement lacks is only not shown, and so is an input that we also compute.
CREATE OR REPLACE FUNCTION compare.match_output(
    scenario replay.scenario, base replay.scenario, d books.determinant, stated books.value[], taken compare.found[],
    rounded_tables text[], coverage compare.covered[]
) RETURNS SETOF compare.found LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    is_input boolean := d.name IN (SELECT name FROM books.input);
    ours books.value[] := books.values_in(replay.rows(scenario, d.relation), d.relation, d.name);
    is_moved boolean := base.changed -> d.relation IS DISTINCT FROM scenario.changed -> d.relation;
    -- So little rounding further up is too common to be worth working out.
    margin numeric := CASE d.unit WHEN '$' THEN 0.001 ELSE 0.00005 END;
BEGIN
    IF ours = '{}' AND NOT d.keys && '{ba_id,contract_id,resource_id,apnode}' AND NOT is_input
        AND (SELECT scope FROM result.run WHERE run_id = scenario.run_id) = 'participant'
    THEN
        RETURN NEXT (
            0, d.name, d.origin, 'unchecked', '{}', NULL, NULL, NULL, NULL,
            'A participant cannot recompute a total of the whole market.', NULL, NULL, NULL
        )::compare.found;
        RETURN;
    END IF;

    RETURN QUERY
    WITH pair AS MATERIALIZED (
        SELECT row_number() OVER () AS place, p, books.gap(p) AS gap, p.half + least(p.half, margin) AS allowance
        FROM books.pairs(ours, stated, keeps_own_rows => TRUE) AS p
        WHERE p.ba_id IN (SELECT coalesce(keys ->> 'ba_id', '') FROM unnest(stated)) AND CASE
            WHEN is_input THEN (p.own).value + (p.stated).value IS NOT NULL
            ELSE (p.stated).value IS NOT NULL OR d.is_additive OR p.ba_id <> ''
        END AND (is_moved OR books.gap(p) <> 0)
    ),

    of_parts AS (
        SELECT place, sum(b.value) AS base_value, sum(r.drift) AS drift, sum(r.range) AS range
        FROM pair CROSS JOIN unnest((p).parts) AS part
        LEFT JOIN unnest(
            CASE WHEN is_moved THEN books.values_in(replay.rows(base, d.relation), d.relation, d.name) END
        ) AS b ON part.keys = b.keys
        LEFT JOIN compare.rounding_range(scenario, d, taken, rounded_tables, ARRAY(
            SELECT DISTINCT ((p).keys ->> 'trade_hour')::integer FROM pair WHERE abs(gap) > allowance
        )) AS r ON part.keys = r.keys AND abs(gap) > allowance
        GROUP BY place
    ),

    matched AS (
        SELECT p, gap, own, carried, abs(carried) > allowance AS is_carried, CASE
            WHEN abs(gap) <= allowance THEN CASE WHEN gap <> 0 THEN 'close' END
            WHEN gap BETWEEN least(0, drift) - slack AND greatest(0, drift) + slack THEN 'rounding'
            WHEN abs(carried + gap) <= slack + abs(coalesce(drift, 0))
                AND NOT (SELECT compare.is_shared(scenario, d, coverage)) THEN 'undoes'
            ELSE 'differs'
        END AS kind, carried <> 0 AND abs(carried + gap) > slack + abs(coalesce(drift, 0)) AS is_effect
        FROM pair INNER JOIN of_parts USING (place),
            coalesce(allowance + range, allowance) AS slack,
            coalesce(CASE WHEN is_moved THEN base_value ELSE ((p).own).value END) AS own,
            coalesce(coalesce(((p).own).value, 0) - coalesce(own, 0)) AS carried
    )

    SELECT
        0, d.name, d.origin, k.kind, coalesce(((p).own).keys, '{}') || coalesce(((p).stated).keys, '{}'), own,
        (p).stated, CASE k.kind WHEN 'effect' THEN carried + gap ELSE gap END,
        CASE WHEN is_input THEN 'calculation' ELSE 'formula' END,
        CASE
            WHEN k.kind = 'undoes' THEN 'It agrees with ours, and not with the statement''s own values further up.'
            WHEN k.kind = 'differs' AND is_carried THEN format(
                'Differences further up account for %s, which leaves %s.',
                trim_scale(round(carried, 5)), trim_scale(round(gap, 5))
            )
        END, NULL::jsonb,
        ARRAY(
            SELECT v FROM books.rows_of(p, (d.name, NULL, coalesce(((p).stated).value, 0), 0, 0)) AS v
            WHERE k.kind <> 'effect'
        ),
        CASE WHEN k.kind <> 'effect' THEN (p).half * (((p).stated).value IS NOT NULL)::integer END
    FROM matched AS m, LATERAL (
        VALUES (m.kind), (CASE WHEN is_effect AND coalesce(m.kind, '') NOT IN ('undoes', 'differs') THEN 'effect' END)
    ) AS k (kind)
    WHERE k.kind IS NOT NULL
    ORDER BY (p).keys;
END
$$;

-- A month's first steps gather its days, so its inputs are the days as recomputed. They are taken in where a day has a
-- difference that can have moved them, or where they are only rounded.
CREATE OR REPLACE FUNCTION compare.match_days(scenario replay.scenario, d books.determinant, c result.comparison)
RETURNS SETOF compare.found LANGUAGE sql STABLE AS $$
    WITH in_days AS MATERIALIZED (
        SELECT DISTINCT keys ->> 'ba_id' AS ba_id, keys ->> 'constraint_id' AS constraint_id
        FROM books.days_compared(c.trade_date, c.as_of) INNER JOIN result.difference USING (comparison_id)
        WHERE role NOT IN ('review', 'harmless')
    ),

    matched AS (
        SELECT p, CASE
            WHEN books.gap(p) <> 0 AND EXISTS (
                SELECT FROM in_days AS i
                WHERE (i.ba_id <> p.keys ->> 'ba_id' OR i.constraint_id <> p.keys ->> 'constraint_id') IS NOT TRUE
            ) THEN 'days'
            WHEN books.gap(p) = 0 THEN 'blurred'
            WHEN abs(books.gap(p)) <= 1 THEN 'rounding'
        END AS kind
        FROM books.pairs(
            books.values_in(replay.rows(scenario, d.relation), d.relation, d.name),
            books.values_in(replay.rows((c.run_id, c.trade_date, c.period, '{}'), d.relation), d.relation, d.name), TRUE
        ) AS p
    )

    SELECT
        0, d.name, d.origin, kind, (p).keys, ((p).own).value,
        (d.name, NULL, ((p).stated).value, NULL, NULL)::books.value,
        books.gap(p), 'days', 'It follows from differences on the month''s days.', NULL::jsonb,
        ARRAY(SELECT v FROM books.rows_of(p, (d.name, NULL, coalesce(((p).stated).value, 0), 0, 0)) AS v),
        CASE WHEN compare.rounding_error(((p).stated).value, d.unit) > 0
            THEN compare.pooled(31 * (p).half, (p).half) / 2 END
    FROM matched WHERE kind IS NOT NULL
    ORDER BY (p).keys
$$;

-- A statement need not show every input. Own rows of one that it lacks altogether were left off only if, without
-- them, each line that they move comes to what was billed.
CREATE OR REPLACE FUNCTION compare.match_unshown(
    scenario replay.scenario, coverage compare.covered[], lines compare.line[], moves compare.move[]
) RETURNS SETOF compare.found LANGUAGE plpgsql STABLE AS $$
DECLARE
    d books.determinant;
    unshown compare.found[];
BEGIN
    FOR d IN
        SELECT * FROM books.determinant
        WHERE origin = 'input' AND section LIKE 'CC %' AND table_name IN (
            SELECT table_name FROM result.run_input WHERE run_id = scenario.run_id
        ) AND name IN (SELECT name FROM unnest(coverage) WHERE is_list AND stated = 'absent' AND own <> 'absent')
            AND EXISTS (SELECT FROM compare.rests(lines, moves) WHERE row_count > 0 AND abs(rest) > allowance)
        ORDER BY unit = 'flag', table_name, place
    LOOP
        unshown := ARRAY(
            SELECT (
                0, d.name, d.origin, 'differs', v.keys, v.value, NULL, -v.value, 'own records', NULL, NULL,
                ARRAY[(d.name, v.keys, NULL, 0, 0)::books.value], NULL
            )::compare.found
            FROM unnest(books.values_in(replay.rows(scenario, d.relation), d.relation, d.name)) AS v
            INNER JOIN unnest(coverage) AS c ON (c.name, c.ba_id) = (d.name, coalesce(v.keys ->> 'ba_id', ''))
            WHERE c.stated = 'absent' AND v.value <> 0
        );
        CONTINUE WHEN unshown = '{}';
        IF (
            SELECT bool_and(row_count > 0 AND abs(rest - m.amount) <= allowance)
            FROM compare.price_found(scenario, d, unshown) AS m
            INNER JOIN compare.rests(lines, moves) USING (ba_id, charge_code)
            WHERE abs(m.amount) > allowance
        ) THEN
            RETURN QUERY SELECT * FROM unnest(unshown);
            RETURN;
        END IF;
    END LOOP;
END
$$;
