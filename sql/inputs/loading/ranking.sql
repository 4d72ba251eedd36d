-- Placing a load below those that were made after it, so that the order of loading does not matter.

-- Whether a load only corrects the date of another: it has the same bytes, or is the same file with the same values.
CREATE OR REPLACE FUNCTION loading.redates(own input.load, other input.load) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN (own.published_date <> other.published_date) IS NOT TRUE THEN FALSE
        WHEN own.sha256 = other.sha256 THEN TRUE
        WHEN own.path = other.path AND own.command_id <> other.command_id
            THEN NOT EXISTS (SELECT FROM loading.disputed_values(own.load_id, ARRAY[other.load_id], 1))
        ELSE FALSE
    END
$$;

-- On each of its days, a load goes just below the lowest newer load that no older one stands above. Returns the newer
-- loads that it yields to. With --again or --replace it yields only to the files of its own command.
CREATE OR REPLACE FUNCTION loading.rank(of_load integer) RETURNS integer[] LANGUAGE plpgsql
SET enable_nestloop = on AS $$
DECLARE
    own input.load := (SELECT l FROM input.load AS l WHERE load_id = of_load);
    newer integer[];
BEGIN
    IF own.published_date IS NULL AND own.published_at IS NULL OR own.kind = 'invoice' THEN
        RETURN '{}';
    END IF;
    WITH met AS (
        SELECT DISTINCT other.load_id, s.first_date AS day
        FROM (SELECT DISTINCT table_name, first_date FROM input.slice WHERE load_id = of_load) AS s
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name AND t.value_columns <> '{}'
        CROSS JOIN LATERAL (
            SELECT load_id FROM input.slice AS o
            WHERE
                daterange(o.first_date, o.last_date, '[]') @> s.first_date AND o.table_name <> 'holding'
                AND (o.table_name, o.first_date) = (s.table_name, s.first_date)
            OFFSET 0
        ) AS other
        UNION ALL
        SELECT load_id, NULL FROM input.load
        WHERE kind = own.kind AND EXISTS (
            SELECT FROM input.slice WHERE load_id = of_load AND table_name = ANY('{holding}' || input.lists())
        )
    ),

    judged AS MATERIALIZED (
        SELECT load_id, CASE
            WHEN input.is_newer(l, own) IS NOT TRUE THEN input.is_newer(l, own)
            WHEN (own.is_again OR own.replaces) AND l.command_id <> own.command_id THEN FALSE
            ELSE NOT loading.redates(own, l)
        END AS is_newer
        FROM input.load AS l
        WHERE
            load_id = ANY(ARRAY(SELECT load_id FROM met)) AND load_id <> of_load
            AND statement_label IS NOT DISTINCT FROM own.statement_label
            AND NOT EXISTS (SELECT FROM input.unload AS x WHERE x.load_id = l.load_id)
    ),

    rival AS (
        SELECT *, is_newer AND every(is_newer) OVER (PARTITION BY day ORDER BY precedence DESC) AS is_above
        FROM met INNER JOIN judged USING (load_id), input.precedence(load_id, day) AS precedence
    ),

    gap AS (
        SELECT day, min(precedence) FILTER (WHERE is_above) AS above, array_agg(precedence) AS taken
        FROM rival GROUP BY day HAVING bool_or(is_above)
    ),

    placed AS (
        INSERT INTO input.outranked
        SELECT of_load, day, 0.5 * (
            above + greatest(ceil(above) - 1, (SELECT max(other) FROM unnest(taken) AS other WHERE other < above))
        )
        FROM gap
    )

    SELECT ARRAY(SELECT DISTINCT load_id FROM rival WHERE is_above ORDER BY 1) INTO newer;
    RETURN newer;
END
$$;

-- Those of the newer loads that say otherwise than this one, or have replaced it. They supersede it from the start.
CREATE OR REPLACE FUNCTION loading.yield_to(of_load integer, newer integer[])
RETURNS TABLE (load_id integer, file_name text) LANGUAGE sql AS $$
    WITH differing AS MATERIALIZED (
        SELECT l.load_id, l.file_name FROM loading.live_load AS l
        WHERE l.load_id = ANY(newer) AND (l.replaces OR CASE
            WHEN l.kind = 'holdings' THEN EXISTS (SELECT FROM loading.disputed_holdings(of_load, ARRAY[l.load_id], 1))
            WHEN EXISTS (SELECT FROM input.listed AS i WHERE i.load_id = of_load)
                THEN EXISTS (SELECT FROM loading.disputed_items(of_load, ARRAY[l.load_id], 1))
            ELSE EXISTS (SELECT FROM loading.disputed_values(of_load, ARRAY[l.load_id], 1))
        END)
    ),

    recorded AS (
        INSERT INTO input.supersession SELECT of_load, d.load_id FROM differing AS d ON CONFLICT DO NOTHING
    )

    SELECT * FROM differing ORDER BY 1
$$;
