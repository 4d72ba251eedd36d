-- Bytes that were loaded before are not loaded again. If they have been superseded since, the file may be an old one
-- that lies in the folder, which is no news, or one that is meant to undo the change.
-- It `is_put_back` if another version of this very file is in force. It `is_newer` if it was written after every load
-- that overruled those bytes, and the files' own dates do not settle which is the newer.
CREATE OR REPLACE FUNCTION daily.old_content(
    of_load integer, file_path text, written_at timestamptz, OUT is_put_back boolean, OUT is_newer boolean
) LANGUAGE sql STABLE AS $$
    SELECT
        EXISTS (
            SELECT FROM loading.live_load AS l
            WHERE
                l.load_id > of_load AND l.sha256 <> own.sha256 AND loading.is_from(l.path, file_path)
                AND l.statement_label IS NOT DISTINCT FROM own.statement_label
        ),
        written_at > (
            SELECT max(CASE WHEN input.is_newer(l, own) THEN 'infinity' ELSE l.loaded_at END)
            FROM input.supersession AS s
            INNER JOIN input.load AS l ON l.load_id = s.by_load_id
            WHERE s.load_id = of_load AND l.load_id NOT IN (SELECT x.load_id FROM input.unload AS x)
        )
    FROM input.load AS own
    WHERE own.load_id = of_load
$$;

-- The folders under `top` that loads in force came from, but for the loads whose bytes were `found` there again.
CREATE OR REPLACE FUNCTION daily.folders_left(top text, found integer[]) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT DISTINCT left(path, -length(file_name) - 1) FROM loading.live_load
    WHERE starts_with(path, top) AND sha256 NOT IN (SELECT sha256 FROM input.load WHERE load_id = ANY(found))
$$;
