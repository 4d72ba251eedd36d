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
