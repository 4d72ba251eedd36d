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

-- Warnings from loading, which cannot be worked out again afterwards.
CREATE TABLE daily.warning (
    subject text GENERATED ALWAYS AS (md5(message)) STORED PRIMARY KEY,
    message text NOT NULL
);

-- The run of each day that `daily` last reported on. What has moved since is news.
CREATE TABLE daily.seen (
    trade_date date PRIMARY KEY,
    run_id integer NOT NULL
);

-- From this day on, CRRs that have no prices are missed.
CREATE TABLE daily.start (
    only_row boolean PRIMARY KEY DEFAULT TRUE CHECK (only_row),
    first_day date NOT NULL
);
