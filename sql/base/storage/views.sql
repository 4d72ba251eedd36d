-- Makes a view, or replaces it in place. The columns that it already has keep their order, and new ones follow them,
-- wherever the query puts them. So a view that is generated from the catalogue survives a version that adds a key.
CREATE OR REPLACE PROCEDURE storage.replace_view(name text, query text, is_barrier boolean DEFAULT FALSE)
LANGUAGE plpgsql AS $$
DECLARE
    command text := format(
        'CREATE OR REPLACE VIEW %s %s AS ', name, CASE WHEN is_barrier THEN 'WITH (security_barrier)' END
    );
BEGIN
    EXECUTE command || query;
EXCEPTION WHEN invalid_table_definition THEN
    EXECUTE 'CREATE VIEW storage.wanted AS ' || query;
    EXECUTE command || format('SELECT %s FROM (%s) AS q', (
        SELECT string_agg(quote_ident(wanted.attname), ', ' ORDER BY old.attnum, wanted.attnum)
        FROM pg_attribute AS wanted
        LEFT JOIN pg_attribute AS old ON old.attrelid = name::regclass AND wanted.attname = old.attname
        WHERE wanted.attrelid = to_regclass('storage.wanted')
    ), query);
    DROP VIEW storage.wanted;
END
$$;
