-- The lines of a comparison: their three amounts, what is left unexplained, and the verdict.

-- Each code of every BA that has a statement or a line. `doubt` says why the shadow cannot bear a claim, if it cannot.
CREATE OR REPLACE FUNCTION compare.list_lines(
    c result.comparison, slices books.load_part[], published books.value[], failure text
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE line ON COMMIT DROP AS
    SELECT
        ba_id::text COLLATE "default" AS ba_id, charge_code, b.is_absent IS NOT NULL AS has_statement, b.billed,
        b.row_count, b.is_absent, r.amount AS recomputed, s.amount AS shadow, s.unrounded_amount, s.basis,
        CASE
            WHEN failure IS NOT NULL THEN failure
            WHEN NOT engine.rule_versions(c.trade_date, c.period) ? charge_code::text
                THEN rule.why_unsettled(charge_code)
            WHEN s.basis = 'estimate' THEN 'Ours is an estimate, which has no offsets or adjustments.'
            WHEN NOT coalesce(whole.is_complete, gap.message IS NULL)
                THEN 'Ours is incomplete. ' || coalesce(gap.message, 'The findings say why.')
        END AS doubt
    FROM books.billed(slices, published, c.trade_date, c.period) AS b
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.run_id) AS r USING (ba_id, charge_code)
    FULL JOIN (SELECT * FROM result.line WHERE run_id = c.shadow_run_id) AS s USING (ba_id, charge_code)
    LEFT JOIN (
        SELECT ba_id, charge_code, is_complete FROM engine.run_line
        WHERE run_id = c.shadow_run_id AND trade_date = c.trade_date
    ) AS whole USING (ba_id, charge_code),
        LATERAL (SELECT ba_id AS of_ba, charge_code AS of_code) AS line,
        LATERAL (
            SELECT min(f.message) AS message FROM result.finding AS f
            WHERE f.run_id = c.shadow_run_id AND f.severity IN ('gap', 'missing')
                AND f.charge_code = of_code AND f.ba_id IN ('', of_ba)
        ) AS gap;
END
$$;

-- The rows that close each line's books: a code that was left off, or what the causes and rounding leave over.
CREATE OR REPLACE FUNCTION compare.close_lines(c result.comparison, caiso replay.scenario, listed result.difference[])
RETURNS SETOF result.difference LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH at_end AS (
        SELECT * FROM replay.lines(caiso) WHERE caiso.run_id IS NOT NULL
    ),

    closed AS (
        SELECT
            l.*, b.amount AS name, l.billed - coalesce(l.shadow, 0) AS variance,
            l.is_absent AND l.billed = 0 AS is_left_off,
            rule.cents(
                l.billed - coalesce(l.unrounded_amount, 0) - coalesce(m.amount, 0)
                -- Each published row of the amount may be half a cent, and a little, from where the walk ended.
                - CASE WHEN abs(l.billed - coalesce(e.amount, 0)) <= 0.015 + 0.006 * l.row_count
                    THEN l.billed - coalesce(e.amount, 0) ELSE 0 END
            ) AS rest
        FROM pg_temp.line AS l
        LEFT JOIN books.billing_on(c.trade_date) AS b USING (charge_code)
        LEFT JOIN at_end AS e USING (ba_id, charge_code)
        LEFT JOIN (SELECT ba_id, charge_code, sum(amount) AS amount FROM pg_temp.moved GROUP BY 1, 2) AS m
            USING (ba_id, charge_code)
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code,
        CASE WHEN doubt IS NOT NULL THEN 'unverified' WHEN is_left_off THEN 'cause' ELSE 'unexplained' END,
        coalesce(name, ''), '$', jsonb_build_object('ba_id', ba_id), shadow, CASE WHEN NOT is_left_off THEN billed END,
        abs(amount), CASE WHEN doubt IS NULL THEN amount END, 'shadow',
        concat_ws(' ', CASE WHEN is_left_off THEN format('The statement has nothing for CC %s.', charge_code) END, CASE
            WHEN doubt IS NOT NULL THEN doubt
            WHEN NOT is_left_off THEN 'No difference that we found accounts for this much of the variance.'
        END),
        NULL::integer, NULL::integer
    FROM closed, LATERAL (SELECT CASE WHEN doubt IS NOT NULL OR is_left_off THEN variance ELSE rest END) AS a (amount)
    WHERE amount <> 0 AND (doubt IS NULL OR abs(amount) > 0.01 AND (ba_id, charge_code) NOT IN (
        SELECT d.ba_id, d.charge_code FROM unnest(listed) AS d WHERE d.role = 'unverified' AND d.charge_code IS NOT NULL
    ));
END
$$;

CREATE OR REPLACE FUNCTION compare.list_verdicts(c result.comparison, differences result.difference[])
RETURNS SETOF result.compared_line LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH claimed AS (
        SELECT
            ba_id::text COLLATE "default" AS ba_id, charge_code, sum(greatest(overcharge, 0)) AS claim,
            sum(greatest(-overcharge, 0)) AS in_favour,
            greatest(max(abs(overcharge)), abs(sum(overcharge))) > 0.01 AS differs
        FROM compare.shown(differences, 0.01) WHERE overcharge IS NOT NULL GROUP BY 1, 2
    ),

    trusting AS (
        SELECT l.ba_id, charge_code, array_agg(DISTINCT name) AS names
        FROM pg_temp.line AS l
        INNER JOIN pg_temp.feed AS f USING (charge_code)
        INNER JOIN pg_temp.trusted AS t USING (name)
        WHERE f.is_live AND (f.is_shared OR t.ba_id IN ('', l.ba_id))
        GROUP BY l.ba_id, charge_code
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code,
        coalesce(l.row_count > 0 OR l.recomputed <> 0 OR l.shadow <> 0, FALSE), l.billed,
        coalesce(l.recomputed, known.zero), coalesce(l.shadow, known.zero), l.basis,
        CASE
            WHEN NOT l.has_statement THEN 'no_statement'
            WHEN l.doubt IS NOT NULL OR l.billed IS NULL THEN 'unverified'
            WHEN k.differs THEN 'differs'
            WHEN d.reason IS NOT NULL THEN 'unverified'
            WHEN t.names IS NOT NULL OR l.shadow IS NULL THEN 'agrees_on_trust'
            ELSE 'agrees'
        END,
        CASE
            WHEN l.has_statement AND l.billed IS NULL THEN 'The statement has no amount that we can read.'
            ELSE coalesce(l.doubt, d.reason, '')
        END,
        coalesce(t.names, '{}'),
        CASE WHEN k.differs THEN k.claim ELSE 0.00 END, CASE WHEN k.differs THEN k.in_favour ELSE 0.00 END
    FROM pg_temp.line AS l
    LEFT JOIN claimed AS k USING (ba_id, charge_code)
    LEFT JOIN (
        SELECT ba_id, charge_code, min(reason) AS reason FROM pg_temp.doubt WHERE bars = 'agreement' GROUP BY 1, 2
    ) AS d USING (ba_id, charge_code)
    LEFT JOIN trusting AS t USING (ba_id, charge_code),
        LATERAL (SELECT CASE WHEN l.doubt IS NULL THEN 0.00 END) AS known (zero);
END
$$;
