-- IDs are text, but "lowest" means the lowest number: 9 sorts before 10, and numbers before names.
CREATE OR REPLACE FUNCTION dim.id_order(id text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN ltrim(id, '0123456789') = '' THEN repeat('0', 30 - length(id)) || id ELSE '~' || id END
$$;

-- A list for a message: the distinct items in order, cut short after the first `most`.
-- Five or more days or hours in a row are one item: `2019-03-01..2019-03-31`, or `7-22`.
CREATE OR REPLACE FUNCTION dim.list(items anyarray, most integer DEFAULT 25) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    WITH listed AS (
        SELECT
            item::text, row_number() OVER (ORDER BY dim.id_order(item::text) COLLATE "C") AS place,
            pg_typeof(item)::text ~ 'date$' AS is_day, pg_typeof(item)::text ~ '^smallint$|trade_hour$' AS is_hour
        FROM (SELECT DISTINCT unnest(items) AS item) AS i
    ),

    placed AS (
        SELECT
            *, CASE WHEN is_day THEN item::date - DATE '2000-01-01' WHEN is_hour THEN item::integer END - place AS run
        FROM listed
    ),

    piece AS (
        SELECT
            row_number() OVER (ORDER BY min(place)) AS place, count(*) AS size,
            (array_agg(item ORDER BY place))[1] || CASE
                WHEN count(*) = 1 THEN ''
                ELSE CASE WHEN every(is_day) THEN '..' ELSE '-' END || (array_agg(item ORDER BY place DESC))[1]
            END AS words
        FROM (SELECT *, count(run) OVER (PARTITION BY run) >= 5 AS is_joined FROM placed) AS p
        GROUP BY is_joined, CASE WHEN is_joined THEN run ELSE place END
    )

    SELECT
        string_agg(words, ', ' ORDER BY place) FILTER (WHERE place <= most)
        || coalesce(' and ' || sum(size) FILTER (WHERE place > most) || ' more', '')
    FROM piece
$$;
