-- The declarations of release 0.2.0 that a user's own folder may still call, each in terms of today's.

CREATE OR REPLACE PROCEDURE books.add_stand_in(table_name text, view_name regclass, lacking text DEFAULT NULL)
LANGUAGE sql AS $$
    CALL books.add_derived_input(table_name, view_name, lacking)
$$;

CREATE OR REPLACE PROCEDURE books.add_caveat(view_name regclass, period text DEFAULT 'day')
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.gap_view
    VALUES (view_name::text, period, 'shadow', $q$SELECT ba_id, name, '{}'::jsonb, 'unchecked', '', NULL, reason$q$)
$$;

CREATE OR REPLACE PROCEDURE books.add_doubt(view_name regclass, period text DEFAULT 'day')
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.gap_view VALUES (view_name::text, period, 'shadow', $q$
        SELECT
            ba_id, (SELECT b.amount FROM books.billing_on(trade_date) AS b WHERE b.charge_code = gap.charge_code),
            '{}'::jsonb, CASE bars WHEN 'claim' THEN 'question' ELSE 'asks' END, 'declared', NULL, reason
    $q$)
$$;

-- A hint said what to look into before claiming. That is now a question, which the check words by itself.
CREATE OR REPLACE PROCEDURE books.add_hint(name text, hint text) LANGUAGE sql AS $$ $$;
