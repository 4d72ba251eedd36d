-- Which rows of a reconciliation are one error. A dispute key names what is wrong, in the same way on every statement.

-- The rows that a dispute may rest on. Attributes that only describe a resource or a CRR are not part of a key,
-- since one statement may give them and the next not.
CREATE OR REPLACE VIEW dispute.claimed_row AS
SELECT
    r.trade_date, r.ba_id, r.charge_code, r.statement_label, r.role, r.bill_determinant_name, r.unit, r.trade_hour,
    r.trade_interval, r.crr_id, r.resource_id, r.contract_id, r.constraint_id, r.contingency_id, r.keys,
    r.computed_value, r.published_value, r.difference, r.overcharge, r.compared_with, r.note, r.file, r.line,
    r.load_id, r.run_id, r.is_latest, s.subject,
    CASE r.role
        WHEN 'unexplained' THEN 'unexplained'
        ELSE concat_ws(' | ', r.bill_determinant_name, s.subject, r.constraint_id, r.contingency_id)
    END COLLATE "C" AS dispute_key
FROM compare.reconciliation_history AS r
CROSS JOIN
    LATERAL (
        SELECT concat_ws(
            ', ',
            CASE r.crr_id WHEN '0' THEN 'the pooled obligations' ELSE 'CRR ' || nullif(r.crr_id, '') END,
            'resource ' || nullif(r.resource_id, ''),
            'contract ' || nullif(r.contract_id, ''),
            CASE
                WHEN concat(r.crr_id, r.resource_id) = ''
                    THEN 'node ' || coalesce(nullif(r.pnode, ''), nullif(r.apnode, ''), nullif(r.node, ''))
            END,
            'pass-through bill ' || nullif(r.ptb_id, ''),
            'auction ' || nullif(r.auction, '')
        ) AS subject
    ) AS s
WHERE r.role IN ('cause', 'unexplained') AND r.overcharge IS NOT NULL;

-- A day's keys on each statement. Those of one line with the same `fault` are one error:
--   * everything that is missing from a line that was not billed at all;
--   * the rows of one CRR, resource or contract that only one side has, such as a notional and its offset;
--   * a CRR's values that are out in one proportion on several constraints, or that lack the same CRR.
-- A vague key says that money is wrong, and not where: a wrong total is vague on a statement that has no inputs.
CREATE OR REPLACE FUNCTION dispute.keys_by_statement(day date)
RETURNS TABLE (
    ba_id text, charge_code integer, statement_no integer, dispute_key text, overcharge numeric, is_vague boolean,
    fault text
) LANGUAGE sql STABLE AS $$
    WITH keyed AS (
        SELECT
            r.ba_id, r.charge_code, l.statement_no::integer, r.dispute_key, sum(r.overcharge) AS overcharge,
            min(r.bill_determinant_name) AS name, min(r.subject) AS subject,
            sum(r.published_value) AS theirs, sum(r.computed_value) AS ours,
            bool_or(l.billed = 0) AND count(r.published_value) = 0 AS is_unbilled,
            min(substring(r.note FROM 'CRR \S*\d')) AS named_crr
        FROM dispute.claimed_row AS r
        INNER JOIN books.ledger_history AS l
            ON (r.ba_id, r.charge_code) = (l.ba_id, l.charge_code)
                AND coalesce(r.statement_label, '') = coalesce(l.statement_label, '')
        WHERE r.trade_date = day AND l.trade_date = day AND l.claim + l.in_favour > 0
        GROUP BY r.ba_id, r.charge_code, l.statement_no, r.dispute_key
    )

    SELECT
        ba_id, charge_code, statement_no, dispute_key, overcharge,
        dispute_key = 'unexplained' OR is_unbilled
        OR name IN (SELECT b.amount FROM books.billing_on(day) AS b) AND NOT EXISTS (
            SELECT FROM state.statement AS s INNER JOIN result.coverage AS c USING (comparison_id, ba_id)
            WHERE (s.trade_date, s.ba_id, s.statement_no) = (day, t.ba_id, t.statement_no)
                AND c.is_input AND c.row_count > 0
        ),
        CASE
            WHEN dispute_key = 'unexplained' THEN dispute_key
            WHEN is_unbilled THEN 'not billed'
            WHEN subject = '' THEN dispute_key
            WHEN theirs IS NULL THEN 'left off: ' || subject
            WHEN ours IS NULL THEN 'added: ' || subject
            WHEN named_crr IS NOT NULL THEN concat_ws(': ', subject, named_crr)
            -- Equal proportions, but for a cent of rounding in each value.
            WHEN abs(theirs * first_value(ours) OVER alike - ours * first_value(theirs) OVER alike)
                <= 0.01 * (abs(ours) + abs(first_value(ours) OVER alike))
                THEN first_value(dispute_key) OVER alike
            ELSE dispute_key
        END
    FROM keyed AS t
    WINDOW alike AS (
        PARTITION BY ba_id, charge_code, statement_no, name, subject
        ORDER BY theirs IS NULL, abs(ours) DESC NULLS LAST, dispute_key
    )
$$;

-- Gives each new key of one statement to an error: that of its fault's other keys if they have one, else a new
-- one. When a line's only new fault takes the place of its only error on the statement before or after, and either is
-- vague, they are the same error told in more or less detail. Otherwise one would seem paid back, and another new.
CREATE OR REPLACE PROCEDURE dispute.assign_keys(day date, of_statement integer) LANGUAGE sql AS $$
    WITH seen AS MATERIALIZED (
        SELECT s.*, k.error_no
        FROM dispute.keys_by_statement(day) AS s
        LEFT JOIN dispute.strand AS k
            ON (k.trade_date, k.ba_id, k.charge_code, k.strand)
                = (day, s.ba_id, s.charge_code, s.dispute_key COLLATE "C")
    ),

    fault AS (
        SELECT
            ba_id, charge_code, fault, min(error_no) AS error_no, sum(overcharge) AS overcharge,
            bool_or(is_vague) AS is_vague,
            sum((min(error_no) IS NULL)::integer) OVER (PARTITION BY ba_id, charge_code) AS new_faults
        FROM seen
        WHERE statement_no = of_statement
        GROUP BY ba_id, charge_code, fault
    ),

    vanished AS (
        SELECT
            ba_id, charge_code, min(error_no) AS error_no, sum(overcharge) AS overcharge, bool_or(is_vague) AS is_vague
        FROM seen
        WHERE abs(statement_no - of_statement) = 1 AND error_no IS NOT NULL AND NOT EXISTS (
            SELECT FROM seen AS here
            WHERE
                here.statement_no = of_statement
                AND (here.ba_id, here.charge_code, here.error_no) = (seen.ba_id, seen.charge_code, seen.error_no)
        )
        GROUP BY ba_id, charge_code
        HAVING count(DISTINCT error_no) = 1
    ),

    numbered AS (
        SELECT ba_id, charge_code, f.fault, CASE
            WHEN f.error_no IS NOT NULL THEN f.error_no
            WHEN f.new_faults = 1 AND (f.is_vague OR v.is_vague) AND f.overcharge * v.overcharge > 0 THEN v.error_no
            ELSE coalesce(used.last_no, 0)
                + row_number() OVER (PARTITION BY ba_id, charge_code ORDER BY f.overcharge DESC, f.fault)
        END AS error_no
        FROM fault AS f
        LEFT JOIN vanished AS v USING (ba_id, charge_code)
        LEFT JOIN (
            SELECT ba_id::text, charge_code, max(error_no) AS last_no
            FROM dispute.strand WHERE trade_date = day GROUP BY 1, 2
        ) AS used USING (ba_id, charge_code)
    )

    INSERT INTO dispute.strand (trade_date, ba_id, charge_code, strand, error_no)
    SELECT day, ba_id, charge_code, s.dispute_key, n.error_no
    FROM seen AS s
    INNER JOIN numbered AS n USING (ba_id, charge_code, fault)
    WHERE s.statement_no = of_statement AND s.error_no IS NULL
$$;

CREATE OR REPLACE VIEW dispute.error_row AS
SELECT k.error_no, r.*  -- noqa: AM04
FROM dispute.claimed_row AS r
INNER JOIN dispute.strand AS k
    ON (r.trade_date, r.ba_id, r.charge_code, r.dispute_key) = (k.trade_date, k.ba_id, k.charge_code, k.strand);
