-- Keeping the register: what settling finds, and what the user decides.

-- `amount` is the most that the error has come to on any statement, and `outstanding` what is left of it on the
-- latest that could be checked. It is filed on the latest statement that allows it. Every statement is checked against
-- today's records, so when those are corrected the error leaves all of them, and nothing counts as recovered.
CREATE OR REPLACE VIEW dispute.position AS
SELECT
    d.dispute_id, d.trade_date, d.ba_id, d.charge_code, coalesce(d.direction * s.peak, 0.00) AS amount,
    coalesce(s.outstanding, 0.00) AS outstanding, s.statement_no, s.first_statement_label, s.last_statement_label
FROM dispute.dispute AS d
CROSS JOIN
    LATERAL (
        SELECT
            max(abs(t.amount)) AS peak,
            (array_agg(t.amount ORDER BY t.statement_no DESC))[1] AS outstanding,
            (array_agg(t.statement_label ORDER BY t.statement_no DESC))[1] AS last_statement_label,
            (array_agg(t.statement_label ORDER BY t.amount = 0, t.statement_no ASC))[1] AS first_statement_label,
            coalesce(
                max(t.statement_no) FILTER (WHERE t.disputable_amount <> 0),
                max(t.statement_no) FILTER (WHERE t.amount <> 0)
            ) AS statement_no
        FROM dispute.standing AS t
        WHERE t.dispute_id = d.dispute_id
    ) AS s;

-- A day and the month that ends on it are settled apart, but their disputes are registered together.
CREATE OR REPLACE FUNCTION dispute.lock_day(day date) RETURNS void LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtext('caiso_settle.dispute'), day - date '2000-01-01')
$$;

-- A statement whose line could not be checked mends nothing. It has a row here only if it shows the whole error.
CREATE OR REPLACE PROCEDURE dispute.store_amounts_by_statement(day date) LANGUAGE sql AS $$
    DELETE FROM dispute.standing AS s USING dispute.dispute AS d
    WHERE s.dispute_id = d.dispute_id AND d.trade_date = day;

    WITH error AS MATERIALIZED (
        SELECT *, sign(overcharge) AS direction FROM dispute.errors(day) WHERE overcharge <> 0
    ),

    added AS (
        INSERT INTO dispute.dispute (trade_date, ba_id, charge_code, error_no, direction)
        SELECT day, e.ba_id, e.charge_code, e.error_no, e.direction
        FROM error AS e
        WHERE NOT EXISTS (
            SELECT FROM dispute.dispute AS d
            WHERE
                (d.trade_date, d.ba_id, d.charge_code, d.error_no, d.direction)
                = (day, e.ba_id, e.charge_code, e.error_no, e.direction)
        )
        GROUP BY e.ba_id, e.charge_code, e.error_no, e.direction
        ORDER BY e.ba_id, e.charge_code, e.error_no, e.direction DESC
        RETURNING *
    ),

    seen AS (
        SELECT
            d.dispute_id, l AS line, e.bill_determinant_name, e.trade_hours, e.keys, e.section, e.case_reason,
            e.findings, coalesce(e.overcharge, CASE WHEN l.verdict <> 'unverified' THEN 0.00 END) AS amount
        FROM (SELECT * FROM dispute.dispute WHERE trade_date = day UNION ALL SELECT * FROM added) AS d
        INNER JOIN books.ledger_history AS l
            ON (l.trade_date, l.ba_id, l.charge_code) = (day, d.ba_id, d.charge_code)
        LEFT JOIN error AS e
            ON (e.ba_id, e.charge_code, e.error_no, e.direction, e.statement_no)
                = (d.ba_id, d.charge_code, d.error_no, d.direction, l.statement_no)
    ),

    limited AS (
        SELECT
            *, bool_or(amount <> 0) OVER (PARTITION BY dispute_id) AS is_seen,
            (line).verdict <> 'unverified' OR abs(amount) = max(abs(amount)) OVER in_order AS is_known,
            CASE dispute.disputable((line).statement_label)
                WHEN 'all' THEN amount
                WHEN 'none' THEN 0.00
                ELSE CASE
                    WHEN lag(amount) OVER in_order IS NOT NULL
                        THEN sign(amount) * greatest(abs(amount) - abs(lag(amount) OVER in_order), 0.00)
                    WHEN (line).change = 0 THEN 0.00
                    ELSE amount
                END
            END AS disputable_amount
        FROM seen
        WINDOW in_order AS (PARTITION BY dispute_id ORDER BY (line).statement_no)
    )

    INSERT INTO dispute.standing
    SELECT
        dispute_id, (line).statement_no, (line).statement_label, amount, disputable_amount, (line).run_id,
        (line).shadow_run_id, bill_determinant_name, trade_hours, keys, section, case_reason,
        CASE WHEN amount <> 0 THEN
            dispute.description(line, trade_hours, case_reason, findings, amount, disputable_amount)
        END
    FROM limited
    WHERE is_seen AND is_known;
$$;

CREATE OR REPLACE PROCEDURE dispute.record_changes(day date) LANGUAGE sql AS $$
    INSERT INTO dispute.event (dispute_id, event, statement_label, bill_determinant_name, amount, outstanding)
    SELECT
        p.dispute_id,
        CASE
            WHEN p.amount = 0 THEN 'withdrawn'
            WHEN coalesce(was.amount, 0) = 0 THEN 'found'
            WHEN p.outstanding = 0 THEN 'corrected'
            WHEN p.amount = was.amount AND abs(p.outstanding) < abs(was.outstanding) THEN 'recovered'
            ELSE 'changed'
        END,
        CASE
            WHEN p.amount = 0 THEN was.statement_label
            WHEN coalesce(was.amount, 0) = 0 THEN p.first_statement_label
            ELSE p.last_statement_label
        END,
        coalesce(s.bill_determinant_name, was.bill_determinant_name), p.amount, p.outstanding
    FROM dispute.position AS p
    LEFT JOIN dispute.standing AS s USING (dispute_id, statement_no)
    LEFT JOIN LATERAL (
        SELECT * FROM dispute.event AS e WHERE e.dispute_id = p.dispute_id ORDER BY e.event_id DESC LIMIT 1
    ) AS was ON TRUE
    WHERE p.trade_date = day AND (p.amount, p.outstanding) IS DISTINCT FROM (was.amount, was.outstanding)
    ORDER BY p.dispute_id
$$;

-- Brings a day's disputes into line with its ledger. Settling calls it, and calling it again changes nothing.
CREATE OR REPLACE FUNCTION dispute.register(day date) RETURNS void LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    of_statement integer;
BEGIN
    PERFORM dispute.lock_day(day);
    IF EXISTS (SELECT FROM dispute.dispute WHERE trade_date = day) OR EXISTS (
        SELECT FROM state.statement AS s INNER JOIN result.compared_line AS l USING (comparison_id, ba_id)
        WHERE s.trade_date = day AND l.claim + l.in_favour > 0
    ) THEN
        FOR of_statement IN SELECT DISTINCT statement_no FROM dispute.keys_by_statement(day) ORDER BY 1 LOOP
            CALL dispute.assign_keys(day, of_statement);
        END LOOP;
        CALL dispute.store_amounts_by_statement(day);
        CALL dispute.record_changes(day);
    END IF;
END
$$;

-- Records that disputes were filed, denied, dismissed, reopened or noted: all of them, or none.
CREATE OR REPLACE PROCEDURE dispute.decide(
    ids integer[], decision text, case_number text DEFAULT NULL, note text DEFAULT NULL
) LANGUAGE plpgsql AS $$
DECLARE
    allowed text[] := CASE decision
        WHEN 'filed' THEN '{open,expired,filed,denied,dismissed}'
        WHEN 'denied' THEN '{filed,denied}'
        WHEN 'dismissed' THEN '{open,expired,filed,denied,dismissed,withdrawn}'
        WHEN 'reopened' THEN '{filed,denied,dismissed}'
        WHEN 'noted' THEN '{open,expired,filed,denied,dismissed,withdrawn,corrected}'
    END;
    refusal text;
BEGIN
    IF allowed IS NULL THEN
        RAISE EXCEPTION 'A dispute is filed, denied, dismissed, reopened or noted, not %.', decision;
    ELSIF decision = 'filed' AND coalesce(trim(case_number), '') = '' THEN
        RAISE EXCEPTION 'A filed dispute needs the case number that CAISO gave it.';
    END IF;
    PERFORM meta.hold_code();
    PERFORM dispute.lock_day(day)
    FROM (SELECT DISTINCT trade_date AS day FROM dispute.dispute WHERE dispute_id = ANY(ids) ORDER BY 1) AS days;

    SELECT string_agg(coalesce('Dispute ' || id || ' is ' || d.status || ', so it cannot be ' || decision,
        'There is no dispute ' || id) || '.', ' ' ORDER BY id)
    INTO refusal
    FROM unnest(ids) AS id
    LEFT JOIN (SELECT dispute_id, status FROM dispute.progress WHERE dispute_id = ANY(ids)) AS d ON d.dispute_id = id
    WHERE (d.status = ANY(allowed)) IS NOT TRUE;
    IF refusal IS NOT NULL THEN
        RAISE EXCEPTION '% Nothing was recorded.', refusal;
    END IF;

    INSERT INTO dispute.event (
        dispute_id, event, statement_label, bill_determinant_name, amount, outstanding, case_number, note
    )
    SELECT
        d.dispute_id, decision, d.statement_label, d.bill_determinant_name, d.amount, d.outstanding,
        coalesce(trim(decide.case_number), d.case_number), nullif(trim(decide.note), '')
    FROM dispute.progress AS d
    WHERE d.dispute_id = ANY(ids)
    ORDER BY d.dispute_id;
END
$$;
