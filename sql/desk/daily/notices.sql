-- What needs a person. A notice with a `subject` is said once, and again only if its `state` changes.
-- One without is said every time, since there is something that a person can do to end it.

CREATE OR REPLACE FUNCTION daily.near_days() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 7;

-- Few own records cover all of a statement, and what they never did is no news. That they have stopped is, and so is a
-- notional that was taken on trust though the BA's holdings are here.
CREATE OR REPLACE VIEW daily.missed_check AS
SELECT trade_date, ba_id, why, dim.list(array_agg(bill_determinant_name)) AS names
FROM (
    SELECT
        trade_date, ba_id, bill_determinant_name,
        CASE
            WHEN bill_determinant_name = 'BADailyCRRNotionalValue' AND EXISTS (
                SELECT 1 FROM input.held AS h
                WHERE
                    h.table_name = 'holding' AND h.ba_id = c.ba_id AND h.days @> c.trade_date
                    AND h.versions @> (SELECT state.holdings_now())
            ) THEN 'Your holdings could check it: load the day''s prices.'
            WHEN f.first_checked <= trade_date THEN reason || ' It was checked on an earlier day.'
        END AS why
    FROM compare.latest_coverage AS c
    LEFT JOIN (
        SELECT ba_id, bill_determinant_name, min(trade_date) AS first_checked FROM compare.latest_coverage
        WHERE is_checked
        GROUP BY ba_id, bill_determinant_name
    ) AS f USING (ba_id, bill_determinant_name)
    WHERE NOT is_checked AND trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
) AS judged
WHERE why IS NOT NULL
GROUP BY trade_date, ba_id, why;

-- What settling noticed, in either book. A participant's close always lacks some of CAISO's totals: that matters
-- only once a monthly statement comes, and then its lines are unverified.
CREATE OR REPLACE VIEW daily.finding AS
SELECT DISTINCT f.trade_date, nullif(f.ba_id, '')::text AS ba_id, f.charge_code, f.severity, f.kind, f.message
FROM result.finding AS f
WHERE f.severity <> 'note' AND f.run_id IN (
    SELECT r.run_id FROM state.current_run AS r WHERE r.period = 'day'
    UNION ALL
    SELECT k.shadow_run_id FROM state.current_comparison AS c INNER JOIN result.comparison AS k USING (comparison_id)
    WHERE c.period = 'day'
);

CREATE OR REPLACE VIEW daily.notice AS
WITH dispute AS MATERIALIZED (
    SELECT
        dispute_id, trade_date, ba_id, charge_code, statement_label, bill_determinant_name, status, deadline,
        recovered, outstanding, needs_attention, next_step, days_left, is_question, question_kind, is_upper_bound,
        is_invoice
    FROM dispute.progress
    WHERE trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
),

-- Questions have notices of their own, so `own_verdict` and `reason` are the line's without them.
line AS MATERIALIZED (
    SELECT
        trade_date, ba_id, charge_code, l.statement_label, l.billed, l.shadow, l.variance, l.verdict,
        coalesce(asked.verdict, l.verdict) AS own_verdict, coalesce(asked.reason, l.reason) AS reason
    FROM books.ledger_history AS l
    LEFT JOIN (
        SELECT s.trade_date, s.ba_id, c.charge_code, c.verdict, c.reason
        FROM books.statement AS s
        INNER JOIN result.compared_line AS c ON s.comparison_id = c.comparison_id AND s.ba_id = c.ba_id
        WHERE s.is_latest AND s.trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
    ) AS asked USING (trade_date, ba_id, charge_code)
    WHERE l.is_latest AND trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
),

difference AS MATERIALIZED (
    SELECT trade_date, ba_id, charge_code, statement_label, bill_determinant_name, role, published_value
    FROM compare.reconciliation_history
    WHERE is_latest AND role <> 'effect' AND trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
),

-- What no dispute stands for, but a person may yet want to dispute.
undisputed (place, kind, trade_date, ba_id, charge_code, statement_label, amount, subject, message) AS (
    SELECT
        4, CASE verdict WHEN 'differs' THEN 'difference' ELSE 'unverified' END, trade_date, ba_id, charge_code,
        statement_label, variance, statement_label AS subject,
        format(
            'bills %s, and your own records give %s. %s', coalesce(billed::text, 'an amount that cannot be read'),
            coalesce(shadow::text, 'no amount'), coalesce(nullif(reason, ''), 'No dispute covers it.')
        )
    FROM line
    WHERE
        verdict = 'unverified' AND own_verdict = 'unverified'
        OR verdict = 'differs' AND (trade_date, ba_id, charge_code) NOT IN (
            SELECT d.trade_date, d.ba_id, d.charge_code FROM dispute AS d
            WHERE d.outstanding IS DISTINCT FROM 0 AND NOT d.is_question AND NOT d.is_invoice
        )
    UNION ALL
    SELECT
        4, 'difference', trade_date, ba_id, charge_code, statement_label, NULL, statement_label AS subject,
        format('differs from yours in %s, though no line does.', dim.list(array_agg(DISTINCT bill_determinant_name)))
    FROM difference AS d
    WHERE
        role NOT IN ('review', 'question', 'trusted') AND NOT EXISTS (
            SELECT 1 FROM line AS l
            WHERE
                l.trade_date = d.trade_date AND d.ba_id IN ('', l.ba_id) AND l.verdict IN ('differs', 'unverified')
                AND l.charge_code = coalesce(d.charge_code, l.charge_code)
        )
    GROUP BY trade_date, ba_id, charge_code, statement_label
    UNION ALL
    SELECT
        5, 'pass_through', trade_date, ba_id, charge_code, statement_label, rule.cents(sum(published_value)),
        bill_determinant_name, format('has a pass-through bill, %s, which no rule can check.', bill_determinant_name)
    FROM difference
    WHERE role = 'review'
    GROUP BY trade_date, ba_id, charge_code, statement_label, bill_determinant_name
),

-- The unanswered questions that have one reason. The first is the most pressing: a deadline that has passed is not.
asked AS (
    SELECT
        ba_id, charge_code, count(*) AS how_many, min(trade_date) AS first_day, max(trade_date) AS last_day,
        sum(outstanding) AS amount, sum(greatest(outstanding, 0)) AS against,
        sum(greatest(-outstanding, 0)) AS in_favour, count(*) - count(outstanding) AS unpriced,
        bool_or(is_upper_bound) AS is_upper_bound, dim.list(array_agg(dispute_id), 20) AS ids,
        coalesce(min(deadline) FILTER (WHERE days_left >= 0), min(deadline)) AS deadline,
        min(days_left) FILTER (WHERE days_left >= 0) AS days_left,
        (array_agg(dispute_id ORDER BY days_left < 0, deadline, dispute_id))[1] AS first_id,
        (array_agg(next_step ORDER BY days_left < 0, deadline, dispute_id))[1] AS question
    FROM dispute
    WHERE status = 'unconfirmed'
    GROUP BY ba_id, charge_code, question_kind
),

notice (place, kind, trade_date, ba_id, charge_code, amount, dispute_id, deadline, subject, state, message) AS (
    SELECT
        CASE WHEN days_left BETWEEN 0 AND daily.near_days() THEN 1 ELSE 2 END,
        CASE WHEN days_left BETWEEN 0 AND daily.near_days() THEN 'deadline' ELSE 'dispute' END,
        trade_date, ba_id, charge_code, outstanding, dispute_id, deadline, NULL, NULL,
        format(
            'Dispute %s is about %s%s%s. %s', dispute_id, bill_determinant_name, ' on ' || nullif(statement_label, ''),
            CASE WHEN is_upper_bound THEN ', for at most ' || dispute.dollars(abs(outstanding)) END, next_step
        )
    FROM dispute
    WHERE needs_attention AND status <> 'unconfirmed'
    UNION ALL
    SELECT
        CASE WHEN days_left <= daily.near_days() THEN 1 ELSE 2 END, 'question', first_day, ba_id, charge_code, amount,
        CASE how_many WHEN 1 THEN first_id END, deadline, NULL, NULL,
        format(
            E'%s: %s. %s\n%s%s',
            CASE how_many
                WHEN 1 THEN 'Question ' || ids
                ELSE format(
                    '%s questions with one reason (No. %s)%s', how_many, ids, ', up to ' || nullif(last_day, first_day)
                )
            END,
            CASE WHEN unpriced = how_many THEN 'no known amount' ELSE concat(
                CASE WHEN is_upper_bound THEN 'at most ' END, concat_ws(
                    ', ', dispute.dollars(nullif(against, 0)) || ' against you',
                    dispute.dollars(nullif(in_favour, 0)) || ' in your favour',
                    nullif(unpriced, 0) || ' with no known amount'
                )
            ) END,
            CASE
                WHEN deadline IS NULL THEN 'No deadline is known.'
                WHEN days_left IS NULL THEN format('The deadline was %s.', deadline)
                ELSE format('The %sdeadline is %s.', CASE WHEN how_many > 1 THEN 'earliest ' END, deadline)
            END,
            CASE WHEN how_many > 1 THEN format('No. %s: ', first_id) END, question
        )
    FROM asked
    UNION ALL
    SELECT
        3, 'correction', trade_date, ba_id, charge_code, recovered, dispute_id, NULL, dispute_id::text, recovered::text,
        format(
            '%s %s, about %s, has been corrected in %s.%s', CASE WHEN is_question THEN 'Question' ELSE 'Dispute' END,
            dispute_id, bill_determinant_name,
            CASE outstanding WHEN 0 THEN 'full' ELSE format('part: %s is left', outstanding) END,
            CASE
                WHEN dispute_id IN (SELECT c.dispute_id FROM daily.dispute_change AS c) THEN daily.mended_by(dispute_id)
            END
        )
    FROM dispute
    WHERE (recovered <> 0 OR status = 'corrected') AND status NOT IN ('withdrawn', 'merged')
    UNION ALL
    -- One about a line is said again when its deadline comes near.
    SELECT
        d.place, d.kind, trade_date, ba_id, d.charge_code, d.amount, NULL, t.deadline,
        concat_ws(' ', trade_date, ba_id, d.charge_code, d.subject),
        concat(d.amount, CASE WHEN d.kind <> 'pass_through' AND t.days_left <= daily.near_days() THEN ' near' END),
        format(
            '%s %s%s See `caiso-settle reconcile %s`.', coalesce(statement_label, 'The statement'), d.message,
            CASE WHEN t.days_left >= 0 THEN format(' It can be disputed until %s.', t.deadline) END, trade_date
        )
    FROM undisputed AS d
    LEFT JOIN (
        SELECT trade_date, ba_id, statement_label, min(deadline) AS deadline, min(days_left) AS days_left
        FROM dispute.deadline
        WHERE trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
        GROUP BY trade_date, ba_id, statement_label
    ) AS t USING (trade_date, ba_id, statement_label)
    UNION ALL
    SELECT
        6, 'invoice', trade_date, ba_id, charge_code, sum(difference), NULL, NULL,
        concat_ws(' ', trade_date, ba_id, charge_code, statement_label, invoice_number), concat(sum(difference)),
        format(
            '%s%s %s. %s See `caiso-settle invoice`.', 'Invoice ' || invoice_number || ': ', statement_label,
            coalesce('should be invoiced at ' || sum(expected), 'cannot be checked'), min(reason)
        )
    FROM invoice.checked_line
    WHERE  -- the others are disputes
        (verdict IN ('no_statement', 'unverified') OR invoice_number IS NULL)
        AND (charge_code = 6799 OR charge_code IN (SELECT c.charge_code FROM rule.charge_code AS c))
        AND (SELECT k.days FROM daily.looked_at AS k) <> '{}'
    GROUP BY trade_date, ba_id, charge_code, statement_label, invoice_number
    UNION ALL
    SELECT 7, kind, trade_date, ba_id, charge_code, amount, NULL, NULL, NULL, NULL, message FROM daily.change_notice
    UNION ALL
    SELECT
        8, 'holdings', last_day, ba_id, NULL, NULL, NULL, NULL, concat_ws(' ', ba_id, last_day), '',
        format(
            '%s on %s, and none starts on the next day. Load the next holdings list.',
            CASE WHEN ending = held THEN 'All your CRRs end' ELSE format('%s of your %s CRRs end', ending, held) END,
            last_day
        )
    FROM daily.ending_holdings(daily.near_days())
    UNION ALL
    SELECT
        8, 'unchecked', trade_date, ba_id, NULL, NULL, NULL, NULL, concat_ws(' ', trade_date, ba_id, why), names,
        format('Not checked: %s. %s', names, why)
    FROM daily.missed_check
    UNION ALL
    SELECT
        8, 'unchecked', min(trade_date), ba_id, NULL, NULL, NULL, NULL, ba_id AS subject, '',
        'A statement has no label, so it counts as your own records too, and only its arithmetic is checked. '
        || 'Unload it, and give it a statement_label column or a label in its folder''s caiso-settle.toml.'
    FROM books.ledger_line
    WHERE statement_label IS NULL AND is_latest AND is_listed AND billed IS NOT NULL
    GROUP BY ba_id
    UNION ALL
    SELECT
        9, 'incomplete', trade_date, ba_id, charge_code, NULL, NULL, NULL,
        concat_ws(' ', trade_date, ba_id, charge_code), string_agg(DISTINCT kind, ' '),
        min(message) || CASE WHEN count(*) > 1 THEN format(' settlement.finding has %s more.', count(*) - 1) ELSE '' END
    FROM daily.finding
    WHERE severity IN ('gap', 'missing') AND trade_date <@ (SELECT k.days FROM daily.looked_at AS k)
    GROUP BY trade_date, ba_id, charge_code
    UNION ALL
    SELECT
        10, 'warning', min(trade_date), ba_id, charge_code, NULL, NULL, NULL,
        concat_ws(' ', ba_id, charge_code, md5(message)), '', message
    FROM daily.finding
    WHERE severity = 'warning'
    GROUP BY ba_id, charge_code, message
    UNION ALL
    SELECT 10, 'warning', NULL, NULL, NULL, NULL, NULL, NULL, subject, '', message FROM daily.warning
)

SELECT
    n.*,  -- noqa: AM04
    NOT EXISTS (SELECT 1 FROM daily.said AS s WHERE (s.kind, s.subject, s.state) = (n.kind, n.subject, n.state))
        AS is_news
FROM notice AS n;

-- The days with a dispute or a question that is said every morning.
CREATE OR REPLACE VIEW daily.disputed_day AS
SELECT DISTINCT trade_date FROM dispute.progress
WHERE needs_attention AND trade_date <@ (SELECT k.days FROM daily.looked_at AS k);
