-- Stage 5, word: the stored rows, with their sentences. Nothing is decided here.

-- What is missing, and how to settle it. A declared gap brings its own words.
CREATE OR REPLACE FUNCTION compare.question(why text, names text, place text, missing text, c result.comparison)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(CASE why
        WHEN 'not_in_records' THEN 'The statement has %1$s%2$s, which your records lack. '
            'Load what they lack, or confirm that they are complete.'
        WHEN 'unknown_input' THEN '%1$s%2$s is not what we work out, but the statement does not show %3$s, and your '
            'records may lack some. Load what they lack, or confirm that they are right.'
        WHEN 'other_shares' THEN '%1$s%2$s is not what we work out, but it may hold another SC''s share, and neither '
            'side need show that SC''s %3$s. Load it, or confirm that nobody else has a share.'
        WHEN 'older_records' THEN '%1$s%2$s differs from your %4$s, which bore out an earlier statement and may '
            'predate this one. Load the latest, or confirm that yours stands.'
        WHEN 'revised_records' THEN '%1$s%2$s fits your %4$s as of load %5$s, and not as revised since. The revision '
            'may be meant for a later statement. Wait for that, or confirm that this one should have it.'
        WHEN 'rounding' THEN '%1$s%2$s differs from yours only by its rounding, but CAISO worked from the rounded '
            'value. Confirm it if yours should have been used.'
        WHEN 'days_in_question' THEN '%1$s%2$s follows from days on which the statement is in question. '
            'Settle those, or confirm that your records are right.'
        WHEN 'unknown_names' THEN 'The statement has no %1$s, but its file has names that are not known. '
            'Say in a map what they are, and load it --again, or confirm that it was never billed.'
        WHEN 'no_amounts' THEN 'No statement that is loaded has %1$s, or any other amount for the %6$s. '
            'Load the rest of the statement, or confirm that it was never billed.'
    END, names, place, missing,
    CASE missing WHEN 'cmri' THEN 'CMRI report' WHEN 'funding' THEN 'funding inputs' ELSE 'prices' END,
    c.fitting_load_id, c.period)
$$;

CREATE OR REPLACE FUNCTION compare.errors(c result.comparison, judged compare.judged[], lines compare.line[])
RETURNS SETOF result.error LANGUAGE sql STABLE AS $$
    WITH asked AS (
        SELECT error_no, why, coalesce(reason, compare.question(
            why, dim.list(array_agg(DISTINCT name), 3), concat(
                ' for ' || dim.list(
                    array_agg(DISTINCT compare.subject(keys)) FILTER (WHERE compare.subject(keys) <> ''), 5
                ),
                ' in hour '
                || dim.list(array_agg(DISTINCT (keys ->> 'trade_hour')::smallint) FILTER (WHERE keys ? 'trade_hour'))
            ), dim.list(string_to_array(string_agg(DISTINCT missing, ', '), ', '), 4), c
        )) AS question, coalesce(sum(abs(amount)), 0) AS weight
        FROM unnest(judged) WHERE role = 'question' GROUP BY error_no, why, reason
    )

    SELECT
        c.comparison_id, error_no, ba_id::dim.ba_id, charge_code, rule.cents(sum(amount)), q.kind, q.question,
        array_agg(DISTINCT dispute_key), every(compare.subject(keys) = ''),
        bool_or(source = 'estimate' OR (j.kind = 'unpaid' OR unit LIKE '$/%') AND l.basis LIKE 'estimate%') IS TRUE
    FROM unnest(judged) AS j
    INNER JOIN unnest(lines) AS l USING (ba_id, charge_code)
    LEFT JOIN (
        SELECT error_no, (array_agg(why ORDER BY weight DESC, why))[1] AS kind, concat(
            array_to_string((array_agg(question ORDER BY weight DESC, question))[:2], ' '),
            ' There are ' || nullif(greatest(count(*) - 2, 0), 0) || ' more like it.'
        ) AS question
        FROM asked GROUP BY error_no
    ) AS q USING (error_no)
    WHERE error_no IS NOT NULL AND l.has_statement
    GROUP BY error_no, ba_id, charge_code, q.kind, q.question
$$;

CREATE OR REPLACE FUNCTION compare.differences(c result.comparison, judged compare.judged[], errors result.error[])
RETURNS SETOF result.difference LANGUAGE sql STABLE AS $$
    SELECT
        c.comparison_id, j.ba_id::dim.ba_id, j.charge_code, role, name, unit, keys, own, (stated).value,
        coalesce(nullif(abs(cents), 0), CASE WHEN unit = '$' THEN abs(rule.cents(gap)) ELSE abs(cents) END),
        CASE WHEN role IN ('cause', 'unexplained', 'question', 'trusted') AND j.ba_id <> '' THEN cents END, source,
        concat_ws(
            ' ',
            CASE
                WHEN kind = 'review' THEN 'Own records have no such pass-through bill.'
                WHEN kind = 'unpaid' THEN format('The statement has no amount for CC %s.', j.charge_code)
                WHEN kind = 'unexplained' THEN 'No difference that we found accounts for this much of the variance.'
                WHEN kind = 'follows' THEN 'It moved in step with ' || f.leader || '.'
                WHEN kind = 'asked' THEN NULL
                WHEN (stated).value IS NULL THEN 'CAISO has no such row.'
                WHEN own IS NULL THEN 'We have no such row.'
            END,
            CASE WHEN kind <> 'follows' AND (kind <> 'undoes' OR role = 'effect') THEN note END,
            CASE WHEN note IS NULL THEN suspect ->> 'says' END,
            CASE role
                WHEN 'question' THEN coalesce(reason, e.question)
                WHEN 'unverified' THEN coalesce(reason, 'Your records may be short or old.')
                WHEN 'trusted' THEN CASE why
                    WHEN 'other_shares' THEN 'It may hold other SCs'' shares, which are taken on trust.'
                    ELSE 'You have called these records partial, so it is taken on trust.'
                END
                WHEN 'harmless' THEN 'It moves no amount.'
            END
        ),
        (stated).load_id, (stated).line, e.error_no, suspect ->> 'says'
    FROM unnest(judged) AS j
    LEFT JOIN unnest(errors) AS e USING (error_no)
    LEFT JOIN books.follower AS f USING (name), rule.cents(j.amount) AS cents
    WHERE role <> 'unchecked'
$$;

-- Each line's amounts and verdict, but for its questions. `trusting` maps each `BA code` to the inputs on trust.
CREATE OR REPLACE FUNCTION compare.verdicts(
    c result.comparison, lines compare.line[], judged compare.judged[], errors result.error[],
    gaps compare.record_gap[], trusting jsonb, alone compare.move[], failure text
) RETURNS SETOF result.compared_line LANGUAGE sql STABLE AS $$
    WITH line AS (
        SELECT
            l.*, coalesce(e.claim, 0.00) AS claim, coalesce(e.in_favour, 0.00) AS in_favour, g.note,
            e.ba_id IS NOT NULL AS has_errors, coalesce(j.accepted, 0.00) AS accepted,
            j.differs OR e.claim + e.in_favour > 0 AS differs, a.amount AS alone,
            ARRAY(
                SELECT jsonb_array_elements_text(trusting -> concat(ba_id, ' ', charge_code))
                UNION SELECT unnest(j.trusted || g.trusted) ORDER BY 1
            ) AS on_trust,
            coalesce(failure, CASE
                WHEN NOT engine.rule_versions(c.trade_date, c.period) ? charge_code::text
                    THEN rule.why_unsettled(charge_code)
            END, j.unverified) AS unaccounted,
            coalesce(g.unverified, CASE
                WHEN l.has_statement AND l.billed IS NULL THEN 'The statement has no amount that we can read.'
            END) AS unsure
        FROM unnest(lines) AS l
        LEFT JOIN (
            SELECT
                ba_id::text COLLATE "default" AS ba_id, charge_code,
                sum(greatest(amount, 0.00)) FILTER (WHERE question IS NULL) AS claim,
                sum(greatest(-amount, 0.00)) FILTER (WHERE question IS NULL) AS in_favour
            FROM unnest(errors) GROUP BY 1, 2
        ) AS e USING (ba_id, charge_code)
        LEFT JOIN (
            SELECT
                ba_id, charge_code, bool_or(role = 'cause' AND abs(amount) >= 0.015) AS differs,
                rule.cents(sum(amount) FILTER (WHERE role = 'trusted')) AS accepted,
                array_agg(DISTINCT name) FILTER (WHERE role = 'trusted') AS trusted,
                min(reason) FILTER (WHERE role = 'unverified' AND amount <> 0) AS unverified
            FROM unnest(judged) GROUP BY 1, 2
        ) AS j USING (ba_id, charge_code)
        LEFT JOIN (
            SELECT
                ba_id, charge_code, array_agg(name) FILTER (WHERE effect = 'trusted') AS trusted,
                min(reason) FILTER (WHERE effect = 'note') AS note,
                max(reason) FILTER (WHERE effect IN ('unverified', 'incomplete')) AS unverified
            FROM unnest(gaps) GROUP BY 1, 2
        ) AS g USING (ba_id, charge_code)
        LEFT JOIN unnest(alone) AS a USING (ba_id, charge_code)
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code,
        coalesce(row_count > 0 OR recomputed <> 0 OR shadow <> 0 OR billed <> 0 OR has_errors, FALSE), billed,
        coalesce(recomputed, zero), coalesce(shadow, zero), basis,
        CASE
            WHEN NOT has_statement THEN 'no_statement'
            WHEN differs THEN 'differs'
            WHEN coalesce(unaccounted, unsure) IS NOT NULL THEN 'unverified'
            WHEN on_trust <> '{}' OR shadow IS NULL AND NOT has_inputs THEN 'agrees_on_trust'
            ELSE 'agrees'
        END,
        concat_ws(' ', coalesce(failure, unsure, unaccounted), note), on_trust, claim, in_favour,
        CASE
            WHEN on_trust <> '{}' AND trusting ? concat(ba_id, ' ', charge_code)
                THEN coalesce(shadow, zero) - rule.cents(coalesce(alone, 0))
            ELSE zero
        END + accepted,
        accepted, unaccounted IS NULL AND billed IS NOT NULL
    FROM line, coalesce(CASE WHEN unaccounted IS NULL OR shadow IS NOT NULL THEN 0.00 END) AS zero
$$;

-- What the statement has, and why any of it was not checked.
CREATE OR REPLACE FUNCTION compare.what_was_checked(
    c result.comparison, coverage compare.covered[], judged compare.judged[], gaps compare.record_gap[], trusted jsonb,
    failure text
) RETURNS SETOF result.coverage LANGUAGE sql STABLE AS $$
    SELECT c.comparison_id, ba_id::dim.ba_id, name, v.is_input, v.row_count, coalesce(failure, CASE
        WHEN trusted -> ba_id ? name THEN coalesce(s.lacking, 'Own records lack it, so it is taken on trust.')
        WHEN NOT engine.rule_versions(c.trade_date, c.period) ? p.charge_code::text
            THEN rule.why_unsettled(p.charge_code)
    END, u.reason)
    FROM unnest(coverage) AS v
    INNER JOIN books.billed_parts(c.trade_date) AS p USING (name)
    LEFT JOIN (SELECT name, lacking FROM books.input INNER JOIN books.stand_in USING (table_name)) AS s USING (name)
    LEFT JOIN (
        SELECT name, ba_id, min(reason) AS reason FROM (
            SELECT name, ba_id, reason FROM unnest(gaps) WHERE effect = 'unchecked'
            UNION ALL
            SELECT
                name, coalesce(keys ->> 'ba_id', ''),
                CASE kind WHEN 'unchecked' THEN note ELSE 'What it is computed from is not all loaded.' END
            FROM unnest(judged) WHERE role = 'unchecked'
        ) AS unchecked
        GROUP BY 1, 2
    ) AS u USING (name, ba_id)
    WHERE v.row_count > 0
$$;
