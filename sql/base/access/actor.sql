-- What an analyst's login may do, and the record of changed settings.

-- The BAs that the caller may decide and post for, or null for all. It is for functions that run with the owner's
-- rights, where current_user is no longer the caller.
CREATE OR REPLACE FUNCTION access.analysts_bas() RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    caller name := coalesce(nullif(current_setting('role'), 'none'), session_user);
    granted access.login[] := ARRAY(
        SELECT l FROM access.login AS l INNER JOIN pg_roles AS r ON l.role_name = r.rolname
        WHERE l.is_analyst AND pg_has_role(caller, r.oid, 'USAGE')
    );
BEGIN
    IF pg_has_role(caller, (SELECT nspowner FROM pg_namespace WHERE nspname = 'settlement'), 'USAGE')
        OR EXISTS (SELECT FROM unnest(granted) WHERE ba_ids IS NULL)
    THEN
        RETURN NULL;
    ELSIF granted = '{}' THEN
        RAISE insufficient_privilege USING message = 'This login is not an analyst''s.';
    END IF;
    RETURN ARRAY(SELECT DISTINCT unnest(ba_ids) COLLATE "default" FROM unnest(granted));
END
$$;

-- `of_ba` is who may read of it: see state.setting_change.
CREATE OR REPLACE PROCEDURE access.record(what text, of_ba text, action text DEFAULT 'setting') LANGUAGE sql AS $$
    INSERT INTO state.setting_change (action, ba_id, detail) VALUES (record.action, of_ba, what)
$$;

-- Sets `scope` or `dispute_window`.
CREATE OR REPLACE PROCEDURE state.change_setting(name text, value text) LANGUAGE plpgsql AS $$
DECLARE
    was text := (SELECT to_jsonb(s) ->> name FROM state.setting AS s);
BEGIN
    EXECUTE format('UPDATE state.setting SET %I = %L', name, value);
    CALL access.record(format('%s: from %s to %s', name, was, value), '');
END
$$;
