-- Which days may have changed, so that nobody has to look at all of them. Whatever changes a day adds it to
-- state.touched for each reader, in the same transaction. A reader takes out only the rows that it has seen.
--     settle    the days that may have to be settled or checked: books.clear_touched
--     daily     the days that may have something to be said of them: daily.note_as_seen
-- To touch a day for nothing costs a look at it. To miss one would leave it stale, so tests/rules/test_touched.py
-- holds every table of inputs and state to account.

-- A month's close rests on its days, and is dated the last of them.
CREATE OR REPLACE FUNCTION engine.with_month_ends(days datemultirange) RETURNS datemultirange
LANGUAGE sql IMMUTABLE AS $$
    SELECT range_agg(daterange(day, day, '[]')) + days FROM unnest(days) AS span, dim.month_end(
        CASE WHEN isfinite(upper(span)) THEN upper(span) - 1 ELSE date '2000-01-01' END
    ) AS day
$$;

CREATE OR REPLACE FUNCTION engine.touch(days datemultirange) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO state.touched (reader, days)
    SELECT unnest('{settle,daily}'::text[]), engine.with_month_ends(days) WHERE days <> '{}';
END
$$;

CREATE OR REPLACE FUNCTION engine.touch_changed() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET enable_nestloop = on AS $$
BEGIN
    EXECUTE format('SELECT engine.touch(range_agg(%s)) FROM changed', tg_argv[0]);
    RETURN NULL;
END
$$;

-- From now on, a change to a row of the table touches `days_sql`: a range, from that row as `changed`.
CREATE OR REPLACE PROCEDURE engine.touch_on(target regclass, days_sql text) LANGUAGE plpgsql AS $$
DECLARE
    event text;
BEGIN
    FOREACH event IN ARRAY '{insert,update,delete}'::text[] LOOP
        EXECUTE format(
            'CREATE OR REPLACE TRIGGER touch_on_%1$s AFTER %1$s ON %2$s REFERENCING %3$s TABLE AS changed '
            'FOR EACH STATEMENT EXECUTE FUNCTION engine.touch_changed(%4$L)',
            event, target, CASE event WHEN 'delete' THEN 'OLD' ELSE 'NEW' END, days_sql
        );
    END LOOP;
END
$$;

-- Holdings go by engine.holdings_changed instead. An invoice's lines may lie a year apart, so they go one by one.
CREATE OR REPLACE FUNCTION engine.days_of_part(part input.slice) RETURNS daterange LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN part.table_name NOT IN ('holding', 'invoice_line') THEN daterange(part.first_date, part.last_date, '[]')
    END
$$;

CREATE OR REPLACE FUNCTION engine.days_of_load(of_load integer) RETURNS datemultirange LANGUAGE sql STABLE AS $$
    SELECT range_agg(days) FROM (
        SELECT multirange(engine.days_of_part(s)) FROM input.slice AS s WHERE load_id = of_load
        UNION ALL
        SELECT days FROM input.replacement WHERE load_id = of_load
        UNION ALL
        SELECT days FROM input.doubt WHERE load_id = of_load
        UNION ALL
        SELECT multirange(daterange(trade_date, trade_date, '[]')) FROM input.invoice_line WHERE load_id = of_load
    ) AS reached (days)
$$;

CALL engine.touch_on('input.slice', 'engine.days_of_part(changed)');
CALL engine.touch_on('input.invoice_line', $$daterange(trade_date, trade_date, '[]')$$);
CALL engine.touch_on('input.replacement', 'days');
CALL engine.touch_on('input.doubt', 'days');
CALL engine.touch_on('input.unload', 'engine.days_of_load(load_id)');
CALL engine.touch_on('input.outranked', 'engine.days_of_load(load_id)');
-- To read a file again is to have dealt with the names that were skipped in it.
CALL engine.touch_on('input.load', $$(
    SELECT range_agg(engine.days_of_load(l.load_id)) FROM input.load AS l
    WHERE l.path = changed.path AND l.unknown_names > 0
)$$);
CALL engine.touch_on('state.current_run', $$daterange(trade_date, trade_date, '[]')$$);
CALL engine.touch_on('state.current_comparison', $$daterange(trade_date, trade_date, '[]')$$);
CALL engine.touch_on('state.records', 'days');
CALL engine.touch_on('state.setting', 'daterange(NULL, NULL)');
CALL engine.touch_on('state.business_day', 'daterange(NULL, NULL)');

-- The days on which the holdings differ from those of an earlier version, by their values: a full list that comes
-- each morning repeats years of terms. That a BA has any holdings at all bears on all its days (books.keeps_holdings).
CREATE OR REPLACE FUNCTION engine.holdings_changed(since integer) RETURNS datemultirange LANGUAGE plpgsql STABLE
SET jit = off AS $$
DECLARE
    latest integer := state.holdings_now();
BEGIN
    IF since = latest THEN
        RETURN '{}';
    ELSIF EXISTS (
        SELECT FROM state.holding_term WHERE table_name = 'holding' AND (versions @> since OR versions @> latest)
        GROUP BY ba_id HAVING bool_or(versions @> since) <> bool_or(versions @> latest)
    ) THEN
        RETURN '{(,)}';
    END IF;
    RETURN (
        WITH term AS MATERIALIZED (
            SELECT
                engine.days_of_term(t) AS days,
                engine.digest_of_term(term_id) * CASE WHEN versions @> latest THEN 1 ELSE -1 END AS digest
            FROM state.holding_term AS t
            WHERE (versions @> since OR versions @> latest) AND versions @> since <> versions @> latest
        ),

        stretch AS (
            SELECT day, lead(day) OVER (ORDER BY day) AS next_day, sum(sum(change)) OVER (ORDER BY day) AS digest
            FROM term, unnest(days) AS span,
                LATERAL (VALUES (lower(span), digest), (upper(span), -digest)) AS e (day, change)
            GROUP BY day
        )

        SELECT coalesce(engine.with_month_ends(range_agg(daterange(day, next_day))), '{}')
        FROM stretch WHERE digest <> 0
    );
END
$$;

CREATE OR REPLACE FUNCTION engine.touched_days(of_reader text) RETURNS datemultirange LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT coalesce(range_agg(days), '{}')
            + engine.holdings_changed(coalesce(min(holdings_version), state.holdings_now()))
        FROM state.touched WHERE reader = of_reader
    );
END
$$;

-- Other SQL may judge any day otherwise, so an install touches them all.
DELETE FROM state.touched;
INSERT INTO state.touched (reader, days, holdings_version)
VALUES ('settle', '{(,)}', state.holdings_now()), ('daily', '{(,)}', NULL);
