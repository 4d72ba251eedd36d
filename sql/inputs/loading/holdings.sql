-- Storing a holdings list, and what it changes. in_force/holding_versions.sql decides which rows stand.

-- Stores pg_temp.staged. Returns how many rows were exact repeats.
CREATE OR REPLACE FUNCTION loading.store_holdings(of_load integer) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO input.holding (
        load_id, line, ba_id, crr_id, source, sink, mw, time_of_use, hedge_type, crr_type, start_date, end_date,
        constraint_id, direction, auction, price, book, sale
    )
    SELECT
        of_load, min(line), ba_id, crr_id, source, sink, mw, time_of_use, hedge_type, crr_type, start_date, end_date,
        constraint_id, direction, auction, price, book, sale
    FROM pg_temp.staged
    GROUP BY
        crr_id, ba_id, source, sink, mw, time_of_use, hedge_type, crr_type, start_date, end_date,
        constraint_id, direction, auction, price, book, sale
    ORDER BY 2;

    INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
    SELECT of_load, 'holding', ba_id, start_date, end_date, count(*)
    FROM input.holding WHERE load_id = of_load
    GROUP BY ba_id, start_date, end_date;
    RETURN (SELECT count(*) FROM pg_temp.staged) - (SELECT sum(row_count) FROM input.slice WHERE load_id = of_load);
END
$$;

-- The first rows of a load that share a day with another row of their CRR and BA, or of their ID in a list.
CREATE OR REPLACE FUNCTION loading.overlapping_rows(of_load integer, most integer)
RETURNS TABLE (line integer, id text, day date, other_line integer) LANGUAGE sql STABLE AS $$
    WITH record AS (
        SELECT
            line, crr_id::text AS id, dim.main_ba(ba_id, (SELECT state.same_ba()))::text AS owner, start_date, end_date
        FROM input.holding WHERE load_id = of_load
        UNION ALL
        SELECT line, id, '', start_date, end_date FROM input.listed WHERE load_id = of_load
    )

    SELECT line, id, start_date, longest[2]
    FROM (
        SELECT *, max(ARRAY[end_date - date '2000-01-01', line]) OVER before AS longest
        FROM record
        WHERE id IN (SELECT id FROM record GROUP BY id HAVING count(*) > 1)
        WINDOW before AS (
            PARTITION BY id, owner ORDER BY start_date, line ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )
    ) AS ordered
    WHERE longest[1] >= start_date - date '2000-01-01'
    ORDER BY line LIMIT most
$$;

-- The first rows that overlap a rival's row for the same CRR, and are not the same.
-- One of two files may leave the auction, the price or the book blank.
CREATE OR REPLACE FUNCTION loading.disputed_holdings(of_load integer, rivals integer[], most integer)
RETURNS TABLE (rival integer, line integer, rival_line integer, difference text) LANGUAGE sql STABLE AS $$
    SELECT
        b.load_id, a.line, b.line,
        format(', about CRR %s from %s', crr_id, loading.iso(greatest(a.start_date, b.start_date)))
    FROM input.holding AS a
    INNER JOIN input.holding AS b USING (crr_id)
    WHERE
        a.load_id = of_load AND b.load_id = ANY(rivals) AND a.start_date <= b.end_date AND b.start_date <= a.end_date
        AND (
            (a.source, a.sink, a.mw, a.time_of_use, a.hedge_type, a.crr_type, a.constraint_id, a.direction)
            <> (b.source, b.sink, b.mw, b.time_of_use, b.hedge_type, b.crr_type, b.constraint_id, b.direction)
            OR (a.start_date, a.end_date) <> (b.start_date, b.end_date)
            OR dim.main_ba(a.ba_id, (SELECT state.same_ba())) <> dim.main_ba(b.ba_id, (SELECT state.same_ba()))
            OR nullif(a.auction, '') <> nullif(b.auction, '') OR a.price <> b.price
            OR nullif(a.book, '') <> nullif(b.book, '')
        )
    ORDER BY a.line, b.load_id, b.line LIMIT most
$$;

-- Applies the holdings loads now in force. Returns the CRRs that this added, changed and dropped, by the load that
-- last had them. Naming the `new_load` saves comparing when it touches no other.
CREATE OR REPLACE FUNCTION loading.apply_holdings(new_load integer, unloaded integer[])
RETURNS TABLE (added bigint, changed bigint, dropped bigint, old_load_id integer) LANGUAGE plpgsql AS $$
#variable_conflict use_column
DECLARE
    before integer := state.holdings_now();
    after integer;
BEGIN
    PERFORM input.resolve_holdings(unloaded);
    after := state.holdings_now();
    IF new_load IS NOT NULL AND NOT EXISTS (
        SELECT FROM state.holding_term WHERE versions @> before AND NOT upper_inf(versions)
    ) THEN
        RETURN QUERY
        SELECT count(*), 0::bigint, 0::bigint, NULL::integer
        FROM (SELECT DISTINCT crr_id FROM input.holding WHERE load_id = new_load) AS crr;
        RETURN;
    END IF;

    RETURN QUERY
    WITH moved AS (
        SELECT *, TRUE AS was FROM input.held WHERE versions @> before AND NOT versions @> after
        UNION ALL
        SELECT *, FALSE AS was FROM input.held WHERE versions @> after AND NOT versions @> before
    ),

    fact AS (
        SELECT
            crr_id, range_agg(days) FILTER (WHERE was) AS old, range_agg(days) FILTER (WHERE NOT was) AS new,
            max(load_id) FILTER (WHERE was) AS old_load_id
        FROM moved
        GROUP BY
            crr_id, table_name, ba_id, source, sink, mw, time_of_use, hedge_type, crr_type, constraint_id, direction,
            CASE table_name WHEN 'auction_award' THEN (auction, trim_scale(price))::text ELSE book END
    ),

    crr AS (
        SELECT count(old) > 0 AS was, count(new) > 0 AS is_now, max(old_load_id) AS old_load_id
        FROM fact
        GROUP BY crr_id HAVING bool_or(old IS DISTINCT FROM new)
    )

    SELECT
        count(*) FILTER (WHERE NOT was), count(*) FILTER (WHERE was AND is_now), count(*) FILTER (WHERE NOT is_now),
        old_load_id
    FROM crr
    GROUP BY old_load_id;
END
$$;
