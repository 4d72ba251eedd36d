-- For stage 4: each way in which a gap in own records could account for a difference.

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
) RETURNS TABLE (id integer, ba_id text, keys jsonb, is_stated boolean, why text, missing text, said text)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    s record;
BEGIN
    FOR s IN
        SELECT
            u.*, i.relation, gate.name AS gate, gate.relation AS gate_relation, d.keys AS grain,
            most.name AS most, most.relation AS most_relation,
            ARRAY(SELECT unnest(most.keys) EXCEPT SELECT unnest(d.keys)) AS finer,
            ARRAY(SELECT unnest(t.keys || d.keys) EXCEPT SELECT unnest(most.keys)) AS coarser,
            t.required, (books.said(u.source, u.ba_id, shadow.trade_date)).state,
            t.name IN (SELECT table_name FROM books.stand_in) AS is_derived, ARRAY(
                SELECT unnest(t.keys)
                INTERSECT SELECT unnest(t.required || '{trade_hour,trade_interval,ba_id,ptb_id,node}')
            ) AS identifiers
        FROM unnest(sources) AS u
        INNER JOIN books.input AS i ON u.source = i.name
        INNER JOIN catalog.input_table AS t ON i.table_name = t.name
        INNER JOIN books.determinant AS d ON u.name = d.name AND d.origin = 'computed'
        LEFT JOIN books.determinant AS gate ON gate.name = i.matters_with AND 'ba_id' = ANY(d.keys)
        LEFT JOIN books.determinant AS most ON most.name = i.moves_at_most AND d.unit = '$'
        WHERE i.absence = 'list' AND (NOT u.is_shared OR shadow.scope = 'participant' AND t.charge_code IS NOT NULL)
    LOOP
        CONTINUE WHEN s.state = 'complete';
        RETURN QUERY
        WITH own AS MATERIALIZED (
            SELECT DISTINCT ARRAY(SELECT v.keys ->> key FROM unnest(s.identifiers) AS key) AS identity
            FROM unnest(CASE WHEN s.identifiers <@ s.grain AND NOT s.is_shared AND NOT s.is_derived THEN
                books.values_in(replay.rows(replay.scenario_of(shadow), s.relation), s.relation)
            END) AS v
            WHERE v.name = s.source
        ),

        gate AS MATERIALIZED (
            SELECT v.keys FROM unnest(CASE WHEN s.gate IS NOT NULL THEN
                books.values_in(replay.rows(scenario, s.gate_relation), s.gate_relation, s.gate)
            END) AS v
            WHERE v.value <> 0
        ),

        most AS MATERIALIZED (
            SELECT v.keys - s.finer AS keys, sum(v.value) AS amount FROM unnest(CASE WHEN s.most IS NOT NULL THEN
                books.values_in(replay.rows(scenario, s.most_relation), s.most_relation, s.most)
            END) AS v
            GROUP BY 1
        )

        SELECT
            p.id, p.ba_id, p.keys, (p.stated).value IS NOT NULL,
            CASE WHEN s.is_shared THEN 'other_shares' ELSE 'unknown_input' END, s.source, s.state
        FROM unnest(placed) AS p
        LEFT JOIN most ON most.keys = p.keys - s.coarser
        WHERE (p.name, p.ba_id, p.origin) = (s.name, s.ba_id, 'computed') AND p.kind <> 'unpaid' AND CASE
            WHEN s.most IS NOT NULL AND abs(p.gap) > coalesce(most.amount, 0) + 0.01 THEN FALSE
            WHEN s.is_derived THEN p.own IS NULL
            -- An input of load zones says nothing of a row that has none.
            ELSE p.keys ?& ARRAY(
                    SELECT unnest(s.required) INTERSECT SELECT unnest(s.grain) WHERE p.kind <> 'unexplained'
                )
                AND ARRAY(SELECT p.keys ->> key FROM unnest(s.identifiers) AS key) NOT IN (SELECT identity FROM own)
                AND (s.gate IS NULL OR EXISTS (SELECT FROM gate WHERE compare.meet(gate.keys, p.keys)))
        END;
    END LOOP;
END
$$;

-- The earlier statements that the same reports and prices of CAISO's bore out: by input table, but for these
-- determinants of these subjects.
CREATE OR REPLACE FUNCTION compare.borne_out(c result.comparison)
RETURNS TABLE (ba_id text, table_name text, but_for text[]) LANGUAGE sql STABLE AS $$
    SELECT DISTINCT v.ba_id::text, i.table_name, ARRAY(
        SELECT d.name || compare.subject(d.keys) FROM result.difference AS d
        WHERE d.comparison_id = e.comparison_id AND d.role <> 'effect' AND v.ba_id IN ('', d.ba_id)
    )
    FROM result.comparison AS e
    INNER JOIN result.coverage AS v USING (comparison_id)
    INNER JOIN books.input AS i USING (name)
    WHERE e.comparison_id = ANY(c.earlier_ids) AND v.reason IS NULL AND e.fitting_load_id IS NULL
$$;

-- The differences that a revision since the statement could account for: all that rest on the reports, but for those
-- of which most is left against the earlier version too.
CREATE OR REPLACE FUNCTION compare.revised(c result.comparison, parts books.load_part[], differing compare.judged[])
RETURNS TABLE (id integer, ba_id text, source text) LANGUAGE sql AS $$
    WITH earlier AS MATERIALIZED (
        SELECT p.name, compare.subject(p.keys) AS subject, p.keys, books.gap(p) AS gap
        FROM result.run AS r, books.parts_at(c.trade_date, parts, c.fitting_load_id) AS older,
            books.reported_pairs(books.with_reports(r, parts, older), older) AS p
        WHERE r.run_id = c.run_id AND abs(books.gap(p)) > greatest(p.half, p.allowance)
    )

    SELECT d.id, d.ba_id, d.source FROM unnest(differing) AS d
    WHERE NOT EXISTS (
        SELECT FROM earlier AS e
        WHERE (e.name, e.subject) = (d.name, compare.subject(d.keys)) AND d.keys @> e.keys
            AND rule.divide(e.gap, d.gap) > 0.5
    )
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
            origin = 'input' AND (source IN ('cmri', 'funding', 'estimate', 'OASIS') OR unit LIKE '$/%')
                AS is_from_caiso
        FROM unnest(placed) WHERE kind NOT IN ('effect', 'follows', 'review')
    ),

    -- A gap reaches its own determinant, and each output that is computed from it where the statement does not show it.
    reach AS MATERIALIZED (
        SELECT name, ba_id, source FROM unnest(sources) WHERE NOT is_shared
        UNION
        SELECT name, ba_id, name FROM p
    ),

    sharing AS MATERIALIZED (
        SELECT
            name, g.keys, g.effect, i.table_name IN (SELECT table_name FROM unnest(parts) WHERE is_stated) AS is_shown
        FROM unnest(gaps) AS g INNER JOIN books.input AS i USING (name) WHERE g.effect IN ('shared', 'unshared')
    )

    SELECT p.id, p.ba_id, g.effect, g.kind, g.name, g.said, g.reason
    FROM (SELECT DISTINCT r.name, r.ba_id, g FROM reach AS r INNER JOIN unnest(gaps) AS g ON r.source = g.name) AS r
    INNER JOIN p USING (name, ba_id), LATERAL (SELECT (r.g).*) AS g
    WHERE g.ba_id IN ('', p.ba_id) AND g.effect IN ('question', 'trusted', 'unverified') AND NOT p.is_left_off
    AND CASE
        WHEN p.origin = 'computed' THEN p.kind <> 'unpaid' AND compare.meet(p.keys, g.keys)
        ELSE g.effect <> 'trusted' AND p.kind <> 'rounding'
            AND p.keys || jsonb_build_object('compared_with', p.source, 'is_explained', p.is_explained) @> g.keys
    END
    UNION ALL
    SELECT id, p.ba_id, 'question', g.kind, NULL, NULL, g.reason
    FROM p INNER JOIN unnest(gaps) AS g USING (charge_code)
    WHERE p.ba_id IN ('', g.ba_id) AND p.origin = 'computed' AND g.name IS NULL AND g.effect = 'question'
    UNION ALL
    SELECT
        u.id, u.ba_id, 'question', CASE WHEN NOT k.is_shared THEN 'unknown_input' ELSE u.why END, u.missing,
        coalesce(u.said, CASE WHEN k.is_shared AND u.is_stated THEN 'partial' WHEN k.is_all_shown THEN 'complete' END),
        NULL
    FROM result.run AS r, compare.unknown_inputs(r, scenario, placed, sources) AS u, LATERAL (
        SELECT bool_or(g.effect = 'shared'), bool_or(u.keys @> g.keys AND g.is_shown) FROM sharing AS g
        WHERE u.why = 'other_shares' AND g.name = u.missing AND compare.meet(u.keys, g.keys)
    ) AS k (is_shared, is_all_shown)
    WHERE r.run_id = c.shadow_run_id
    UNION ALL
    SELECT id, ba_id, 'question', 'not_in_records', name, s.state, NULL
    FROM (SELECT DISTINCT name, ba_id FROM p WHERE kind = 'extra') AS e
    CROSS JOIN LATERAL books.said(e.name, e.ba_id, c.trade_date) AS s (setting_no, setting_name, setting_ba)
    INNER JOIN p USING (name, ba_id) WHERE p.kind = 'extra'
    UNION ALL
    SELECT id, p.ba_id, 'question', 'older_records', source, NULL, NULL
    FROM p INNER JOIN books.input AS i USING (name) INNER JOIN compare.borne_out(c) AS b USING (table_name)
    WHERE is_from_caiso AND kind = 'differs' AND b.ba_id IN ('', p.ba_id)
        AND name || compare.subject(p.keys) <> ALL(b.but_for) AND NOT (source = 'estimate' AND is_left_off OR is_explained)
    UNION ALL
    SELECT id, ba_id, 'question', 'revised_records', source, NULL, NULL
    FROM compare.revised(c, parts, ARRAY(
        SELECT j FROM unnest(placed) AS j WHERE j.id IN (SELECT id FROM p WHERE is_from_caiso AND kind = 'differs')
    ))
    WHERE c.as_of IS NULL AND c.fitting_load_id IS NOT NULL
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
        WHEN l.is_absent AND ba_id NOT IN (SELECT k.ba_id FROM unnest(lines) AS k WHERE k.row_count > 0)
            THEN 'no_amounts'
    END) AS w (why)
    WHERE kind = 'unpaid' AND w.why IS NOT NULL
$$;
