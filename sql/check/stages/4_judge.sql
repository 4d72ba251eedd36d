-- Stage 4, judge: whether each difference is a claim, a question or on trust. A compare.judged is a compare.found
-- under a line that it moved, with its public `role`, and for any but a claim `why`, what is `missing`, and a `reason`.

-- The differences under their lines. Two kinds close a line's books: `unpaid`, an amount that the statement does not
-- have, which is then the line's only difference, and `unexplained`, what the others leave over.
CREATE OR REPLACE FUNCTION compare.placed(
    day date, found compare.found[], moves compare.move[], lines compare.line[], fed jsonb
) RETURNS SETOF compare.judged LANGUAGE sql STABLE AS $$
    WITH closing AS MATERIALIZED (
        SELECT l.*, b.amount AS name, r.rest, CASE l.row_count WHEN 0 THEN 'unpaid' ELSE 'unexplained' END AS kind
        FROM unnest(lines) AS l
        INNER JOIN compare.rests(lines, moves) AS r USING (ba_id, charge_code)
        INNER JOIN books.billing_on(day) AS b USING (charge_code)
        WHERE abs(r.rest) > r.allowance OR l.row_count = 0 AND l.is_absent AND l.shadow <> 0
    ),

    -- Lines that were not billed matter only if it moved no other.
    move AS (
        SELECT *, bool_or(is_billed) OVER (PARTITION BY id) AS moved_a_billed_line
        FROM (
            SELECT id, ba_id, charge_code, sum(amount) AS amount, bool_or(l.billed IS NOT NULL) AS is_billed
            FROM unnest(moves) LEFT JOIN unnest(lines) AS l USING (ba_id, charge_code)
            GROUP BY id, ba_id, charge_code HAVING max(abs(amount)) >= 0.0001
        ) AS summed
    ),

    placed AS (
        SELECT
            f.id, name, f.origin, f.kind, f.keys, f.own, f.stated, f.gap, f.source, f.note, f.suspect,
            coalesce(m.ba_id, f.keys ->> 'ba_id', '') AS ba_id, coalesce(m.charge_code, n.charge_code) AS charge_code,
            m.amount, n.unit
        FROM unnest(found) AS f
        INNER JOIN (
            SELECT name, unit, coalesce(p.charge_code, (fed ->> name)::integer) AS charge_code
            FROM (SELECT DISTINCT name, unit FROM catalog.determinant) AS d
            INNER JOIN books.billed_parts(day) AS p USING (name)
        ) AS n USING (name)
        LEFT JOIN move AS m
            ON f.id = m.id AND (m.is_billed OR NOT m.moved_a_billed_line AND m.charge_code = n.charge_code)
    )

    SELECT *, NULL, NULL, NULL, NULL, NULL, NULL::integer FROM placed
    WHERE kind = 'review' OR (ba_id, coalesce(charge_code, 0)) NOT IN (
        SELECT ba_id, charge_code FROM closing WHERE kind = 'unpaid'
    )
    UNION ALL
    SELECT
        -row_number() OVER ()::integer, name, 'computed', kind, jsonb_build_object('ba_id', ba_id), shadow,
        (name, NULL, CASE WHEN row_count > 0 THEN billed END, NULL, NULL)::books.value, rest, 'shadow', NULL, NULL::jsonb,
        ba_id, charge_code, CASE row_count WHEN 0 THEN billed - coalesce(shadow, 0) ELSE rest END, '$',
        NULL, NULL, NULL, NULL, NULL, NULL
    FROM closing
$$;

-- For each output that differs and each BA, what it is computed from that the statement does not show.
CREATE OR REPLACE FUNCTION compare.unshown_sources(
    day date, placed compare.judged[], coverage compare.covered[], gaps compare.record_gap[]
) RETURNS SETOF compare.source LANGUAGE sql STABLE AS $$
    WITH output AS MATERIALIZED (
        SELECT name, ba_id, ARRAY(
            SELECT c.name FROM unnest(coverage) AS c WHERE c.ba_id IN ('', o.ba_id) AND c.stated <> 'absent'
            EXCEPT
            SELECT g.name FROM unnest(gaps) AS g WHERE g.ba_id = o.ba_id AND g.effect = 'unchecked'
        ) AS shown
        FROM (SELECT DISTINCT name, ba_id FROM unnest(placed) WHERE origin = 'computed' AND kind <> 'effect') AS o
    )

    SELECT DISTINCT name, o.ba_id, s.source, s.is_shared
    FROM output AS o
    INNER JOIN books.determinant AS d USING (name)
    CROSS JOIN LATERAL compare.sources_of(day, d.relation, d.column_name, NULL, '{}', o.shown) AS s (source)
    WHERE d.origin = 'computed' AND (s.is_shared OR s.source <> ALL(o.shown))
$$;

-- The inputs that could account for an output's difference, since the statement does not show them and own records
-- may lack some. An own row settles the matter only for an output of just that resource and time.
-- `scenario` has all the statement's values taken in.
CREATE OR REPLACE FUNCTION compare.unknown_inputs(
    shadow result.run, scenario replay.scenario, placed compare.judged[], sources compare.source[]
) RETURNS TABLE (id integer, ba_id text, why text, missing text, said text) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    s record;
BEGIN
    FOR s IN
        SELECT
            u.*, i.first_name, i.relation, gate.name AS gate, gate.relation AS gate_relation, d.keys AS grain,
            t.required, (books.said(u.source, u.ba_id, shadow.trade_date)).state,
            t.name IN (SELECT table_name FROM books.stand_in) AS is_derived, ARRAY(
                SELECT unnest(t.keys) INTERSECT SELECT unnest(t.required || '{trade_hour,trade_interval,ba_id,ptb_id,node}')
            ) AS identifiers
        FROM unnest(sources) AS u
        INNER JOIN books.input AS i ON u.source = i.name
        INNER JOIN catalog.input_table AS t ON i.table_name = t.name
        INNER JOIN books.determinant AS d ON u.name = d.name AND d.origin = 'computed'
        LEFT JOIN books.determinant AS gate ON gate.name = i.matters_with AND 'ba_id' = ANY(d.keys)
        WHERE i.absence = 'list' AND (NOT u.is_shared OR shadow.scope = 'participant' AND t.charge_code IS NOT NULL)
    LOOP
        CONTINUE WHEN s.state = 'complete';
        RETURN QUERY
        WITH own AS MATERIALIZED (
            SELECT DISTINCT ARRAY(SELECT v.keys ->> key FROM unnest(s.identifiers) AS key) AS identity
            FROM unnest(CASE WHEN s.identifiers <@ s.grain AND NOT s.is_shared AND NOT s.is_derived THEN
                books.values_in(replay.rows(replay.scenario_of(shadow), s.relation), s.relation)
            END) AS v
            WHERE v.name IN (SELECT name FROM books.input WHERE first_name = s.first_name)
        ),

        gate AS MATERIALIZED (
            SELECT v.keys FROM unnest(CASE WHEN s.gate IS NOT NULL THEN
                books.values_in(replay.rows(scenario, s.gate_relation), s.gate_relation, s.gate)
            END) AS v
            WHERE v.value <> 0
        )

        SELECT p.id, p.ba_id, CASE WHEN s.is_shared THEN 'other_shares' ELSE 'unknown_input' END, s.source, s.state
        FROM unnest(placed) AS p
        WHERE (p.name, p.ba_id, p.origin) = (s.name, s.ba_id, 'computed') AND p.kind <> 'unpaid' AND CASE
            WHEN s.is_derived THEN p.own IS NULL
            -- An input of load zones says nothing of a row that has none.
            ELSE p.keys ?& ARRAY(SELECT unnest(s.required) INTERSECT SELECT unnest(s.grain) WHERE p.kind <> 'unexplained')
                AND ARRAY(SELECT p.keys ->> key FROM unnest(s.identifiers) AS key) NOT IN (SELECT identity FROM own)
                AND (s.gate IS NULL OR EXISTS (SELECT FROM gate WHERE compare.meet(gate.keys, p.keys)))
        END;
    END LOOP;
END
$$;

-- The earlier statements that the same reports and prices of CAISO's bore out: by input table, but for these keys.
CREATE OR REPLACE FUNCTION compare.borne_out(c result.comparison)
RETURNS TABLE (ba_id text, table_name text, but_for text[]) LANGUAGE sql STABLE AS $$
    SELECT DISTINCT v.ba_id::text, i.table_name, ARRAY(
        SELECT compare.subject(d.keys) FROM result.difference AS d INNER JOIN books.input AS k USING (name)
        WHERE d.comparison_id = e.comparison_id AND k.table_name = i.table_name AND v.ba_id IN ('', d.ba_id)
    )
    FROM result.comparison AS e
    INNER JOIN result.coverage AS v USING (comparison_id)
    INNER JOIN books.input AS i USING (name)
    WHERE e.comparison_id = ANY(c.earlier_ids) AND v.reason IS NULL AND e.fitting_load_id IS NULL
$$;

-- Each thing that keeps a difference from being a claim. `said` is what the user has said of the records at issue.
CREATE OR REPLACE FUNCTION compare.excuses(
    c result.comparison, parts books.load_part[], scenario replay.scenario, placed compare.judged[],
    sources compare.source[], gaps compare.record_gap[], lines compare.line[]
) RETURNS TABLE (id integer, ba_id text, effect text, why text, missing text, said text, reason text)
LANGUAGE sql STABLE AS $$
    WITH p AS MATERIALIZED (
        SELECT
            *, origin = 'input' AND (stated).value IS NULL AS is_left_off,
            suspect ->> 'in' IS NOT DISTINCT FROM 'holdings' AS is_explained,
            origin = 'input' AND (source IN ('cmri', 'funding', 'estimate', 'OASIS') OR unit LIKE '$/%') AS is_from_caiso
        FROM unnest(placed) WHERE kind NOT IN ('effect', 'follows', 'review')
    ),

    -- A gap reaches its own determinant, and each output that is computed from it where the statement does not show it.
    reach AS MATERIALIZED (
        SELECT name, ba_id, source FROM unnest(sources) WHERE NOT is_shared
        UNION
        SELECT name, ba_id, name FROM p
    )

    SELECT p.id, p.ba_id, g.effect, g.kind, g.name, g.said, g.reason
    FROM (SELECT DISTINCT r.name, r.ba_id, g FROM reach AS r INNER JOIN unnest(gaps) AS g ON r.source = g.name) AS r
    INNER JOIN p USING (name, ba_id), LATERAL (SELECT (r.g).*) AS g
    WHERE g.ba_id IN ('', p.ba_id) AND g.effect NOT IN ('unchecked', 'asks') AND NOT p.is_left_off AND CASE
        WHEN p.origin = 'computed' THEN p.kind <> 'unpaid' AND compare.meet(p.keys, g.keys)
        ELSE g.effect <> 'trusted' AND p.kind <> 'rounding'
            AND p.keys || jsonb_build_object('compared_with', p.source, 'is_explained', p.is_explained) @> g.keys
    END
    UNION ALL
    SELECT id, p.ba_id, 'question', g.kind, NULL, NULL, g.reason
    FROM p INNER JOIN unnest(gaps) AS g USING (charge_code)
    WHERE p.ba_id IN ('', g.ba_id) AND p.origin = 'computed' AND g.name IS NULL AND g.effect = 'question'
    UNION ALL
    SELECT u.id, u.ba_id, 'question', u.why, u.missing, u.said, NULL
    FROM result.run AS r, compare.unknown_inputs(r, scenario, placed, sources) AS u WHERE r.run_id = c.shadow_run_id
    UNION ALL
    SELECT id, ba_id, 'question', 'not_in_records', name, s.state, NULL
    FROM (SELECT DISTINCT name, ba_id FROM p WHERE kind = 'extra') AS e
    CROSS JOIN LATERAL books.said(e.name, e.ba_id, c.trade_date) AS s (setting_no, setting_name, setting_ba)
    INNER JOIN p USING (name, ba_id) WHERE p.kind = 'extra'
    UNION ALL
    SELECT id, p.ba_id, 'question', 'older_records', source, NULL, NULL
    FROM p INNER JOIN books.input AS i USING (name) INNER JOIN compare.borne_out(c) AS b USING (table_name)
    WHERE is_from_caiso AND kind = 'differs' AND b.ba_id IN ('', p.ba_id) AND compare.subject(p.keys) <> ALL(b.but_for)
        AND NOT (source = 'estimate' AND is_left_off OR is_explained)
    UNION ALL
    SELECT id, ba_id, 'question', 'revised_records', source, NULL, NULL FROM p
    WHERE is_from_caiso AND kind = 'differs' AND c.as_of IS NULL AND c.fitting_load_id IS NOT NULL
    UNION ALL
    SELECT id, ba_id, 'question', 'rounding', name, NULL, NULL FROM p WHERE kind = 'rounding'
    UNION ALL
    SELECT id, ba_id, 'question', 'days_in_question', NULL, NULL, NULL FROM p
    WHERE kind = 'days' AND EXISTS (
        SELECT FROM books.days_compared(c.trade_date, c.as_of) INNER JOIN result.difference AS d USING (comparison_id)
        WHERE d.role IN ('question', 'unverified', 'trusted') AND d.dollars IS NOT NULL
            AND d.ba_id = coalesce(p.keys ->> 'ba_id', d.ba_id) AND d.keys ? 'crr_id'
    )
    UNION ALL
    SELECT id, ba_id, 'question', w.why, NULL, NULL, NULL
    FROM p INNER JOIN unnest(lines) AS l USING (ba_id, charge_code), LATERAL (SELECT CASE
        WHEN ba_id IN (SELECT compare.skipping(parts)) THEN 'unknown_names'
        WHEN l.is_absent AND ba_id NOT IN (SELECT k.ba_id FROM unnest(lines) AS k WHERE k.row_count > 0) THEN 'no_amounts'
    END) AS w (why)
    WHERE kind = 'unpaid' AND w.why IS NOT NULL
$$;

-- Rows that come to nothing are left out, but for an output that could not be compared: its role is `unchecked`.
CREATE OR REPLACE FUNCTION compare.judge(
    c result.comparison, parts books.load_part[], scenario replay.scenario, listed compare.found[],
    moves compare.move[], coverage compare.covered[], gaps compare.record_gap[], lines compare.line[], fed jsonb
) RETURNS SETOF compare.judged LANGUAGE plpgsql STABLE AS $$
DECLARE
    placed compare.judged[] := ARRAY(SELECT compare.placed(c.trade_date, listed, moves, lines, fed));
    sources compare.source[] := ARRAY(SELECT compare.unshown_sources(c.trade_date, placed, coverage, gaps));
BEGIN
    IF placed <> '{}' THEN
    RETURN QUERY
    WITH excuse AS (
        SELECT DISTINCT ON (id, ba_id) id, ba_id, why, reason, string_agg(missing, ', ') AS missing, CASE
            WHEN bool_or(effect = 'unverified') THEN 'unverified' WHEN every(said IS NOT DISTINCT FROM 'partial') THEN 'trusted'
            ELSE 'question'
        END AS role
        FROM (SELECT DISTINCT * FROM compare.excuses(c, parts, scenario, placed, sources, gaps, lines) ORDER BY missing) AS e
        WHERE said IS DISTINCT FROM 'complete'
        GROUP BY id, ba_id, why, reason, said
        ORDER BY id, ba_id, bool_or(effect = 'unverified') DESC, said IS NOT NULL, reason IS NULL, why, reason
    ),

    -- Rounding is worth a question where that of the inputs moves a line by over a dollar, and nothing moves it back.
    costly AS (
        SELECT ba_id, charge_code FROM unnest(moves) AS m
        LEFT JOIN (SELECT id FROM unnest(listed) WHERE kind = 'rounding') AS f USING (id)
        WHERE m.id = 0 OR f.id IS NOT NULL
        GROUP BY 1, 2 HAVING least(abs(sum(amount)), abs(coalesce(sum(amount) FILTER (WHERE id > 0), 0))) > 1
    )

    SELECT
        p.id, p.name, p.origin, p.kind, p.keys, p.own, p.stated, p.gap, p.source, p.note, p.suspect, ba_id, charge_code,
        CASE WHEN is_moved THEN p.amount WHEN fed ? p.name AND p.unit = '$' THEN 0 END, p.unit, r.role, e.why, e.missing,
        CASE WHEN holds_nothing THEN 'What it is computed from is not loaded.' ELSE e.reason END,
        CASE WHEN r.role <> 'effect' THEN
            compare.dispute_key(CASE p.kind WHEN 'unexplained' THEN p.kind ELSE p.name END, p.keys)
        END, NULL::integer
    FROM unnest(placed) AS p
    LEFT JOIN excuse AS e USING (id, ba_id)
    LEFT JOIN unnest(lines) AS l USING (ba_id, charge_code)
    LEFT JOIN costly USING (ba_id, charge_code)
    CROSS JOIN LATERAL (
        SELECT
            coalesce(abs(p.amount) >= 0.0001, FALSE),
            l.shadow IS NULL AND NOT l.has_inputs AND p.origin = 'computed' AND c.period = 'day' AND e.role IS NOT NULL
    ) AS v (is_moved, holds_nothing)
    CROSS JOIN LATERAL (SELECT CASE
        WHEN p.kind IN ('review', 'unchecked', 'effect') THEN p.kind
        WHEN p.kind = 'follows' OR p.kind IN ('undoes', 'days') AND (p.amount IS NULL OR NOT l.has_statement) THEN 'effect'
        WHEN p.kind = 'rounding' THEN CASE WHEN is_moved AND costly.ba_id IS NOT NULL THEN 'question' END
        WHEN is_moved THEN CASE
            WHEN holds_nothing THEN 'unverified'
            ELSE coalesce(e.role, CASE p.kind WHEN 'unexplained' THEN p.kind ELSE 'cause' END)
        END
        -- The rest moved no line. A row that was undone is one that the statement only does not show.
        WHEN p.amount IS NOT NULL AND ((p.stated).value IS NULL OR e.role IS NOT NULL) THEN NULL
        WHEN e.why = 'incomplete' THEN 'unverified'
        WHEN p.origin = 'computed' AND (e.role IS NOT NULL OR p.own IS NULL AND p.amount IS NULL AND l.shadow IS NULL)
            THEN 'unchecked'
        WHEN e.role IS NOT NULL THEN CASE WHEN e.role = 'question' AND p.unit = '$' THEN 'unverified' END
        WHEN p.amount IS NOT NULL OR p.unit = '$' OR p.source = 'calculation' OR NOT fed ? p.name THEN 'cause'
        -- A row that CAISO left off takes its prices and weights with it.
        WHEN (p.stated).value IS NULL THEN 'effect'
        ELSE 'harmless'
    END) AS r (role)
    WHERE r.role IS NOT NULL;
    END IF;

    RETURN QUERY
    SELECT
        0, g.name, 'input', 'asked', g.keys || jsonb_build_object('ba_id', g.ba_id), NULL::numeric, NULL::books.value,
        NULL::numeric, 'own records', NULL::text, NULL::jsonb, g.ba_id, g.charge_code, NULL::numeric, '$', 'question',
        g.kind, g.name, g.reason, compare.dispute_key(g.name, g.keys), NULL::integer
    FROM unnest(gaps) AS g
    INNER JOIN unnest(lines) AS l USING (ba_id, charge_code)
    WHERE g.effect = 'asks' AND g.said IS DISTINCT FROM 'partial' AND l.has_statement AND NOT EXISTS (
        SELECT FROM unnest(placed) AS p
        WHERE (p.name, p.ba_id) = (g.name, g.ba_id) AND p.keys @> g.keys AND p.kind = 'differs' AND p.amount <> 0
    );
END
$$;
