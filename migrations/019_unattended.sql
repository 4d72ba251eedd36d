-- What `fetch` has asked OASIS, and what `daily` has said.
CREATE SCHEMA oasis;
COMMENT ON SCHEMA oasis IS 'Which OASIS reports the days need, and which have been asked for.';
CREATE SCHEMA daily;
COMMENT ON SCHEMA daily IS 'What needs a person, and what has been said already.';

-- A request that OASIS answered, with rows or with "no data". Most reports have rows for only some hours, so the
-- rows alone cannot tell what is still to be asked.
CREATE TABLE oasis.answer (
    report text NOT NULL,
    span tstzrange NOT NULL,
    nodes text[] COLLATE "C",  -- null for all
    asked_on date NOT NULL,
    load_ids integer[] NOT NULL
);
CREATE INDEX ON oasis.answer USING gist (span);

-- When OASIS was last called, so that one command does not follow another too closely.
CREATE TABLE oasis.last_call (
    only_row boolean PRIMARY KEY DEFAULT TRUE CHECK (only_row),
    called_at timestamptz NOT NULL DEFAULT '2000-01-01'
);
INSERT INTO oasis.last_call DEFAULT VALUES;

-- The notices that `daily` prints once. One is printed again if its state changes.
CREATE TABLE daily.said (
    kind text NOT NULL,
    subject text NOT NULL,
    state text NOT NULL,
    said_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (kind, subject)
);
