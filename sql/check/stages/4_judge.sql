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
        (name, NULL, CASE WHEN row_count > 0 THEN billed END, NULL, NULL)::books.value, rest, 'shadow',
        NULL, NULL::jsonb, ba_id, charge_code, CASE row_count WHEN 0 THEN billed - coalesce(shadow, 0) ELSE rest END,
        '$', NULL, NULL, NULL, NULL, NULL, NULL
    FROM closing
$$;

-- The questions that a code asks of itself, where no difference says the same. They have no dollars.
CREATE OR REPLACE FUNCTION compare.asked(placed compare.judged[], gaps compare.record_gap[], lines compare.line[])
RETURNS SETOF compare.judged LANGUAGE sql STABLE AS $$
    SELECT
        0, g.name, 'input', 'asked', g.keys || jsonb_build_object('ba_id', g.ba_id), NULL::numeric, NULL::books.value,
        NULL::numeric, 'own records', NULL::text, NULL::jsonb, g.ba_id, g.charge_code, NULL::numeric, '$', 'question',
        g.kind, g.name, g.reason, compare.dispute_key(g.name, g.keys), NULL::integer
    FROM unnest(gaps) AS g
    INNER JOIN unnest(lines) AS l USING (ba_id, charge_code)
    WHERE g.effect = 'asks' AND g.said IS DISTINCT FROM 'partial' AND l.has_statement AND NOT EXISTS (
        SELECT FROM unnest(placed) AS p
        WHERE (p.name, p.ba_id) = (g.name, g.ba_id) AND p.keys @> g.keys AND p.kind = 'differs' AND p.amount <> 0
    )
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
    RETURN QUERY SELECT * FROM compare.asked(placed, gaps, lines);
    IF placed = '{}' THEN
        RETURN;
    END IF;

    RETURN QUERY
    WITH excuse AS (
        SELECT DISTINCT ON (id, ba_id) id, ba_id, why, reason, string_agg(missing, ', ') AS missing, CASE
            WHEN bool_or(effect = 'unverified') THEN 'unverified'
            WHEN every(said IS NOT DISTINCT FROM 'partial') THEN 'trusted'
            ELSE 'question'
        END AS role
        FROM (
            SELECT DISTINCT * FROM compare.excuses(c, parts, scenario, placed, sources, gaps, lines) ORDER BY missing
        ) AS e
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
        CASE WHEN is_moved THEN p.amount WHEN fed ? p.name AND p.unit = '$' THEN 0 END, p.unit, r.role,
        e.why, e.missing,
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
        WHEN p.kind = 'follows' OR p.kind IN ('undoes', 'days') AND (p.amount IS NULL OR NOT l.has_statement)
            THEN 'effect'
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
END
$$;
