-- The portfolio that a CRR belongs to, for profit and loss. It changes no settlement.
ALTER TABLE input.holding ADD COLUMN book text COLLATE "C" NOT NULL DEFAULT '';

CREATE SCHEMA loading;
COMMENT ON SCHEMA loading IS 'What `load` and `unload` do: storing a file, and comparing it with the others.';

-- One BA may have two IDs, such as its number and its SC's letters. Rows keep the ID that their file gave. A run reads
-- them through the object {other ID: main ID} as it stood when the run began, which is null if there was none.
ALTER TABLE state.setting ADD COLUMN same_ba jsonb;
CREATE FUNCTION state.same_ba() RETURNS jsonb LANGUAGE sql STABLE PARALLEL SAFE AS 'SELECT same_ba FROM state.setting';
CREATE FUNCTION dim.main_ba(ba_id text, same_ba jsonb) RETURNS dim.ba_id LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS 'SELECT coalesce(same_ba ->> ba_id, ba_id)::dim.ba_id';
ALTER TABLE result.run_input ADD COLUMN same_ba jsonb DEFAULT state.same_ba();
ALTER TABLE state.holding_version ADD COLUMN same_ba jsonb DEFAULT state.same_ba();

ALTER TABLE input.load
ADD COLUMN keeps boolean NOT NULL DEFAULT FALSE,  -- loaded with --keep
ADD COLUMN unknown_names integer NOT NULL DEFAULT 0,  -- determinants whose rows were skipped
ADD COLUMN published_at timestamptz,  -- the file's own publication time
ADD COLUMN map_digest text NOT NULL DEFAULT '';  -- of the maps that it was read with

-- The new files that one command set out to load. If it is cut short, the next command knows that they came together.
CREATE TABLE input.command_file (
    command_id uuid NOT NULL,
    sha256 text NOT NULL,
    PRIMARY KEY (sha256, command_id)
);

-- Something that `load` could not be sure of. sql/loading/doubts.sql says for how long it is a finding.
CREATE TABLE input.doubt (
    doubt_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    load_id integer NOT NULL REFERENCES input.load (load_id),
    kind text NOT NULL,
    ba_id dim.ba_id,  -- null for all of the load's
    days datemultirange NOT NULL,
    other_load_id integer REFERENCES input.load (load_id),  -- if it arises between two loads
    row_ids bigint[],  -- if it is about holdings of the other load. Their CRRs take the place of {crrs} in the message
    message text NOT NULL
);
CREATE INDEX ON input.doubt (load_id);
CREATE INDEX ON input.doubt USING gist (days);

-- Holdings that were in doubt, and that a load with --keep said are still held.
CREATE TABLE input.kept_holding (
    row_id bigint NOT NULL,
    load_id integer NOT NULL REFERENCES input.load (load_id),
    PRIMARY KEY (row_id, load_id)
);

CALL storage.make_append_only('input.command_file', 'input.doubt', 'input.kept_holding');

-- A slice in a comparison, and which side of it the slice is on. It may be on both.
CREATE TYPE loading.compared_slice AS (
    load_id integer, table_name text, ba_id dim.ba_id, trade_date date, row_count bigint, was boolean, is_now boolean
);
