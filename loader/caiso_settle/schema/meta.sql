-- The installer's own records. Everything else is made by migrations/ and sql/.
CREATE SCHEMA meta;
COMMENT ON SCHEMA meta IS 'What the installer has applied.';

CREATE TABLE meta.migration (
    version integer PRIMARY KEY,
    name text NOT NULL,
    sha256 text NOT NULL,
    applied_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE meta.migration IS 'Each file of migrations/ that has been applied.';

CREATE TABLE meta.code_version (
    code_version text PRIMARY KEY,
    package_version text NOT NULL,
    applied_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE meta.code_version IS 'Each state of sql/ that has been applied, named by its hash.';

CREATE TABLE meta.code_file (
    code_version text NOT NULL REFERENCES meta.code_version,
    path text NOT NULL,
    body text NOT NULL,
    PRIMARY KEY (code_version, path)
);
COMMENT ON TABLE meta.code_file IS 'The text of sql/ in each code version, by its path under sql/.';

-- The installer replaces the body with the version itself, so that a view can call it with no right to the tables.
CREATE FUNCTION meta.current_code_version() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE AS 'SELECT NULL::text';
COMMENT ON FUNCTION meta.current_code_version IS 'The code version whose views and functions are installed.';

-- The key is LOCK_KEY in server/installation.py.
CREATE FUNCTION meta.hold_code() RETURNS void LANGUAGE sql AS 'SELECT pg_advisory_xact_lock_shared(670067506788)';
COMMENT ON FUNCTION meta.hold_code IS 'Makes any upgrade wait until this transaction ends.';
