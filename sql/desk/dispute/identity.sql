-- Which errors of a day's statements are one dispute, and which dispute that is. The first is worked out afresh at each
-- settling, so it does not rest on the order of loading. Only the ID comes from what was found before.

-- Errors of one line are one if they share a key. So is a line's only error that one statement has and the next lacks,
-- with the only one that takes its place, or the only one for the same dollars, if either is vague: they are one error,
-- told in more or less detail. A question takes a claim's place only if it is for no more.
-- An error that a later statement turns the other way is a second dispute.
CREATE OR REPLACE FUNCTION dispute.grouped_errors(day date, run_period text)
RETURNS TABLE (group_no bigint, statement_no integer, direction numeric, error result.error) LANGUAGE sql STABLE AS $$
    WITH e AS MATERIALIZED (
        SELECT
            row_number() OVER (ORDER BY ba_id, charge_code, s.statement_no, e.error_no)::integer AS node,
            s.statement_no, e AS error, e.*, concat(ba_id, ' ', charge_code, ' ') AS line
        FROM state.statement AS s INNER JOIN result.error AS e USING (comparison_id, ba_id)
        WHERE s.trade_date = day AND s.period = run_period
    ),

    -- A question is the same error as a claim only on another statement, and for the same dollars.
    keyed AS MATERIALIZED (
        SELECT node, statement_no, concat(line, key, question IS NOT NULL AND NOT EXISTS (
            SELECT FROM e AS claim
            WHERE (claim.line, claim.amount) = (e.line, e.amount) AND claim.question IS NULL
                AND key = ANY(claim.dispute_keys) AND claim.statement_no <> e.statement_no
        )) AS label
        FROM e, unnest(dispute_keys) AS key
    ),

    alone AS (
        SELECT e.*, e.statement_no + least(way, 0) AS first_no, way
        FROM e, unnest('{-1,1}'::integer[]) AS way
        WHERE NOT EXISTS (
            SELECT FROM keyed AS a INNER JOIN keyed AS b USING (label)
            WHERE a.node = e.node AND b.statement_no = e.statement_no + way
        )
    ),

    grouped AS (
        SELECT e.*, root, sign(coalesce(amount, sum(amount) OVER (PARTITION BY root), 1)) AS direction
        FROM e INNER JOIN compare.groups(ARRAY(
            SELECT (node, label)::compare.link FROM keyed
            UNION ALL
            SELECT (unnest(array_agg(node)), 'with ' || min(node))::compare.link FROM alone
            GROUP BY GROUPING SETS ((line, first_no), (line, first_no, amount))
            HAVING count(*) = 2 AND sum(way) = 0 AND bool_or(is_vague) AND min(amount) * max(amount) > 0
                AND (count(question) <> 1 OR min(amount) = max(amount) OR sum(way * abs(amount)) > 0 AND bool_or(
                    way < 0 AND question_kind = 'unknown_input'
                ))
        )) USING (node)
    )

    SELECT dense_rank() OVER (ORDER BY root, direction DESC), statement_no, direction, error FROM grouped
$$;

-- Gives each group its dispute, and returns their IDs in the groups' order. A group takes a dispute that has one of its
-- keys, or else one that was last for the same dollars; of several, the one that was filed. The others that it covers
-- are merged into that one. A dispute stays with its BA under whichever ID that goes by.
CREATE OR REPLACE FUNCTION dispute.identify(day date, run_period text) RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    ids integer[] := '{}';
    merged jsonb := '{}';
    m record;
    new_id integer;
BEGIN
    FOR m IN
        WITH g AS MATERIALIZED (
            SELECT
                group_no, (error).ba_id, (error).charge_code, min(direction) AS direction,
                array_agg(DISTINCT key) AS keys, every((error).question IS NOT NULL) AS is_question,
                array_agg((error).amount) AS amounts, max(abs((error).amount)) AS peak,
                array_agg(statement_no) AS statement_nos
            FROM dispute.grouped_errors(day, run_period), unnest((error).dispute_keys) AS key
            GROUP BY 1, 2, 3
        ),

        d AS MATERIALIZED (
            SELECT
                d.*, array_agg(s.amount) FILTER (WHERE s.is_present) AS amounts,
                array_agg(s.statement_no) FILTER (WHERE s.is_present) AS statement_nos, (
                    SELECT ARRAY[bool_or(e.event = 'filed'), bool_or(e.is_decision), bool_or(e.event = 'noted')]
                    FROM dispute.event AS e WHERE e.dispute_id = d.dispute_id
                ) AS standing
            FROM dispute.dispute AS d LEFT JOIN dispute.standing AS s USING (dispute_id)
            WHERE d.trade_date = day AND NOT d.is_invoice GROUP BY d.dispute_id
        ),

        spelling AS (
            SELECT DISTINCT g.ba_id, dim.main_ba(g.ba_id, u.same_ba) AS was
            FROM g, result.run_input AS u INNER JOIN result.run AS r USING (run_id) WHERE r.trade_date = day
        )

        SELECT
            g.*, d.dispute_id, d.dispute_keys && g.keys AS shares_key,
            d.direction = g.direction OR g.peak IS NULL OR d.amounts = '{0}' AS is_same_way,
            coalesce(d.statement_nos <@ g.statement_nos, d.merged_into IS NOT NULL)
            AND (g.is_question OR NOT d.is_question) AS is_covered
        FROM g
        LEFT JOIN d ON g.charge_code = d.charge_code AND (d.dispute_keys && g.keys OR d.amounts && g.amounts) AND (
            dim.main_ba(d.ba_id, state.same_ba()) = g.ba_id OR (g.ba_id, d.ba_id) IN (SELECT * FROM spelling)
        )
        ORDER BY
            d.dispute_id IS NULL, shares_key DESC, d.ba_id = g.ba_id DESC, d.standing[1] DESC,
            d.is_question = g.is_question DESC, d.merged_into IS NULL DESC, d.standing DESC, g.peak DESC NULLS LAST,
            g.group_no, d.dispute_id
    LOOP
        IF m.dispute_id = ANY(ids) OR m.dispute_id IS NULL THEN
            CONTINUE;
        ELSIF ids[m.group_no] IS NULL AND m.is_same_way THEN
            ids[m.group_no] := m.dispute_id;
        ELSIF m.shares_key AND m.is_covered THEN
            merged := merged || jsonb_build_object(m.dispute_id, m.group_no);
        END IF;
    END LOOP;

    UPDATE dispute.dispute AS d
    SET merged_into = CASE WHEN array_position(ids, dispute_id) IS NULL
        THEN ids[(merged ->> dispute_id::text)::integer] END
    WHERE d.trade_date = day AND d.charge_code IN (SELECT charge_code FROM rule.charge_code WHERE period = run_period);

    FOR m IN
        SELECT
            group_no, (error).ba_id, (error).charge_code, min(direction) AS direction, array_agg(DISTINCT key) AS keys,
            every((error).question IS NOT NULL) AS is_question
        FROM dispute.grouped_errors(day, run_period), unnest((error).dispute_keys) AS key
        GROUP BY 1, 2, 3 ORDER BY 2, 3, min(statement_no), sum((error).amount) / count(*) DESC NULLS LAST, 1
    LOOP
        UPDATE dispute.dispute
        SET ba_id = m.ba_id, direction = m.direction, dispute_keys = m.keys, is_question = m.is_question
        WHERE dispute_id = ids[m.group_no];
        IF NOT found THEN
            INSERT INTO dispute.dispute (trade_date, ba_id, charge_code, direction, dispute_keys, is_question)
            VALUES (day, m.ba_id, m.charge_code, m.direction, m.keys, m.is_question)
            RETURNING dispute_id INTO new_id;
            ids[m.group_no] := new_id;
        END IF;
    END LOOP;
    RETURN ids;
END
$$;
