-- Makes each total the UNION ALL of the views that feed it. Where it is declared, it has its columns and no rows.
DO $$
#variable_conflict use_variable
DECLARE
    total text;
    odd_part text;
BEGIN
    FOR total IN SELECT DISTINCT f.total FROM catalog.feed AS f LOOP
        SELECT min(f.part) INTO odd_part FROM catalog.feed AS f
        WHERE f.total = total AND ARRAY(SELECT name FROM catalog.columns_of(f.part) ORDER BY place)
            <> ARRAY(SELECT name FROM catalog.columns_of(total) ORDER BY place);
        IF odd_part IS NOT NULL THEN
            RAISE EXCEPTION '% must have the columns of %, which it feeds, in the same order', odd_part, total;
        END IF;

        EXECUTE format('CREATE OR REPLACE VIEW %s AS %s', total, (
            SELECT string_agg(format('SELECT %s FROM %s', typed.columns, f.part), ' UNION ALL ' ORDER BY f.part)
            FROM catalog.feed AS f, (
                SELECT string_agg(concat(
                    format('%I::%s', attname, atttypid::regtype), ' COLLATE ' || nullif(attcollation, 0)::regcollation
                ), ', ' ORDER BY attnum) AS columns
                FROM pg_attribute WHERE attrelid = total::regclass
            ) AS typed
            WHERE f.total = total
        ));
    END LOOP;
END
$$;

-- The same without the casts, for `explain`.
INSERT INTO meta.code_view (code_version, name, body)
SELECT
    meta.current_code_version() AS code_version, total,
    string_agg('SELECT * FROM ' || part, ' UNION ALL ' ORDER BY part) AS body
FROM catalog.feed
GROUP BY total
ON CONFLICT DO NOTHING;
