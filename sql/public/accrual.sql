-- A month's money, with each dollar in just one stage. A line is estimated until a statement or an invoice has it.
-- What a statement bills is stated until it is invoiced, so an invoice that bills too much leaves `stated` below zero.
CREATE OR REPLACE VIEW settlement.accrual WITH (security_barrier) AS
WITH stated AS NOT MATERIALIZED (  -- A statement with no amount that we can read leaves the one before it standing.
    SELECT DISTINCT ON (trade_month, trade_date, ba_id, charge_code)
        trade_month, trade_date, ba_id, charge_code, statement_label, billed
    FROM settlement.ledger_history
    WHERE billed IS NOT NULL
    ORDER BY trade_month ASC, trade_date ASC, ba_id ASC, charge_code ASC, statement_no DESC
),

invoiced AS (
    SELECT
        dim.month_of(i.ledger_date) AS trade_month, i.ledger_date AS trade_date, i.ba_id::text, i.charge_code,
        sum(i.amount) AS amount,
        -- An invoice for a statement later than any that is loaded comes on top of what those bill.
        sum(i.amount) FILTER (
            WHERE coalesce(input.label_days(i.label) <= input.label_days(l.statement_label), TRUE)
        ) AS of_statement
    FROM invoice.line AS i
    LEFT JOIN stated AS l
        ON
            (dim.month_of(i.ledger_date), i.ledger_date, i.ba_id, i.charge_code)
            = (l.trade_month, l.trade_date, l.ba_id, l.charge_code)
    GROUP BY i.ledger_date, i.ba_id, i.charge_code
),

gapped AS (  -- A gap may leave nothing of a line, and then the ledger does not have it.
    SELECT DISTINCT dim.month_of(trade_date) AS trade_month, trade_date, f.ba_id::text, f.charge_code
    FROM state.current_run
    INNER JOIN result.finding AS f USING (run_id, trade_date)
    WHERE f.severity IN ('gap', 'missing') AND f.ba_id <> '' AND f.charge_code IS NOT NULL
),

-- Not joins, which would keep a filter on the month from reaching the ledger.
line AS (
    SELECT
        trade_month, trade_date, ba_id, charge_code, sum(shadow) AS shadow, bool_or(is_stale) AS is_stale,
        sum(in_question) AS in_question, sum(questions) AS questions, sum(claim) AS claim, sum(in_favour) AS in_favour,
        bool_or(is_whole) AS is_whole, sum(invoiced) AS invoiced, sum(of_statement) AS of_statement
    FROM (
        SELECT
            trade_month, trade_date, ba_id, charge_code, shadow, is_stale, in_question, questions, claim, in_favour,
            gap IS NULL AS is_whole, NULL::numeric AS invoiced, NULL::numeric AS of_statement
        FROM settlement.ledger
        UNION ALL
        SELECT
            trade_month, trade_date, ba_id, charge_code, NULL AS shadow, NULL AS is_stale, NULL AS in_question,
            NULL AS questions, NULL AS claim, NULL AS in_favour, FALSE AS is_whole, amount AS invoiced, of_statement
        FROM (
            SELECT trade_month, trade_date, ba_id, charge_code, amount, of_statement FROM invoiced
            UNION ALL
            SELECT trade_month, trade_date, ba_id, charge_code, NULL AS amount, NULL AS of_statement FROM gapped
        ) AS beside
    ) AS either
    GROUP BY trade_month, trade_date, ba_id, charge_code
),

part AS (
    SELECT
        trade_month, ba_id, charge_code,
        CASE WHEN s.billed IS NULL AND l.invoiced IS NULL THEN l.shadow END AS estimated,
        s.billed - coalesce(l.of_statement, 0) AS stated, l.invoiced, 0 AS in_dispute, 0 AS in_favour,
        l.is_stale, l.in_question, l.questions, l.claim AS ledger_claim, l.in_favour AS ledger_in_favour,
        s.billed IS NOT NULL OR l.invoiced IS NOT NULL OR l.is_whole AS is_complete,
        CASE WHEN s.billed IS NULL AND l.invoiced IS NULL AND charge_code = 6700 THEN (
            SELECT e.positive_value FROM desk.estimated_day AS e
            WHERE e.trade_date = l.trade_date AND e.ba_id = l.ba_id
        ) END AS positive_value
    FROM line AS l
    LEFT JOIN stated AS s USING (trade_month, trade_date, ba_id, charge_code)
    UNION ALL
    SELECT
        trade_month, ba_id, charge_code, 0 AS estimated, 0 AS stated, 0 AS invoiced,
        greatest(outstanding, 0) AS in_dispute, greatest(-outstanding, 0) AS in_favour, FALSE AS is_stale,
        0 AS in_question, 0 AS questions, 0 AS ledger_claim, 0 AS ledger_in_favour, TRUE AS is_complete,
        NULL AS positive_value
    FROM settlement.dispute
    WHERE status IN ('open', 'filed')
    UNION ALL  -- Proceeds that CC 6798 pays are owed back under CC 6799.
    SELECT
        dim.month_of(trade_date) AS trade_month, ba_id, c.charge_code, 0 AS estimated, c.amount AS stated,
        0 AS invoiced, 0 AS in_dispute, 0 AS in_favour, FALSE AS is_stale, 0 AS in_question, 0 AS questions,
        0 AS ledger_claim, 0 AS ledger_in_favour, TRUE AS is_complete, NULL AS positive_value
    FROM invoice.retained_to_come, LATERAL (VALUES (6799, stated), (6798, not_paid_out)) AS c (charge_code, amount)
    WHERE c.amount <> 0
),

summed AS (
    SELECT
        trade_month, ba_id, charge_code, round(coalesce(sum(estimated), 0), 2) AS estimated,
        round(coalesce(sum(stated), 0), 2) AS stated, round(coalesce(sum(invoiced), 0), 2) AS invoiced,
        round(sum(in_dispute), 2) AS in_dispute, round(sum(in_favour), 2) AS in_favour,
        coalesce(bool_or(is_stale), FALSE) AS is_stale, round(coalesce(sum(in_question), 0), 2) AS in_question,
        coalesce(sum(questions), 0)::integer AS questions, round(coalesce(sum(ledger_claim), 0), 2) AS ledger_claim,
        round(coalesce(sum(ledger_in_favour), 0), 2) AS ledger_in_favour, bool_and(is_complete) AS is_complete,
        sum(positive_value) AS positive_value
    FROM part
    GROUP BY trade_month, ba_id, charge_code
)

SELECT
    trade_month, ba_id, charge_code, estimated, stated, invoiced, in_dispute, estimated + stated AS to_come,
    estimated + stated + invoiced AS total, in_favour,
    dim.month_end(trade_month) - trade_month + 1 - (
        SELECT count(*)::integer FROM state.current_run AS c
        WHERE c.period = 'day' AND c.trade_date BETWEEN s.trade_month AND dim.month_end(s.trade_month)
    ) AS unsettled_days,
    is_stale, in_question, questions, ledger_claim, ledger_in_favour, is_complete, d.expected_deduction,
    estimated + stated + invoiced + coalesce(d.expected_deduction, 0) AS likely,
    coalesce(positive_value > 0, FALSE) AND d.expected_deduction IS NULL AS is_before_deficits,
    CASE WHEN positive_value > 0 THEN desk.deduction_note(ba_id) END AS note
FROM summed AS s
LEFT JOIN LATERAL (
    SELECT round(coalesce(s.positive_value, 0) * h.share, 2) AS expected_deduction
    FROM desk.deduction_share(s.ba_id) AS h
    WHERE s.charge_code = 6700
) AS d ON TRUE
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.accrual', 'What to book for each trade month, BA and charge code.', ARRAY[
    ['estimated', 'Our shadow amount, for the days that no statement or invoice has yet. With CAISO''s sign.'],
    ['stated', 'What the latest statements bill, less what has been invoiced for them.'],
    ['invoiced', 'What invoices have billed, true-ups included.'],
    ['in_dispute', 'Outstanding on open and filed disputes. It is part of stated and invoiced, not on top of them.'],
    ['to_come', 'Estimated plus stated: what invoices have still to bill.'],
    ['total', 'Estimated plus stated plus invoiced.'],
    ['in_favour', 'Outstanding on open and filed errors in the BA''s favour, which CAISO may take back.'],
    ['unsettled_days', 'Days of the month that are not settled, and so are not estimated.'],
    ['in_question', 'The dollars of unanswered questions, as in the ledger. They are not in dispute.'],
    ['questions', 'How many questions are unanswered. One may have no dollars.'],
    ['ledger_claim', 'The ledger''s claim. Unlike in_dispute, it keeps what has expired, or was denied or dismissed.'],
    ['ledger_in_favour', 'The ledger''s in_favour, which keeps those too.'],
    ['is_complete', 'False when a line that is only estimated was settled with a gap; a finding says which.'],
    [
        'expected_deduction',
        'What deficits and other deductions will likely take from the estimated days of CC 6700: their positive '
        || 'CRR-hours, times deduction_share. With CAISO''s sign. Null if there is no share, and for other codes.'
    ],
    ['likely', 'Total plus the expected deduction. It is what `accrual --post` books.'],
    ['is_before_deficits', 'Whether it holds an estimate from which no deduction could be taken.'],
    ['note', 'What the expected deduction rests on and how far off it has been, or that the figure is before deficits.']
], start_here => TRUE);
