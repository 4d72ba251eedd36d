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
CREATE OR REPLACE FUNCTION dispute.row_sentence(r result.difference, hours integer[], intervals integer[])
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN r.own IS NULL AND r.stated IS NULL THEN r.note
        WHEN r.compared_with = 'shadow' AND r.stated IS NOT NULL THEN
            format('No determinant on the statement accounts for %s of the amount.', dispute.dollars(abs(r.overcharge)))
        ELSE concat(
            concat_ws(
                ', ', r.name, nullif(compare.subject(r.keys), ''), 'constraint ' || (r.keys ->> 'constraint_id'),
                'contingency ' || (r.keys ->> 'contingency_id'), dispute.numbered('hour', hours),
                dispute.numbered('interval', intervals)
            ),
            ': the statement has ', coalesce(dispute.measure(r.stated, r.unit), 'no such row'),
            ' (' || (SELECT dispute.file_name(l.path) FROM input.load AS l WHERE l.load_id = r.load_id)
            || CASE WHEN cardinality(hours) > 1 THEN ', first on' ELSE ',' END || ' line ' || r.line || ')',
            ', and we have ', coalesce(dispute.measure(r.own, r.unit), 'no such row'), '.'
        )
    END
$$;

-- What the form asks about some errors of one statement. The determinant that moved the most money names them.
CREATE OR REPLACE FUNCTION dispute.findings(c result.comparison, error_nos integer[])
RETURNS TABLE (
    bill_determinant_name text, trade_hours text, keys text, section text, case_reason text, findings text
) LANGUAGE sql STABLE
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET work_mem = '64MB' AS $$
    WITH r AS MATERIALIZED (
        SELECT
            d, d.*, compare.subject(d.keys) AS subject, (d.keys ->> 'trade_hour')::integer AS hour,
            (d.keys ->> 'trade_interval')::integer AS part, coalesce(d.keys ->> 'constraint_id', '') AS constraint_id,
            coalesce(d.keys ->> 'crr_id', CASE WHEN d.keys ? 'hedge_type' THEN '0' END) AS crr_id
        FROM result.difference AS d WHERE d.comparison_id = c.comparison_id AND d.error_no = ANY(error_nos)
    ),

    alike AS (
        SELECT
            (array_agg(d ORDER BY hour, part, line))[1] AS d, array_agg(hour) AS hours, array_agg(part) AS parts,
            row_number() OVER (
                ORDER BY sum(abs(overcharge)) DESC, min(hour), min(part),
                    name, keys - '{trade_hour,trade_interval}'::text[]
            ) AS place
        FROM r
        GROUP BY name, keys - '{trade_hour,trade_interval}'::text[], own, stated, CASE WHEN part > 0 THEN hour END
        ORDER BY place LIMIT 4
    ),

    -- Without these, a reader could not get from a wrong notional value to the amount claimed.
    in_step AS (
        SELECT format(
            '%s moved in step, by %s, and the claim allows for that.', dim.list(array_agg(e.name), 10),
            dispute.dollars(abs(sum(coalesce(e.stated, 0) - coalesce(e.own, 0))))
        ) AS sentence
        FROM r INNER JOIN books.follower AS f ON r.name = f.leader
        INNER JOIN result.difference AS e
            ON (e.comparison_id, e.name, e.keys, e.role) = (c.comparison_id, f.name, r.keys, 'effect')
        HAVING count(*) > 0
    ),

    earning AS MATERIALIZED (
        SELECT e.*
        FROM (SELECT array_agg(DISTINCT crr_id) AS crr_ids FROM r WHERE crr_id IS NOT NULL AND hour IS NULL) AS wanted,
            dispute.earning_hours(c.shadow_run_id, c.trade_date, wanted.crr_ids) AS e
        WHERE wanted.crr_ids IS NOT NULL
    ),

    error AS (
        SELECT
            count(*) AS row_count, min(r.charge_code) AS charge_code,
            (SELECT name FROM r GROUP BY name ORDER BY sum(abs(overcharge)) DESC, name LIMIT 1) AS name,
            string_agg(DISTINCT coalesce(hour::text, array_to_string(coalesce(e.hours, any_case.hours), ',')), ',')
                AS hours,
            concat_ws(
                '; ', dim.list(array_agg(DISTINCT subject) FILTER (WHERE subject <> ''), 10),
                'constraint ' || dim.list(array_agg(DISTINCT r.constraint_id) FILTER (WHERE r.constraint_id <> ''), 10)
            ) AS keys,
            every(compared_with = 'shadow' AND stated IS NOT NULL) AS is_unexplained,
            count(stated) = 0 AND count(own) > 0 AS is_left_off, count(own) = 0 AND count(stated) > 0 AS is_added,
            array_to_string((array_agg(DISTINCT suspect) FILTER (WHERE suspect IS NOT NULL))[:3], ' ') AS suspects
        FROM r
        LEFT JOIN earning AS e USING (ba_id, crr_id, constraint_id)
        LEFT JOIN earning AS any_case
            ON (any_case.ba_id, any_case.crr_id, any_case.constraint_id) = (r.ba_id, r.crr_id, '')
    )

    SELECT
        e.name, coalesce(dispute.hours_text(string_to_array(e.hours, ',')::integer[]), 'all'), e.keys,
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
            ' ',
            (SELECT string_agg(dispute.row_sentence(a.d, a.hours, a.parts), ' ' ORDER BY a.place) FROM alike AS a),
            CASE WHEN e.row_count > (SELECT count(*) FROM alike)
                THEN format('In all, %s values differ.', e.row_count) END,
            e.suspects, (SELECT sentence FROM in_step),
            CASE WHEN NOT e.is_unexplained THEN format('%s is defined in %s.', e.name, d.section) END
        )
    FROM error AS e
    LEFT JOIN LATERAL (
        SELECT
            k.origin, k.unit,
            CASE WHEN k.section ~ '^(CC|Tariff)' THEN k.section ELSE 'CC ' || e.charge_code END AS section
        FROM catalog.determinant AS k
        WHERE k.name = e.name
        ORDER BY k.origin = 'input' DESC LIMIT 1
    ) AS d ON TRUE
$$;

CREATE OR REPLACE FUNCTION dispute.description(
    day date, label text, line result.compared_line, trade_hours text, case_reason text, findings text, amount numeric,
    disputable numeric, is_upper_bound boolean
) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat_ws(
        ' ',
        concat_ws(
            ', ',
            CASE c.period
                WHEN 'month' THEN 'Trade month ' || to_char(day, 'YYYY-MM')
                ELSE 'Trade date ' || to_char(day, 'YYYY-MM-DD')
            END,
            CASE
                WHEN trade_hours = 'all' THEN 'all hours'
                WHEN trade_hours ~ '\D' THEN 'hours ending ' || trade_hours
                ELSE 'hour ending ' || trade_hours
            END,
            'statement ' || label, 'BA ' || line.ba_id, format('CC %s (%s).', c.charge_code, c.name)
        ),
        case_reason || '.', findings,
        'The statement bills ' || dispute.dollars(line.billed) || ' for this code.',
        format('The rules of CC %s, applied to our records, give ', c.charge_code)
            || dispute.dollars(line.shadow) || '.',
        CASE WHEN amount <> 0 AND amount IS DISTINCT FROM line.billed - line.shadow THEN format(
            'Putting our values in place of the statement''s for this error alone moves the amount by %s.',
            dispute.dollars(-amount)
        ) END,
        CASE WHEN disputable NOT IN (0, amount) THEN format(
            'Of that, %s is a change from the statement before.', dispute.dollars(abs(disputable))
        ) END,
        format(
            CASE
                WHEN amount = 0 THEN 'We ask that it be corrected. Our records cannot say by how much.'
                WHEN amount > 0 THEN 'We ask that it be corrected, and claim %s.'
                ELSE 'The error is in our favour: we report %s as due to CAISO.'
            END,
            concat(CASE WHEN is_upper_bound THEN 'at most ' END,
                dispute.dollars(abs(coalesce(nullif(disputable, 0), amount))))
        ),
        CASE WHEN is_upper_bound THEN 'That is before any deficit on it, which we cannot know.' END
    )
    FROM rule.charge_code AS c
    WHERE c.charge_code = line.charge_code
$$;
