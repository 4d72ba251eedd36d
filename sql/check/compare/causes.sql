-- Gives each difference that a walk found its public role, and its price on each line.

-- Gives each cause the moves that belong to it: its follower's, and those that undid it further down.
CREATE OR REPLACE FUNCTION compare.gather_moves(day date) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE pg_temp.moved AS m SET id = f.leader FROM pg_temp.found AS f WHERE m.id = f.id AND f.leader IS NOT NULL;

    WITH above AS MATERIALIZED (
        SELECT d.name, s.name AS source
        FROM books.determinant AS d, LATERAL (
            SELECT name FROM compare.sources_of(day, d.relation, d.column_name, NULL, '{}')
            UNION SELECT name FROM catalog.determinant WHERE relation = d.relation
        ) AS s
        WHERE d.origin = 'computed' AND d.name IN (SELECT name FROM pg_temp.found WHERE role = 'undoes')
    ),

    move AS MATERIALIZED (
        SELECT f.id, f.name, f.role, f.keys, m.ba_id, m.charge_code, sum(m.amount) AS amount
        FROM pg_temp.found AS f INNER JOIN pg_temp.moved AS m USING (id)
        WHERE EXISTS (SELECT FROM above)
        GROUP BY 1, 2, 3, 4, 5, 6
    ),

    -- The causes above it whose attributes agree with its own: those that moved the same line, or else its BA's.
    -- A quarter's number is not that of its five minutes.
    candidate AS (
        SELECT
            u.id, u.ba_id, u.charge_code, u.amount, c.id AS cause, m.amount AS weight,
            rank() OVER (
                PARTITION BY u.id, u.ba_id, u.charge_code
                ORDER BY m.amount IS NULL, (u.keys || c.keys) - 'ba_id' <> (c.keys || u.keys) - 'ba_id'
            ) AS nearness
        FROM move AS u
        INNER JOIN above AS a ON u.name = a.name
        INNER JOIN pg_temp.found AS c ON a.source = c.name
        LEFT JOIN move AS m ON (c.id, u.ba_id, u.charge_code) = (m.id, m.ba_id, m.charge_code)
        WHERE u.role = 'undoes' AND c.role IN ('cause', 'days')
            AND (m.amount IS NOT NULL OR u.keys -> 'ba_id' IS NOT DISTINCT FROM c.keys -> 'ba_id')
            AND (u.keys || c.keys) - '{ba_id,trade_interval}'::text[]
                = (c.keys || u.keys) - '{ba_id,trade_interval}'::text[]
    ),

    handed AS (
        DELETE FROM pg_temp.moved WHERE (id, ba_id, charge_code) IN (SELECT id, ba_id, charge_code FROM candidate)
    )

    INSERT INTO pg_temp.moved
    SELECT cause, ba_id, charge_code, amount * coalesce(
        rule.divide(weight, sum(weight) OVER same), rule.divide(1, count(*) OVER same)
    )
    FROM candidate WHERE nearness = 1
    WINDOW same AS (PARTITION BY id, ba_id, charge_code);

    -- One that undoes nothing that we found is an error of its own.
    UPDATE pg_temp.found SET role = 'cause', note = NULL WHERE role = 'undoes' AND id IN (SELECT id FROM pg_temp.moved);
END
$$;

-- A row for each difference and each line that it moved. One that moved none stands under its own BA and code.
CREATE OR REPLACE FUNCTION compare.list_differences(c result.comparison) RETURNS SETOF result.difference
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH named AS MATERIALIZED (
        SELECT DISTINCT ON (d.name)
            d.name, d.unit, fed.code IS NOT NULL AS feeds_a_line, coalesce(p.charge_code, fed.code) AS charge_code
        FROM books.determinant AS d
        INNER JOIN books.billed_parts(c.trade_date) AS p USING (name)
        LEFT JOIN (SELECT name, min(charge_code) AS code FROM pg_temp.feed GROUP BY name) AS fed USING (name)
        ORDER BY d.name
    ),

    -- Lines that were not billed matter only if it moved no other.
    move AS (
        SELECT *, bool_or(is_billed) OVER (PARTITION BY id) AS moved_a_billed_line
        FROM (
            SELECT id, ba_id, charge_code, sum(amount) AS amount, bool_or(l.billed IS NOT NULL) AS is_billed
            FROM pg_temp.moved LEFT JOIN pg_temp.line AS l USING (ba_id, charge_code)
            GROUP BY id, ba_id, charge_code HAVING max(abs(amount)) >= 0.005
        ) AS summed
    ),

    placed AS (
        SELECT
            f.*, n.unit, n.feeds_a_line, rule.cents(m.amount) AS amount,
            coalesce(m.ba_id, f.keys ->> 'ba_id', '') AS ba_id, coalesce(m.charge_code, n.charge_code) AS charge_code
        FROM pg_temp.found AS f
        INNER JOIN named AS n USING (name)
        LEFT JOIN move AS m
            ON f.id = m.id AND (m.is_billed OR NOT m.moved_a_billed_line AND m.charge_code = n.charge_code)
        WHERE f.role <> 'rounding'
    ),

    judged AS (
        SELECT p.*, l.doubt, CASE
            WHEN p.role IN ('follows', 'undoes') OR p.role = 'days' AND p.amount IS NULL THEN 'effect'
            WHEN p.role NOT IN ('cause', 'days') THEN p.role
            WHEN l.doubt IS NOT NULL AND l.has_statement AND p.feeds_a_line THEN 'unverified'
            WHEN p.amount IS NULL AND p.feeds_a_line AND p.unit <> '$' AND p.source <> 'calculation' THEN CASE
                -- A row that CAISO left off takes its prices and weights with it.
                WHEN p.source = 'formula' AND (p.stated).value IS NULL
                    AND EXISTS (SELECT FROM placed WHERE amount IS NOT NULL AND (stated).value IS NULL) THEN 'effect'
                ELSE 'harmless'
            END
            ELSE 'cause'
        END AS public_role
        FROM placed AS p
        LEFT JOIN pg_temp.line AS l USING (ba_id, charge_code)
        WHERE (l.is_absent AND l.billed = 0 AND l.shadow <> 0) IS NOT TRUE
    )

    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code, public_role, name, unit, keys, own, (stated).value,
        coalesce(nullif(abs(amount), 0), CASE WHEN unit = '$' THEN abs(rule.cents(gap)) ELSE abs(amount) END),
        CASE WHEN public_role = 'cause' AND ba_id <> '' AND feeds_a_line THEN coalesce(amount, 0.00) END, source,
        concat_ws(
            ' ',
            CASE
                WHEN public_role = 'review' THEN 'Own records have no such pass-through bill.'
                WHEN (stated).value IS NULL THEN 'CAISO has no such row.'
                WHEN own IS NULL THEN 'We have no such row.'
            END,
            note, CASE public_role WHEN 'unverified' THEN doubt WHEN 'cause' THEN hint END,
            CASE WHEN public_role = 'harmless' THEN 'It moves no amount.' END
        ),
        (stated).load_id, (stated).line
    FROM judged LEFT JOIN books.hint USING (name);
END
$$;
