-- What earlier holdings lists still hold beside a new one, and the signs that a megawatt lingers or counts twice.

-- From the list's first day to its last.
CREATE OR REPLACE FUNCTION loading.span_of(of_load integer) RETURNS datemultirange LANGUAGE sql STABLE AS $$
    SELECT multirange(daterange(min(first_date), max(last_date), '[]')) FROM input.slice WHERE load_id = of_load
$$;

-- Other loads' rows that stand on the new list's days, or that it has just cut short (`is_cut`).
-- `is_listed` says whether the new list has a row for the CRR on any of the row's own days.
CREATE OR REPLACE FUNCTION loading.rows_left(of_load integer) RETURNS TABLE (
    row_id bigint, load_id integer, line integer, ba_id text, crr_id text, source text, sink text, mw numeric,
    time_of_use text, hedge_type text, book text, start_date date, end_date date, days datemultirange,
    shared_days datemultirange, is_cut boolean, is_same_file boolean, is_listed boolean
) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    span datemultirange := loading.span_of(of_load);
    latest integer := state.holdings_now();
    own_path text := (SELECT path FROM input.load WHERE load_id = of_load);
BEGIN
    RETURN QUERY
    SELECT
        h.row_id, h.load_id, h.line, h.ba_id::text, crr_id::text, h.source::text, h.sink::text, h.mw,
        h.time_of_use::text, h.hedge_type::text, h.book, h.start_date, h.end_date, h.days, h.days * span,
        lower(h.versions) = latest, (SELECT l.path = own_path FROM input.load AS l WHERE l.load_id = h.load_id),
        coalesce(listed.days && daterange(h.start_date, h.end_date, '[]'), FALSE)
    FROM input.held AS h
    LEFT JOIN (
        SELECT crr_id, range_agg(daterange(start_date, end_date, '[]')) AS days
        FROM input.holding WHERE load_id = of_load
        GROUP BY crr_id
    ) AS listed USING (crr_id)
    WHERE
        h.versions @> latest AND h.table_name = 'holding' AND h.load_id <> of_load
        AND (h.days && span OR lower(h.versions) = latest);
END
$$;

-- The first rows that the file's last version had, and this one lacks. A row that a version in between lacked too
-- has been kept already.
CREATE OR REPLACE FUNCTION loading.lacking_holdings(of_load integer, most integer)
RETURNS TABLE (table_name text, lacking bigint, earlier integer, holding text) LANGUAGE sql STABLE AS $$
    WITH unlisted AS MATERIALIZED (
        SELECT * FROM loading.rows_left(of_load) WHERE is_same_file AND NOT is_listed
    ),

    version AS (
        SELECT load_id, coalesce(range_agg(days) OVER later, '{}') AS later_days
        FROM (
            SELECT load_id, unnest(loading.span_of(load_id)) AS days
            FROM loading.live_load
            WHERE
                path = (SELECT path FROM input.load WHERE load_id = of_load) AND kind = 'holdings'
                AND load_id < of_load AND load_id >= (SELECT min(load_id) FROM unlisted)
        ) AS spans
        WINDOW later AS (ORDER BY load_id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    )

    SELECT
        'holding', count(*) OVER (), load_id,
        format('CRR %s from %s to %s', crr_id, loading.iso(start_date), loading.iso(end_date))
    FROM unlisted
    INNER JOIN version USING (load_id)
    WHERE NOT isempty(shared_days - later_days)
    ORDER BY load_id DESC, line LIMIT most
$$;

-- New CRRs that differ from one in force only in their ID, as a corrected ID does. Two such CRRs can be real.
-- But a file that also repeats other CRRs of the earlier one is taken for a copy of it.
CREATE OR REPLACE FUNCTION loading.twin_holdings(of_load integer) RETURNS TABLE (
    line integer, crr_id text, ba_id text, days datemultirange, other_id text, other_row_id bigint,
    other_load_id integer, is_copy boolean
) LANGUAGE sql STABLE AS $$
    WITH unlisted AS MATERIALIZED (
        SELECT DISTINCT ON (ba_id, source, sink, mw, time_of_use, hedge_type, days, load_id) *
        FROM loading.rows_left(of_load)
        WHERE NOT is_listed
        ORDER BY ba_id, source, sink, mw, time_of_use, hedge_type, days, load_id, crr_id
    ),

    twin AS MATERIALIZED (
        SELECT DISTINCT ON (h.line, h.crr_id)
            h.line, h.crr_id, s.ba_id, s.days * multirange(daterange(h.start_date, h.end_date, '[]')) AS days,
            s.crr_id AS other_id, s.row_id, s.load_id
        FROM input.holding AS h
        INNER JOIN unlisted AS s USING (source, sink, mw, time_of_use, hedge_type)
        WHERE
            h.load_id = of_load AND dim.main_ba(h.ba_id, (SELECT state.same_ba())) = s.ba_id
            AND s.days && daterange(h.start_date, h.end_date, '[]')
            AND (h.sale IS NULL OR NOT loading.has_stem(s.crr_id, h.sale ->> 'of'))  -- sales.sql has told them apart
            AND NOT EXISTS (
                SELECT FROM input.held AS e
                WHERE
                    e.versions @> (SELECT state.holdings_now() - 1) AND e.crr_id = h.crr_id
                    AND e.days && (SELECT loading.span_of(of_load))
            )
        ORDER BY h.line, h.crr_id, s.load_id DESC
    ),

    copied AS (
        SELECT load_id FROM input.holding
        WHERE
            load_id = ANY(ARRAY(SELECT DISTINCT load_id FROM twin))
            AND crr_id IN (SELECT crr_id FROM input.holding WHERE load_id = of_load)
    )

    SELECT *, load_id IN (SELECT load_id FROM copied) AS is_copy FROM twin ORDER BY is_copy DESC, line
$$;

-- CRRs that stay in force from another file, though the new list seems to be a full list that should have them.
-- It is taken for a newer version of an earlier list if, for the BA, it has most of that list's CRRs, or repeats a row
-- of it exactly. A file with a new name that has most of all the BA's CRRs is taken for a full list of its books.
CREATE OR REPLACE FUNCTION loading.missing_holdings(of_load integer)
RETURNS TABLE (row_id bigint, other_load_id integer, ba_id text, crr_id text, days datemultirange)
LANGUAGE sql STABLE AS $$
    WITH given AS MATERIALIZED (
        SELECT *, dim.main_ba(ba_id, (SELECT state.same_ba())) AS main_ba FROM input.holding WHERE load_id = of_load
    ),

    -- A list may leave out what ran out before it was drawn up. That was no later than `drawn_by`.
    list AS MATERIALIZED (
        SELECT
            main_ba AS ba_id, multirange(daterange(min(start_date), max(end_date), '[]')) AS days,
            least(max(start_date), min(end_date)) AS drawn_by, array_agg(DISTINCT book) AS books
        FROM given
        GROUP BY main_ba
    ),

    unlisted AS MATERIALIZED (
        SELECT r.row_id, r.load_id, ba_id, r.crr_id, r.days * list.days AS days, r.book = ANY(list.books) AS is_in_books
        FROM loading.rows_left(of_load) AS r
        INNER JOIN list USING (ba_id)
        WHERE
            NOT r.is_listed AND NOT r.is_same_file AND r.days && list.days AND r.end_date >= list.drawn_by
            AND r.row_id NOT IN (SELECT row_id FROM loading.kept_holding)
    ),

    earlier_list AS (
        SELECT e.load_id, list.ba_id
        FROM input.holding AS e
        INNER JOIN list ON list.ba_id = dim.main_ba(e.ba_id, (SELECT state.same_ba()))
        LEFT JOIN given AS g USING (crr_id)
        WHERE
            e.load_id = ANY(ARRAY(SELECT DISTINCT load_id FROM unlisted))
            AND e.end_date >= list.drawn_by AND daterange(e.start_date, e.end_date, '[]') && list.days
        GROUP BY e.load_id, list.ba_id
        HAVING 2 * count(g.row_id) > count(*) OR bool_or(
            (e.source, e.sink, e.mw, e.time_of_use, e.hedge_type, e.start_date, e.end_date, e.auction, e.book)
            = (g.source, g.sink, g.mw, g.time_of_use, g.hedge_type, g.start_date, g.end_date, g.auction, g.book)
        )
    ),

    whole_list AS (
        SELECT ba_id
        FROM input.held AS e
        INNER JOIN list USING (ba_id)
        WHERE
            e.versions @> (SELECT state.holdings_now() - 1) AND e.table_name = 'holding' AND e.days && list.days
            AND e.end_date >= list.drawn_by AND EXISTS (SELECT FROM unlisted)
            AND (SELECT count(*) FROM input.load WHERE path = (SELECT path FROM input.load WHERE load_id = of_load)) = 1
        GROUP BY ba_id
        HAVING 2 * count(*) FILTER (WHERE e.crr_id IN (SELECT crr_id FROM given)) > count(*)
    )

    SELECT row_id, load_id, ba_id, crr_id, days
    FROM unlisted
    WHERE
        (load_id, ba_id) IN (SELECT load_id, ba_id FROM earlier_list)
        OR is_in_books AND ba_id IN (SELECT ba_id FROM whole_list)
$$;

-- Keeps a warning for each twin and each missing CRR, and returns those for the missing ones.
-- With --keep there is none: those rows, and the BAs' rows that were warned of before, are still held.
CREATE OR REPLACE FUNCTION loading.warn_of_holdings(of_load integer, is_keep boolean) RETURNS SETOF text
LANGUAGE sql AS $$
    WITH found AS MATERIALIZED (
        SELECT
            'missing_from_list' AS kind, row_id, other_load_id, ba_id, crr_id, days,
            format(
                'this looks like a full list, but it lacks CRR {crrs} of BA %s, which load %s keeps in force. '
                || 'Load this file again with --replace if it is no longer held, or with --again --keep if it is',
                ba_id, other_load_id
            ) AS message
        FROM loading.missing_holdings(of_load)
        UNION ALL
        SELECT
            'twin_crr', other_row_id, other_load_id, ba_id, other_id, days,
            format(
                'a new CRR can be told only by its ID from CRR {crrs} of load %s, and both count. Load the whole list '
                || 'with --replace if the ID was corrected, or this file with --again --keep if both are held',
                other_load_id
            )
        FROM loading.twin_holdings(of_load)
    ),

    before AS MATERIALIZED (
        SELECT d.kind, unnest(d.row_ids) AS row_id, d.days, d.ba_id
        FROM input.doubt AS d
        INNER JOIN loading.live_load USING (load_id)
        WHERE d.days && (SELECT loading.span_of(of_load))
    ),

    kept AS (
        INSERT INTO input.kept_holding (row_id, load_id)
        SELECT row_id, of_load FROM found WHERE is_keep
        UNION
        SELECT row_id, of_load FROM before
        WHERE
            is_keep
            AND dim.main_ba(ba_id, state.same_ba()) IN (SELECT ba_id FROM loading.load_part WHERE load_id = of_load)
    ),

    warned AS (
        INSERT INTO input.doubt (load_id, other_load_id, kind, ba_id, days, row_ids, message)
        SELECT of_load, other_load_id, kind, ba_id, days, array_agg(row_id), message
        FROM found AS f
        WHERE NOT is_keep AND NOT EXISTS (
            SELECT FROM before AS b WHERE (b.kind, b.row_id) = (f.kind, f.row_id) AND b.days @> f.days
        )
        GROUP BY other_load_id, kind, ba_id, days, message
    )

    SELECT replace(message, '{crrs}', dim.list(array_agg(crr_id)))
    FROM found
    WHERE kind = 'missing_from_list' AND NOT is_keep
    GROUP BY ba_id, other_load_id, message
    ORDER BY ba_id, other_load_id
$$;

-- A row whose dates were corrected looks like a sale: the days that the file no longer gives it stay.
CREATE OR REPLACE FUNCTION loading.days_left_out(of_load integer, most integer)
RETURNS TABLE (total bigint, holding text) LANGUAGE sql STABLE AS $$
    SELECT
        count(*) OVER (),
        format(
            'CRR %s, %s MW from %s to %s (load %s)',
            crr_id, mw, loading.iso(lower(days)), loading.iso(upper(days) - 1), load_id
        )
    FROM loading.rows_left(of_load)
    WHERE
        is_cut AND CASE WHEN is_listed THEN is_same_file ELSE isempty(shared_days) END
        AND days <> multirange(daterange(start_date, end_date, '[]'))
    ORDER BY load_id DESC, line LIMIT most
$$;
