-- Matches own values with the statement's. A books.pair is one thing that either side has a value for:
--     keys               the attributes that it was matched on
--     own, stated        each side's total, with the place of one of its rows; null if the side has none
--     parts, filler      its rows, as the side with more of them has them, and the attributes that those leave blank
--     is_copied          a flag or factor, which each row has whole
--     half               the most that the statement's own rounding can have moved it
--     source, and after  set where `own` was worked out from other records: see books.add_derived_input

-- The most that rounding to so many places moves a value. Nothing counts as rounded to fewer than 2.
CREATE OR REPLACE FUNCTION books.half_unit(places integer) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT ('{0.005,0.005,0.0005,0.00005,0.000005,0.0000005,0.00000005,0.000000005}'::numeric[])[
        least(greatest(places, 2), 8)
    ]
$$;

CREATE OR REPLACE FUNCTION books.gap(pair books.pair) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((pair.stated).value, 0) - coalesce((pair.own).value, 0)
$$;

-- Whose row it is: a BA's, and more narrowly one of its resources'.
CREATE OR REPLACE FUNCTION books.owners(keys jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY[coalesce(keys ->> 'ba_id', ''), coalesce(keys ->> 'ba_id', '') || ' ' || (keys ->> 'resource_id')]
$$;

-- For each owner that both sides have, the attributes that one fills in and the other leaves blank throughout. They are
-- left out of the match, unless nothing is then left by which to tell one resource, node or CRR from another.
-- One of `loose` counts as ours only if all our rows have it.
CREATE OR REPLACE FUNCTION books.one_sided(own books.value[], stated books.value[], loose text[]) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    WITH shape AS (
        SELECT owner, keys, is_own, count(*) FILTER (WHERE is_own) OVER (PARTITION BY owner) AS own_count
        FROM (
            SELECT keys - '{trade_hour,trade_interval}'::text[] AS keys, TRUE AS is_own FROM unnest(own)
            UNION
            SELECT keys - '{trade_hour,trade_interval}'::text[], FALSE FROM unnest(stated)
        ) AS either, unnest(books.owners(keys)) AS owner
    ),

    attribute AS (
        SELECT
            owner, key, bool_or(NOT is_own) AS in_stated,
            count(*) FILTER (WHERE is_own) >= CASE WHEN key = ANY(loose) THEN max(own_count) ELSE 1 END AS in_own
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
-- A row that only the statement has is then keyed as ours are, so that the steps below it stay of one shape.
CREATE OR REPLACE FUNCTION books.pairs(own books.value[], stated books.value[], keeps_own_rows boolean DEFAULT FALSE)
RETURNS SETOF books.pair LANGUAGE plpgsql STABLE AS $$
DECLARE
    left_out jsonb := CASE WHEN own = '{}' OR stated = '{}' THEN '{}' ELSE books.one_sided(
        own, stated, CASE WHEN keeps_own_rows THEN '{apnode_type,component_type,component_subtype}'::text[] END
    ) END;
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
            name, ba_id, NOT d.is_additive AND d.unit NOT LIKE '$/%' AS is_copied,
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
            WHEN m.own_rows IS NULL AND keeps_own_rows AND left_out <> '{}'
                THEN ARRAY[(name, m.match, m.stated_sum, m.stated_rows[1].load_id, m.stated_rows[1].line)::books.value]
            WHEN m.own_rows IS NULL OR NOT keeps_own_rows AND cardinality(m.stated_rows) > cardinality(m.own_rows)
                THEN m.stated_rows
            ELSE m.own_rows
        END,
        CASE
            WHEN keeps_own_rows THEN '{}' ELSE coalesce(m.own_rows[1].keys || m.stated_rows[1].keys, donor.filler, '{}')
        END,
        d.is_copied, books.half_unit(greatest(d.places, scale(m.stated_sum))) * coalesce(cardinality(m.stated_rows), 1),
        0::numeric, NULL::text, NULL::text, NULL::jsonb, FALSE
    FROM matched AS m
    INNER JOIN determinant AS d USING (name, ba_id)
    LEFT JOIN donor ON m.match - '{trade_hour,trade_interval}'::text[] = donor.entity;
END
$$;

-- A pair's rows when it has the value `total`. The first takes any difference from their sum, but 0 is 0 in each.
CREATE OR REPLACE FUNCTION books.rows_of(pair books.pair, total books.value) RETURNS SETOF books.value
LANGUAGE sql IMMUTABLE AS $$
    SELECT
        pair.name, pair.filler || part.keys,
        CASE
            WHEN pair.is_copied OR cardinality(pair.parts) = 1 OR coalesce(total.value, 0) = 0 THEN total.value
            WHEN part.ordinality > 1 THEN part.value
            ELSE part.value + total.value - (SELECT sum(p.value) FROM unnest(pair.parts) AS p)
        END,
        total.load_id, CASE WHEN part.load_id = total.load_id THEN part.line ELSE total.line END
    FROM unnest(pair.parts) WITH ORDINALITY AS part
$$;
