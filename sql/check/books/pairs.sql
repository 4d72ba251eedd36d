-- Matches own values with the statement's. A books.pair is one thing that either side has a value for:
--     keys               the attributes that it was matched on
--     own, stated        each side's total, with the place of one of its rows; null if the side has none
--     parts, filler      its rows, as the side with more of them has them, and the attributes that those leave blank
--     is_copied          a flag or factor, which each row has whole
--     is_whole_truth     own records have this quantity or amount for the BA, so what they lack is 0. That never
--                        holds for a pass-through bill, which nobody can foresee
--     is_published       the statement has this determinant for the BA
--     half               the most that the statement's own rounding can have moved it
--     is_derived         `own` was worked out from other records, with an allowance, a source and a note

-- The most that rounding to so many places moves a value. Nothing counts as rounded to fewer than 2.
CREATE OR REPLACE FUNCTION books.half_unit(places integer) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT ('{0.005,0.005,0.0005,0.00005,0.000005,0.0000005,0.00000005,0.000000005}'::numeric[])[
        least(greatest(places, 2), 8)
    ]
$$;

-- Whose row it is: a BA's, and more narrowly one of its resources'.
CREATE OR REPLACE FUNCTION books.owners(keys jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY[coalesce(keys ->> 'ba_id', ''), coalesce(keys ->> 'ba_id', '') || ' ' || (keys ->> 'resource_id')]
$$;

-- For each owner that both sides have, the attributes that one fills in and the other leaves blank throughout. They are
-- left out of the match, unless nothing is then left by which to tell one resource, node or CRR from another.
CREATE OR REPLACE FUNCTION books.one_sided(own books.value[], stated books.value[]) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    WITH shape AS (
        SELECT owner, keys, is_own
        FROM (
            SELECT keys - '{trade_hour,trade_interval}'::text[] AS keys, TRUE AS is_own FROM unnest(own)
            UNION
            SELECT keys - '{trade_hour,trade_interval}'::text[], FALSE FROM unnest(stated)
        ) AS either, unnest(books.owners(keys)) AS owner
    ),

    attribute AS (
        SELECT owner, key, bool_or(is_own) AS in_own, bool_or(NOT is_own) AS in_stated
        FROM shape, jsonb_object_keys(keys) AS key
        WHERE owner IN (SELECT owner FROM shape GROUP BY owner HAVING bool_or(is_own) AND bool_or(NOT is_own))
        GROUP BY owner, key
    )

    SELECT coalesce(jsonb_object_agg(owner, keys), '{}')
    FROM (
        SELECT owner, (array_agg(key) FILTER (WHERE in_own <> in_stated))::text AS keys
        FROM attribute
        GROUP BY owner
        HAVING
            bool_or(in_own <> in_stated)
            AND (bool_and(in_own) OR bool_and(in_stated) OR bool_or(in_own AND in_stated AND key !~ '^baa?_id$'))
    ) AS of_owner
$$;

-- `keeps_own_rows` is for a step's results, whose rows are what they are whatever attributes the statement gives them.
CREATE OR REPLACE FUNCTION books.pairs(own books.value[], stated books.value[], keeps_own_rows boolean DEFAULT FALSE)
RETURNS SETOF books.pair LANGUAGE plpgsql STABLE AS $$
DECLARE
    left_out jsonb := CASE WHEN own = '{}' OR stated = '{}' THEN '{}' ELSE books.one_sided(own, stated) END;
BEGIN
    RETURN QUERY
    WITH side AS NOT MATERIALIZED (
        SELECT
            v, is_own, name, value, ba_id, keys,
            CASE WHEN left_out = '{}' THEN keys
                ELSE keys - coalesce(coalesce(left_out ->> (books.owners(keys))[2], left_out ->> ba_id)::text[], '{}')
            END AS match
        FROM (
            SELECT v, TRUE AS is_own, v.* FROM unnest(own) AS v
            UNION ALL
            SELECT v, FALSE, v.* FROM unnest(stated) AS v
        ) AS either, coalesce(keys ->> 'ba_id', '') AS ba_id
    ),

    -- A spreadsheet drops trailing zeros, so a value has at least as many places as most of its determinant's have.
    determinant AS (
        SELECT
            name, ba_id, d.is_additive, NOT d.is_additive AND d.unit NOT LIKE '$/%' AS is_copied,
            bool_or(is_own) AS has_own, bool_or(NOT is_own) AS has_stated,
            (array_agg(places ORDER BY is_own, row_count DESC, places))[1] AS places
        FROM (
            SELECT name, ba_id, is_own, scale(value) AS places, count(*) AS row_count FROM side GROUP BY 1, 2, 3, 4
        ) AS s
        INNER JOIN (SELECT DISTINCT name, is_additive, unit FROM books.determinant) AS d USING (name)
        GROUP BY name, ba_id, d.is_additive, d.unit
    ),

    matched AS (
        SELECT
            name, ba_id, match,
            array_agg(v) FILTER (WHERE is_own) AS own_rows, array_agg(v) FILTER (WHERE NOT is_own) AS stated_rows,
            sum(value) FILTER (WHERE is_own) AS own_sum, sum(value) FILTER (WHERE NOT is_own) AS stated_sum,
            max(value) FILTER (WHERE is_own) AS own_max, max(value) FILTER (WHERE NOT is_own) AS stated_max
        FROM side
        GROUP BY name, ba_id, match
    ),

    -- A row that only one side has takes its blank attributes from the other's rows for its resource, if they agree.
    donor AS (
        SELECT entity, (array_agg(extra))[1] AS filler
        FROM (
            SELECT DISTINCT
                match - '{trade_hour,trade_interval}'::text[] AS entity,
                keys - '{trade_hour,trade_interval}'::text[] AS extra
            FROM side WHERE left_out <> '{}' AND NOT keeps_own_rows AND keys <> match
        ) AS known
        GROUP BY entity
        HAVING count(*) = 1
    )

    SELECT
        name, ba_id, m.match,
        CASE WHEN m.own_rows IS NOT NULL THEN ROW(
            name, m.own_rows[1].keys, CASE WHEN d.is_copied THEN m.own_max ELSE m.own_sum END,
            m.own_rows[1].load_id, m.own_rows[1].line
        )::books.value END,
        CASE WHEN m.stated_rows IS NOT NULL THEN ROW(
            name, m.stated_rows[1].keys, CASE WHEN d.is_copied THEN m.stated_max ELSE m.stated_sum END,
            m.stated_rows[1].load_id, m.stated_rows[1].line
        )::books.value END,
        CASE
            WHEN m.own_rows IS NULL OR NOT keeps_own_rows AND cardinality(m.stated_rows) > cardinality(m.own_rows)
                THEN m.stated_rows
            ELSE m.own_rows
        END,
        CASE
            WHEN keeps_own_rows THEN '{}' ELSE coalesce(m.own_rows[1].keys || m.stated_rows[1].keys, donor.filler, '{}')
        END,
        d.is_copied,
        d.is_additive AND d.has_own
        AND (m.own_rows IS NOT NULL OR name <> ALL(ARRAY(SELECT coalesce(pass_through, '') FROM books.billing))),
        d.has_stated,
        books.half_unit(greatest(d.places, scale(m.stated_sum))) * coalesce(cardinality(m.stated_rows), 1),
        FALSE, 0::numeric, NULL::text, NULL::text
    FROM matched AS m
    INNER JOIN determinant AS d USING (name, ba_id)
    LEFT JOIN donor ON m.match - '{trade_hour,trade_interval}'::text[] = donor.entity;
END
$$;

-- A pair's rows when it has the value `total`. What that differs by from their sum goes on the first.
CREATE OR REPLACE FUNCTION books.rows_of(pair books.pair, total books.value) RETURNS SETOF books.value
LANGUAGE sql IMMUTABLE AS $$
    SELECT
        pair.name, pair.filler || part.keys,
        CASE
            WHEN pair.is_copied OR cardinality(pair.parts) = 1 OR total.value IS NULL THEN total.value
            WHEN part.ordinality > 1 THEN part.value
            ELSE part.value + total.value - (SELECT sum(p.value) FROM unnest(pair.parts) AS p)
        END,
        total.load_id, CASE WHEN part.load_id = total.load_id THEN part.line ELSE total.line END
    FROM unnest(pair.parts) WITH ORDINALITY AS part
$$;

-- The pairs of a derived input's view (books.add_derived_input), whose rows are in `rows_sql`.
CREATE OR REPLACE FUNCTION books.derived_pairs(t books.input_table, rows_sql text, stated books.value[])
RETURNS SETOF books.pair LANGUAGE plpgsql STABLE AS $$
DECLARE
    derived books.derived[];
BEGIN
    EXECUTE format(
        'SELECT ARRAY(SELECT ROW(name, (SELECT %1$s FROM %2$s), '
        'CASE WHEN stated_row IS NOT NULL THEN (SELECT %1$s FROM %3$s) END, value, allowance, source, note)'
        '::books.derived FROM (%4$s) AS r WHERE value IS NOT NULL)',
        books.keys_sql(t.keys), books.row_sql('input.' || t.name, t.keys, 'r.keys'),
        books.row_sql('input.' || t.name, t.keys, 'r.stated_row'), rows_sql
    ) INTO derived;

    RETURN QUERY
    WITH matched AS (
        SELECT
            d.name, coalesce(d.keys ->> 'ba_id', '') AS ba_id, d.keys, max(d.value) AS own, sum(s.value) AS stated,
            array_agg(s) FILTER (WHERE s.name IS NOT NULL) AS stated_rows,
            max(d.allowance) AS allowance, max(d.source) AS source, max(d.note) AS note
        FROM unnest(derived) AS d
        LEFT JOIN unnest(stated) AS s ON d.name = s.name AND d.stated_keys = s.keys
        GROUP BY d.name, d.keys
    ),

    determinant AS (
        SELECT name, coalesce(keys ->> 'ba_id', '') AS ba_id, mode() WITHIN GROUP (ORDER BY scale(value)) AS places
        FROM unnest(stated) GROUP BY 1, 2
    )

    SELECT
        name, ba_id, m.keys, own_total,
        CASE WHEN m.stated IS NOT NULL
            THEN ROW(name, m.keys, m.stated, m.stated_rows[1].load_id, m.stated_rows[1].line)::books.value END,
        coalesce(m.stated_rows, ARRAY[own_total]), '{}'::jsonb, FALSE, c.is_additive, d.places IS NOT NULL,
        books.half_unit(greatest(d.places, scale(m.stated))), TRUE, m.allowance, m.source, m.note
    FROM (SELECT *, ROW(name, keys, own, NULL, NULL)::books.value AS own_total FROM matched) AS m
    INNER JOIN (SELECT name, is_additive FROM books.determinant WHERE origin = 'input') AS c USING (name)
    LEFT JOIN determinant AS d USING (name, ba_id)
    WHERE m.stated IS NOT NULL OR m.own <> 0;
END
$$;

-- All pairs of an input table. What own records hold as such comes before what can be worked out from them.
-- A value that is on both sides at once has only the worked-out one to be held against.
CREATE OR REPLACE FUNCTION books.input_pairs(own books.value[], stated books.value[], derived books.pair[])
RETURNS SETOF books.pair LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF own <> '{}' THEN
        derived := ARRAY(
            SELECT d FROM unnest(derived) AS d WHERE (d.name, d.ba_id) NOT IN (
                SELECT name, coalesce(keys ->> 'ba_id', '')
                FROM (SELECT * FROM unnest(input_pairs.own) EXCEPT SELECT * FROM unnest(input_pairs.stated)) AS own_only
            )
        );
    END IF;
    RETURN QUERY SELECT * FROM unnest(derived);
    RETURN QUERY SELECT * FROM books.pairs(books.outside(own, derived), books.outside(stated, derived));
END
$$;

-- The values that are not among these pairs' rows.
CREATE OR REPLACE FUNCTION books.outside(given books.value[], pairs books.pair[]) RETURNS books.value[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN pairs = '{}' THEN given ELSE ARRAY(
        SELECT v
        FROM unnest(given) AS v
        LEFT JOIN (SELECT part.name, part.keys FROM unnest(pairs) AS p, unnest(p.parts) AS part) AS paired
            ON v.name = paired.name AND v.keys = paired.keys
        WHERE paired.name IS NULL
    ) END
$$;
