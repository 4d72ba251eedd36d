-- Where each dispute stands, and what to do next.

-- A description must not ask, without a word, for what a later statement has paid back.
CREATE OR REPLACE VIEW dispute.on_statement AS
SELECT
    dispute_id, d.trade_date, d.ba_id::text, d.charge_code, s.statement_no, s.statement_label, t.published_date,
    t.deadline, s.amount, s.disputable_amount, s.bill_determinant_name, s.trade_hours, s.keys, s.section,
    s.case_reason,
    s.description || CASE
        WHEN d.is_invoice
            THEN CASE WHEN latest.is_present THEN '' ELSE ' It has since been made good.' END
        WHEN NOT latest.is_present
            THEN format(' By statement %s, all of it has been corrected.', latest.statement_label)
        WHEN abs(latest.amount) < abs(s.amount)
            THEN format(
                ' By statement %s, it has been corrected in part, and %s is left.', latest.statement_label,
                dispute.dollars(abs(latest.amount))
            )
        ELSE ''
    END AS description,
    s.run_id, s.shadow_run_id, s.question_kind, s.question, s.is_upper_bound, s.invoice_number
FROM dispute.dispute AS d
INNER JOIN dispute.standing AS s USING (dispute_id)
CROSS JOIN
    LATERAL (
        SELECT x.statement_label, x.amount, x.is_present FROM dispute.standing AS x
        WHERE x.dispute_id = d.dispute_id
        ORDER BY x.statement_no DESC LIMIT 1
    ) AS latest
LEFT JOIN rule.charge_code AS c USING (charge_code)
LEFT JOIN
    LATERAL (
        SELECT x.published_date, x.deadline
        FROM (VALUES (1, c.period), (2, 'day')) AS p (preference, period)  -- a month's charges may be on its last day's
        CROSS JOIN LATERAL dispute.deadlines(d.trade_date, p.period) AS x
        WHERE
            x.ba_id = d.ba_id AND x.statement_label = s.statement_label AND NOT d.is_invoice
            AND (s.disputable_amount <> 0 OR s.amount = 0)
        ORDER BY p.preference LIMIT 1
    ) AS t
    ON TRUE
WHERE s.is_present;

-- Every dispute that was ever found, with what has been decided. `answer` is that to its questions.
CREATE OR REPLACE VIEW dispute.decided AS
WITH judged AS (
    SELECT
        p.*, s.published_date, s.deadline, s.trade_hours, s.keys, s.section, s.case_reason,  -- noqa: AM04
        s.description, s.run_id, s.shadow_run_id, s.disputable_amount, s.question_kind, s.question, s.is_upper_bound,
        s.invoice_number, h.case_number, h.note, h.decision,
        coalesce(s.statement_label, h.statement_label) AS statement_label,
        coalesce(s.bill_determinant_name, h.bill_determinant_name) AS bill_determinant_name,
        h.decided_on <> p.outstanding AS has_changed, since.has_come_back,
        h.decision = 'dismissed' AND h.decided_on = p.outstanding AND NOT since.has_come_back AS is_dismissed,
        NOT p.is_question OR h.decision IN ('confirmed', 'filed', 'denied') AS is_claim
    FROM dispute.position AS p
    LEFT JOIN
        LATERAL (
            SELECT * FROM dispute.on_statement AS o  -- noqa: AM04
            WHERE o.dispute_id = p.dispute_id AND o.statement_no = p.statement_no LIMIT 1
        ) AS s
        ON TRUE
    CROSS JOIN
        LATERAL (
            SELECT
                (array_agg(e.event ORDER BY e.event_id DESC) FILTER (WHERE e.is_decision))[1] AS decision,
                (array_agg(e.outstanding ORDER BY e.event_id DESC) FILTER (WHERE e.is_decision))[1] AS decided_on,
                (array_agg(e.statement_label ORDER BY e.event_id DESC) FILTER (WHERE e.is_decision))[1] AS decided_for,
                (array_agg(e.case_number ORDER BY e.case_number IS NULL, e.event_id DESC))[1] AS case_number,
                (array_agg(e.note ORDER BY e.note IS NULL, e.event_id DESC))[1] AS note,
                (array_agg(e.statement_label ORDER BY e.event_id DESC))[1] AS statement_label,
                (array_agg(e.bill_determinant_name ORDER BY e.event_id DESC))[1] AS bill_determinant_name
            FROM dispute.event AS e
            WHERE e.dispute_id = p.dispute_id
        ) AS h
    CROSS JOIN
        LATERAL (  -- A statement after the decision mended it, and a later one undid that.
            SELECT count(*) > 0 AS has_come_back
            FROM dispute.standing AS decided
            INNER JOIN dispute.standing AS mended USING (dispute_id)
            WHERE
                decided.dispute_id = p.dispute_id AND decided.statement_label = h.decided_for
                AND mended.statement_no > decided.statement_no AND mended.statement_no < p.statement_no
                AND abs(mended.amount) < abs(p.outstanding) AND NOT p.is_invoice
        ) AS since
)

SELECT
    *,  -- noqa: AM04
    CASE
        WHEN merged_into IS NOT NULL
            THEN CASE WHEN decision IN ('filed', 'denied', 'dismissed') THEN decision ELSE 'merged' END
        WHEN NOT is_found THEN 'withdrawn'
        WHEN NOT is_left THEN 'corrected'
        WHEN decision IN ('filed', 'denied') THEN decision
        WHEN is_dismissed THEN 'dismissed'
        WHEN is_claim IS NOT TRUE THEN 'unconfirmed'
        WHEN disputable_amount = 0 AND amount <> 0 OR deadline < dim.today() THEN 'expired'
        ELSE 'open'
    END AS status,
    CASE WHEN is_claim THEN 'confirmed' WHEN is_dismissed THEN 'dismissed' END AS answer
FROM judged;

-- Each event by the Pacific clock, with whether more had been paid back by then than at the one before.
CREATE OR REPLACE VIEW dispute.dated_event AS
SELECT
    dispute_id, event, (recorded_at AT TIME ZONE 'America/Los_Angeles')::date AS day,
    abs(amount - outstanding) > lag(abs(amount - outstanding), 1, 0.00) OVER in_order AS has_paid,
    event_id < coalesce(max(event_id) FILTER (WHERE event = 'reopened') OVER (PARTITION BY dispute_id), 0)
        AS is_taken_back
FROM dispute.event
WINDOW in_order AS (PARTITION BY dispute_id ORDER BY event_id);

-- One that is no longer found is listed only if a person has acted on it, or knew it before an upgrade.
-- A question with no price has no amount.
CREATE OR REPLACE VIEW dispute.progress AS
WITH advised AS (
    SELECT
        *, is_found AND amount = 0 AS is_unpriced,
        CASE
            WHEN merged_into IS NOT NULL THEN NULL
            WHEN status = 'unconfirmed' THEN question
            WHEN status = 'withdrawn' AND decision = 'filed' AND is_invoice
                THEN 'The invoices no longer show it: close the case at CAISO, then dismiss it.'
            WHEN status = 'withdrawn' AND decision = 'filed'
                THEN 'Your records no longer show it: withdraw the case at CAISO, then dismiss it.'
            WHEN status IN ('filed', 'denied') AND has_changed
                THEN 'Its amount has changed since it was ' || status || ': file it again, or dismiss it.'
            WHEN status IN ('filed', 'denied') AND has_come_back
                THEN 'It was mended, but has come back on ' || statement_label || ': file it again, or dismiss it.'
            WHEN status = 'expired' AND deadline IS NULL
                THEN 'It cannot be disputed on ' || statement_label || ': dismiss it, or wait for the next statement.'
            WHEN status = 'expired'
                THEN 'Its deadline has passed: record the case if you filed one, or dismiss it.'
            WHEN status = 'open' AND amount < 0 THEN 'It is in your favour: report it to CAISO, or dismiss it.'
            WHEN status = 'open' AND is_invoice THEN 'Raise it with CAISO and file its case number, or dismiss it.'
            WHEN status = 'open' AND deadline IS NULL
                THEN 'File it, or dismiss it. Its deadline is unknown: load the statement with --published.'
            WHEN status = 'open' THEN 'File it by ' || to_char(deadline, 'YYYY-MM-DD') || ', or dismiss it.'
        END || CASE
            WHEN status = 'open' AND is_upper_bound THEN ' It rests on your holdings: check that the list is current.'
            ELSE ''
        END AS next_step
    FROM dispute.decided
    WHERE is_found OR stays_listed OR decision IS NOT NULL OR note IS NOT NULL
)

SELECT
    dispute_id, trade_date, ba_id::text, charge_code, statement_label, bill_determinant_name,
    CASE WHEN NOT is_unpriced THEN amount END AS amount, status, case_number, deadline, recovered,
    CASE WHEN NOT (is_unpriced AND is_left) THEN outstanding END AS outstanding,
    greatest(CASE WHEN is_claim THEN least(coalesce(disputable_amount, 0.00), outstanding) END, 0.00) AS claimable,
    next_step IS NOT NULL AS needs_attention, next_step, deadline - dim.today() AS days_left, published_date,
    first_statement_label, trade_hours, keys, section, case_reason,
    CASE WHEN is_claim THEN description END AS description, note, run_id, shadow_run_id,
    (
        SELECT coalesce(bool_or(l.is_stale), FALSE) FROM books.ledger_history AS l
        WHERE l.trade_date = a.trade_date AND l.ba_id = a.ba_id AND l.charge_code = a.charge_code
    ) AS is_stale,
    dim.month_of(trade_date) AS trade_month, is_claim IS NOT TRUE AS is_question, question_kind, question,
    coalesce(is_upper_bound, FALSE) AS is_upper_bound, merged_into, is_invoice, invoice_number,
    dated.found_on, dated.filed_on, CASE WHEN recovered <> 0 THEN dated.recovered_on END AS recovered_on
FROM advised AS a
LEFT JOIN
    LATERAL (
        SELECT
            min(e.day) AS found_on, max(e.day) FILTER (WHERE e.has_paid) AS recovered_on,
            max(e.day) FILTER (WHERE e.event = 'filed' AND NOT e.is_taken_back) AS filed_on
        FROM dispute.dated_event AS e
        WHERE e.dispute_id = a.dispute_id
    ) AS dated
    ON TRUE;
