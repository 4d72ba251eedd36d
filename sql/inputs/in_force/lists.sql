-- The dated lists: node ties, resources and contracts. For each ID and day, the load with the highest precedence wins.
-- noqa: disable=AL03

CREATE OR REPLACE VIEW input.resource_term AS
SELECT
    load_id, min(line) AS line, resource_id, resource_type, apnode, apnode_type, pnode, baa_id, ba_id, names_ba,
    start_date, end_date, array_remove(array_agg(constraint_id::text ORDER BY constraint_id), '') AS constraint_ids
FROM input.resource
GROUP BY load_id, resource_id, resource_type, apnode, apnode_type, pnode, baa_id, ba_id, names_ba, start_date, end_date;

-- Every list's rows in one shape. `terms` is all that a row says of its ID.
CREATE OR REPLACE VIEW input.listed AS
SELECT
    'node_tie' AS table_name, 'node' AS id_column, load_id, line, node::text AS id, '' AS ba_id, tie::text AS terms,
    start_date, end_date
FROM input.node_tie
UNION ALL
SELECT
    'resource', 'resource_id', load_id, line, resource_id, ba_id,
    concat_ws(
        ' ', resource_type, 'at', apnode || pnode, nullif(apnode_type, ''), 'in ' || nullif(baa_id, ''),
        'on ' || nullif(array_to_string(constraint_ids, ' and '), ''),
        CASE WHEN names_ba THEN 'of BA ' ELSE 'loaded for BA ' END || nullif(ba_id, '')
    ), start_date, end_date
FROM input.resource_term
UNION ALL
SELECT
    'contract', 'contract_id', load_id, line, contract_id, ba_id,
    concat_ws(
        ' ', contract_type, 'of', trim_scale(max_mw), 'MW billed to', ba_id,
        CASE is_shared WHEN TRUE THEN 'and shared' WHEN FALSE THEN 'and not shared' END
    ), start_date, end_date
FROM input.contract;

CREATE OR REPLACE FUNCTION input.lists() RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN '{node_tie,resource,contract}'::text[];

-- The rows in force on a day, overruled ones too. `without_load` shows how things would stand without that load.
CREATE OR REPLACE FUNCTION input.live_listed(day date, without_load integer DEFAULT 0) RETURNS SETOF input.listed
LANGUAGE sql STABLE AS $$
    SELECT l.* FROM input.listed AS l
    WHERE day BETWEEN start_date AND end_date AND (table_name, load_id, dim.main_ba(ba_id, state.same_ba())) IN (
        SELECT table_name, load_id, ba_id FROM input.live_parts(day, 'day', without_load)
    )
$$;

CREATE OR REPLACE FUNCTION input.listed_on(day date) RETURNS SETOF input.listed LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (table_name, id) * FROM input.live_listed(day) ORDER BY table_name, id, input.precedence(load_id) DESC
$$;

-- The days on which each row of a list wins. That changes only where a term or a replacement starts or ends.
CREATE OR REPLACE FUNCTION input.listed_days(of_table text)
RETURNS TABLE (load_id integer, line integer, ba_id text, days datemultirange)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    WITH edge AS (
        SELECT unnest(ARRAY[first_date, last_date + 1]) AS day FROM input.slice WHERE table_name = of_table
        UNION
        SELECT unnest(ARRAY[lower(span), upper(span)]) FROM input.replacement AS r, unnest(r.days) AS span
        WHERE r.load_id IN (SELECT s.load_id FROM input.slice AS s WHERE s.table_name = of_table)
    )

    SELECT l.load_id, l.line, dim.main_ba(l.ba_id, state.same_ba()), range_agg(daterange(e.day, e.next_day))
    FROM (SELECT day, lead(day) OVER (ORDER BY day) AS next_day FROM edge) AS e
    INNER JOIN input.listed_on(e.day) AS l ON l.table_name = of_table
    GROUP BY l.load_id, l.line, l.ba_id
$$;

-- What listed_on gives, for a run.
CREATE OR REPLACE VIEW input.run_listed AS
SELECT DISTINCT ON (u.run_id, u.trade_date, table_name, l.id)
    u.run_id, u.trade_date, table_name, l.id_column, l.id, dim.main_ba(l.ba_id, u.same_ba) AS ba_id, l.terms, load_id,
    l.line
FROM result.run_input AS u
INNER JOIN input.listed AS l USING (table_name, load_id)
WHERE
    u.trade_date BETWEEN l.start_date AND l.end_date
    AND (u.ba_ids IS NULL OR dim.main_ba(l.ba_id, u.same_ba) = any(u.ba_ids))
ORDER BY u.run_id ASC, u.trade_date ASC, table_name ASC, l.id ASC, coalesce(u.precedence, load_id) DESC;

CREATE OR REPLACE VIEW used.node_tie AS
SELECT l.run_id, l.trade_date, t.node, t.tie, load_id, line
FROM input.run_listed AS l INNER JOIN input.node_tie AS t USING (load_id, line)
WHERE l.table_name = 'node_tie';

CREATE OR REPLACE VIEW used.resource AS
SELECT
    l.run_id, l.trade_date, r.resource_id, r.resource_type, r.apnode, r.apnode_type, r.pnode, r.baa_id, l.ba_id,
    r.names_ba, r.constraint_ids, load_id, line
FROM input.run_listed AS l INNER JOIN input.resource_term AS r USING (load_id, line)
WHERE l.table_name = 'resource';

CREATE OR REPLACE VIEW used.contract AS
SELECT
    l.run_id, l.trade_date, c.contract_id, c.contract_type, l.ba_id AS billing_sc, c.max_mw, c.is_shared, load_id, line
FROM input.run_listed AS l INNER JOIN input.contract AS c USING (load_id, line)
WHERE l.table_name = 'contract';

-- Whether the rows of an input with these keys take their resource's type from the list, where they give none.
CREATE OR REPLACE FUNCTION input.takes_listed_type(keys text[]) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN keys @> '{resource_id,resource_type}' AND NOT keys @> '{determinant}';

CREATE OR REPLACE FUNCTION input.listed_type_sql() RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'coalesce(nullif(resource_type, ''''), listed_type, '''')::dim.resource_type';

CREATE OR REPLACE FUNCTION input.listed_types(day date) RETURNS TABLE (listed_id text, listed_type text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT DISTINCT resource_id::text COLLATE "default", resource_type::text COLLATE "default"
    FROM input.listed_on(day) INNER JOIN input.resource USING (load_id, line);
END
$$;
