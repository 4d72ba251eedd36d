-- What a read-only login, or an analyst's, may use.
-- It gets no USAGE on any other schema of ours: the functions there read every BA's rows.

-- Only a security-barrier view filters by BA, so a table or view that an owner adds to `settlement` is not shared.
CREATE OR REPLACE PROCEDURE access.share_views(role_name name) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('GRANT USAGE ON SCHEMA settlement, dim TO %I', role_name);
    EXECUTE (
        SELECT format('GRANT SELECT ON %s TO %I', string_agg(format('settlement.%I', relname), ', '), role_name)
        FROM pg_class
        WHERE relnamespace = 'settlement'::regnamespace AND relkind = 'v' AND 'security_barrier=true' = ANY(reloptions)
    );
    EXECUTE format(
        CASE WHEN (SELECT is_analyst FROM access.login AS l WHERE l.role_name = share_views.role_name)
            THEN 'GRANT EXECUTE ON FUNCTION %s TO %I' ELSE 'REVOKE ALL ON FUNCTION %s FROM %I' END,
        'settlement.decide, settlement.post', role_name
    );
END
$$;

-- Lets a role read the given BAs' rows, or with NULL every BA's, in place of whatever it could read before.
-- An analyst may also decide and post for them.
CREATE OR REPLACE PROCEDURE access.grant_reading(role_name name, ba_ids text[], is_analyst boolean DEFAULT FALSE)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM meta.hold_code();
    IF pg_has_role(role_name, (SELECT nspowner FROM pg_namespace WHERE nspname = 'settlement'), 'MEMBER')
        OR pg_has_role(role_name, 'pg_read_all_data', 'MEMBER') OR pg_has_role(role_name, 'pg_write_all_data', 'MEMBER')
        OR (SELECT rolcreaterole FROM pg_roles WHERE rolname = role_name)
    THEN
        RAISE EXCEPTION 'The role % already has wider rights, which a grant cannot narrow. Use a new name.', role_name;
    END IF;
    INSERT INTO access.login VALUES (role_name, ba_ids, is_analyst)
    ON CONFLICT ON CONSTRAINT login_pkey DO UPDATE SET ba_ids = excluded.ba_ids, is_analyst = excluded.is_analyst;
    CALL access.record(format(
        '%s: %s for %s', role_name, CASE WHEN is_analyst THEN 'analyst' ELSE 'read-only' END,
        coalesce('BA ' || array_to_string(ba_ids, ', '), 'all BAs')
    ), NULL, 'grant');
    EXECUTE format('GRANT CONNECT ON DATABASE %I TO %I', current_database(), role_name);
    -- A GRANT that is not ours to give only warns.
    IF NOT has_database_privilege(role_name, current_database(), 'CONNECT') THEN
        RAISE EXCEPTION '% could not connect to this database, and this login may not let it.', role_name
            USING hint = format(
                'Nothing was granted. Have the database''s owner run this, and try again: '
                'GRANT CONNECT ON DATABASE %I TO %I WITH GRANT OPTION', current_database(), current_user
            );
    END IF;
    CALL access.share_views(role_name);
END
$$;

CREATE OR REPLACE PROCEDURE access.revoke_reading(role_name name) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM meta.hold_code();
    DELETE FROM access.login AS l WHERE l.role_name = revoke_reading.role_name;
    IF NOT found THEN
        RAISE EXCEPTION '% has no grant in this database.', role_name;
    ELSIF EXISTS (SELECT FROM pg_roles WHERE rolname = role_name) THEN
        EXECUTE format('REVOKE ALL ON ALL TABLES IN SCHEMA settlement FROM %I', role_name);
        EXECUTE format('REVOKE ALL ON ALL FUNCTIONS IN SCHEMA settlement FROM %I', role_name);
        EXECUTE format('REVOKE ALL ON SCHEMA settlement, dim FROM %I', role_name);
        EXECUTE format('REVOKE ALL ON DATABASE %I FROM %I', current_database(), role_name);
    END IF;
    CALL access.record(role_name || ': revoked', NULL, 'grant');
END
$$;

-- Gives each login the views that a release or a charge code has added.
CREATE OR REPLACE PROCEDURE access.share_with_logins() LANGUAGE plpgsql AS $$
DECLARE
    granted name;
BEGIN
    FOR granted IN SELECT role_name FROM access.login INNER JOIN pg_roles ON role_name = rolname LOOP
        CALL access.share_views(granted);
    END LOOP;
END
$$;
