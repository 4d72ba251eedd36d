-- Keeping the register: what settling finds, and what the user decides.

-- `amount` is the most that the error has come to on any statement, and `outstanding` what is left of it on the
-- latest that could be checked. It is filed on the latest statement that allows it. Every statement is checked against
-- today's records, so when those are corrected the error leaves all of them, and nothing counts as recovered.
-- Of an upper bound, no more is recovered than later statements have really paid.
CREATE OR REPLACE VIEW dispute.position AS
SELECT
    d.dispute_id, d.trade_date, d.ba_id, d.charge_code, coalesce(d.direction * s.peak, 0.00) AS amount,
    coalesce(s.outstanding, 0.00) AS outstanding, s.statement_no, s.first_statement_label, s.last_statement_label,
    s.statement_no IS NOT NULL AS is_found, coalesce(s.is_left, FALSE) AS is_left, d.is_question, d.merged_into,
    d.stays_listed,
    coalesce(d.direction * greatest(least(s.peak - abs(s.outstanding), d.direction * s.paid), 0.00), 0.00) AS recovered,
    d.is_invoice
FROM dispute.dispute AS d
CROSS JOIN
    LATERAL (
        SELECT
            max(abs(t.amount)) AS peak,
            (array_agg(t.amount ORDER BY t.statement_no DESC))[1] AS outstanding,
            (array_agg(t.is_present ORDER BY t.statement_no DESC))[1] AS is_left,
            (array_agg(t.statement_label ORDER BY t.statement_no DESC))[1] AS last_statement_label,
            (array_agg(t.statement_label ORDER BY t.is_present DESC, t.statement_no ASC))[1] AS first_statement_label,
            (array_agg(t.billed_for_it ORDER BY abs(t.amount) DESC, t.statement_no ASC))[1]
            - (array_agg(t.billed_for_it ORDER BY t.statement_no DESC))[1] AS paid,
            coalesce(
                max(t.statement_no) FILTER (WHERE t.disputable_amount <> 0),
                max(t.statement_no) FILTER (WHERE t.is_present)
            ) AS statement_no
        FROM dispute.standing AS t
        WHERE t.dispute_id = d.dispute_id
    ) AS s;

-- A day and the month that ends on it are settled apart, but their disputes are registered together.
CREATE OR REPLACE FUNCTION dispute.lock_day(day date) RETURNS void LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtext('caiso_settle.dispute'), day - date '2000-01-01')
$$;

-- What a run gives for the CRRs that these dispute keys are about.
CREATE OR REPLACE FUNCTION dispute.billed_for(run integer, day date, of_ba text, dispute_keys text[]) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT rule.cents(coalesce(sum(ba_daily_crr_settlement_value), 0)) FROM result.cc6700_crr_day
    WHERE (run_id, trade_date, ba_id) = (run, day, of_ba) AND (
        SELECT bool_or(split_part(key, ' | ', 2) IN ('', compare.subject(jsonb_build_object(
            'crr_id', CASE WHEN ba_daily_crr_option_settlement_value IS NULL THEN '0' ELSE crr_id END
        )))) FROM unnest(dispute_keys) AS key
    )
$$;

-- A statement mends nothing if its line could not be checked, or has a new question that the error may hide in. It
-- then has a row here only if it shows the whole error.
CREATE OR REPLACE PROCEDURE dispute.store_amounts_by_statement(day date, run_period text, ids integer[])
LANGUAGE sql AS $$
    DELETE FROM dispute.standing AS s USING dispute.dispute AS d INNER JOIN rule.charge_code AS c USING (charge_code)
    WHERE s.dispute_id = d.dispute_id AND d.trade_date = day AND c.period = run_period AND NOT d.is_invoice;

    WITH error AS MATERIALIZED (
        SELECT
            ids[group_no] AS dispute_id, statement_no, coalesce(sum((error).amount), 0.00) AS amount,
            array_agg((error).error_no) AS error_nos, min((error).question_kind) AS question_kind,
            string_agg((error).question, ' ' ORDER BY (error).question) AS question,
            bool_or((error).is_upper_bound) AS is_upper_bound
        FROM dispute.grouped_errors(day, run_period) GROUP BY 1, 2
    ),

    seen AS (
        SELECT
            d, s.statement_no, s.statement_label, c, l, e.error_nos, e.question_kind, e.question, e.is_upper_bound,
            l.billed - lag(l.billed) OVER (PARTITION BY d.dispute_id ORDER BY s.statement_no) AS change,
            k.is_checked, coalesce(e.amount, CASE WHEN k.is_checked THEN 0.00 END) AS amount
        FROM dispute.dispute AS d
        INNER JOIN state.statement AS s ON (s.trade_date, s.period, s.ba_id) = (day, run_period, d.ba_id)
        INNER JOIN result.comparison AS c USING (comparison_id)
        INNER JOIN result.compared_line AS l
            ON (l.comparison_id, l.ba_id, l.charge_code) = (s.comparison_id, d.ba_id, d.charge_code)
        LEFT JOIN error AS e ON (e.dispute_id, e.statement_no) = (d.dispute_id, s.statement_no)
        CROSS JOIN LATERAL (
            SELECT l.is_closed AND NOT EXISTS (
                SELECT FROM result.error AS q
                WHERE (q.comparison_id, q.ba_id, q.charge_code) = (l.comparison_id, l.ba_id, l.charge_code)
                    AND (q.is_vague OR q.dispute_keys && d.dispute_keys) AND q.question IS NOT NULL
                    AND e.dispute_id IS NULL AND q.question_kind <> 'older_records' AND NOT EXISTS (
                        SELECT FROM error AS now INNER JOIN error AS earlier USING (dispute_id)
                        WHERE now.statement_no = s.statement_no AND q.error_no = ANY(now.error_nos)
                            AND earlier.statement_no < s.statement_no AND earlier.amount = q.amount
                    )
            ) AS is_checked
        ) AS k
        WHERE d.dispute_id = ANY(ids)
    ),

    limited AS (
        SELECT
            *, is_checked OR abs(amount) = max(abs(amount)) OVER in_order AS is_known,
            bool_or(is_upper_bound) OVER (PARTITION BY (d).dispute_id) AS has_upper_bound,
            CASE dispute.disputable(statement_label)
                WHEN 'all' THEN amount
                WHEN 'none' THEN 0.00
                ELSE CASE
                    WHEN lag(amount) OVER in_order IS NOT NULL
                        THEN sign(amount) * greatest(abs(amount) - abs(lag(amount) OVER in_order), 0.00)
                    WHEN change = 0 THEN 0.00
                    ELSE amount
                END
            END AS disputable_amount
        FROM seen
        WINDOW in_order AS (PARTITION BY (d).dispute_id ORDER BY statement_no)
    )

    INSERT INTO dispute.standing (
        dispute_id, statement_no, statement_label, amount, disputable_amount, run_id, shadow_run_id,
        bill_determinant_name, trade_hours, keys, section, case_reason, description, comparison_id, error_nos,
        question_kind, question, is_upper_bound, billed_for_it
    )
    SELECT
        (d).dispute_id, statement_no, statement_label, amount, disputable_amount, (c).run_id, (c).shadow_run_id,
        f.bill_determinant_name, f.trade_hours, f.keys, f.section, f.case_reason,
        CASE WHEN error_nos IS NOT NULL THEN dispute.description(
            day, statement_label, l, f.trade_hours, f.case_reason, f.findings, amount, disputable_amount, is_upper_bound
        ) END,
        (c).comparison_id, coalesce(error_nos, '{}'), question_kind, question, coalesce(is_upper_bound, FALSE),
        CASE WHEN has_upper_bound THEN dispute.billed_for((c).run_id, day, (d).ba_id, (d).dispute_keys) END
    FROM limited
    LEFT JOIN LATERAL (SELECT * FROM dispute.findings(c, error_nos) WHERE error_nos IS NOT NULL) AS f ON TRUE
    WHERE is_known OR error_nos IS NOT NULL AND amount = 0;
$$;

CREATE OR REPLACE PROCEDURE dispute.record_changes(day date) LANGUAGE sql AS $$
    INSERT INTO dispute.event (
        dispute_id, event, is_decision, statement_label, bill_determinant_name, amount, outstanding
    )
    SELECT
        p.dispute_id, now.event, FALSE,
        CASE
            WHEN NOT p.is_found THEN was.statement_label
            WHEN now.event = 'found' THEN p.first_statement_label
            ELSE p.last_statement_label
        END,
        coalesce(s.bill_determinant_name, was.bill_determinant_name), p.amount, p.outstanding
    FROM dispute.position AS p
    LEFT JOIN dispute.standing AS s USING (dispute_id, statement_no)
    LEFT JOIN LATERAL (
        SELECT * FROM dispute.event AS e WHERE e.dispute_id = p.dispute_id AND NOT e.is_decision AND e.event <> 'noted'
        ORDER BY e.event_id DESC LIMIT 1
    ) AS was ON TRUE
    CROSS JOIN LATERAL (SELECT CASE
        WHEN p.merged_into IS NOT NULL THEN 'merged'
        WHEN NOT p.is_found THEN 'withdrawn'
        WHEN coalesce(was.event, 'withdrawn') IN ('withdrawn', 'merged') THEN 'found'
        WHEN NOT p.is_left THEN 'corrected'
        WHEN p.amount = was.amount AND abs(p.outstanding) < abs(was.outstanding) THEN 'recovered'
        ELSE 'changed'
    END) AS now (event)
    WHERE p.trade_date = day AND (
        (p.amount, p.outstanding) IS DISTINCT FROM (was.amount, was.outstanding)
        OR p.amount = 0 AND now.event NOT IN (was.event, 'changed')
    )
    ORDER BY p.dispute_id
$$;

-- Brings the disputes of a day, or of the month that ends on it, into line with its statements' checks. Settling calls
-- it, and calling it again changes nothing.
CREATE OR REPLACE FUNCTION dispute.register(day date, run_period text) RETURNS void LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    ids integer[];
BEGIN
    PERFORM dispute.lock_day(day);
    IF EXISTS (SELECT FROM dispute.dispute WHERE trade_date = day AND NOT is_invoice) OR EXISTS (
        SELECT FROM state.statement INNER JOIN result.error USING (comparison_id) WHERE trade_date = day
    ) THEN
        ids := dispute.identify(day, run_period);
        CALL dispute.store_amounts_by_statement(day, run_period, ids);
        CALL dispute.record_changes(day);
        CALL dispute.store_answers(day);
    END IF;
END
$$;
