-- What the user decides, and what that answers.

-- A question is confirmed once its dispute is a claim: by the user's word, by a filing, or on another statement.
CREATE OR REPLACE PROCEDURE dispute.store_answers(day date) LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM state.answer
    WHERE comparison_id IN (SELECT comparison_id FROM result.comparison WHERE trade_date = day);
    IF EXISTS (
        SELECT FROM dispute.dispute INNER JOIN dispute.standing USING (dispute_id)
        WHERE trade_date = day AND question IS NOT NULL
    ) THEN
        INSERT INTO state.answer
        SELECT comparison_id, e.error_no, d.answer = 'confirmed'
        FROM dispute.decided AS d
        INNER JOIN dispute.standing AS s USING (dispute_id)
        INNER JOIN result.error AS e USING (comparison_id)
        WHERE d.trade_date = day AND d.answer IS NOT NULL AND e.error_no = ANY(s.error_nos) AND e.question IS NOT NULL;
    END IF;
END
$$;

-- Records that disputes were confirmed, filed, denied, dismissed, reopened or noted: all of them, or none.
CREATE OR REPLACE PROCEDURE dispute.decide(
    ids integer[], decision text, case_number text DEFAULT NULL, note text DEFAULT NULL
) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    days date[] := ARRAY(SELECT DISTINCT trade_date FROM dispute.dispute WHERE dispute_id = ANY(ids) ORDER BY 1);
    day date;
    refusal text;
BEGIN
    IF decision IS NULL OR decision NOT IN ('confirmed', 'filed', 'denied', 'dismissed', 'reopened', 'noted') THEN
        RAISE EXCEPTION 'A dispute is confirmed, filed, denied, dismissed, reopened or noted, not %.', decision;
    ELSIF decision = 'filed' AND coalesce(trim(case_number), '') = '' THEN
        RAISE EXCEPTION 'A filed dispute needs the case number that CAISO gave it.';
    END IF;
    PERFORM meta.hold_code();
    PERFORM dispute.lock_day(unnest(days));

    SELECT string_agg(CASE
        WHEN d.status IS NULL THEN 'There is no dispute ' || id
        WHEN d.merged_into IS NOT NULL THEN format('Dispute %s is now part of dispute %s', id, d.merged_into)
        WHEN decision = 'confirmed' AND d.is_found AND NOT d.is_question
            THEN format('Dispute %s is a claim already, and needs no confirming', id)
        ELSE format('Dispute %s is %s, so it cannot be %s', id, d.status, decision)
    END || '.', ' ' ORDER BY id)
    INTO refusal
    FROM unnest(ids) AS id
    LEFT JOIN (SELECT * FROM dispute.decided WHERE dispute_id = ANY(ids)) AS d ON d.dispute_id = id
    WHERE CASE decision
        WHEN 'confirmed' THEN d.is_question AND d.is_found AND d.status NOT IN ('filed', 'denied')
        WHEN 'filed' THEN d.is_left
        WHEN 'denied' THEN d.status IN ('filed', 'denied')
        WHEN 'dismissed' THEN d.status <> 'corrected' OR d.is_question
        WHEN 'reopened' THEN d.status IN ('filed', 'denied', 'dismissed') OR d.is_question AND d.answer IS NOT NULL
        ELSE d.status IS NOT NULL
    END IS NOT TRUE;
    IF refusal IS NOT NULL THEN
        RAISE EXCEPTION '% Nothing was recorded.', refusal;
    END IF;

    INSERT INTO dispute.event (
        dispute_id, event, is_decision, statement_label, bill_determinant_name, amount, outstanding, case_number, note
    )
    SELECT
        d.dispute_id, decide.decision, decide.decision <> 'noted', d.statement_label, d.bill_determinant_name, d.amount,
        d.outstanding, coalesce(trim(decide.case_number), d.case_number), nullif(trim(decide.note), '')
    FROM dispute.decided AS d
    WHERE d.dispute_id = ANY(ids)
    ORDER BY d.dispute_id;
    FOREACH day IN ARRAY days LOOP
        CALL dispute.store_answers(day);
    END LOOP;
END
$$;

-- The same with the owner's rights. To an analyst, another BA's dispute is not there.
CREATE OR REPLACE FUNCTION dispute.decide_as_analyst(ids integer[], decision text, case_number text, note text)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    allowed text[] := access.analysts_bas();
    unknown text := dim.list(ARRAY(
        SELECT unnest(ids) EXCEPT SELECT dispute_id FROM dispute.dispute WHERE access.allows(ba_id, allowed)
    ));
BEGIN
    IF unknown IS NOT NULL THEN
        RAISE EXCEPTION 'There is no dispute %. Nothing was recorded.', unknown;
    END IF;
    CALL dispute.decide(ids, decision, case_number, note);
END
$$;
