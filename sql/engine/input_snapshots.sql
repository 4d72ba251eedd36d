-- What a run depends on: values, not files.
--
-- A fingerprint is made from the loads in force, which is quick. Each one that gets settled is kept with its snapshot.
-- When other loads turn out to hold the values of a kept snapshot, they go by its fingerprint.

CREATE OR REPLACE FUNCTION engine.book_parts(day date, run_period text, as_of text, book text)
RETURNS books.load_part[] LANGUAGE plpgsql STABLE SET jit = off AS $$
BEGIN
    RETURN ARRAY(SELECT s FROM books.load_parts(day, run_period, as_of) AS s WHERE is_recomputed OR book = 'shadow');
END
$$;

-- Unless a load is outranked, the text that is hashed is that of release 0.1.0, whose runs would otherwise be stale.
CREATE OR REPLACE FUNCTION engine.fingerprint_of_loads(load_parts books.load_part[], day_runs integer[], settings text)
RETURNS text LANGUAGE plpgsql STABLE SET datestyle = 'ISO' AS $$
BEGIN
    RETURN (
        SELECT encode(sha256(convert_to(concat(
            (SELECT scope FROM state.setting), day_runs, settings,
            string_agg(
                concat((load_id, table_name, ba_id, first_date), o.precedence), ''
                ORDER BY load_id, table_name, ba_id, first_date
            )
        ), 'UTF8')), 'hex')
        FROM unnest(load_parts)
        LEFT JOIN (SELECT load_id, o.day AS first_date, precedence FROM input.outranked AS o) AS o
            USING (load_id, first_date)
    );
END
$$;

-- The determinants' stacks (see digests.sql), each named by its table, its statement and the books that it is in.
CREATE OR REPLACE FUNCTION engine.stacks(load_parts books.load_part[]) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH part AS (
            SELECT s.*, concat(is_own, is_stated, is_recomputed) AS books
            FROM unnest(load_parts) AS s
            WHERE table_name IN (SELECT name FROM catalog.input_table WHERE value_columns <> '{}')
        ),

        named AS (
            SELECT *, jsonb_build_array(
                table_name, statement_label, published_date, books,
                -- Where one stack's rows can overrule another's, their order counts, so only the same loads will do.
                CASE WHEN min(books) OVER rivals <> max(books) OVER rivals THEN load_id END
            )::text AS name
            FROM part
            WINDOW rivals AS (PARTITION BY table_name, ba_id, statement_label)
        ),

        layer AS (
            SELECT
                name, table_name, is_stated, load_id, first_date,
                jsonb_build_object('load', load_id, 'date', first_date, 'bas', array_agg(ba_id ORDER BY ba_id)) AS layer
            FROM named
            GROUP BY name, table_name, is_stated, load_id, first_date
        )

        SELECT coalesce(jsonb_object_agg(name, stack), '{}')
        FROM (
            SELECT name, jsonb_build_object(
                'table', table_name, 'same_ba', state.same_ba(), 'is_exact', is_stated,
                'layers', jsonb_agg(layer ORDER BY input.precedence(load_id, first_date), first_date)
            ) AS stack
            FROM layer
            GROUP BY name, table_name, is_stated
        ) AS stacked
    );
END
$$;

-- Everything that a run depends on but the values in its stacks.
CREATE OR REPLACE FUNCTION engine.outline(day date, run_period text, load_parts books.load_part[], day_runs integer[])
RETURNS text LANGUAGE plpgsql STABLE SET jit = off AS $$
DECLARE
    covered daterange := daterange(CASE run_period WHEN 'day' THEN day ELSE dim.month_of(day) END, day, '[]');
    outline jsonb := (SELECT jsonb_build_array(scope, same_ba, day_runs) FROM state.setting);
BEGIN
    outline := outline || jsonb_build_array((
        SELECT sum(engine.digest_of_term(t.term_id))
        FROM state.holding_term AS t
        WHERE
            t.versions @> (SELECT state.holdings_now()) AND t.table_name <> 'holding_end' AND run_period = 'day'
            AND engine.days_of_term(t) @> day
    ));
    IF input.lists() && ARRAY(SELECT table_name FROM unnest(load_parts)) THEN
        outline := outline || to_jsonb(ARRAY(SELECT jsonb_build_array(id, terms) FROM input.listed_on(day)));
    END IF;
    outline := outline || to_jsonb(ARRAY(
        SELECT DISTINCT concat_ws(' ', d.kind, d.ba_id, d.message) COLLATE "C" FROM input.doubt AS d
        WHERE d.days && covered AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = d.load_id)
        ORDER BY 1
    ));
    RETURN encode(sha256(convert_to(outline::text, 'UTF8')), 'hex');
END
$$;

CREATE OR REPLACE FUNCTION engine.have_same_names(one jsonb, other jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT jsonb_object_keys(one)) = ARRAY(SELECT jsonb_object_keys(other))
$$;

-- The kept snapshot that has the values now in force, or else a new one.
CREATE OR REPLACE FUNCTION engine.find_snapshot(day date, run_period text, as_of text, day_runs integer[], book text)
RETURNS engine.footing LANGUAGE plpgsql STABLE AS $$
DECLARE
    load_parts books.load_part[] := engine.book_parts(day, run_period, as_of, book);
    settings text := CASE book WHEN 'shadow' THEN books.shadow_settings(day, load_parts) END;
    new engine.footing := ROW(day, run_period, engine.fingerprint_of_loads(load_parts, day_runs, settings), NULL, NULL);
    kept engine.footing;
BEGIN
    SELECT * INTO kept FROM engine.footing
    WHERE trade_date = day AND period = run_period AND fingerprint = new.fingerprint;
    IF found THEN
        RETURN kept;
    END IF;
    new.outline := concat(engine.outline(day, run_period, load_parts, day_runs), settings);
    new.stacks := engine.stacks(load_parts);
    FOR kept IN SELECT * FROM engine.footing WHERE trade_date = day AND period = run_period AND outline = new.outline
    LOOP
        CONTINUE WHEN NOT engine.have_same_names(kept.stacks, new.stacks);
        CONTINUE WHEN EXISTS (
            SELECT FROM jsonb_each(new.stacks) AS s
            WHERE CASE WHEN s.value <> kept.stacks -> s.key
                THEN engine.digest_of(s.value) <> engine.digest_of(kept.stacks -> s.key) END
        );
        RETURN kept;
    END LOOP;
    RETURN new;
END
$$;

CREATE OR REPLACE FUNCTION engine.fingerprint(
    day date, run_period text, as_of text DEFAULT NULL, day_runs integer[] DEFAULT '{}', book text DEFAULT 'recomputed'
) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT fingerprint FROM engine.find_snapshot(day, run_period, as_of, day_runs, book)
$$;

-- Call this before storing anything under a fingerprint.
CREATE OR REPLACE PROCEDURE engine.keep_snapshot(day date, run_period text, as_of text, day_runs integer[], book text)
LANGUAGE sql AS $$
    INSERT INTO engine.footing
    SELECT * FROM engine.find_snapshot(day, run_period, as_of, day_runs, book)
    ON CONFLICT DO NOTHING
$$;

-- After loading or unloading: works out, once, the digests that asking which days are stale will need.
CREATE OR REPLACE PROCEDURE engine.digest_new_loads() LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    days datemultirange;
    stacks jsonb[];
    layers jsonb[];
BEGIN
    PERFORM meta.hold_code(), pg_advisory_xact_lock(hashtext('caiso_settle.digests'));
    CALL engine.keep_term_digests();
    WITH news AS (
        INSERT INTO engine.digested
        SELECT load_id, FALSE FROM input.load
        UNION ALL
        SELECT load_id, TRUE FROM input.unload
        EXCEPT
        SELECT load_id, is_unload FROM engine.digested
        RETURNING load_id
    )

    SELECT range_agg(daterange(s.first_date, s.last_date, '[]')) INTO days
    FROM input.slice AS s
    INNER JOIN catalog.input_table AS t ON s.table_name = t.name AND t.value_columns <> '{}'
    WHERE s.load_id IN (SELECT load_id FROM news);

    WITH now AS MATERIALIZED (
        SELECT DISTINCT
            trade_date, period, engine.stacks(engine.book_parts(trade_date, period, as_of_statement, book)) AS stacks
        FROM (SELECT DISTINCT trade_date, period, as_of_statement FROM result.run WHERE days @> trade_date) AS settled,
            unnest('{recomputed,shadow}'::text[]) AS book
    )

    SELECT array_agg(stack) INTO stacks
    FROM now
    INNER JOIN engine.footing AS f USING (trade_date, period)
    CROSS JOIN LATERAL jsonb_each(now.stacks) AS s
    CROSS JOIN LATERAL unnest(ARRAY[s.value, f.stacks -> s.key]) AS stack
    WHERE engine.have_same_names(f.stacks, now.stacks) AND s.value <> f.stacks -> s.key;

    layers := ARRAY(SELECT alone FROM unnest(stacks) AS stack, engine.layers_alone(stack));
    CALL engine.keep_digests(layers);
    CALL engine.keep_digests(stacks);
END
$$;
