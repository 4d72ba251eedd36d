-- Bytes that were loaded before are not loaded again. If they have been superseded since, the file may be an old one
-- that lies in the folder, which is no news, or one that is meant to undo the change.
-- It `is_put_back` if another version of this very file is in force. It `is_newer` if it was written after every load
-- that overruled those bytes.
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
            SELECT max(l.loaded_at)
            FROM input.supersession AS s
            INNER JOIN input.load AS l ON l.load_id = s.by_load_id
            WHERE s.load_id = of_load AND l.load_id NOT IN (SELECT x.load_id FROM input.unload AS x)
        )
    FROM input.load AS own
    WHERE own.load_id = of_load
$$;
