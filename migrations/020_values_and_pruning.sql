-- A run depends on values, not files; and the workings of a run that nothing needs may be freed.

-- What the loads behind a fingerprint were, so that other loads can be found to hold the same values.
CREATE TABLE engine.footing (
    trade_date date NOT NULL,
    period text NOT NULL,
    fingerprint text NOT NULL,
    outline text NOT NULL,  -- a hash of all that is quick to compare: see sql/engine/footing.sql
    stacks jsonb NOT NULL,
    PRIMARY KEY (trade_date, period, fingerprint)
);

-- A run that is used again may be of earlier loads than those in force, so it says itself which were the statement's.
ALTER TABLE result.run_input ADD COLUMN is_stated boolean NOT NULL DEFAULT FALSE;

-- Digests that have been worked out. They never change, as loaded rows do not. One that is lacking only costs time.
CREATE TABLE engine.stack_digest (stack_hash bytea PRIMARY KEY, digest text NOT NULL);
CREATE TABLE engine.term_digest (term_id bigint PRIMARY KEY, digest numeric NOT NULL);

-- The loads and unloads that engine.digest_new_loads has dealt with.
CREATE TABLE engine.digested (load_id integer, is_unload boolean, PRIMARY KEY (load_id, is_unload));
INSERT INTO engine.digested SELECT load_id, FALSE AS is_unload FROM input.load;
INSERT INTO engine.digested SELECT load_id, TRUE AS is_unload FROM input.unload;

CREATE TABLE state.pruned_run (
    run_id integer PRIMARY KEY REFERENCES result.run (run_id),
    pruned_at timestamptz NOT NULL DEFAULT now()
);
CALL storage.make_append_only('state.pruned_run');

-- engine.prune names the one table that it is deleting from.
CREATE OR REPLACE FUNCTION storage.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF tg_op = 'DELETE' AND current_setting('caiso_settle.pruning', TRUE) = tg_relid::text THEN
        RETURN NULL;
    END IF;
    RAISE EXCEPTION '%.% is append-only: load a correction, or settle again', tg_table_schema, tg_table_name;
END
$$;
