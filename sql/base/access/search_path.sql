-- Lets the owner name the views of `settlement` without their schema, in this database and from the next login on.
-- It goes last on the path, so that what the owner makes still lands where it did.
CREATE OR REPLACE PROCEDURE access.put_settlement_on_path() LANGUAGE plpgsql AS $$
DECLARE
    at_login text := (SELECT reset_val FROM pg_settings WHERE name = 'search_path');
    in_use text := current_setting('search_path');
BEGIN
    IF at_login !~ '(^|,) *"?settlement"? *(,|$)' THEN
        PERFORM set_config('search_path', concat_ws(', ', nullif(at_login, ''), 'settlement'), TRUE);
        EXECUTE format('ALTER ROLE SESSION_USER IN DATABASE %I SET search_path FROM CURRENT', current_database());
        PERFORM set_config('search_path', in_use, TRUE);
    END IF;
EXCEPTION WHEN insufficient_privilege THEN
    RETURN;  -- a login that works under SET ROLE may not alter itself
END
$$;

CALL access.put_settlement_on_path();
