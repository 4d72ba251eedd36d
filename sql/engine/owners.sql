-- Whose a row is that names a resource or a contract but no BA, such as a shadow price or a contract's total.

-- Maps `resource R1` or `contract C1` to whichever of `ba_ids` has it on a day. It goes by every load in force, own
-- or a statement. A contract is its Billing SC's: by the list, or by an input that is keyed by those two alone.
-- A resource is the BA's that a list or a row names with it, and failing that the BA's that its list was loaded for.
CREATE OR REPLACE FUNCTION engine.owners(day date, ba_ids text[]) RETURNS jsonb
LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    parts books.load_part[] := ARRAY(
        SELECT (load_id, table_name, ba_id, first_date, NULL, NULL, NULL, NULL, NULL)::books.load_part
        FROM input.live_parts(day, 'day') WHERE ba_id <> ''
    );
    named text := (
        SELECT string_agg(CASE
            WHEN t.keys @> '{resource_id}' THEN format(
                ' UNION SELECT ''resource '' || resource_id, ba_id, TRUE FROM (%s) AS r WHERE resource_id <> ''''', sql
            )
            ELSE format(
                ' UNION SELECT ''contract '' || contract_id, ba_id, TRUE FROM (%s) AS r WHERE 0 <> ANY(ARRAY[%s])',
                sql, array_to_string(t.value_columns, ', ')
            )
        END, '')
        FROM books.input_table AS t, books.loaded_sql(t, parts) AS sql
        WHERE t.keys @> '{ba_id}' AND t.keys && '{resource_id,contract_id}' AND t.value_columns <> '{}'
            AND sql IS NOT NULL
    );
    owners jsonb;
BEGIN
    EXECUTE format($query$
        WITH claim (item, ba_id, is_named) AS (
            SELECT l.table_name || ' ' || l.id, dim.main_ba(l.ba_id, state.same_ba()), r.names_ba IS NOT FALSE
            FROM input.listed_on($1) AS l LEFT JOIN input.resource AS r USING (load_id, line)
            WHERE l.ba_id <> '' %s
        )

        SELECT jsonb_object_agg(item, ba_id)
        FROM (SELECT *, bool_or(is_named) OVER (PARTITION BY item) AS is_any_named FROM claim) AS c
        WHERE ba_id = ANY($2) AND is_named = is_any_named
        $query$, named
    ) INTO owners USING day, ba_ids;
    RETURN owners;
END
$$;

-- SQL for whether the login may see a row, which has those of the three attributes that are in `keys`. Put it in a
-- lateral subquery with OFFSET 0, which `day` is outside of: the owners are then found once, and only if needed.
CREATE OR REPLACE FUNCTION engine.allows_sql(
    day text, of_row text, keys text[] DEFAULT '{ba_id,resource_id,contract_id}'
) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format(
        'access.allows(access.whose(%s, (SELECT engine.owners(%s, ba_ids) FROM access.viewer)), '
        '(SELECT ba_ids FROM access.viewer))',
        string_agg(CASE WHEN key = ANY(keys) THEN of_row || '.' || key ELSE 'NULL' END, ', ' ORDER BY place), day
    )
    FROM unnest('{ba_id,resource_id,contract_id}'::text[]) WITH ORDINALITY AS k (key, place)
$$;
