-- What CAISO's form asks about a dispute, in words that stand without any attachment.

CREATE OR REPLACE FUNCTION dispute.dollars(amount numeric) RETURNS text LANGUAGE sql STABLE
RETURN CASE WHEN amount < 0 THEN '-' ELSE '' END || '$' || reverse(
    regexp_replace(reverse(round(abs(amount), 2)::text), '(\d{3})(?=\d)', '\1,', 'g')
);

CREATE OR REPLACE FUNCTION dispute.measure(value numeric, unit text) RETURNS text LANGUAGE sql STABLE
RETURN CASE
    WHEN unit = '$' THEN dispute.dollars(value)
    WHEN unit IN ('factor', 'flag', 'count') THEN trim_scale(round(value, 6))::text
    ELSE trim_scale(round(value, 6))::text || ' ' || unit
END;

CREATE OR REPLACE FUNCTION dispute.file_name(path text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(path, '^.*[/\\]', '');

-- {7,8,9,18} is `7-9, 18`.
CREATE OR REPLACE FUNCTION dispute.hours_text(hours integer[]) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (
    SELECT string_agg(lower(span) || coalesce('-' || nullif(upper(span) - 1, lower(span)), ''), ', ' ORDER BY span)
    FROM unnest((SELECT range_agg(int4range(h.n, h.n, '[]')) FROM unnest(hours) AS h (n) WHERE h.n > 0)) AS span
);

-- A CRR's values are daily, but the form asks for hours: those in which it earned, by the best of our records that
-- shows them. CRR 0 stands for the holder's obligations, and a blank constraint for all.
CREATE OR REPLACE FUNCTION dispute.earning_hours(run integer, day date, crr_ids text[])
RETURNS TABLE (ba_id text, crr_id text, constraint_id text, hours integer[]) LANGUAGE sql STABLE AS $$
    WITH earned AS (
        SELECT DISTINCT way, ba_id, CASE WHEN crr_id = ANY(crr_ids) THEN crr_id END AS crr_id, hedge_type,
            constraint_id, trade_hour
        FROM (
            SELECT 0 AS way, ba_id, trade_hour, crr_id, hedge_type, constraint_id
            FROM result.cc6700_cmri_unit_hour WHERE run_id = run AND trade_date = day AND notional <> 0
            UNION ALL
            SELECT 1, ba_id, trade_hour, crr_id, hedge_type, constraint_id
            FROM used.cmri_detail
            WHERE run_id = run AND trade_date = day AND notional <> 0 AND crr_ids <> '{0}' AND crr_id = ANY(crr_ids)
            UNION ALL
            SELECT 2, ba_id, trade_hour, crr_id, hedge_type, constraint_id
            FROM result.funding_unit_hour WHERE run_id = run AND trade_date = day AND notional_crr_value <> 0
            UNION ALL
            SELECT DISTINCT 3, ba_id, trade_hour, CASE WHEN crr_id = ANY(crr_ids) THEN crr_id END, hedge_type, ''
            FROM result.cc6700_crr_hour WHERE run_id = run AND trade_date = day AND notional_value <> 0
        ) AS every_way
        WHERE crr_id = ANY(crr_ids) OR hedge_type = 'OBL' AND '0' = ANY(crr_ids)
    )

    SELECT DISTINCT ON (1, 2, 3)
        e.ba_id::text, unit.crr_id, on_case.constraint_id, array_agg(DISTINCT e.trade_hour::integer)
    FROM earned AS e,
        LATERAL (VALUES (e.crr_id::text), (CASE e.hedge_type WHEN 'OBL' THEN '0' END)) AS unit (crr_id),
        LATERAL (VALUES (e.constraint_id::text), ('')) AS on_case (constraint_id)
    GROUP BY 1, 2, 3, e.way
    ORDER BY 1, 2, 3, e.way
$$;

-- `hour 18`, or `hours 7-9, 18`.
CREATE OR REPLACE FUNCTION dispute.numbered(noun text, numbers integer[]) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT noun || CASE WHEN said ~ '\D' THEN 's ' ELSE ' ' END || said FROM dispute.hours_text(numbers) AS said);

-- One sentence stands for a row, and for those with the same two values in the other `hours` or `intervals`.
CREATE OR REPLACE FUNCTION dispute.row_sentence(r dispute.error_row, hours integer[], intervals integer[])
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE r.role WHEN 'unexplained' THEN
        format('No determinant on the statement accounts for %s of the amount.', dispute.dollars(abs(r.overcharge)))
    ELSE concat(
        concat_ws(
            ', ', r.bill_determinant_name, nullif(r.subject, ''), 'constraint ' || nullif(r.constraint_id, ''),
            'contingency ' || nullif(r.contingency_id, ''), dispute.numbered('hour', hours),
            dispute.numbered('interval', intervals)
        ),
        ': the statement has ', coalesce(dispute.measure(r.published_value, r.unit), 'no such row'),
        ' (' || dispute.file_name(r.file) || CASE WHEN cardinality(hours) > 1 THEN ', first on' ELSE ',' END
        || ' line ' || r.line || ')',
        ', and we have ', coalesce(dispute.measure(r.computed_value, r.unit), 'no such row'), '.'
    ) END
$$;

-- Each error of a day, on each statement that has it. The determinant that moved the most money names it.
-- Each row was rounded to cents, so the line's error with the most rows takes back what that lost.
CREATE OR REPLACE FUNCTION dispute.errors(day date)
RETURNS TABLE (
    ba_id text, charge_code integer, error_no integer, statement_no integer, overcharge numeric,
    bill_determinant_name text, trade_hours text, keys text, section text, case_reason text, findings text
) LANGUAGE sql STABLE AS $$
    WITH claimed AS MATERIALIZED (
        SELECT
            r.ba_id, r.charge_code, r.error_no, l.statement_no::integer, l.shadow_run_id, l.rounding, r.overcharge,
            r.role, r.bill_determinant_name AS name, r.subject, r.crr_id, r.constraint_id, r.trade_hour, r.trade_interval,
            r.published_value, r.computed_value, r.note, r.statement_label, r.contingency_id,
            CASE WHEN row_number() OVER (alike ORDER BY r.trade_hour, r.trade_interval, r.line) = 1 THEN
                dispute.row_sentence(
                    r, array_agg(r.trade_hour::integer) OVER alike, array_agg(r.trade_interval::integer) OVER alike
                )
            END AS sentence,
            sum(abs(r.overcharge)) OVER alike AS sentence_weight,
            sum(abs(r.overcharge)) OVER (
                PARTITION BY r.ba_id, r.charge_code, r.error_no, l.statement_no, r.bill_determinant_name
            ) AS weight
        FROM dispute.error_row AS r
        INNER JOIN books.ledger_history AS l
            ON (r.ba_id, r.charge_code) = (l.ba_id, l.charge_code)
                AND coalesce(r.statement_label, '') = coalesce(l.statement_label, '')
        WHERE r.trade_date = day AND l.trade_date = day AND l.claim + l.in_favour > 0
        WINDOW alike AS (
            PARTITION BY
                r.ba_id, r.charge_code, r.error_no, l.statement_no, r.dispute_key, r.published_value, r.computed_value,
                CASE WHEN r.trade_interval IS NOT NULL THEN r.trade_hour END
        )
    ),

    -- Without these, a reader could not get from a wrong notional value to the amount claimed.
    in_step AS MATERIALIZED (
        SELECT
            r.ba_id, r.charge_code, r.error_no, r.statement_no,
            format(
                '%s moved in step, by %s, and the claim allows for that.',
                dim.list(array_agg(f.name), 10), dispute.dollars(abs(sum(e.difference)))
            ) AS sentence
        FROM claimed AS r
        INNER JOIN books.follower AS f ON r.name = f.leader
        INNER JOIN compare.reconciliation_history AS e
            ON (e.ba_id, e.bill_determinant_name) = (r.ba_id, f.name)
                AND ARRAY[e.statement_label, e.crr_id, e.constraint_id, e.contingency_id]::text[]
                = ARRAY[r.statement_label, r.crr_id, r.constraint_id, r.contingency_id]::text[]
        WHERE e.trade_date = day AND e.role = 'effect'
        GROUP BY r.ba_id, r.charge_code, r.error_no, r.statement_no
    ),

    earning AS MATERIALIZED (
        SELECT wanted.shadow_run_id, e.*
        FROM (
            SELECT shadow_run_id, array_agg(DISTINCT crr_id) AS crr_ids
            FROM claimed WHERE crr_id <> '' AND trade_hour IS NULL GROUP BY shadow_run_id
        ) AS wanted
        CROSS JOIN LATERAL dispute.earning_hours(wanted.shadow_run_id, day, wanted.crr_ids) AS e
    ),

    error AS (
        SELECT
            r.ba_id, r.charge_code, r.error_no, r.statement_no, count(*) AS row_count,
            sum(r.overcharge) + CASE
                WHEN count(*) > 1 AND abs(min(r.rounding)) <= 0.005 * (count(*) + 1) AND row_number() OVER (
                    PARTITION BY r.ba_id, r.charge_code, r.statement_no ORDER BY count(*) DESC, r.error_no
                ) = 1 THEN min(r.rounding)
                ELSE 0.00
            END AS overcharge,
            (array_agg(r.name ORDER BY r.weight DESC, r.name))[1] AS name,
            string_agg(coalesce(r.trade_hour::text, array_to_string(coalesce(e.hours, any_case.hours), ',')), ',')
                AS hours,
            concat_ws(
                '; ', dim.list(array_agg(r.subject) FILTER (WHERE r.subject <> ''), 10),
                'constraint ' || dim.list(array_agg(r.constraint_id) FILTER (WHERE r.constraint_id <> ''), 10)
            ) AS keys,
            every(r.role = 'unexplained') AS is_unexplained,
            count(r.published_value) = 0 AS is_left_off, count(r.computed_value) = 0 AS is_added,
            array_agg(r.sentence ORDER BY r.sentence_weight DESC, r.trade_hour, r.trade_interval, r.sentence)
                FILTER (WHERE r.sentence IS NOT NULL) AS sentences,
            regexp_replace(  -- A guess at the CRR is fit for a filing only if it has no rival.
                min(r.note) FILTER (WHERE r.note ~ 'CRR \S*\d' AND r.note !~ 'Others that come near'),
                '^[^.]* no such row\. |: it may have been left off the statement', '', 'g'
            ) AS note
        FROM claimed AS r
        LEFT JOIN earning AS e USING (shadow_run_id, ba_id, crr_id, constraint_id)
        LEFT JOIN earning AS any_case
            ON (any_case.shadow_run_id, any_case.ba_id, any_case.crr_id, any_case.constraint_id)
                = (r.shadow_run_id, r.ba_id, r.crr_id, '')
        GROUP BY r.ba_id, r.charge_code, r.error_no, r.statement_no
    )

    SELECT
        e.ba_id, e.charge_code, e.error_no, e.statement_no, e.overcharge, e.name,
        coalesce(dispute.hours_text(string_to_array(e.hours, ',')::integer[]), 'all'), e.keys,
        coalesce(d.section, 'CC ' || e.charge_code),
        CASE
            WHEN e.is_unexplained THEN 'Amount not supported by its determinants'
            WHEN e.is_left_off THEN 'Left off the statement'
            WHEN e.is_added THEN 'Not in our records'
            WHEN d.origin = 'computed' THEN 'Incorrect calculation'
            WHEN d.unit LIKE '$/%' THEN 'Incorrect price'
            WHEN d.unit LIKE 'MW%' THEN 'Incorrect quantity'
            ELSE 'Incorrect input'
        END,
        concat_ws(
            ' ', array_to_string(e.sentences[:4], ' '),
            CASE WHEN e.row_count > cardinality(e.sentences[:4]) THEN
                format('In all, %s values differ.', e.row_count)
            END,
            e.note, s.sentence,
            CASE WHEN NOT e.is_unexplained THEN format('%s is defined in %s.', e.name, d.section) END
        )
    FROM error AS e
    LEFT JOIN in_step AS s USING (ba_id, charge_code, error_no, statement_no)
    LEFT JOIN LATERAL (
        SELECT
            c.origin, c.unit,
            CASE WHEN c.section ~ '^(CC|Tariff)' THEN c.section ELSE 'CC ' || e.charge_code END AS section
        FROM catalog.determinant AS c
        WHERE c.name = e.name
        ORDER BY c.origin = 'input' DESC LIMIT 1
    ) AS d ON TRUE
$$;

CREATE OR REPLACE FUNCTION dispute.description(
    line books.ledger_history, trade_hours text, case_reason text, findings text, amount numeric,
    disputable numeric
) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat_ws(
        ' ',
        concat_ws(
            ', ',
            CASE c.period
                WHEN 'month' THEN 'Trade month ' || to_char(line.trade_date, 'YYYY-MM')
                ELSE 'Trade date ' || to_char(line.trade_date, 'YYYY-MM-DD')
            END,
            CASE
                WHEN trade_hours = 'all' THEN 'all hours'
                WHEN trade_hours ~ '\D' THEN 'hours ending ' || trade_hours
                ELSE 'hour ending ' || trade_hours
            END,
            'statement ' || line.statement_label, 'BA ' || line.ba_id, format('CC %s (%s).', c.charge_code, c.name)
        ),
        case_reason || '.', findings,
        'The statement bills ' || dispute.dollars(line.billed) || ' for this code.',
        format('The rules of CC %s, applied to our records, give ', c.charge_code) || dispute.dollars(line.shadow) || '.',
        CASE WHEN amount IS DISTINCT FROM line.variance THEN format(
            'Putting our values in place of the statement''s for this error alone moves the amount by %s.',
            dispute.dollars(-amount)
        ) END,
        CASE WHEN disputable NOT IN (0, amount) THEN format(
            'Of that, %s is a change from the statement before.', dispute.dollars(abs(disputable))
        ) END,
        format(
            CASE
                WHEN amount > 0 THEN 'We ask that it be corrected, and claim %s.'
                ELSE 'The error is in our favour: we report %s as due to CAISO.'
            END,
            dispute.dollars(abs(coalesce(nullif(disputable, 0), amount)))
        )
    )
    FROM rule.charge_code AS c
    WHERE c.charge_code = line.charge_code
$$;
