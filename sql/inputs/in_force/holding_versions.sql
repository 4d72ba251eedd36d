-- Works out which holdings and auction awards stand, by applying the holdings loads in force one after another.

-- Each row of each term. OFFSET 0 makes each row one index probe: a scan would test every row against the whole array.
CREATE OR REPLACE VIEW input.held AS
SELECT
    t.term_id, t.versions, t.table_name, t.days, t.award_end_date, t.load_id, t.ba_id, h.row_id, h.line, h.crr_id,
    h.source, h.sink, h.mw, h.time_of_use, h.hedge_type, h.crr_type, h.start_date, h.end_date, h.constraint_id,
    h.direction, h.auction, h.price, h.book
FROM state.holding_term AS t,
    unnest(t.row_ids) AS r (row_id),
    LATERAL (
        SELECT i.* FROM input.holding AS i
        WHERE i.row_id = r.row_id
        OFFSET 0
    ) AS h;

-- Whether a CRR's later row under the same auction is what is left of an award after a sale or a transfer.
-- Only a row that opens a later season, and that the award did not reach, is an award of its own.
CREATE OR REPLACE FUNCTION input.continues_award(award_start date, award_end date, row_start date) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT award_start < row_start AND date_trunc('quarter', row_start::timestamp) <= award_end
$$;

-- Takes from earlier loads what this one ends or replaces.
CREATE OR REPLACE FUNCTION input.end_holdings(new input.load, version integer) RETURNS void LANGUAGE sql AS $$
    WITH given AS MATERIALIZED (
        SELECT * FROM input.holding WHERE load_id = new.load_id
    ),

    near AS MATERIALIZED (
        SELECT load_id, path, command_id FROM input.load
        WHERE load_id = ANY(ARRAY(
            SELECT load_id FROM state.holding_term
            WHERE versions @> version AND days && daterange((SELECT min(start_date) FROM given), NULL)
        ))
    ),

    earlier AS MATERIALIZED (
        SELECT
            h.*, h.load_id IN (SELECT load_id FROM near WHERE path = new.path) AS is_same_file,
            h.load_id IN (SELECT load_id FROM near WHERE command_id = new.command_id) AS is_same_command
        FROM input.held AS h
        WHERE
            h.versions @> version AND h.table_name <> 'holding_end'
            AND h.days && daterange((SELECT min(start_date) FROM given), NULL)
    ),

    met AS (
        SELECT
            e.term_id, e.row_id,
            min(g.start_date) FILTER (WHERE g.start_date <= e.end_date AND g.end_date >= e.start_date) AS ended_from,
            -- A row with no auction says nothing of the award, unless it is the award's own row, edited.
            bool_or(CASE
                WHEN e.start_date NOT BETWEEN g.start_date AND g.end_date
                    THEN g.auction = e.auction AND input.continues_award(g.start_date, g.end_date, e.start_date)
                ELSE g.auction <> '' OR e.is_same_file AND dim.main_ba(g.ba_id, state.same_ba()) = e.ba_id
            END) AS is_award_restated,
            every(g.auction = '') AS is_silent_on_award
        FROM earlier AS e
        INNER JOIN given AS g USING (crr_id)
        GROUP BY e.term_id, e.row_id
    ),

    replaced AS (
        SELECT e.term_id, range_agg(r.days) AS days
        FROM (SELECT DISTINCT term_id, ba_id, is_same_file FROM earlier WHERE NOT is_same_command) AS e
        INNER JOIN input.replacement AS r
            ON r.load_id = new.load_id AND coalesce(dim.main_ba(r.ba_id, state.same_ba()) = e.ba_id, e.is_same_file)
        GROUP BY e.term_id
    ),

    revised AS MATERIALIZED (
        SELECT
            e.term_id, e.row_id, e.table_name, e.load_id, e.ba_id, e.award_end_date, e.days,
            CASE
                WHEN e.table_name = 'holding' THEN
                    e.days - multirange(daterange(coalesce(m.ended_from, 'infinity'), NULL)) - coalesce(r.days, '{}')
                WHEN m.is_award_restated OR r.days @> e.start_date AND m.is_silent_on_award IS NOT TRUE THEN '{}'
                ELSE e.days
            END AS days_left
        FROM earlier AS e
        LEFT JOIN met AS m USING (term_id, row_id)
        LEFT JOIN replaced AS r  -- a list of sales alone replaces only sales
            ON e.term_id = r.term_id
            AND (e.crr_id LIKE '%-SALE-%' OR EXISTS (SELECT FROM given WHERE crr_id NOT LIKE '%-SALE-%'))
    ),

    closed AS (
        UPDATE state.holding_term SET versions = int4range(lower(versions), version)
        WHERE term_id = ANY(ARRAY(SELECT DISTINCT term_id FROM revised WHERE days_left <> days))
        RETURNING term_id
    )

    INSERT INTO state.holding_term (versions, table_name, load_id, ba_id, days, row_ids, award_end_date, ended_load_id)
    SELECT int4range(version, NULL), table_name, load_id, ba_id, days_left, array_agg(row_id), award_end_date, NULL
    FROM revised INNER JOIN closed USING (term_id)
    WHERE NOT isempty(days_left)
    GROUP BY table_name, load_id, ba_id, days_left, award_end_date
    UNION ALL
    SELECT int4range(version, NULL), 'holding_end', new.load_id, '', range_agg(days - days_left), '{}', NULL, load_id
    FROM (SELECT DISTINCT load_id, days, days_left FROM revised WHERE days_left <> days) AS taken
    GROUP BY load_id;

    UPDATE state.holding_term SET versions = int4range(lower(versions), version)
    WHERE versions @> version AND ended_load_id NOT IN (
        SELECT load_id FROM state.holding_term WHERE versions @> version AND ended_load_id IS NULL
    );
$$;

-- An award is seen from its first day to the end of that season, so that the season's revenue can be summed.
CREATE OR REPLACE FUNCTION input.add_awards(new input.load, version integer) RETURNS void LANGUAGE sql AS $$
    WITH given AS MATERIALIZED (
        SELECT * FROM input.holding WHERE load_id = new.load_id AND auction <> ''
    ),

    earlier AS MATERIALIZED (
        SELECT crr_id, auction, start_date, award_end_date AS end_date, versions @> version AS stands
        FROM input.held
        WHERE
            versions @> version - 1 AND table_name = 'auction_award'
            AND award_end_date >= (SELECT date_trunc('quarter', min(start_date))::date FROM given)
        UNION ALL  -- the rest of a term that this load took some awards from
        SELECT crr_id, auction, start_date, award_end_date, TRUE
        FROM input.held
        WHERE versions @> version AND lower(versions) = version AND table_name = 'auction_award'
        UNION ALL
        SELECT crr_id, auction, start_date, end_date, TRUE FROM given
    ),

    marked AS (
        SELECT
            g.row_id, dim.main_ba(g.ba_id, (SELECT state.same_ba())) AS ba_id, g.crr_id, g.auction, g.start_date,
            date_trunc('quarter', g.start_date::timestamp) AS season,
            bool_or(e.stands AND input.continues_award(e.start_date, e.end_date, g.start_date)) AS continues,
            -- No term ends inside a month. Such a row was cut short by a sale, and the award keeps its term.
            CASE WHEN g.end_date = dim.month_end(g.end_date) THEN g.end_date
                ELSE max(e.end_date) FILTER (WHERE e.start_date = g.start_date) END AS end_date
        FROM given AS g
        INNER JOIN earlier AS e USING (crr_id, auction)
        GROUP BY g.row_id, g.ba_id, g.crr_id, g.auction, g.start_date, g.end_date
    ),

    -- The rest of a term may be listed under its new holder, with no auction.
    handed_on AS (
        SELECT crr_id, season, max(least(end_date, (season + interval '3 months')::date - 1)) AS end_date
        FROM input.holding, date_trunc('quarter', start_date::timestamp) AS season
        WHERE load_id = new.load_id AND auction = '' AND EXISTS (SELECT FROM given)
        GROUP BY crr_id, season
    ),

    award AS (
        SELECT DISTINCT ON (crr_id, auction, award_start)
            row_id, ba_id, start_date,
            max(greatest(grouped.end_date, rest.end_date)) OVER (PARTITION BY crr_id, auction, award_start) AS end_date
        FROM (
            SELECT *, max(start_date) FILTER (WHERE NOT continues) OVER so_far AS award_start
            FROM marked
            WINDOW so_far AS (PARTITION BY crr_id, auction ORDER BY start_date)
        ) AS grouped
        LEFT JOIN handed_on AS rest USING (crr_id, season)
        WHERE award_start IS NOT NULL
        ORDER BY crr_id, auction, award_start, start_date, row_id
    )

    INSERT INTO state.holding_term (versions, table_name, load_id, ba_id, days, row_ids, award_end_date)
    SELECT
        int4range(version, NULL), 'auction_award', new.load_id, ba_id,
        multirange(daterange(start_date, (date_trunc('quarter', start_date::timestamp) + interval '3 months')::date)),
        array_agg(row_id), end_date
    FROM award
    GROUP BY ba_id, start_date, end_date;
$$;

-- The terms of a version, in a form that can be compared with another's.
CREATE OR REPLACE FUNCTION input.terms_of(version integer) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT array_agg(term ORDER BY term)
    FROM state.holding_term,
        LATERAL (
            SELECT (
                table_name, load_id, ba_id, days, award_end_date, ended_load_id,
                ARRAY(SELECT unnest(row_ids) ORDER BY 1)
            )::text COLLATE "C" AS term
        ) AS t
    WHERE versions @> version
$$;

-- Adds a version, in which `last_load` is the last to have been applied. Returns its number.
CREATE OR REPLACE FUNCTION input.add_version(last_load integer, in_force integer[]) RETURNS integer LANGUAGE sql AS $$
    INSERT INTO state.holding_version (version, last_load_id, load_count)
    VALUES (state.holdings_now() + 1, last_load, coalesce(array_position(in_force, last_load), 0))
    RETURNING version
$$;

-- Adds a version that is a copy of an earlier one.
CREATE OR REPLACE FUNCTION input.repeat_version(earlier integer, in_force integer[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    latest integer := input.add_version(
        (SELECT last_load_id FROM state.holding_version WHERE version = earlier), in_force
    );
BEGIN
    UPDATE state.holding_term SET versions = int4range(lower(versions), latest)
    WHERE versions @> latest AND NOT versions @> earlier;
    INSERT INTO state.holding_term (versions, table_name, load_id, ba_id, days, row_ids, award_end_date, ended_load_id)
    SELECT int4range(latest, NULL), table_name, load_id, ba_id, days, row_ids, award_end_date, ended_load_id
    FROM state.holding_term
    WHERE versions @> earlier AND NOT versions @> latest;
END
$$;

-- Brings the versions up to date with the loads in force. The caller holds the loads' lock, and names the holdings
-- loads that it has just `unloaded`. The newest version that ends with a load shows how things stand after that load.
-- So this goes back to the load before the first that is unloaded or new, and applies the later ones again. The next
-- full list usually leaves no trace of an unloaded one, and then the lists after it need not be applied again.
CREATE OR REPLACE FUNCTION input.resolve_holdings(unloaded integer[] DEFAULT '{}') RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_seqscan = off SET jit = off AS $$
DECLARE
    in_force integer[] := ARRAY(
        SELECT load_id
        FROM (SELECT load_id FROM input.load WHERE kind = 'holdings' EXCEPT SELECT load_id FROM input.unload) AS l
        ORDER BY input.precedence(load_id)
    );
    before state.holding_version := (SELECT v FROM state.holding_version AS v WHERE version = state.holdings_now());
    shifted numeric[] := ARRAY(
        SELECT input.precedence(load_id) FROM unnest(in_force || unloaded) AS load_id
        WHERE load_id = ANY(unloaded) OR load_id > (SELECT max(last_load_id) FROM state.holding_version)
    );
    base_place integer := (
        SELECT count(*) FROM unnest(in_force) AS load_id
        WHERE input.precedence(load_id) < ALL(shifted) AND before.same_ba IS NOT DISTINCT FROM state.same_ba()
    );
    base_load integer := coalesce(in_force[base_place], 0);
    base integer := (SELECT max(version) FROM state.holding_version WHERE last_load_id = base_load);
    tries integer := CASE WHEN unloaded = '{}' THEN 0 ELSE 3 END;  -- to find that no trace is left
    latest integer;
    new input.load;
BEGIN
    IF base <> before.version THEN
        PERFORM input.repeat_version(base, in_force);
    END IF;

    FOR new IN
        SELECT * FROM input.load WHERE load_id = ANY(in_force[base_place + 1:]) ORDER BY input.precedence(load_id)
    LOOP
        latest := input.add_version(new.load_id, in_force);
        PERFORM input.end_holdings(new, latest);
        PERFORM input.add_awards(new, latest);
        INSERT INTO state.holding_term (versions, table_name, load_id, ba_id, days, row_ids)
        SELECT
            int4range(latest, NULL), 'holding', load_id, main_ba, multirange(daterange(start_date, end_date, '[]')),
            array_agg(row_id)
        FROM input.holding, dim.main_ba(ba_id, (SELECT state.same_ba())) AS main_ba
        WHERE load_id = new.load_id
        GROUP BY load_id, main_ba, start_date, end_date;

        CONTINUE WHEN tries = 0 OR input.precedence(new.load_id) < ANY(shifted);
        tries := tries - 1;
        IF input.terms_of(latest) = input.terms_of(
            (SELECT max(version) FROM state.holding_version WHERE last_load_id = new.load_id AND version < latest)
        ) THEN
            PERFORM input.repeat_version(before.version, in_force);
            RETURN;
        END IF;
    END LOOP;
END
$$;
