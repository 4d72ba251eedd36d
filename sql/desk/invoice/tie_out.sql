-- Each invoice line against its statement, and each statement line that no invoice has billed.

-- What a statement should be invoiced for: all of it if it is the first, else its change. An invoice may have billed
-- a statement that is not loaded; that much is no longer due. If such a statement must have come first and no invoice
-- shows it, the amount is `is_in_doubt`.
CREATE OR REPLACE VIEW invoice.due AS
WITH labelled AS (
    SELECT
        l.trade_date, l.ba_id, l.charge_code, l.statement_label, l.published_date, l.billed, l.change, l.shadow,
        c.period,
        l.statement_no = min(l.statement_no) OVER (PARTITION BY l.trade_date, l.ba_id, c.period) AS is_first,
        lag(l.statement_label) OVER (PARTITION BY l.trade_date, l.ba_id, l.charge_code ORDER BY l.statement_no)
            AS before
    FROM books.ledger_history AS l
    INNER JOIN rule.charge_code AS c USING (charge_code)
    WHERE l.statement_label IS NOT NULL
)

SELECT
    l.trade_date, l.ba_id, l.charge_code, l.statement_label, l.statement_label AS label, l.period, l.is_first,
    coalesce(l.published_date, dispute.due_date(l.trade_date, l.statement_label)) AS published_date,
    CASE WHEN l.is_first THEN l.billed ELSE l.change END - coalesce(skipped.amount, 0) + coalesce(
        (
            SELECT r.stated - r.invoiced FROM invoice.retained AS r
            WHERE l.charge_code = 6798 AND l.is_first AND r.trade_date = l.trade_date AND r.ba_id = l.ba_id
        ),
        0
    ) AS amount,
    l.is_first AND skipped.amount IS NULL AND EXISTS (
        SELECT 1 FROM dispute.schedule AS own
        INNER JOIN dispute.schedule AS earlier USING (trade_dates)
        WHERE
            own.statement_label = dim.scheduled_label(l.statement_label)
            AND earlier.business_days < coalesce(own.business_days, 1000)
    ) AS is_in_doubt,
    l.billed, l.shadow
FROM labelled AS l
CROSS JOIN
    LATERAL (
        SELECT sum(i.amount) AS amount FROM invoice.line AS i
        WHERE
            i.trade_date BETWEEN CASE l.period WHEN 'month' THEN dim.month_of(l.trade_date) ELSE l.trade_date END
            AND l.trade_date
            AND i.ba_id = l.ba_id AND i.charge_code = l.charge_code AND i.label <> l.statement_label
            AND input.label_days(i.label) < input.label_days(l.statement_label)
            AND (l.is_first OR input.label_days(i.label) > input.label_days(l.before))
    ) AS skipped
UNION ALL
SELECT
    trade_date, ba_id, 6799 AS charge_code, '' AS statement_label, '' AS label, 'month' AS period, TRUE AS is_first,
    dispute.due_date(trade_date, 'T+9B') AS published_date, invoiced AS amount, FALSE AS is_in_doubt, stated AS billed,
    NULL AS shadow
FROM invoice.retained_month;

-- Each line beside what is due. Its amount `is_held` against that, or against nothing, if that much is known: so it is
-- for a code that the statement lacks, and for a repeat and its credit.
-- When retained proceeds are paid out is not known, so a payment under CC 6799 puts its month in doubt.
CREATE OR REPLACE VIEW invoice.placed_line AS
WITH joined AS (
    SELECT
        i.*, d.is_first, d.billed, d.shadow, d.amount AS due, d.label IS NOT NULL AS has_statement,  -- noqa: AM04
        (d.is_in_doubt OR i.charge_code = 6799 AND min(i.amount) OVER item < 0)
        AND sum(i.amount) OVER item <> d.amount AS is_in_doubt,
        sum(i.amount) OVER item AS invoiced, row_number() OVER in_order AS place,
        first_value(i.invoice_number) OVER in_order AS first_invoice,
        count(*) FILTER (WHERE i.amount <> 0) OVER same_amount > 1 AS is_repeat,
        (
            SELECT count(*) > 0 FROM books.statement AS s
            WHERE
                s.trade_date = i.ledger_date AND s.ba_id = i.ba_id AND s.period = i.period
                AND s.statement_label = i.label
        ) AS is_statement_loaded
    FROM invoice.line AS i
    LEFT JOIN invoice.due AS d  -- IS TRUE has it joined by the day: by the BA, each line would meet every statement
        ON
            i.ledger_date = d.trade_date
            AND ((i.ba_id, i.charge_code, i.label) = (d.ba_id, d.charge_code, d.label)) IS TRUE
    WINDOW
        item AS (PARTITION BY i.ledger_date, i.ba_id, i.charge_code, i.label),
        in_order AS (item ORDER BY i.invoice_date, i.invoice_number, i.load_id, i.line),
        same_amount AS (
            PARTITION BY i.ledger_date, i.ba_id, i.charge_code, i.label, i.amount
            ORDER BY i.invoice_date, i.invoice_number, i.load_id, i.line
        )
)

SELECT
    j.*, k.is_lacking,  -- noqa: AM04
    j.due IS NOT NULL AND NOT j.is_in_doubt OR k.is_lacking OR j.due IS NULL AND (
        j.is_repeat OR -j.amount = any(array_agg(j.amount) FILTER (WHERE j.is_repeat) OVER item)
    ) IS TRUE AS is_held
FROM joined AS j
LEFT JOIN books.billing AS b ON j.charge_code = b.charge_code AND b.trade_dates @> j.ledger_date
CROSS JOIN LATERAL (SELECT NOT j.has_statement AND j.is_statement_loaded AND b.is_expected IS TRUE AS is_lacking) AS k
WINDOW item AS (PARTITION BY j.ledger_date, j.ba_id, j.charge_code, j.label);

-- A statement's code may be billed on several lines. If they add up, all agree. If not, the first line is held against
-- the whole and the others against nothing, so that the differences add up to what was overbilled.
CREATE OR REPLACE VIEW invoice.billed_line AS
WITH apart AS (
    SELECT
        p.*,  -- noqa: AM04
        CASE
            WHEN p.due = p.invoiced OR p.is_lacking AND p.invoiced = 0 THEN p.amount
            WHEN p.due IS NOT NULL AND NOT p.is_in_doubt THEN CASE p.place WHEN 1 THEN p.due ELSE 0.00 END
            WHEN p.is_repeat AND abs(p.invoiced) > abs(p.amount) OR p.is_lacking THEN 0.00
        END AS own_part
    FROM invoice.placed_line AS p
),

judged AS (  -- An error may be made good under another of the day's statements.
    SELECT
        a.*,  -- noqa: AM04
        CASE
            WHEN
                a.own_part IS NOT NULL
                AND sum(a.amount - a.own_part) OVER (PARTITION BY a.ledger_date, a.ba_id, a.charge_code) = 0
                THEN a.amount
            ELSE a.own_part
        END AS expected
    FROM apart AS a
)

SELECT
    invoice_number, invoice_date, due_date, ba_id, trade_date, statement_label, charge_code, amount, expected,
    CASE
        WHEN amount = expected THEN 'agrees'
        WHEN amount <> expected THEN 'differs'
        WHEN period IS NOT NULL AND NOT is_statement_loaded AND charge_code <> 6799 THEN 'no_statement'
        ELSE 'unverified'
    END AS verdict,
    CASE
        WHEN amount = expected THEN ''
        WHEN charge_code = 6799 AND expected IS NOT NULL THEN 'Not the retained proceeds that CC 6798 paid.'
        WHEN charge_code = 6799 AND is_in_doubt THEN 'We do not know when retained proceeds are paid out.'
        WHEN charge_code = 6799 THEN 'No settled day of its month has a purchase at a negative price.'
        WHEN expected = 0 AND place > 1 THEN 'Billed twice: first on ' || first_invoice || '.'
        WHEN expected IS NOT NULL AND NOT has_statement THEN 'The statement lacks this code.'
        WHEN expected IS NOT NULL AND is_first THEN 'Not the statement''s amount.'
        WHEN expected IS NOT NULL AND amount = billed THEN 'It bills the whole statement, not just its change.'
        WHEN expected IS NOT NULL THEN 'Not the change from the statement before.'
        WHEN period IS NULL THEN 'We do not settle this code.'
        WHEN NOT is_statement_loaded THEN 'Load and settle its statement.'
        WHEN is_in_doubt THEN 'Load the statement before it.'
        WHEN is_first AND invoiced <> shadow THEN 'No billed amount can be read, and the ledger''s shadow is not this.'
        ELSE 'No billed amount can be read.'
    END AS reason,
    path, line, load_id
FROM judged;

-- A statement has been passed over when an invoice has its other codes, or a statement published after it, or is dated
-- over a week after it. Only months from the first that the BA's invoices cover are looked at.
CREATE OR REPLACE VIEW invoice.unbilled_line AS
WITH invoiced AS MATERIALIZED (
    SELECT
        i.ledger_date AS trade_date, i.ba_id, i.label, array_agg(i.charge_code) AS charge_codes,
        array_agg(i.period) AS periods, max(i.invoice_date) AS invoice_date,
        (array_agg(i.invoice_number ORDER BY i.invoice_date, i.invoice_number))[1] AS invoice_number
    FROM invoice.line AS i
    GROUP BY i.ledger_date, i.ba_id, i.label
),

due AS MATERIALIZED (
    SELECT d.*, i.charge_codes, i.periods, i.invoice_number  -- noqa: AM04
    FROM invoice.due AS d
    LEFT JOIN invoiced AS i USING (trade_date, ba_id, label)
    WHERE ba_id IN (SELECT x.ba_id FROM invoiced AS x)
),

reach AS (
    SELECT ba_id, label, min(trade_date) AS first_date, max(invoice_date) AS last_invoice_date
    FROM invoiced
    GROUP BY GROUPING SETS ((ba_id), (ba_id, label))
),

passed AS (
    SELECT
        *,
        max(published_date) FILTER (WHERE invoice_number IS NOT NULL) OVER (PARTITION BY ba_id) AS last_published,
        coalesce(period = any(periods) OR period = 'day' AND invoice_number IS NOT NULL, FALSE) AS is_part_billed
    FROM due
)

SELECT
    CASE WHEN p.is_part_billed THEN p.invoice_number END AS invoice_number, p.ba_id, p.trade_date, p.statement_label,
    p.charge_code, p.amount AS expected,
    CASE WHEN p.is_part_billed THEN 'Left off the invoice.' ELSE 'On no invoice.' END AS reason
FROM passed AS p
INNER JOIN reach AS of_ba ON p.ba_id = of_ba.ba_id AND of_ba.label IS NULL
LEFT JOIN reach AS of_label ON p.ba_id = of_label.ba_id AND p.label = of_label.label
WHERE
    p.amount <> 0 AND (p.charge_code = any(p.charge_codes)) IS NOT TRUE
    AND p.trade_date >= dim.month_of(coalesce(of_label.first_date, of_ba.first_date))
    AND (p.is_part_billed OR p.published_date <= p.last_published OR p.published_date + 7 < of_ba.last_invoice_date);

CREATE OR REPLACE VIEW invoice.checked_line AS
SELECT
    invoice_number::text, invoice_date, due_date, ba_id::text, trade_date, statement_label, charge_code, amount,
    expected, coalesce(amount, 0) - expected AS difference, verdict, reason, path AS file, line, load_id,
    dim.month_of(trade_date) AS trade_month
FROM (
    SELECT * FROM invoice.billed_line  -- noqa: AM04
    UNION ALL
    SELECT
        invoice_number, NULL AS invoice_date, NULL AS due_date, ba_id, trade_date, statement_label, charge_code,
        NULL AS amount, expected, 'not_invoiced' AS verdict, reason, NULL AS path, NULL AS line, NULL AS load_id
    FROM invoice.unbilled_line
) AS both_kinds;
