-- IDs are text, but "lowest" means the lowest number: 9 sorts before 10, and numbers before names.
CREATE OR REPLACE FUNCTION dim.id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN ltrim(id, '0123456789') = '' THEN repeat('0', 30 - length(id)) || id ELSE '~' || id END
$$;

-- A list for a message: the distinct items in order, cut short after the first `most`.
CREATE OR REPLACE FUNCTION dim.list(items anyarray, most integer DEFAULT 25) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT
        array_to_string((array_agg(item ORDER BY dim.id_order(item) COLLATE "C"))[:most], ', ')
        || CASE WHEN count(*) > most THEN format(' and %s more', count(*) - most) ELSE '' END
    FROM (SELECT DISTINCT unnest(items)::text AS item) AS i
$$;
