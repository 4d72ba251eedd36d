-- The lock that loads take turns on, and the record of what has been loaded.

-- No other load or unload runs until the transaction ends. Settles and readers never wait for it.
-- Rows this new have no statistics. The planner would take them for one row, and loop over them.
CREATE OR REPLACE FUNCTION loading.take_turn() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL enable_nestloop = off;
    SET LOCAL enable_mergejoin = off;
    SET LOCAL enable_sort = off;
    SET LOCAL jit = off;
    SET LOCAL work_mem = '256MB';
    PERFORM meta.hold_code(), pg_advisory_xact_lock(hashtext('caiso_settle.load'));
END
$$;

-- A row for each file, in order: null if it has changed, or was never loaded.
CREATE OR REPLACE FUNCTION loading.known_hashes(
    paths text[], stamps text[]
) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT sha256 FROM unnest(paths, stamps) WITH ORDINALITY AS f (path, stamp, place)
    LEFT JOIN state.file_hash USING (path, stamp) ORDER BY place
$$;

-- Only the hash of a loaded file is kept.
CREATE OR REPLACE FUNCTION loading.remember_hash(file_path text, file_stamp text, hash text) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO state.file_hash SELECT file_path, file_stamp, sha256 FROM input.load WHERE sha256 = hash LIMIT 1
    ON CONFLICT (path) DO UPDATE SET stamp = excluded.stamp, sha256 = excluded.sha256
$$;

-- A digest is that of the folder's maps, then a space and that of --map, if one was given. Giving none is no other map.
CREATE OR REPLACE FUNCTION loading.is_other_map(stored text, digest text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN digest LIKE '% %' THEN stored ELSE split_part(stored, ' ', 1) END <> digest
$$;

CREATE OR REPLACE FUNCTION loading.begin_load(
    command uuid, file_path text, hash text, file_kind text, label text, published date, file_time timestamptz,
    is_replace boolean, is_keep boolean, is_anew boolean, digest text, said text[], unknown integer
) RETURNS integer LANGUAGE sql AS $$
    INSERT INTO input.load (
        command_id, path, sha256, kind, statement_label, published_date, published_at, replaces, keeps, is_again,
        map_digest, notes, unknown_names
    )
    VALUES (
        command, file_path, hash, file_kind, label, published, file_time, is_replace, is_keep, is_anew, digest, said,
        unknown
    )
    RETURNING load_id
$$;

CREATE OR REPLACE FUNCTION loading.supersede(earlier integer[], later integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.supersession SELECT DISTINCT unnest(earlier), later ON CONFLICT DO NOTHING
$$;

-- The loads in force that overruled this one, or overruled an unloaded one that did; and later versions of its file.
-- A statement under another label is none of these: each stays in the ledger, and loading it again would do nothing.
CREATE OR REPLACE FUNCTION loading.superseded_by(of_load integer) RETURNS text LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    later_loads integer[];
BEGIN
    WITH RECURSIVE later (load_id) AS (
        SELECT by_load_id FROM input.supersession WHERE load_id = of_load
        UNION
        SELECT s.by_load_id
        FROM later
        INNER JOIN input.unload USING (load_id)
        INNER JOIN input.supersession AS s USING (load_id)
    )

    SELECT array_agg(load_id) INTO later_loads
    FROM loading.live_load
    WHERE statement_label IS NOT DISTINCT FROM (
        SELECT own.statement_label FROM input.load AS own WHERE own.load_id = of_load
    ) AND load_id = ANY(ARRAY(
        SELECT load_id FROM later WHERE load_id <> of_load
        UNION
        SELECT l.load_id
        FROM input.load AS own
        INNER JOIN input.load AS l USING (path)
        WHERE own.load_id = of_load AND l.load_id > of_load AND l.sha256 <> own.sha256
    ));
    RETURN CASE WHEN later_loads IS NOT NULL THEN dim.list(later_loads, 5) END;
END
$$;

-- Whether a load was made from this file: from the whole of it, or from one of its worksheets.
CREATE OR REPLACE FUNCTION loading.is_from(load_path text, file_path text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT load_path = file_path OR starts_with(load_path, file_path || '!')
$$;

-- The loads of the command that loaded these bytes before, if loading them under `labels` ('' for none) is nothing new.
-- Under another label, or with none, they are new: unless `is_label_given` is false and this very file was loaded,
-- so that loading a statement's folder does not turn it into own records. They are new too if they were downloaded
-- again at a later `file_time`, since they then overrule what came between.
CREATE OR REPLACE FUNCTION loading.earlier_loads(
    hash text, file_path text, labels text[], is_label_given boolean, digest text, file_time timestamptz
) RETURNS TABLE (
    load_id integer, kind text, statement_label text, is_live boolean, superseded_by text, has_other_map boolean
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH same AS (
        SELECT
            l.*, NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id) AS is_live,
            loading.is_from(l.path, file_path) AS is_here
        FROM input.load AS l
        WHERE
            l.sha256 = hash AND NOT EXISTS (SELECT FROM input.retraction AS r WHERE r.load_id = l.load_id)
            AND (
                (l.published_at < file_time AND l.kind <> 'determinants') IS NOT TRUE
                OR EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id)
            )
    ),

    judged AS (
        SELECT *, kind = 'determinants' AND coalesce(statement_label, '') = ANY(labels) AS has_label FROM same
    )

    SELECT
        load_id, kind, statement_label, is_live, loading.superseded_by(load_id),
        is_here AND loading.is_other_map(map_digest, digest)
    FROM same
    WHERE (command_id, is_here) = (
        SELECT command_id, is_here FROM judged
        WHERE has_label OR is_here AND NOT is_label_given OR NOT EXISTS (SELECT FROM same WHERE kind = 'determinants')
        ORDER BY is_live DESC, has_label DESC, load_id DESC LIMIT 1
    ) AND (
        is_here OR coalesce(statement_label, '') = ANY(labels) OR kind <> 'determinants'
    )
    ORDER BY load_id;
END
$$;

-- The loads in force that read this very file with another map: under `label`, if the user gave one.
CREATE OR REPLACE FUNCTION loading.read_otherwise(hash text, file_path text, digest text, label text)
RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    SELECT load_id FROM loading.live_load
    WHERE
        sha256 = hash AND loading.is_from(path, file_path) AND loading.is_other_map(map_digest, digest)
        AND (label IS NULL OR statement_label = label OR kind <> 'determinants')
    ORDER BY load_id DESC
$$;

-- Whether these loads are all of one --replace, and the last of their kinds. Another would add nothing.
CREATE OR REPLACE FUNCTION loading.is_whole_truth(load_ids integer[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        count(*) = cardinality(load_ids)
        AND every(own.replaces AND own.load_id = ANY(load_ids))
        AND every(NOT EXISTS (
            SELECT FROM loading.live_load AS l
            WHERE
                l.kind = own.kind AND l.load_id > own.load_id AND l.command_id <> own.command_id
                AND l.statement_label IS NOT DISTINCT FROM own.statement_label
        )) AND NOT bool_or(EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = own.load_id)),
        FALSE
    )
    FROM input.load AS own
    WHERE own.command_id = (SELECT command_id FROM input.load WHERE load_id = load_ids[1])
$$;

CREATE OR REPLACE FUNCTION loading.record_command(command uuid, hashes text[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.command_file SELECT DISTINCT command, unnest(hashes)
$$;

-- Those of these loads whose command also named that file, and never loaded it.
CREATE OR REPLACE FUNCTION loading.came_with(hash text, load_ids integer[])
RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    SELECT l.load_id
    FROM input.command_file AS f
    INNER JOIN input.load AS l USING (command_id)
    WHERE
        f.sha256 = hash AND l.load_id = ANY(load_ids)
        AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id)
        AND NOT EXISTS (
            SELECT FROM input.load AS since
            WHERE
                since.sha256 = hash AND (since.load_id > l.load_id OR since.command_id = l.command_id)
                AND NOT EXISTS (SELECT FROM input.retraction AS r WHERE r.load_id = since.load_id)
        )
$$;

-- Those of these loads that the new one may not overrule: they have its label, and nothing says which is the newer.
CREATE OR REPLACE FUNCTION loading.rivals_among(of_load integer, load_ids integer[]) RETURNS SETOF integer
LANGUAGE sql STABLE AS $$
    SELECT l.load_id FROM input.load AS l, input.load AS own
    WHERE
        own.load_id = of_load AND l.load_id = ANY(load_ids)
        AND l.statement_label IS NOT DISTINCT FROM own.statement_label
        AND (input.is_newer(l, own) IS NULL OR own.kind = 'invoice' AND input.is_newer(l, own))
$$;

-- The loads of a number, or of a path and all under it.
CREATE OR REPLACE FUNCTION loading.find_loads(number integer, target text)
RETURNS TABLE (load_id integer, is_live boolean) LANGUAGE sql STABLE AS $$
    SELECT l.load_id, NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id)
    FROM input.load AS l
    WHERE l.load_id = number OR starts_with(l.path, target) AND substr(l.path, length(target) + 1) ~ '^($|[/\\!])'
$$;

CREATE OR REPLACE FUNCTION loading.dates_of(of_load integer, OUT first_day date, OUT last_day date)
LANGUAGE sql STABLE AS $$
    SELECT min(first_date), max(last_date) FROM input.slice WHERE load_id = of_load
$$;

CREATE OR REPLACE FUNCTION loading.record_unload(of_load integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.unload (load_id) VALUES (of_load)
$$;

CREATE OR REPLACE FUNCTION loading.live_among(load_ids integer[]) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT load_id FROM loading.live_load WHERE load_id = ANY(load_ids))
$$;

-- Makes unloaded loads count as never loaded.
CREATE OR REPLACE FUNCTION loading.record_retractions(load_ids integer[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.retraction SELECT unnest(load_ids)
$$;
