-- What each statement billed, beside our rules on its inputs and on own records.

-- The days and months whose statements have changed since they were compared, if they ever were.
CREATE OR REPLACE VIEW books.waiting AS
SELECT trade_date, period
FROM books.statement_load AS l
LEFT JOIN state.current_comparison AS c USING (trade_date, period)
WHERE l.load_ids IS DISTINCT FROM c.load_ids;

-- Every statement, with its comparison if it has one. `as_of` is the label that it looks back to, if any.
CREATE OR REPLACE VIEW books.statement AS
SELECT
    trade_date, period, s.ba_id::text, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    s.comparison_id, s.as_of
FROM state.statement AS s
INNER JOIN state.current_comparison AS c USING (trade_date, period)
LEFT JOIN books.statement_load AS l USING (trade_date, period)
WHERE c.load_ids = coalesce(l.load_ids, '{}')
UNION ALL
SELECT
    w.trade_date, w.period, s.ba_id, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    old.comparison_id, CASE WHEN NOT s.is_latest THEN s.statement_label END AS as_of
FROM books.waiting AS w
CROSS JOIN LATERAL books.statements(w.trade_date, w.period) AS s
LEFT JOIN state.statement AS old
    ON
        w.trade_date = old.trade_date AND w.period = old.period AND s.ba_id = old.ba_id
        AND coalesce(s.statement_label, '') = coalesce(old.statement_label, '');

-- A compared line with its questions: one that is confirmed is a claim, and one that is dismissed is on trust.
CREATE OR REPLACE VIEW books.answered_line AS
SELECT
    c.comparison_id, c.ba_id, c.charge_code, c.is_listed, c.billed, c.recomputed, c.shadow, c.basis,
    CASE
        WHEN c.verdict = 'differs' OR q.is_confirmed THEN 'differs'
        WHEN q.questions > 0 THEN 'unverified'
        WHEN c.verdict = 'agrees' AND NOT q.is_confirmed THEN 'agrees_on_trust'
        ELSE c.verdict
    END AS verdict,
    trim(concat(q.question, ' ', replace(c.reason, coalesce(q.question, ''), ''))) AS reason,
    c.on_trust, c.claim + q.claim AS claim,
    c.in_favour + q.in_favour AS in_favour, q.in_question, c.trusted_amount + q.dismissed AS trusted_amount,
    c.accepted + q.dismissed AS accepted, q.questions, coalesce(c.is_closed, c.verdict <> 'unverified') AS is_closed
FROM result.compared_line AS c
CROSS JOIN
    LATERAL (
        SELECT
            bool_or(a.is_confirmed) AS is_confirmed, count(*) FILTER (WHERE a.is_confirmed IS NULL) AS questions,
            coalesce(sum(e.amount) FILTER (WHERE a.is_confirmed AND e.amount > 0), 0.00) AS claim,
            coalesce(-sum(e.amount) FILTER (WHERE a.is_confirmed AND e.amount < 0), 0.00) AS in_favour,
            coalesce(sum(e.amount) FILTER (WHERE a.is_confirmed IS NULL), 0.00) AS in_question,
            coalesce(sum(e.amount) FILTER (WHERE NOT a.is_confirmed), 0.00) AS dismissed,
            (array_agg(e.question ORDER BY abs(e.amount) DESC, e.question) FILTER (WHERE a.is_confirmed IS NULL))[1]
                AS question
        FROM result.error AS e
        LEFT JOIN state.answer AS a USING (comparison_id, error_no)
        WHERE
            e.comparison_id = c.comparison_id AND e.ba_id = c.ba_id AND e.charge_code = c.charge_code
            AND e.question IS NOT NULL
    ) AS q;

CREATE OR REPLACE VIEW books.ledger_line AS
SELECT
    s.trade_date, s.period, s.ba_id, l.charge_code, s.statement_label, s.published_date, s.statement_no, s.is_latest,
    s.comparison_id, s.as_of, l.is_listed, l.billed, l.recomputed, l.shadow, l.basis, l.verdict, l.reason, l.on_trust,
    l.claim, l.in_favour, l.in_question, l.trusted_amount, l.accepted, l.questions, l.is_closed
FROM books.statement AS s
CROSS JOIN
    LATERAL (
        SELECT
            c.charge_code, c.is_listed, c.billed, c.recomputed, c.shadow, c.basis, c.verdict, c.reason, c.on_trust,
            c.claim, c.in_favour, c.in_question, c.trusted_amount, c.accepted, c.questions, c.is_closed
        FROM books.answered_line AS c
        WHERE c.comparison_id = s.comparison_id AND c.ba_id = s.ba_id
        UNION ALL
        SELECT
            b.charge_code, NOT b.is_absent AS is_listed, b.billed, NULL AS recomputed, NULL AS shadow, NULL AS basis,
            'unverified' AS verdict, 'It has not been settled with this statement.' AS reason, '{}' AS on_trust,
            0.00 AS claim, 0.00 AS in_favour, 0.00 AS in_question, NULL AS trusted_amount, 0.00 AS accepted,
            0 AS questions, FALSE AS is_closed
        FROM books.billed_on(s.trade_date, s.period, s.as_of) AS b
        WHERE s.comparison_id IS NULL AND b.ba_id = s.ba_id
    ) AS l;

CREATE OR REPLACE VIEW books.ledger_history AS
WITH changed AS (
    SELECT
        *, billed - lag(billed) OVER in_order AS change, bool_or(is_listed) OVER in_order AS was_listed,
        billed - shadow AS variance
    FROM books.ledger_line
    WINDOW in_order AS (PARTITION BY trade_date, ba_id, charge_code ORDER BY statement_no)
)

SELECT
    l.trade_date, l.ba_id, l.charge_code, l.statement_label, l.published_date, l.billed, l.recomputed, l.shadow,
    l.variance, l.change, l.verdict, array_to_string(l.on_trust, ', ') AS on_trust,
    dim.month_of(l.trade_date) AS trade_month, l.is_latest, l.statement_no, l.reason, l.basis, l.claim, l.in_favour,
    CASE WHEN l.is_closed THEN l.variance - l.claim + l.in_favour - l.in_question - l.accepted END AS rounding,
    c.run_id, c.shadow_run_id, l.comparison_id IS NULL OR books.is_stale(l.comparison_id, l.as_of) AS is_stale,
    l.in_question, l.trusted_amount, l.accepted, l.questions
FROM changed AS l
LEFT JOIN result.comparison AS c ON l.comparison_id = c.comparison_id
WHERE l.was_listed;

CREATE OR REPLACE VIEW books.ledger AS
SELECT * FROM books.ledger_history WHERE is_latest  -- noqa: AM04
UNION ALL
SELECT
    trade_date, ba_id::text, charge_code, NULL AS statement_label, NULL AS published_date, NULL AS billed,
    l.recomputed, l.shadow, NULL AS variance, NULL AS change, 'no_statement' AS verdict,
    array_to_string(l.on_trust, ', ') AS on_trust, dim.month_of(trade_date) AS trade_month, TRUE AS is_latest,
    NULL AS statement_no, l.reason, l.basis, 0.00 AS claim, 0.00 AS in_favour, NULL AS rounding, r.run_id,
    coalesce(c.shadow_run_id, r.run_id) AS shadow_run_id, l.is_stale, 0.00 AS in_question, l.trusted_amount,
    0.00 AS accepted, 0 AS questions
FROM state.current_run AS r
LEFT JOIN state.current_comparison AS p USING (trade_date, period)
LEFT JOIN (SELECT comparison_id, shadow_run_id FROM result.comparison) AS c USING (comparison_id)
CROSS JOIN
    LATERAL (
        SELECT line.*, (SELECT engine.is_stale(r.run_id)) AS is_stale  -- noqa: AM04
        FROM (
            SELECT k.ba_id, k.charge_code, k.recomputed, k.shadow, k.basis, k.reason, k.on_trust, k.trusted_amount
            FROM result.compared_line AS k
            WHERE k.comparison_id = p.comparison_id AND k.is_listed
            UNION ALL
            SELECT
                k.ba_id, k.charge_code, k.amount AS recomputed, k.amount AS shadow, k.basis,
                CASE WHEN NOT k.is_complete THEN 'Ours is incomplete. The findings say why.' ELSE '' END AS reason,
                '{}' AS on_trust, 0.00 AS trusted_amount
            FROM engine.run_line AS k
            WHERE k.run_id = r.run_id AND p.comparison_id IS NULL AND k.amount <> 0
        ) AS line
        LIMIT ALL OFFSET 0  -- so that staleness is tested once for the run, and not for each line
    ) AS l
LEFT JOIN (SELECT trade_date, period, ba_id, statement_no FROM books.statement WHERE is_latest) AS s
    USING (trade_date, period, ba_id)
WHERE s.statement_no IS NULL;

-- For `explain`: the runs behind one book of the ledger, for a statement or else the latest, and for a BA or else all.
CREATE OR REPLACE FUNCTION books.ledger_runs(day date, run_period text, ba text, label text, book text)
RETURNS TABLE (run_id integer, is_stale boolean, reason text) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT CASE book WHEN 'shadow' THEN l.shadow_run_id ELSE l.run_id END, bool_or(l.is_stale), min(l.reason)
    FROM (
        SELECT * FROM books.ledger WHERE label IS NULL
        UNION ALL
        SELECT * FROM books.ledger_history WHERE statement_label = label
    ) AS l
    INNER JOIN rule.charge_code AS c USING (charge_code)
    WHERE l.trade_date = day AND c.period = run_period AND l.ba_id = coalesce(ba, l.ba_id)
    GROUP BY 1;
END
$$;
